"""Moves whole days at no cost, so that the work is done early and a lost day can be made up."""

from bisect import bisect_left, insort
from collections import defaultdict

import numpy as np

from hybridsched.core.arrays import Flags, Ints, ints, zeros
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.shifts import Shift
from hybridsched.core.timing import FIRST_DAY, LAST_DAY, LENGTH, SETUP


def without_idle_days(problem: Problem, schedule: Schedule) -> Schedule:
    """Move each day's work, in turn, to the first idle day before it that has the same shifts."""
    if schedule.shifts is None or not problem.is_dated:
        return schedule
    if problem.parties.size > 1:
        schedule = _without_idle_shifts(problem, schedule)
    assert schedule.shifts is not None
    days, parties = np.divmod(schedule.shifts, problem.parties.size)
    worked, position = np.unique(days, return_inverse=True)
    allowed_from = zeros(len(worked))
    np.maximum.at(allowed_from, position, problem.timing.sessions[schedule.order, FIRST_DAY])
    moved = [-1]
    for day, first in zip(worked.tolist(), allowed_from.tolist(), strict=True):
        idle, shifts = range(max(first, moved[-1] + 1), day), problem.shifts_on(day)
        alike = (other for other in idle if problem.shifts_on(other) == shifts)
        moved.append(
            next(
                (other for other in alike if _suits_sky(problem, schedule, days == day, other)), day
            )
        )
    return schedule._replace(shifts=ints(moved[1:])[position] * problem.parties.size + parties)


def _suits_sky(problem: Problem, schedule: Schedule, positions: Flags | slice, day: int) -> bool:
    """Whether the sky allows the sessions at these positions their times on another day."""
    if not problem.has_sky:
        return True
    assert schedule.starts is not None
    return problem.sky.allows(schedule.order[positions], day, schedule.starts[positions])


def _without_idle_shifts(problem: Problem, schedule: Schedule) -> Schedule:
    """Move each route, with its times, to the first idle shift like its own on an earlier day."""
    assert schedule.shifts is not None
    count, routes = problem.parties.size, _Routes(problem, schedule)
    # A day 0 that is under way may have other parties' past work on it, and so takes no route.
    first = count * bool(problem.prices.paid)
    idle = sorted(set(range(first, max(routes.positions))) - routes.positions.keys())
    for number in sorted(routes.positions) if idle else ():
        shift = problem.shift(number, schedule.bases)
        for other in idle[: bisect_left(idle, number - number % count)]:
            is_tied = problem.parties.has_limits or problem.has_pinned_parties
            may_take = (number - other) % count == 0 or not is_tied
            is_alike = may_take and problem.shift(other, schedule.bases) == shift
            is_alike = is_alike and _suits_sky(
                problem, schedule, routes.positions[number], other // count
            )
            if is_alike and routes.may_move(number, other // count):
                routes.move(number, other)
                idle.remove(other)
                insort(idle, number)
                break
    return schedule.in_order(routes.shift_of[schedule.order])


class _Routes:
    """The routes of several parties, which are moved between shifts with their times of day."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        assert schedule.shifts is not None
        assert schedule.starts is not None
        self._problem, self._order, self._starts = problem, schedule.order, schedule.starts
        ends = schedule.shift_ends.tolist()
        spans = map(slice, [0, *ends], ends)
        self.positions = {int(schedule.shifts[span.start]): span for span in spans}  # By shift.
        self.shift_of = zeros(problem.sessions)
        self.shift_of[schedule.order] = schedule.shifts

    def move(self, shift: int, other: int) -> None:
        self.positions[other] = self.positions.pop(shift)
        self.shift_of[self._order[self.positions[other]]] = other

    def may_move(self, shift: int, day: int) -> bool:
        """Whether a route surely keeps every rule on this earlier day."""
        problem, count = self._problem, self._problem.parties.size
        sessions = self._order[self.positions[shift]]
        before, after = self.shift_of[problem.precedes].T
        if problem.timing.sessions[sessions, FIRST_DAY].max() > day or (
            ((after == shift) & (before != shift) & (before // count >= day)).any()
        ):
            return False
        others = [n for n in range(day * count, (day + 1) * count) if n in self.positions]
        return not (
            self._has_repeat_on(sessions, day) or any(self._meet(shift, other) for other in others)
        )

    def _has_repeat_on(self, sessions: Ints, day: int) -> bool:
        problem, own = self._problem, set(sessions.tolist())
        done = [observation[0] for observation in problem.repeats.observed]
        days = np.append(self.shift_of // problem.parties.size, done)
        groups = (group for group in problem.repeats.groups if not own.isdisjoint(group))
        return any(days[member] == day for group in groups for member in group)

    def _meet(self, shift: int, other: int) -> bool:
        """Whether two routes would need one mark at once, if they were on one day."""
        timing, own, its = self._problem.timing, self.positions[shift], self.positions[other]
        a, b = (self._problem.stations[self._order[span]] for span in (own, its))
        i, slot, j, _ = np.nonzero((a[:, :, None, None] == b) & (b != NOWHERE))
        turnover = timing.packup + timing.station_times[a[i, slot], SETUP]
        lead = self._starts[its][j] - self._starts[own][i]
        first, second = (timing.sessions[self._order[span], LENGTH] for span in (own, its))
        return bool(((lead < first[i] + turnover) & (-lead < second[j] + turnover)).any())


def fuller_days_first(problem: Problem, schedule: Schedule) -> Schedule:
    """Sort the days that can be swapped at no cost: those from a base, with the same shift.

    A day keeps its place if an ordering rule or a session's allowed days bear on it.
    """
    order, days = schedule.order, schedule.shifts
    has_hours = problem.timing.ticks_per_minute > 0
    if days is None or not (problem.has_routes and has_hours) or problem.parties.size > 1:
        return schedule
    if problem.sky.days and (problem.has_sky or days[-1] >= problem.sky.days):
        return schedule  # Each day has its own sky.
    rows, count = problem.timing.sessions[order], int(days[-1]) + 1
    day_of = zeros(problem.sessions)
    day_of[order] = days
    pairs = day_of[problem.precedes]
    is_limited = (rows[:, FIRST_DAY] > 0) | (rows[:, LAST_DAY] < count - 1)
    fixed = {*pairs[pairs[:, 0] != pairs[:, 1]].ravel().tolist(), *days[is_limited].tolist()}
    alike = defaultdict[Shift, list[int]](list)
    for day in (day for day in range(count) if day not in fixed):
        alike[problem.shift(day)].append(day)
    sessions, observing = np.bincount(days), np.bincount(days, rows[:, LENGTH])
    new_day = np.arange(count)
    for own in alike.values():
        new_day[sorted(own, key=lambda day: (-sessions[day], -observing[day]))] = own
    return schedule.in_order(new_day[days])
