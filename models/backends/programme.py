"""A mixed-integer programme in a form that every solver back end reads."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.runtime.budget import Budget


class Row(NamedTuple):
    """`lower <= sum(weights * x[columns]) <= upper`. Weights and finite limits are whole."""

    columns: list[int]
    weights: list[int]
    lower: float
    upper: float


@dataclass
class Programme:
    """Minimise `costs @ x` over whole x between 0 and `upper`."""

    names: list[str] = field(default_factory=list)
    costs: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    # The first so many variables have a whole optimum once the rest are whole: no need to branch.
    implied: int = 0

    def add_variables(self, names: list[str], costs: ArrayLike = 0, upper: int = 1) -> Ints:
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
    """The first variables are these arcs, and must form a single cycle."""

    tails: Ints
    heads: Ints


class Outcome(NamedTuple):
    values: Floats | None  # The best solution found, if any.
    bound: float  # Valid also when the solver was stopped early.
    finished: bool


class Solver(Protocol):
    name: str
    knows_circuits: bool

    def solve(
        self, programme: Programme, hint: Ints, budget: Budget, circuit: Circuit | None = None
    ) -> Outcome:
        """Solve in whole numbers, starting from a feasible value for every variable."""

    def relax(self, programme: Programme, budget: Budget) -> Outcome:
        """Solve in fractions."""


def less_noise(bound: float) -> float:
    """A floating-point solver's bound, lowered so that rounding it up to a whole cost is safe."""
    return bound - 1e-4 - 1e-9 * abs(bound) if np.isfinite(bound) else 0.0
