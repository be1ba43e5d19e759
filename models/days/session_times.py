"""The first half of the timetable model: each session's day and start, their order, and repeats.

Each start is kept on two clocks. One is the time of day. The other counts working time since the
shift began, and stands still in a break, so that driving and setting up are plain sums on it.
"""

from collections import defaultdict
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import (
    CpModel,
    CpSolverSolutionCallback,
    Domain,
    IntVar,
    LinearExpr,
)

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.shifts import ROUNDING, Shift
from hybridsched.core.timing import (
    ANY_PARTY,
    CLOSES,
    FIRST_DAY,
    LAST_DAY,
    LENGTH,
    LOAD,
    OPENS,
    PARTY,
)

Pair = tuple[int, int]


class ShiftKind(NamedTuple):
    """Shifts of one party that differ only in their numbers."""

    shift: Shift
    party: int
    numbers: list[int]


def worked_until(shift: Shift, time: int) -> int:
    """The working time from the shift's beginning to a time of day."""
    paused = (max(0, min(end, time) - max(start, shift.begins)) for start, end in shift.breaks)
    return max(0, time - shift.begins - sum(paused))


def _periods(shift: Shift) -> list[Pair]:
    """The earliest start and the latest end of each period of work between the breaks."""
    starts = [shift.begins, *(max(resume, shift.begins) for _, resume in shift.breaks)]
    ends = [*(pause + ROUNDING for pause, _ in shift.breaks), shift.ends]
    return list(zip(starts, ends, strict=True))


def _is_under_way(problem: Problem) -> bool:
    """Whether earlier work makes day 0 unlike any other day with its hours."""
    shifts = problem.shifts_on(0)
    return (
        bool(problem.prices.paid)
        or any(day == 0 for day, _, _ in problem.repeats.observed)
        or any(s.ready[r] > s.begins for s in shifts for r in {*range(len(s.ready))} - {*s.absent})
        or (problem.has_routes and any(set(shift.start) != {shift.home} for shift in shifts))
    )


