"""Cached data that the searches and the bounds for working days and ordering rules share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import changeover_table, matrix_work
from hybridsched.core.neighbours import near_in_space, ranked
from hybridsched.core.problem import Problem
from hybridsched.core.timing import Timing, quickest_changeovers

_NEIGHBOURS = 48
# The most work to spend on filling each matrix, which is about a quarter of a second.
_MAX_MATRIX_WORK = 3e7
_MAX_MATRIX_NODES = 2500


@dataclass(frozen=True, eq=False)
class DayData:
    """`cheapest` and `quickest` are lower bounds on each changeover's cost and time.

    They are (sessions + 1, sessions + 1), or empty on a large network. The last row is for
    leaving the receivers' starting places, and the last column is for going home. Where shifts
    differ in those, or bases are to be chosen, each entry is the least of any.
    """

    problem: Problem
    with_matrices: bool = True  # If false, the matrices are left empty at any size.

    @property
    def timing(self) -> Timing:
        return self.problem.tight_timing

    @property
    def has_matrices(self) -> bool:
        nodes, work = len(self.problem.stations), matrix_work(self.problem)
        return self.with_matrices and nodes <= _MAX_MATRIX_NODES and work <= _MAX_MATRIX_WORK

    @cached_property
    def cheapest(self) -> Ints:
        if not self.has_matrices:
            return zeros(0, 0)
        return self._tabulate(lambda a, b, *_: changeover_table(self.problem, a, b))

    @cached_property
    def quickest(self) -> Ints:
        if not self.has_matrices:
            return zeros(0, 0)
        return self._tabulate(partial(quickest_changeovers, self.timing))

    @cached_property
    def near(self) -> Ints:
        """(sessions, candidates): each session, followed by the sessions nearest to it."""
        problem, own = self.problem, np.arange(self.problem.sessions)[:, None]
        if not self.with_matrices:
            return ints(own)
        if self.has_matrices and not problem.has_idle and problem.sessions > 1:
            between = self.cheapest[:-1, :-1]
            return ints(np.hstack([own, ranked(between + between.T, _NEIGHBOURS).after]))
        found = near_in_space(problem, 1 + _NEIGHBOURS)[:-1]
        others = found[found != problem.depot].reshape(problem.sessions, -1)
        return ints(np.hstack([own, others]))

    def for_objective(self, problem: Problem) -> "DayData":
        """The same matrices, for a problem that differs only in how it weighs days."""
        other = DayData(problem, self.with_matrices)
        vars(other).update(cheapest=self.cheapest, quickest=self.quickest, near=self.near)
        return other

    def _tabulate(self, between: Callable[[Ints, Ints, int, bool], Ints]) -> Ints:
        """`between` takes origins, destinations, the pack-up time, and whether to set up."""
        problem, packup = self.problem, self.timing.packup
        sessions, shifts = problem.stations[:-1], problem.shifts
        starts = ints(sorted({s.start for s in shifts[: None if problem.has_routes else 1]}))
        homes = ints(sorted({(shift.home,) * problem.receivers for shift in shifts}))
        if problem.parties.chooses_bases and len(problem.station_names) <= _MAX_MATRIX_NODES:
            anywhere = np.arange(len(problem.station_names))[:, None]
            starts = homes = anywhere.repeat(problem.receivers, axis=1)
        table = zeros(problem.sessions + 1, problem.sessions + 1)
        table[:-1, :-1] = between(sessions, sessions, packup, True)
        table[:-1, -1] = between(sessions, homes, packup, False).min(axis=1)
        table[-1, :-1] = between(starts, sessions, 0, True).min(axis=0)
        if not problem.parties.chooses_bases:
            table[-1, -1] = between(starts, homes, 0, False).min()
        return table
