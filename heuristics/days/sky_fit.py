"""Fits a plan to the sky that it ignored: days change places, and late sessions are left out."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from hybridsched.core.arrays import Flags, Ints
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.days.conversion import from_schedule

_MAX_REORDERED_DAYS = 150


def fitted_to_sky(data: DayData, schedule: Schedule) -> Schedule:
    """The part of a schedule of `Problem.without_sky` that can stay as it is."""
    relaxed, days = data.problem.without_sky, data.problem.days_of(schedule)
    assert relaxed is not None
    if relaxed.has_independent_days and days <= _MAX_REORDERED_DAYS:
        schedule = _on_best_days(data, schedule._replace(starts=None), days)
    while len(schedule.order) and (is_late := _is_late(data, schedule)).any():
        # One late session makes the rest of its shift late, so only the first is left out.
        is_first = is_late & ~np.append(False, is_late[:-1] & (np.diff(_shifts(schedule)) == 0))
        schedule = schedule.selected(np.flatnonzero(~is_first))
    return schedule


def _on_best_days(data: DayData, schedule: Schedule, days: int) -> Schedule:
    """Assign the routes to the days, so that as few routes as possible are late."""
    routes, lateness = _shifts(schedule), np.zeros((days, days))
    for step in range(days):
        turned = schedule.in_order((routes + step) % days)
        late = np.bincount(_shifts(turned), _is_late(data, turned), days)
        lateness[(np.arange(days) - step) % days, np.arange(days)] = late + 100 * (late > 0)
    return schedule.in_order(linear_sum_assignment(lateness)[1][routes])


def _shifts(schedule: Schedule) -> Ints:
    assert schedule.shifts is not None
    return schedule.shifts


def _is_late(data: DayData, schedule: Schedule) -> Flags:
    """By position, whether a session is late, or is the last of a shift that ends late."""
    nodes = from_schedule(data, schedule, data.problem.days_of(schedule)).nodes
    after = nodes.next[schedule.order]
    ends_late = nodes.is_late[after] * (after > data.problem.sessions)
    return np.asarray(nodes.is_late[schedule.order] + ends_late > 0)
