"""The restricted master LP of column generation, which set partitioning also uses."""

from collections.abc import Sequence

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.models.backends.with_highspy import new_highs, solve_lp
from hybridsched.runtime.budget import Budget

_TOLERANCE = 1e-6
_PRIMAL_SIMPLEX = 4


class Master:
    """The restricted master LP. It has a row for each session, and one for the number of days."""

    def __init__(self, sessions: int, days: tuple[int, int], cost: float, partition: bool) -> None:
        """`days` is the least and the greatest number of days, and `cost` that of a known plan."""
        self._highs = highs = new_highs(simplex_strategy=_PRIMAL_SIMPLEX)
        self._sessions, self._scale = sessions, 10 * sessions / max(cost, 1)
        lower = np.append(np.ones(sessions), days[0])
        upper = np.append(np.full(sessions, 1 if partition else np.inf), days[1])
        rows, self._box = len(lower), np.zeros(0)
        highs.addRows(rows, lower, upper, 0, zeros(rows), ints([]), np.zeros(0))
        # A costly artificial column satisfies every row alone, so the LP is always feasible.
        highs.addCol(self._scale * (2 * cost + 1), 0, np.inf, rows, np.arange(rows), lower)

    def add(self, route: Sequence[int] | Ints, cost: float) -> None:
        rows, visits = np.unique(np.append(route, self._sessions), return_counts=True)
        self._highs.addCol(self._scale * cost, 0, np.inf, len(rows), rows, visits.astype(float))

    def confine_duals(self, lower: Floats, upper: Floats) -> None:
        """The boxstep method: a session may be left out, or covered again, at these prices.

        The first call must come before any route is added.
        """
        for weight in (1.0, -1.0) if len(self._box) == 0 else ():
            for session in range(self._sessions):
                self._highs.addCol(0, 0, np.inf, 1, ints([session]), np.array([weight]))
        self._box = costs = self._scale * np.append(upper, -lower)
        self._highs.changeColsCost(len(costs), 1 + np.arange(len(costs)), costs)

    @property
    def is_confined(self) -> bool:
        """Whether the last solution depends on the box, so that its cost bounds nothing."""
        values = np.array(self._highs.getSolution().col_value[1 : 1 + len(self._box)])
        return bool((values[self._box != 0] > _TOLERANCE).any())

    def solve(self, budget: Budget) -> tuple[float, Floats, float] | None:
        """The optimum, the sessions' duals and the days' dual; or None if the budget ran out."""
        if not solve_lp(self._highs, budget):
            return None
        duals = np.array(self._highs.getSolution().row_dual) / self._scale
        return self._highs.getObjectiveValue() / self._scale, duals[:-1], float(duals[-1])
