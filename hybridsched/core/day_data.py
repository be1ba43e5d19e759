"""What the searches and the bounds for working days and ordering rules share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import changeover_table
from hybridsched.core.neighbours import near_in_space, ranked
from hybridsched.core.presolve import tightened
from hybridsched.core.problem import Problem
from hybridsched.core.timing import Timing, quickest_changeovers

_NEIGHBOURS = 48
# Legs looked up to fill each matrix: about a quarter of a second's work.
_MAX_MATRIX_WORK = 3e7
_MAX_MATRIX_NODES = 2500


@dataclass(frozen=True, eq=False)
class DayData:
    """Its matrices bound each changeover from below, and are empty on a large network.

    Their last row leaves from where the receivers start, and their last column goes home.
    """

    problem: Problem
    with_matrices: bool = True  # Without, the matrices are left empty at any size.

    @cached_property
    def timing(self) -> Timing:
        return tightened(self.problem)

    @property
    def has_matrices(self) -> bool:
        nodes, receivers = self.problem.stations.shape
        work = nodes**2 * receivers**2 * max(1, receivers / 4)
        return self.with_matrices and nodes <= _MAX_MATRIX_NODES and work <= _MAX_MATRIX_WORK

    @cached_property
    def cheapest(self) -> Ints:
        if not self.has_matrices:
            return zeros(0, 0)
        return changeover_table(self.problem, self._origins, self.problem.stations)

    @cached_property
    def quickest(self) -> Ints:
        if not self.has_matrices:
            return zeros(0, 0)
        return quickest_changeovers(self.timing, self._origins, self.problem.stations)

    @cached_property
    def near(self) -> Ints:
        """For each session, itself and then the others that are nearest."""
        problem, own = self.problem, np.arange(self.problem.sessions)[:, None]
        if not self.with_matrices:
            return ints(own)
        if self.has_matrices and not problem.has_idle and problem.sessions > 1:
            between = self.cheapest[:-1, :-1]
            return ints(np.hstack([own, ranked(between + between.T, _NEIGHBOURS).after]))
        found = near_in_space(problem, 1 + _NEIGHBOURS)[:-1]
        others = found[found != problem.depot].reshape(problem.sessions, -1)
        return ints(np.hstack([own, others]))

    @property
    def _origins(self) -> Ints:
        return np.vstack([self.problem.stations[:-1], self.problem.start])
