"""How much of a shift sessions need at least, for bounds on days and for presolve."""

from bisect import bisect_left

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem
from hybridsched.core.shifts import Shift
from hybridsched.core.timing import ANY_DAY, LENGTH, SETUP

_ROUNDING = 1000  # Ticks, which cover the rounding of sums and the tolerance at breaks.


def lead_times(data: DayData) -> Ints:
    """For each session, a bound on the time between the end of any other and its own start."""
    problem, timing = data.problem, data.timing
    if data.has_matrices and problem.sessions > 1:
        between, diagonal = data.quickest[:-1, :-1], np.eye(problem.sessions, dtype=np.bool_)
        return ints(np.where(diagonal, between.max(), between).min(axis=0))
    # A session that must share a receiver with the one before it waits for at least one set-up.
    must_share = problem.sizes + problem.sizes.min() > problem.receivers
    stations = problem.stations[:-1]
    setups = np.where(stations == NOWHERE, timing.day_length, timing.station_times[stations, SETUP])
    return ints((setups.min(axis=1) + timing.packup) * must_share)


def by_size(problem: Problem) -> list[Ints]:
    """All sessions, and then for each smaller party those that it cannot observe."""
    sizes = sorted({0, *(shift.present for shift in problem.shifts_on(problem.first_usual_day))})
    return [own for size in sizes if len(own := np.flatnonzero(problem.sizes > size))]


class Workload:
    """Some sessions, which shifts must have both the time and the places for."""

    def __init__(self, problem: Problem, sessions: Ints, leads: Ints) -> None:
        before, after = (times[sessions] for times in problem.approach_times)
        self._problem, lengths = problem, problem.timing.sessions[sessions, LENGTH]
        self._sums = np.cumsum(np.sort(lengths + leads[sessions]).astype(np.float64))
        # A day's first session needs no lead time, but it has to be reached, and the last left.
        self._allowance = float((leads[sessions] - before).max() - after.min()) + _ROUNDING
        self._fewest_receivers = int(problem.sizes[sessions].min())

    def share(self, shift: Shift) -> tuple[float, float]:
        """The greatest share of the sessions' time, and of their number, that a shift can hold."""
        time = shift.working_time + self._allowance
        count = int(np.searchsorted(self._sums, time, side="right"))
        if count == 0 or shift.present < self._fewest_receivers:
            return 0.0, 0.0
        return time / max(1.0, float(self._sums[-1])), count / len(self._sums)

    def last_day_from(self, first: int) -> int:
        """A bound on the last day, from 0, if none of the sessions can come before `first`.

        It is ANY_DAY if the parties' days cannot hold them.
        """
        problem = self._problem
        days = range(first, max(first, problem.first_usual_day) + 1)
        known = {shift: self.share(shift) for shift in set(problem.shifts)}
        shares = np.array([[known[shift] for shift in problem.shifts_on(day)] for day in days])
        so_far, usual = shares.cumsum(axis=0), shares[-1]  # By day, party, and time or number.
        is_paid = np.isin(np.arange(problem.parties.size), problem.prices.paid)
        most = shares.max(axis=0) * (problem.parties.days_left + is_paid)[:, None]

        def is_enough(day: int) -> bool:
            held = so_far[min(day, days[-1]) - first] + usual * max(0, day - days[-1])
            return bool(np.minimum(held, most).sum(axis=0).min() >= 1 - 1e-9)

        return bisect_left(range(ANY_DAY), True, lo=first, key=is_enough)
