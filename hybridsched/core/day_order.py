"""Moves whole days at no cost, so that the work is done early and a lost day can be made up."""

from collections import defaultdict

import numpy as np

from hybridsched.core.arrays import ints, zeros
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.shifts import Shift
from hybridsched.core.timing import FIRST_DAY, LAST_DAY, LENGTH


def without_idle_days(problem: Problem, schedule: Schedule) -> Schedule:
    """Move each day's work, in turn, to the first idle day before it that has the same shift."""
    if schedule.shifts is None or not problem.is_dated:
        return schedule
    worked, position = np.unique(schedule.shifts, return_inverse=True)
    allowed_from = zeros(len(worked))
    np.maximum.at(allowed_from, position, problem.timing.sessions[schedule.order, FIRST_DAY])
    moved = [-1]
    for day, first in zip(worked.tolist(), allowed_from.tolist(), strict=True):
        idle, shift = range(max(first, moved[-1] + 1), day), problem.shift(day)
        moved.append(next((other for other in idle if problem.shift(other) == shift), day))
    return schedule._replace(shifts=ints(moved[1:])[position])


def fuller_days_first(problem: Problem, schedule: Schedule) -> Schedule:
    """Sort the days that can be swapped at no cost: those from a base, with the same shift.

    A day keeps its place if an ordering rule or a session's allowed days bear on it.
    """
    order, assignment, days, starts = schedule
    if days is None or not problem.has_routes or not problem.timing.ticks_per_minute:
        return schedule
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
    moved = np.argsort(new_day[days], kind="stable")
    starts = None if starts is None else starts[moved]
    return Schedule(order[moved], assignment[moved], new_day[days][moved], starts)
