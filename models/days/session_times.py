"""The first half of the timetable model: each session's day and start, their order, and repeats.

Each start is kept on two clocks. One is the time of day. The other counts working time since the
shift began, and stands still in a break, so that driving and setting up are plain sums on it.
"""

from collections import defaultdict
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, CpSolverSolutionCallback, Domain, IntVar

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.shifts import ROUNDING, Shift
from hybridsched.core.timing import CLOSES, FIRST_DAY, LAST_DAY, LENGTH, OPENS

Pair = tuple[int, int]


class DayKind(NamedTuple):
    """Days that differ only in their numbers."""

    shift: Shift
    days: list[int]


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
    shift = problem.shifts[0]
    ready = (time for receiver, time in enumerate(shift.ready) if receiver not in shift.absent)
    return (
        problem.prices.is_first_day_paid
        or any(day == 0 for day, _, _ in problem.repeats.observed)
        or any(time > shift.begins for time in ready)
        or (problem.has_routes and set(shift.start) != {shift.home})
    )


class SessionTimes:
    """A route is one day's sessions if there is a base, and otherwise the whole campaign's."""

    def __init__(self, model: CpModel, data: DayData) -> None:
        self.model, self.problem, self._rows = model, data.problem, data.timing.sessions
        self.sessions = sessions = range(data.problem.sessions)
        self.length: list[int] = self._rows[:-1, LENGTH].tolist()
        self.is_under_way = _is_under_way(data.problem)  # If so, the first kind is day 0 alone.
        # Past the special days, an empty day can be left out, so each session needs at most one.
        horizon = max(data.problem.special_days, self.is_under_way) + len(sessions)
        alike = defaultdict[tuple[Shift, bool], list[int]](list)
        for day in range(horizon):
            alike[data.problem.shift(day), day == 0 and self.is_under_way].append(day)
        self.kinds = [DayKind(shift, days) for (shift, _), days in alike.items()]

        latest = data.timing.day_length
        self.day = [model.new_int_var(0, horizon - 1, "") for _ in sessions]
        self.last_day = model.new_int_var(0, horizon - 1, "")
        self.start = [model.new_int_var(0, latest, "") for _ in sessions]
        self.worked = [model.new_int_var(0, latest, "") for _ in sessions]  # Until its start.
        self.is_on = [[model.new_bool_var("") for _ in self.kinds] for _ in sessions]
        # For sessions s and t: whether s is earlier on the same day, whether it is earlier on the
        # same route, and whether t comes next on that route.
        pairs = list(permutations(sessions, 2))
        self.earlier_today = {pair: model.new_bool_var("") for pair in pairs}
        self._earlier = {pair: model.new_bool_var("") for pair in pairs}
        self.earlier_on_route = self.earlier_today if data.problem.has_routes else self._earlier
        self.is_next = {pair: model.new_bool_var("") for pair in pairs}
        self.begins_route = [model.new_bool_var("") for _ in sessions]
        self.ends_route = [model.new_bool_var("") for _ in sessions]
        self.begins_day = self.begins_route

        model.add_max_equality(self.last_day, self.day)
        for session in sessions:
            self._add_shifts(session)
        self._add_order()
        self._add_routes(data.quickest)
        self._add_repeats()

    def _add_shifts(self, session: int) -> None:
        """A session lies in its window and its allowed days, and in one period of its shift."""
        model, row = self.model, self._rows[session].tolist()
        day, start = self.day[session], self.start[session]
        model.add_linear_constraint(day, row[FIRST_DAY], row[LAST_DAY])
        model.add_linear_constraint(start, row[OPENS], row[CLOSES])
        model.add_exactly_one(self.is_on[session])
        for (shift, days), is_on in zip(self.kinds, self.is_on[session], strict=True):
            model.add_linear_expression_in_domain(day, Domain.from_values(days)).only_enforce_if(
                is_on
            )
            has_receivers = (
                self.problem.sizes[session] + len(shift.absent) <= self.problem.receivers
            )
            choices = [~is_on]
            for begins, ends in _periods(shift) if has_receivers else ():
                choices.append(is_in := model.new_bool_var(""))
                lag = begins - worked_until(shift, begins)
                model.add_linear_constraint(start, begins, ends - row[LENGTH]).only_enforce_if(
                    is_in
                )
                model.add(start == self.worked[session] + lag).only_enforce_if(is_in)
            model.add_exactly_one(choices)

    def _add_order(self) -> None:
        model, day, earlier, today = self.model, self.day, self._earlier, self.earlier_today
        for s, t in permutations(self.sessions, 2):
            model.add_exactly_one(earlier[s, t], earlier[t, s])
            model.add_implication(today[s, t], earlier[s, t])
            model.add(day[s] < day[t]).only_enforce_if(earlier[s, t], ~today[s, t])
            model.add(day[s] == day[t]).only_enforce_if(today[s, t])
            for clock in self.start, self.worked:
                model.add(clock[s] + self.length[s] <= clock[t]).only_enforce_if(today[s, t])
        # The clocks imply these too, except among sessions that take no time.
        for s, t, u in permutations(self.sessions, 3):
            for before in earlier, today:
                model.add_bool_or(~before[s, t], ~before[t, u], before[s, u])
        for first, later in self.problem.precedes.tolist():
            model.add(earlier[first, later] == 1)

    def _add_routes(self, quickest: Ints) -> None:
        model, today, on_route = self.model, self.earlier_today, self.earlier_on_route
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
        model.add(sum(self.begins_day) <= self.last_day + 1)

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
            other_start, today = self.start[other], self.earlier_today
            same_day = [
                (today[s, t], self.start[t] - self.start[s] - self.length[s])
                for s, t in permutations((session, other))
            ]
        else:
            day, other_start, end = rule.observed[other - len(self.sessions)]
            same_day, slack = [(self.is_on[session][0], start - end)] * (day == 0), ROUNDING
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
            self.model.add_hint(self.earlier_today[s, t], is_today)

    def read(self, solution: CpSolverSolutionCallback) -> tuple[Ints, Ints, Ints]:
        """The order, and the day and the start at each position in it."""
        earlier = [s for (_, s), is_so in self._earlier.items() if solution.boolean_value(is_so)]
        order = sorted(self.sessions, key=earlier.count)
        days = ints([solution.value(self.day[session]) for session in order])
        # Where nothing counts the days, the model may leave some empty for no reason.
        solved, free = days.copy(), 0
        for day in np.unique(solved).tolist():
            alike = next(kind.days for kind in self.kinds if day in kind.days)
            first = max(free, self._rows[order, FIRST_DAY][solved == day].max())
            days[solved == day] = earliest = next(other for other in alike if other >= first)
            free = earliest + 1
        return ints(order), days, ints([solution.value(self.start[s]) for s in order])