class SessionTimes:
    """A route is one shift's sessions if there is a base, and otherwise the whole campaign's."""

    def __init__(self, model: CpModel, data: DayData) -> None:
        self.model, self.problem, self._rows = model, data.problem, data.timing.sessions
        self.sessions = sessions = range(data.problem.sessions)
        self.length: list[int] = self._rows[:-1, LENGTH].tolist()
        # If it is, the first kinds are the shifts of day 0, one for each party.
        self.is_under_way, parties = _is_under_way(data.problem), data.problem.parties.size
        # Past the special days, an empty day can be left out, so each session needs at most one.
        self.horizon = horizon = max(data.problem.special_days, self.is_under_way) + len(sessions)
        if data.problem.has_sky:  # No two days are then alike.
            self.horizon = horizon = data.problem.sky.days
        alike = defaultdict[tuple[Shift, int, bool], list[int]](list)
        for number in range(horizon * parties):
            is_apart = number < parties and self.is_under_way
            alike[data.problem.shift(number), number % parties, is_apart].append(number)
        self.kinds = [ShiftKind(shift, party, own) for (shift, party, _), own in alike.items()]

        latest = data.timing.day_length
        self.day = self._shift = [model.new_int_var(0, horizon - 1, f"day_{s}") for s in sessions]
        self.last_day = model.new_int_var(0, horizon - 1, "")
        self.start = [model.new_int_var(0, latest, f"start_{s}") for s in sessions]
        self.worked = [model.new_int_var(0, latest, "") for _ in sessions]  # Until its start.
        self.is_on = [[model.new_bool_var("") for _ in self.kinds] for _ in sessions]
        # For sessions s and t: whether s is earlier in the same shift, on the same day, and on the
        # same route; and whether t comes next on that route.
        pairs = list(permutations(sessions, 2))
        self.earlier_in_shift = {pair: model.new_bool_var("") for pair in pairs}
        self.earlier_in_day = self.earlier_in_shift
        self._earlier = {pair: model.new_bool_var("") for pair in pairs}
        self.earlier_on_route = self.earlier_in_shift if data.problem.has_routes else self._earlier
        self.is_next = {(s, t): model.new_bool_var(f"next_{s}_{t}") for s, t in pairs}
        self.begins_route = [model.new_bool_var("") for _ in sessions]
        self.ends_route = [model.new_bool_var("") for _ in sessions]
        self.begins_day = self.begins_route

        if parties > 1:
            self._add_days_of_parties(parties, horizon)
        model.add_max_equality(self.last_day, self.day)
        for session in sessions:
            self._add_shifts(session)
            if data.problem.has_sky:
                self._add_sky(session)
        self._add_order()
        self._add_routes(data.quickest)
        self._add_repeats()
        if self._rows[:, LOAD].sum() > data.timing.capacity:
            self._add_capacity(data.timing.capacity)

    def _add_days_of_parties(self, parties: int, horizon: int) -> None:
        """A day has several shifts, whose sessions are in order of their starts."""
        model, day, start = self.model, self.day, self.start
        self._shift = [model.new_int_var(0, horizon * parties - 1, "") for _ in self.sessions]
        for session, is_on in enumerate(self.is_on):
            party = LinearExpr.weighted_sum(is_on, [kind.party for kind in self.kinds])
            model.add(self._shift[session] == parties * day[session] + party)
        self.earlier_in_day = earlier = {pair: model.new_bool_var("") for pair in self.is_next}
        for s, t in earlier:
            model.add_at_most_one(earlier[s, t], earlier[t, s])
            model.add_implication(self.earlier_in_shift[s, t], earlier[s, t])
            model.add(day[s] == day[t]).only_enforce_if(earlier[s, t])
            model.add(start[s] <= start[t]).only_enforce_if(earlier[s, t])
            model.add(day[s] != day[t]).only_enforce_if(~earlier[s, t], ~earlier[t, s])

    def _add_shifts(self, session: int) -> None:
        """A session lies in its window and its allowed days, and in one period of its shift."""
        model, row = self.model, self._rows[session].tolist()
        day, start = self.day[session], self.start[session]
        model.add_linear_constraint(day, row[FIRST_DAY], row[LAST_DAY])
        model.add_linear_constraint(start, row[OPENS], row[CLOSES])
        model.add_exactly_one(self.is_on[session])
        for (shift, party, numbers), is_on in zip(self.kinds, self.is_on[session], strict=True):
            domain = Domain.from_values(numbers)
            model.add_linear_expression_in_domain(self._shift[session], domain).only_enforce_if(
                is_on
            )
            is_able = self.problem.sizes[session] <= shift.present and row[PARTY] in (
                ANY_PARTY,
                party,
            )
            choices = [~is_on]
            for begins, ends in _periods(shift) if is_able else ():
                choices.append(is_in := model.new_bool_var(""))
                lag = begins - worked_until(shift, begins)
                model.add_linear_constraint(start, begins, ends - row[LENGTH]).only_enforce_if(
                    is_in
                )
                model.add(start == self.worked[session] + lag).only_enforce_if(is_in)
            model.add_exactly_one(choices)

    def _add_sky(self, session: int) -> None:
        """A session starts in one of the sky's windows, on a day that has that window."""
        model, row, days_of = (
            self.model,
            self._rows[session].tolist(),
            defaultdict[Pair, list[int]](list),
        )
        for day in range(row[FIRST_DAY], row[LAST_DAY] + 1):
            for window in self.problem.sky.allowed(session, day, row[OPENS], row[CLOSES]):
                days_of[window].append(day)
        choices = [model.new_bool_var("") for _ in days_of]
        model.add_exactly_one(choices)
        for is_in, (window, days) in zip(choices, days_of.items(), strict=True):
            model.add_linear_constraint(self.start[session], *window).only_enforce_if(is_in)
            on_those = model.add_linear_expression_in_domain(
                self.day[session], Domain.from_values(days)
            )
            on_those.only_enforce_if(is_in)

    def _add_order(self) -> None:
        model, shift, earlier, today = self.model, self._shift, self._earlier, self.earlier_in_shift
        for s, t in permutations(self.sessions, 2):
            model.add_exactly_one(earlier[s, t], earlier[t, s])
            model.add_implication(today[s, t], earlier[s, t])
            model.add(shift[s] < shift[t]).only_enforce_if(earlier[s, t], ~today[s, t])
            model.add(shift[s] == shift[t]).only_enforce_if(today[s, t])
            for clock in self.start, self.worked:
                model.add(clock[s] + self.length[s] <= clock[t]).only_enforce_if(today[s, t])
        # The clocks imply these too, except among sessions that take no time.
        for s, t, u in permutations(self.sessions, 3):
            for before in earlier, today:
                model.add_bool_or(~before[s, t], ~before[t, u], before[s, u])
        for s, t in self.problem.precedes.tolist():
            if self.problem.parties.size == 1:
                model.add(earlier[s, t] == 1)
                continue
            model.add(self.day[s] <= self.day[t])
            model.add(self.earlier_in_day[t, s] == 0)
            is_over = model.add(self.start[s] + self.length[s] <= self.start[t])
            is_over.only_enforce_if(self.earlier_in_day[s, t])

    def _add_routes(self, quickest: Ints) -> None:
        model, today, on_route = self.model, self.earlier_in_shift, self.earlier_on_route
        arcs = [(s + 1, t + 1, is_next) for (s, t), is_next in self.is_next.items()]
        arcs += [(0, s + 1, self.begins_route[s]) for s in self.sessions]
        arcs += [(s + 1, 0, self.ends_route[s]) for s in self.sessions]
        if self.problem.has_routes:
            model.add_multiple_circuit(arcs)
        else:
            model.add_circuit(arcs)
            self.begins_day = [model.new_bool_var("") for _ in self.sessions]
        for (s, t), is_next in self.is_next.items():
            model.add_implication(is_next, on_route[s, t])
            model.add_bool_and(~self.ends_route[s], ~self.begins_route[t]).only_enforce_if(
                on_route[s, t]
            )
            model.add_implication(today[s, t], ~self.begins_day[t])
            model.add_bool_or(~is_next, today[s, t], self.begins_day[t])
            least = self.length[s] + int(quickest[s, t])
            model.add(self.worked[s] + least <= self.worked[t]).only_enforce_if(
                is_next, today[s, t]
            )
        for session in self.sessions:
            model.add_implication(self.begins_route[session], self.begins_day[session])
        model.add(sum(self.begins_day) <= (self.last_day + 1) * self.problem.parties.size)

    def _add_capacity(self, capacity: int) -> None:
        loads = self._rows[:-1, LOAD].tolist()
        for t in self.sessions:
            before = (loads[s] * self.earlier_in_shift[s, t] for s in self.sessions if s != t)
            self.model.add(sum(before) <= capacity - loads[t])

    def _add_repeats(self) -> None:
        groups, count = self.problem.repeats.groups, len(self.sessions)
        pairs = {pair for group in groups for pair in combinations(group, 2) if pair[0] < count}
        independent = {pair: self._independence(*pair) for pair in sorted(pairs)}
        for group in groups:
            self.model.add_bool_or(independent[p] for p in combinations(group, 2) if p in pairs)

    def _independence(self, session: int, other: int) -> IntVar:
        """A literal that makes two sessions independent. The other one may already be done."""
        model, rule, start = self.model, self.problem.repeats, self.start[session]
        is_independent, slack = model.new_bool_var(""), 0
        other_start: IntVar | int
        if other < len(self.sessions):
            other_start, today = self.start[other], self.earlier_in_day
            same_day = [
                (today[s, t], self.start[t] - self.start[s] - self.length[s])
                for s, t in permutations((session, other))
            ]
        else:
            day, other_start, end = rule.observed[other - len(self.sessions)]
            on_day_0 = self.is_on[session][: self.problem.parties.size] if day == 0 else []
            same_day, slack = [(is_on, start - end) for is_on in on_day_0], ROUNDING
        for is_today, pause in same_day:
            if rule.by_days:
                model.add_implication(is_independent, ~is_today)
            elif rule.gap:
                model.add(pause >= rule.gap).only_enforce_if(is_independent, is_today)
        if rule.offset:
            is_later, most = model.new_bool_var(""), rule.clock - rule.offset + ROUNDING
            for way, offset, least in (
                (is_later, start - other_start, rule.offset),
                (~is_later, other_start - start, rule.offset - slack),
            ):
                model.add_linear_constraint(offset, least, most).only_enforce_if(
                    is_independent, way
                )
        return is_independent

    def hint(self, schedule: Schedule) -> None:
        """Hint the order and the days. A better plan is likely to keep most of them."""
        assert schedule.shifts is not None
        position = np.argsort(schedule.order).tolist()
        days = schedule.shifts[position].tolist()
        for (s, t), earlier in self._earlier.items():
            self.model.add_hint(earlier, position[s] < position[t])
            is_today = position[s] < position[t] and days[s] == days[t]
            self.model.add_hint(self.earlier_in_shift[s, t], is_today)

    def read(self, solution: CpSolverSolutionCallback) -> tuple[Ints, Ints, Ints]:
        """The order, and the shift and the start at each position in it."""
        earlier = [s for (_, s), is_so in self._earlier.items() if solution.boolean_value(is_so)]
        order = sorted(self.sessions, key=earlier.count)
        shifts = ints([solution.value(self._shift[session]) for session in order])
        # Where nothing counts the days, the model may leave some empty for no reason. With
        # parties, that is left to the incumbent, which moves a day's shifts together.
        solved, free = shifts.copy(), 0
        may_move = self.problem.parties.size == 1 and not self.problem.has_sky
        for day in np.unique(solved).tolist() if may_move else ():
            alike = next(kind.numbers for kind in self.kinds if day in kind.numbers)
            first = max(free, self._rows[order, FIRST_DAY][solved == day].max())
            shifts[solved == day] = earliest = next(other for other in alike if other >= first)
            free = earliest + 1
        return ints(order), shifts, ints([solution.value(self.start[s]) for s in order])
