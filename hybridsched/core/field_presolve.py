"""Presolve for the field rules: why days, parties, repeats or the sky leave no plan."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem
from hybridsched.core.shifts import (
    ROUNDING,
    Shift,
    after_work,
    before_work,
    clear_of_breaks,
    shift_table,
)
from hybridsched.core.sky_presolve import sky_conflicts
from hybridsched.core.timing import (
    ANY_DAY,
    CLOSES,
    FIRST_DAY,
    LAST_DAY,
    LENGTH,
    OPENS,
    approach_times,
    to_minutes,
)
from hybridsched.core.workload import Workload, by_size, lead_times
from hybridsched.survey.clock import minutes_text
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import quoted, quoted_list
from hybridsched.survey.repeats import subject_text

_MAX_RANGES = 200
_MAX_GROUP = 12  # A larger group all but surely has an independent pair.


class _Reach(NamedTuple):
    """The days on which a session could be, and its earliest and latest start on any of them."""

    first_day: int
    last_day: int
    earliest: int
    latest: int
    length: int


def field_conflicts(problem: Problem, day: WorkingDay, first_day: int) -> Iterator[str]:
    """Sentences on the first kind of conflict that is found. Day 0 has the number `first_day`."""
    check = _Check(problem, day, first_day)
    for reasons in (
        check.sessions,
        check.sky,
        check.orderings,
        check.workloads,
        check.days,
        check.groups,
    ):
        if found := list(reasons()):
            yield from found
            return


class _Check:
    def __init__(self, problem: Problem, day: WorkingDay, first_day: int) -> None:
        self._problem, self._day, self._first_day = problem, day, first_day
        self._rows = problem.tight_timing.sessions
        kinds = set(map(_way, problem.shifts))
        stations = problem.stations[:-1]
        self._ways = {kind: approach_times(problem.timing, stations, *kind) for kind in kinds}
        self._tables = {shift: shift_table([shift]) for shift in problem.shifts}
        self._reach: list[_Reach] = []  # By member of a group of repeats, once `sessions` has run.

    def sessions(self) -> Iterator[str]:
        """Each session needs a day that it is allowed, and whose shift can hold it."""
        problem, known = self._problem, dict[tuple[int, ...], _Reach | None]()
        ways = self._ways
        for session, row in enumerate(self._rows[:-1].tolist()):
            key = (*row, *(int(times[session]) for way in ways.values() for times in way))
            if key not in known:
                known[key] = self._reach_of(session)
            if (reach := known[key]) is None:
                yield self._explain_session(session)
            else:
                self._reach.append(reach)
        for day, start, end in problem.repeats.observed:
            self._reach.append(_Reach(day, day, start, start, end - start))

    def _reach_of(self, session: int) -> _Reach | None:
        first, last, length = self._rows[session, [FIRST_DAY, LAST_DAY, LENGTH]].tolist()
        problem = self._problem
        usual_from = max(first, problem.first_usual_day)
        days = {day: self._usable(day) for day in range(first, min(last, usual_from) + 1)}
        by_shift = {s: self._starts(session, s) for s in set().union(*days.values())}
        fitting = [(day, own) for day in days for s in days[day] if (own := by_shift[s])]
        if not fitting:
            return None
        earliest, latest = zip(*(own for _, own in fitting), strict=True)
        last = last if fitting[-1][0] == usual_from else fitting[-1][0]
        return _Reach(fitting[0][0], last, min(earliest), max(latest), length)

    def _usable(self, day: int) -> list[Shift]:
        """A day's shifts, except those of parties that have no days left."""
        problem, paid = self._problem, self._problem.prices.paid * (day == 0)
        shifts, left = enumerate(problem.shifts_on(day)), problem.parties.days_left
        return [shift for party, shift in shifts if left[party] or party in paid]

    def _starts(self, session: int, shift: Shift) -> tuple[int, int] | None:
        """A session's earliest and latest start in a shift, if it fits."""
        if self._problem.sizes[session] > shift.present:
            return None
        table, (length, opens, closes) = (
            self._tables[shift],
            self._rows[session, [LENGTH, OPENS, CLOSES]],
        )
        ways = self._ways[_way(shift)]
        before, after = (int(times[session]) for times in ways)
        earliest = max(opens, after_work(table, 0, shift.begins, before))
        latest = min(closes, before_work(table, 0, shift.ends, after) - length)
        earliest = clear_of_breaks(table, 0, earliest, length, 1)
        latest = clear_of_breaks(table, 0, latest, length, -1)
        return (int(earliest), int(latest)) if earliest <= latest else None

    def sky(self) -> Iterator[str]:
        return sky_conflicts(self._problem, self._day, self._first_day, self._intervals)

    def _intervals(self, session: int, day: int) -> list[tuple[int, int]]:
        """The earliest and the latest start in each period of work of a day's shifts."""
        found, length = [], int(self._rows[session, LENGTH])
        for shift in dict.fromkeys(self._usable(day)):
            if starts := self._starts(session, shift):
                firsts = [starts[0], *(max(resume, starts[0]) for _, resume in shift.breaks)]
                lasts = [min(pause + ROUNDING - length, starts[1]) for pause, _ in shift.breaks]
                found += [
                    (a, b) for a, b in zip(firsts, [*lasts, starts[1]], strict=True) if a <= b
                ]
        return found

    def _explain_session(self, session: int) -> str:
        name, (first, last) = (
            self._name(session),
            self._rows[session, [FIRST_DAY, LAST_DAY]].tolist(),
        )
        if last < 0 and self._first_day == 1:
            return f"The last day of {name} is before day 1."
        if last < 0:
            ends = f"{name} must be observed by day {last + self._first_day}"
            return f"{ends}, but work goes on from day {self._first_day}."
        if first > last:
            first, last = first + self._first_day, last + self._first_day
            return f"{name} cannot be before day {first}, nor after day {last}."
        size, shifts = self._problem.sizes[session], self._usable(first)
        if not shifts:
            return f"No party has a day left for {name}."
        # It is explained for the party that comes closest.
        shift = min(
            shifts, key=lambda s: (max(0, size - s.present), self._ways[_way(s)][0][session])
        )
        if first == last and size > shift.present:
            needs = f"{name} needs {size} receivers on day {first + self._first_day}"
            return f"{needs}, which has {shift.present}."
        before, after = self._ways[_way(shift)]
        ticks = self._rows[session, LENGTH], before[session], after[session]
        length, lead, tail = map(self._minutes, ticks)
        needs = (
            f"{name} needs {length} minutes without a break, with {lead} to get ready before it "
            f"and {tail} to finish the day after it"
        )
        if first == last:
            hours = f"from {self._time(shift.begins)} to {self._time(shift.ends)}"
            return f"{needs}; day {first + self._first_day}, {hours}, has no room for that."
        if self._problem.parties.size > 1:
            return f"{needs}; no party has the hours, the receivers and the days for that."
        return (
            f"{needs}; none of {self._days(first, last)} has the hours and the receivers for that."
        )

    def orderings(self) -> Iterator[str]:
        for earlier, later in self._problem.precedes.tolist():
            first, last = self._reach[earlier].first_day, self._reach[later].last_day
            if first > last:
                yield (
                    f"{self._name(later)} must be observed by day {last + self._first_day}, but "
                    f"after {self._name(earlier)}, whose first day is {first + self._first_day}."
                )

    def workloads(self) -> Iterator[str]:
        """The sessions that are confined to some days must fit into them."""
        problem = self._problem
        days = np.array([reach[:2] for reach in self._reach[: problem.sessions]])
        ranges = np.unique(days[days[:, 1] < ANY_DAY], axis=0)
        leads = lead_times(DayData(problem, with_matrices=False))
        for first, last in ranges[:: 1 + len(ranges) // _MAX_RANGES].tolist():
            inside = np.flatnonzero((days[:, 0] >= first) & (days[:, 1] <= last))
            if (needed := Workload(problem, inside, leads).last_day_from(first)) > last:
                names = quoted_list([problem.session_names[session] for session in inside])
                how = f"would last until day {needed + self._first_day} at least"
                yield (
                    f"The {len(inside):,} sessions {names} must be on {self._days(first, last)}, "
                    f"but {how if needed < ANY_DAY else 'do not fit into them'}."
                )

    def days(self) -> Iterator[str]:
        """The parties' days must hold all sessions, and the larger parties' the larger sessions."""
        problem = self._problem
        leads, usual = lead_times(DayData(problem, False)), problem.shifts[-problem.parties.size :]
        for sessions in by_size(problem) if problem.parties.has_limits else ():
            if (workload := Workload(problem, sessions, leads)).last_day_from(0) == ANY_DAY:
                size, most = problem.sizes[sessions].min(), min(max(map(workload.share, usual)))
                pairs = zip(usual, problem.parties.days_left, strict=True)
                days = sum(left for shift, left in pairs if shift.present >= size)
                who, what = "The parties", f"the {len(sessions):,} sessions"
                if len(sessions) < problem.sessions:
                    who, what = f"{who} with {size} receivers or more", f"{what} of that size"
                needed = math.ceil(1 / most - 1e-9) if most else 0
                needs = f"at least {needed:,}" if needed > days else "more"
                yield f"{who} have too few days: {days:,} in all, and {what} need {needs}."
                return

    def groups(self) -> Iterator[str]:
        """Each group of repeats needs two members that could be independent."""
        rule = self._problem.repeats
        for group, subject in zip(rule.groups, rule.subjects, strict=True):
            if len(group) > _MAX_GROUP:
                continue
            members = [(self._reach[a], self._reach[b]) for a, b in combinations(group, 2)]
            if any(self._can_be_independent(*pair) for pair in members):
                continue
            name = subject_text(subject)
            name = name[0].upper() + name[1:]
            offset, (a, b) = max(map(self._greatest_offset, members)), members[0]
            if offset < rule.offset:
                apart = f"{name} needs two starts {self._minutes(rule.offset)} minutes apart"
                done = [self._reach[m] for m in group if m >= self._problem.sessions]
                since = (
                    f"It was observed at {self._time(done[0].earliest)}, and its" if done else "its"
                )
                limit = f"{since} hours allow {self._minutes(offset)}."
                pending = [self._starts_text(m) for m in group if m < self._problem.sessions]
                yield " ".join([f"{apart}{'.' if done else ';'}", limit, *pending[:2]])
            elif rule.by_days:
                day = self._days(a.first_day, b.last_day)
                yield f"{name} needs two sessions on different days; they must be on {day}."
            else:
                apart = f"{name} needs two sessions {self._minutes(rule.gap)} minutes apart"
                gap = self._minutes(max(0, *map(self._greatest_gap, members)))
                yield f"{apart}; they must be on one day, whose hours allow {gap}."

    def _starts_text(self, session: int) -> str:
        first, last, earliest, latest, _ = self._reach[session]
        days = f", on {self._days(first, last)}" if first or last < ANY_DAY else ""
        hours = f"from {self._time(earliest)} to {self._time(latest)}"
        return f"{self._name(session)} can start only {hours}{days}."

    def _can_be_independent(self, a: _Reach, b: _Reach) -> bool:
        rule, is_one_day = self._problem.repeats, len({*a[:2], *b[:2]}) == 1
        if is_one_day and (rule.by_days or (rule.gap and self._greatest_gap((a, b)) < rule.gap)):
            return False
        return self._greatest_offset((a, b)) >= rule.offset

    @staticmethod
    def _greatest_offset(pair: tuple[_Reach, _Reach]) -> int:
        return max(a.latest - b.earliest for a, b in (pair, pair[::-1]))

    @staticmethod
    def _greatest_gap(pair: tuple[_Reach, _Reach]) -> int:
        return max(a.latest - b.earliest - b.length for a, b in (pair, pair[::-1]))

    def _name(self, session: int) -> str:
        return quoted(self._problem.session_names[session])

    def _minutes(self, ticks: float) -> str:
        return minutes_text(ticks / self._problem.timing.ticks_per_minute)

    def _time(self, ticks: int) -> str:
        return self._day.time_text(to_minutes(self._problem.timing, ticks))

    def _days(self, first: int, last: int) -> str:
        if last >= ANY_DAY:
            return f"the days from day {first + self._first_day} on"
        first, last = first + self._first_day, last + self._first_day
        return f"day {first}" if first == last else f"days {first} to {last}"


def _way(shift: Shift) -> tuple[int, bool]:
    """Its home, and whether all receivers start there."""
    return shift.home, set(shift.start) == {shift.home}
