"""One run's shared state, and its threads."""

import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from hybridsched.core.arrays import Ints
from hybridsched.core.changeovers import Changeovers, new_changeovers
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.models.backends.choice import SolverName
from hybridsched.models.tour.branch_and_cut import Tree
from hybridsched.runtime.incumbent import BoundsOnly, Incumbent


@dataclass
class Run:
    problem: Problem
    incumbent: Incumbent
    solver: SolverName | None = None
    threads: int = 1
    seed: int = 0
    has_start: bool = False  # Whether the user gave a plan to start from.
    bounded: bool = True  # A comparison bounds each network once, not in every run.
    tree: Tree | None = None  # Once the proof has begun to branch, other threads can help.
    _branches: "count[int]" = field(default_factory=count)

    @cached_property
    def costs(self) -> Changeovers:
        return new_changeovers(self.problem)

    def bounds_only(self) -> "Run":
        """The same run, but with a record that keeps the plans offered to it to itself."""
        other = copy.copy(self)
        other.incumbent = BoundsOnly(self.incumbent)
        return other

    def new_rng(self) -> Ints:
        return new_rng(self.seed, next(self._branches))
