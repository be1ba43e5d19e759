"""The linear relaxation with the precedence cuts of Balas, Fischetti and Pulleyblank (1995).

An order is a path from a start to an end. If a must precede b, the part from a to b meets nothing
that precedes a or follows b. So without those nodes, every cut between a and b is still crossed.
"""

from collections.abc import Iterator

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.precedence import Precedence
from hybridsched.models.backends.programme import safe_bound
from hybridsched.models.backends.with_highspy import new_highs, solve_lp
from hybridsched.models.tour.mincut import max_flow, new_residual_graph
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "linear relaxation with precedence cuts"
_ENOUGH = 1 - 1e-3
_MAX_CUTS_PER_ROUND = 100
_MAX_CUT_AGE = 5
_PATIENCE = 15  # Rounds in a row with little progress.


class PrecedenceRelaxation:
    """The nodes are the sessions, the start and the end. Each cut is the arcs that cross it.

    Attributes:
        bound: The best bound so far.
        reduced_costs: Those that gave it, by arc.
    """

    def __init__(self, matrix: Ints, precedence: Precedence) -> None:
        sessions = len(precedence.before)
        self.tails, heads = map(ints, np.nonzero(precedence.arcs))
        self.costs, self.heads = matrix[self.tails, heads], heads + (heads == sessions)
        self._before = np.pad(precedence.before, (0, 2))
        self._before[sessions, :sessions] = self._before[: sessions + 1, -1] = True
        ends = [pair for s in range(sessions) for pair in ((s, sessions + 1), (sessions, s))]
        self._pairs = [*ends, *np.argwhere(precedence.directly).tolist()]
        self.bound, self.reduced_costs = 0.0, self.costs.astype(np.float64)
        self.cuts: list[Ints] = []
        self._ages, self._scale = zeros(0), 100 / max(1.0, float(np.median(self.costs)))
        self._highs = highs = new_highs(presolve="off")
        arcs, self._degrees = len(self.costs), 2 * (sessions + 1)
        ones = np.ones(self._degrees)
        highs.addRows(self._degrees, ones, ones, 0, zeros(self._degrees), zeros(0), np.zeros(0))
        self._rows = np.column_stack([self.tails, sessions + 1 + heads])
        entries = 2 * arcs, 2 * np.arange(arcs), self._rows.ravel(), np.ones(2 * arcs)
        scaled = (self._scale * self.costs).astype(np.float64)
        highs.addCols(arcs, scaled, np.zeros(arcs), np.ones(arcs), *entries)

    def solve(self, incumbent: Incumbent, budget: Budget) -> None:
        """Add cuts until none is violated, or they no longer help."""
        stalled, rounds = 0, 0
        while stalled < _PATIENCE and rounds < budget.steps(200, 30):
            if not solve_lp(self._highs, budget):
                return
            solution, before, rounds = self._highs.getSolution(), self.bound, rounds + 1
            self._take_duals(np.array(solution.row_dual) / self._scale)
            incumbent.raise_travel_bound(self.bound, NAME)
            stalled = stalled + 1 if self.bound - before <= 1e-5 * self.bound else 0
            found = {cut.tobytes(): cut for cut in self._violated(np.array(solution.col_value))}
            if not found or budget.over:
                return
            self._drop_slack_cuts(np.array(solution.row_value[self._degrees :]))
            for cut in sorted(found.values(), key=len)[:_MAX_CUTS_PER_ROUND]:
                self._highs.addRow(1, np.inf, len(cut), cut, np.ones(len(cut)))
                self.cuts.append(cut)
            self._ages = np.pad(self._ages, (0, len(self.cuts) - len(self._ages)))

    def usable_arcs(self, cost: int) -> Flags:
        """Reduced-cost fixing: the arcs that an order of at most this cost could use."""
        return self.bound + np.maximum(self.reduced_costs, 0) <= cost

    def _take_duals(self, duals: Floats) -> None:
        """The Lagrangian bound, which holds whatever the solver's tolerances."""
        duals[self._degrees :] = duals[self._degrees :].clip(0)
        reduced = self.costs - duals[self._rows].sum(axis=1)
        for cut, dual in zip(self.cuts, duals[self._degrees :].tolist(), strict=True):
            if dual:
                reduced[cut] -= dual
        if (bound := safe_bound(duals.sum() + reduced.clip(max=0).sum())) > self.bound:
            self.bound, self.reduced_costs = bound, reduced

    def _drop_slack_cuts(self, crossings: Floats) -> None:
        self._ages = np.where(crossings > 1 + 1e-4, self._ages + 1, 0)
        old = np.flatnonzero(self._ages > _MAX_CUT_AGE)
        self._highs.deleteRows(len(old), self._degrees + old)
        self.cuts = [
            cut for cut, age in zip(self.cuts, self._ages, strict=True) if age <= _MAX_CUT_AGE
        ]
        self._ages = np.delete(self._ages, old)

    def _violated(self, x: Floats) -> Iterator[Ints]:
        used, nodes = np.flatnonzero(x > 1e-6), len(self._before)
        tails, heads, start, end = self.tails[used], self.heads[used], nodes - 2, nodes - 1
        for a, b in self._pairs:
            is_kept = ~(self._before[:, a] | self._before[b])
            flow = x[used] * (is_kept[tails] & is_kept[heads])
            graph = new_residual_graph(nodes, tails, heads, flow, 0 * flow)
            supply, side = np.zeros(nodes), np.zeros(nodes, dtype=np.bool_)
            supply[a] = 1
            if max_flow(graph, supply, b, _ENOUGH, side) >= _ENOUGH:
                continue
            # The last session of a set has no successor in it, and the first no predecessor.
            if b == end:
                is_kept = ~self._before[:, side].any(axis=1)
            elif a == start:
                side |= ~is_kept
                side[end] = True
                is_kept = ~self._before[~side].any(axis=0)
            leaves, enters = side & is_kept, ~side & is_kept
            cut = np.flatnonzero(leaves[self.tails] & enters[self.heads])
            if x[cut].sum() < _ENOUGH:
                yield ints(cut)
