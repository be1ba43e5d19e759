"""A mixed-integer programme in a form that every solver back end reads."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.runtime.budget import Budget


class Row(NamedTuple):
    """`lower <= sum(weights * x[columns]) <= upper`. For CP-SAT, finite limits are integers."""

    columns: list[int]
    weights: list[int]
    lower: float
    upper: float


@dataclass
class Programme:
    """Minimise `costs @ x` over integers x between 0 and `upper`, subject to `rows`."""

    names: list[str] = field(default_factory=list)
    costs: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    # How many of the first variables are implied integers: they have an integer optimum whenever
    # the others are integers, so a solver need not branch on them.
    implied_integers: int = 0

    def add_variables(self, names: list[str], costs: ArrayLike = 0, upper: int = 1) -> Ints:
        """Add one variable for each name, and return their columns."""
        self.names += names
        self.costs += np.broadcast_to(ints(costs), len(names)).tolist()
        self.upper += [upper] * len(names)
        return np.arange(len(self.names) - len(names), len(self.names))

    def add_row(
        self,
        columns: ArrayLike,
        weights: ArrayLike = 1,
        lower: float = -np.inf,
        upper: float = np.inf,
    ) -> None:
        columns = ints(columns)
        weights = np.broadcast_to(ints(weights), columns.shape)
        self.rows.append(Row(columns.tolist(), weights.tolist(), lower, upper))


class Circuit(NamedTuple):
    """A circuit constraint on the first variables, which stand for these arcs."""

    tails: Ints
    heads: Ints


class Outcome(NamedTuple):
    values: Floats | None  # The best solution found, if any.
    bound: float  # Valid also when the solver was stopped early.
    is_optimal: bool


class Solver(Protocol):
    name: str
    supports_circuit: bool

    def solve(
        self, programme: Programme, hint: Ints, budget: Budget, circuit: Circuit | None = None
    ) -> Outcome:
        """Solve the MIP, starting from `hint`, which has a feasible value for every variable."""

    def solve_relaxation(self, programme: Programme, budget: Budget) -> Outcome:
        """Solve the linear relaxation."""


def safe_bound(bound: float) -> float:
    """A floating-point bound less a margin for error, so that it can be rounded up."""
    return bound - 1e-4 - 1e-9 * abs(bound) if np.isfinite(bound) else 0.0
