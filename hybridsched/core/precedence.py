"""The precedence constraints as matrices: all that they imply, and the arcs that they leave."""

from typing import NamedTuple, Self

import numpy as np

from hybridsched.core.arrays import Flags
from hybridsched.core.presolve import topological_order
from hybridsched.core.problem import Problem


class Precedence(NamedTuple):
    before: Flags  # (sessions, sessions): whether one must come before the other, however far.
    directly: Flags  # The same, without the pairs that a third session lies between.

    @classmethod
    def of(cls, problem: Problem) -> Self:
        before = np.zeros((problem.sessions, problem.sessions), dtype=np.bool_)
        before[*problem.precedes.T] = True
        directly = before.copy()
        for session in topological_order(problem, np.arange(problem.sessions))[::-1]:
            implied = before[before[session]].any(axis=0)
            before[session] |= implied
            directly[session] &= ~implied
        return cls(before, directly)

    @property
    def arcs(self) -> Flags:
        """(sessions + 1, sessions + 1): which may follow which at once. The last is the depot."""
        allowed = ~np.eye(len(self.before) + 1, dtype=np.bool_)
        allowed[:-1, :-1] &= ~self.before.T & (self.directly | ~self.before)
        allowed[-1, :-1], allowed[:-1, -1] = ~self.before.any(axis=0), ~self.before.any(axis=1)
        return allowed
