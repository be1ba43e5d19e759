"""Puts the fuller days first, so that a day lost to the weather is more easily made up."""

from collections import defaultdict

import numpy as np

from hybridsched.core.arrays import zeros
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.shifts import Shift
from hybridsched.core.timing import FIRST_DAY, LAST_DAY, LENGTH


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
