"""Poses the sharing of sessions among parties as clustering or assignment, by estimates.

docs/dividing.md explains the estimates. The true times and costs are known only from a timetable.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.neighbours import spatial_order
from hybridsched.core.problem import Problem
from hybridsched.core.timing import (
    ANY_DAY,
    LENGTH,
    approach_times,
    drive_table,
    quickest_changeovers,
)
from hybridsched.survey.assignment_problem import AssignmentProblem
from hybridsched.survey.limits import MAX_MOVE_COST

_SLACK = 1.05  # A party may take this much more than an even share.
_BLOCK = 48  # A session's neighbours are sought among about so many.
_BISECTIONS = 9


class Sharing:
    """Each agent of `assignment` is a party or, where bases are chosen, a station in `bases`.

    Attributes:
        step: What one unit of its costs is worth in the network's unit.
        overruns_days: Whether the parties' days had to be stretched to hold the estimated loads.
    """

    def __init__(self, problem: Problem, max_pairs: int, one_per_session: bool = False) -> None:
        """If there are too many stations for `max_pairs`, only an even spread can be bases."""
        self._problem, self._shifts = problem, problem.shifts[-problem.parties.size :]
        self._divisor, self.overruns_days = 1, False
        if problem.parties.chooses_bases:
            self.bases = self._candidates(max_pairs, one_per_session)
        else:
            self.bases = ints([shift.home for shift in self._shifts])
        costs = self.costs_from(self.bases)
        self._divisor = 1 + int(costs.max()) // MAX_MOVE_COST
        self.step: Fraction = problem.step * self._divisor
        is_chosen = problem.parties.chooses_bases
        loads, capacities = self._even_shares() if is_chosen else self._own_shares()
        self.assignment = AssignmentProblem(
            costs // self._divisor,
            np.minimum(loads, capacities.max() + 1),
            capacities,
            clusters=problem.parties.size if is_chosen else None,
        )

    def costs_from(self, bases: Ints) -> Ints:
        """(bases, sessions): the round trips from a base to each of a session's stations."""
        legs, places = self._problem.legs, self._places
        trips = leg_table(legs, bases, places)
        trips += trips if self._problem.symmetric else leg_table(legs, places, bases).T
        return ints(sum(trips[:, own] for own in self._problem.stations[:-1].T)) // self._divisor

    @property
    def _places(self) -> Ints:
        return ints(np.append(np.arange(len(self._problem.station_names)), NOWHERE))

    @cached_property
    def work(self) -> Ints:
        """(sessions): the minutes of each, with a changeover to it; or 1 without working days."""
        problem, timing = self._problem, self._problem.timing
        if not timing.ticks_per_minute:
            return np.ones(problem.sessions, dtype=np.int64)
        ticks = timing.sessions[:-1, LENGTH].astype(np.float64)
        for block in np.array_split(spatial_order(problem), 1 + problem.sessions // _BLOCK):
            rows = problem.stations[block]
            times = quickest_changeovers(timing, rows, rows, timing.packup, True)
            # The quickest is from the session itself. A route comes from one of the next two.
            ticks[block] += np.sort(times, axis=0)[min(1, len(block) - 1) : 3].mean(axis=0)
        return ints(np.ceil(ticks / timing.ticks_per_minute).clip(1))

    def _candidates(self, max_pairs: int, one_per_session: bool) -> Ints:
        problem, count = self._problem, self._problem.parties.size
        stations = np.arange(len(problem.station_names))
        if one_per_session:
            stations = problem.stations[:-1, 0]
        elif len(stations) * problem.sessions > max_pairs:
            spread = np.linspace(0, problem.sessions, max_pairs // problem.sessions + 2)[1:-1]
            stations = np.unique(problem.stations[spatial_order(problem)[ints(spread)], 0])
        return ints(np.resize(stations, max(count, len(stations))))

    def _time_left(self) -> Floats:
        """(agents, sessions): the share of a day that the way out and back leaves, or else 0."""
        problem, timing, stations = self._problem, self._problem.timing, self._problem.stations[:-1]
        left = np.ones((len(self.bases), problem.sessions))
        if timing.ticks_per_minute:
            day, places = max(shift.working_time for shift in self._shifts), self._places
            trips = drive_table(timing, self.bases, places) * (places != NOWHERE)
            trips += drive_table(timing, places, self.bases).T * (places != NOWHERE)
            left -= np.max([trips[:, own] for own in stations.T], axis=0) / day
            setup, packup = approach_times(timing, stations, NOWHERE)
            fits = left * day >= setup + timing.sessions[:-1, LENGTH] + packup
            # A session that seems to fit nowhere may fit on some special day, or by a detour.
            left = np.where(fits | ~fits.any(axis=0), left.clip(0.1), 0)
        return left

    def _even_shares(self) -> tuple[Ints, Ints]:
        """A greedy assignment always fits the second of the two capacities."""
        count, even = self._problem.parties.size, self.work.sum() / self._problem.parties.size
        capacity = int(max(_SLACK * even, even + self.work.max() * (1 - 1 / count)) + 1e-9)
        return np.where(self._time_left() > 0, self.work, capacity + 1), ints([capacity])

    def _own_shares(self) -> tuple[Ints, Ints]:
        """The least capacities, with some slack, at which all parties finish about together."""
        problem, left = self._problem, self._time_left()
        days = np.array(problem.parties.days_left, dtype=np.float64)
        is_able = (problem.sizes <= ints([[s.present] for s in self._shifts])) & (days[:, None] > 0)
        is_near = is_able & (left > 0)
        is_able = np.where(is_near.any(axis=0), is_near, is_able | ~is_able.any(axis=0))
        loads = np.where(is_able, np.ceil(self.work / left.clip(0.1)), np.inf)
        most = loads.max(axis=0, where=is_able, initial=0).sum()
        if problem.timing.ticks_per_minute:
            limits = days * self._shifts[0].working_time / problem.timing.ticks_per_minute
            if _fits(loads, limits):
                capacities = _least_that_fits(loads, lambda level: limits.clip(max=level), most)
                return _whole(loads), _whole(np.minimum(_SLACK * capacities, limits))
            self.overruns_days = True
        shares = days.clip(1e-9, days.max(where=days < ANY_DAY, initial=1))
        most *= shares.max() / shares[days > 0].min(initial=shares.max())
        capacities = _least_that_fits(loads, lambda level: level * shares / shares.max(), most)
        return _whole(loads), _whole(_SLACK * capacities)


def _least_that_fits(
    loads: Floats, capacities_at: Callable[[float], Floats], high: float
) -> Floats:
    """The capacities at the lowest level that holds a greedy assignment. `high` must hold one."""
    low = loads.min(axis=0).sum() / len(loads)
    for _ in range(_BISECTIONS):
        level = math.sqrt(low * high)
        low, high = (low, level) if _fits(loads, capacities_at(level)) else (level, high)
    return capacities_at(high)


def _fits(loads: Floats, capacities: Floats) -> bool:
    """Whether each session finds room, at its least load, if those with fewest choices go first."""
    room, ranked = capacities.tolist(), np.sort(loads, axis=0)
    regrets = ranked[min(1, len(loads) - 1)] - ranked[0]
    for own in loads.T[np.lexsort((-regrets, np.isfinite(loads).sum(axis=0)))].tolist():
        choices = [(load, -room[n], n) for n, load in enumerate(own) if load <= room[n]]
        if not choices:
            return False
        load, _, party = min(choices)
        room[party] -= load
    return True


def _whole(values: Floats) -> Ints:
    return ints(np.floor(values.clip(max=MAX_MOVE_COST)))
