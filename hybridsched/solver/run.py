"""What a method of `solve` is given: the problem, the incumbent and the user's search options."""

import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from hybridsched.core.arrays import Ints
from hybridsched.core.changeovers import Changeovers, new_changeovers
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.models.backends.choice import SolverName
from hybridsched.models.days.partition import ColumnPool
from hybridsched.models.tour.branch_and_cut import BranchAndCut
from hybridsched.runtime.incumbent import BoundsOnly, Incumbent


@dataclass
class Run:
    problem: Problem
    incumbent: Incumbent
    solver: SolverName | None = None
    threads: int = 1
    seed: int = 0
    has_start: bool = False  # Whether the user gave a plan to start from.
    bounded: bool = True  # False in a comparison, which bounds each network only once.
    tree: BranchAndCut | None = None  # Set once it has begun, so that other threads can join.
    pool: ColumnPool | None = None  # Likewise the days met, so that a cluster can add its own.
    days_bounded: int = 0  # The most days for which column generation last bounded the cost.
    _streams: "count[int]" = field(default_factory=count)

    @cached_property
    def costs(self) -> Changeovers:
        return new_changeovers(self.problem)

    def bounds_only(self) -> "Run":
        """The same run, except that only its bounds reach this run's incumbent."""
        other = copy.copy(self)
        other.incumbent = BoundsOnly(self.incumbent)
        return other

    def new_rng(self) -> Ints:
        return new_rng(self.seed, next(self._streams))
