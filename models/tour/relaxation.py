"""The linear relaxation of a graph, kept warm in HiGHS while cuts and arcs come and go.

The solver sees only a core of the arcs. Bounds come from its prices, applied to all arcs: any
prices give a valid Lagrangian bound, so neither the core nor the solver's tolerances can spoil one.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, Self

import highspy
import numpy as np
from scipy import sparse

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.jit import kernel
from hybridsched.models.tour.graph import Cut, Graph, stacked
from hybridsched.models.tour.separation import TOLERANCE, violated_cuts
from hybridsched.runtime.budget import Budget

_CORE_ARCS_PER_NODE = 5
_MAX_IDLE_ROUNDS = 3
_ROUNDING = 1e-13
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "simplex_scale_strategy": 0,
}


class Relaxation:
    """Column 0 is an escape: it meets every row alone, at a price, so no LP is ever infeasible."""

    def __init__(self, graph: Graph, ceiling: int, start: Ints | None = None) -> None:
        """Only plans that cost at most `ceiling` matter. `start` is a cycle for the first core."""
        self.graph = graph = graph.only(graph.costs <= ceiling)
        self.bound = 0.0
        self.solved = False  # Whether `amounts` is an optimum on the core.
        self.reduced_costs: Floats = graph.costs.astype(np.float64)
        self.core = zeros(0)
        self.amounts = np.zeros(0)
        self.cuts: list[Cut] = []
        self._idle_rounds, self._demands = zeros(0), np.zeros(0)
        self._fixed: Mapping[int, int] = {}
        self._ceiling, self._penalty = ceiling, 3.0 * ceiling + 1
        # Other graphs' rows already limit each arc. For tours, a limit also eases warm starts.
        self._most = math.inf if graph.targets else 1.0
        self._scale = 1000 * graph.groups / max(ceiling, 1)
        self._balance = balance = graph.balance()
        self._highs = highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        if not graph.targets:
            # Tours branch a lot, and Devex starts from a new basis sooner than steepest edges.
            highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        highs.addCol(self._scale * self._penalty, 0, math.inf, 0, zeros(0), np.zeros(0))
        self._add_rows(sparse.csr_array((len(balance.lower), 0)), balance.lower, balance.upper)
        core = self._cheapest(self.reduced_costs, np.arange(len(graph.costs)), _CORE_ARCS_PER_NODE)
        self._add_arcs(core if start is None else np.union1d(core, graph.arcs_along(start)))

    def tighten(
        self,
        budget: Budget,
        cutoff: Callable[[], float],
        report: Callable[[float], None] = lambda bound: None,
        patience: float = math.inf,
    ) -> None:
        """Add cuts and arcs until none is missing, or the bound is above the cutoff.

        Gives up on a fractional solution after `patience` rounds without real progress.
        """
        stalled, previous, rounds = 0, -math.inf, 0
        while self._optimise(budget):
            rounds += 1
            value = self._value()
            stalled = stalled + 1 if value - previous < 1e-4 * value else 0
            previous = value
            tired = (stalled >= patience or rounds >= budget.steps(20, 50)) and not self.is_whole
            cuts = [] if tired else violated_cuts(self.graph, self.core, self.amounts)
            wanted = zeros(0)
            if not cuts or rounds % 5 == 0 or value > cutoff() or self._escape > TOLERANCE:
                wanted = self._price()
                report(self.bound)
                if self.bound > cutoff():
                    return
            cuts = self._violated_despite_escape(cuts)
            if not cuts and (len(wanted) == 0 or rounds >= budget.steps(10, 100)):
                return
            self._retire_cuts()
            self._add_cuts(cuts)
            self._add_arcs(wanted)

    @property
    def is_whole(self) -> bool:
        return bool(np.abs(self.amounts - np.rint(self.amounts)).max(initial=0) < TOLERANCE)

    def possible(self, ceiling: int) -> Flags:
        """The arcs that a plan costing at most `ceiling` could use, as last priced."""
        return self.bound + np.maximum(self.reduced_costs, 0) <= ceiling

    def discard(self, arcs: Flags) -> None:
        """Remove arcs for good. This renumbers the rest."""
        leaving = arcs[self.core]
        self._highs.deleteCols(int(leaving.sum()), 1 + np.flatnonzero(leaving))
        self.core = (np.cumsum(~arcs) - 1)[self.core[~leaving]]
        self.amounts = self.amounts[~leaving[: len(self.amounts)]]
        self.graph, self.reduced_costs = self.graph.only(~arcs), self.reduced_costs[~arcs]

    def copier(self) -> Callable[[], "Relaxation"]:
        """A function that makes relaxations like this one as it is now, for other threads."""
        graph, ceiling, core, cuts = self.graph, self._ceiling, self.core, list(self.cuts)
        return lambda: Relaxation(graph, ceiling).seeded(core, cuts)

    def seeded(self, arcs: Ints, cuts: list[Cut]) -> Self:
        self._add_arcs(np.setdiff1d(arcs, self.core))
        self._add_cuts(cuts)
        return self

    def fix(self, held: Mapping[int, int]) -> None:
        """Hold these arcs at 0 or 1, and free all others.

        An arc is held at 1 by a reward, since a limit could make the core infeasible.
        """
        arcs = ints(sorted(self._fixed.keys() | held.keys()))
        self.seeded(arcs, [])
        columns = np.flatnonzero(np.isin(self.core, arcs))
        upper = np.array(
            [held.get(arc, self._most) for arc in self.core[columns]], dtype=np.float64
        )
        rewarded = np.array([held.get(arc, 0) for arc in self.core[columns]], dtype=np.float64)
        costs = self._scale * (self.graph.costs[self.core[columns]] - self._penalty * rewarded)
        self._highs.changeColsBounds(len(columns), 1 + columns, np.zeros(len(columns)), upper)
        self._highs.changeColsCost(len(columns), 1 + columns, costs)
        self._highs.changeObjectiveOffset(self._scale * self._penalty * sum(held.values()))
        self._fixed, self.bound = held, 0.0

    def probe(self, column: int, pivots: int) -> tuple[float, float]:
        """Estimates of the LP's value with one more column held at 0, and at 1."""
        highs, basis, values = self._highs, self._highs.getBasis(), []
        highs.setOptionValue("simplex_iteration_limit", pivots)
        for held in (0, 1):
            highs.changeColBounds(1 + column, held, held)
            highs.run()
            infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            values.append(math.inf if infeasible else self._value())
            highs.changeColBounds(1 + column, 0, self._most)
            highs.setBasis(basis)
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        return values[0], values[1]

    def _value(self) -> float:
        return float(self._highs.getObjectiveValue() / self._scale)

    def _optimise(self, budget: Budget) -> bool:
        highs, restarted, self.solved = self._highs, False, False
        while not budget.over:
            # Short runs let a stop through, but where they end depends on the clock.
            seconds = min(budget.seconds_left, 0.5 if budget.iterations is None else 1e9)
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                solution = highs.getSolution()
                values = np.array(solution.col_value)
                self._escape, self.amounts = float(values[0]), values[1:]
                self._prices = np.array(solution.row_dual) / self._scale
                self.solved = True
                return True
            if status != highspy.HighsModelStatus.kTimeLimit:
                if restarted:
                    break
                highs.clearSolver()
                restarted = True
        return False

    def _price(self) -> Ints:
        """Update the bound, and return arcs outside the core that would lower the LP's value."""
        graph, balance = self.graph, self._balance
        prices, cut_prices = np.split(self._prices, [len(balance.lower)])
        active = np.flatnonzero(cut_prices > 0)
        cuts = [self.cuts[i] for i in active]
        sets, first = stacked(cuts, graph.nodes)
        weights = np.repeat(cut_prices[active], np.diff(first))
        ends = 1 if graph.directed else 2
        crossing = np.einsum("s,sn->n", weights * ~graph.counts_inside(sets), sets)
        leaving = balance.leaving @ prices + (ends - 1) * crossing
        entering = balance.entering @ prices + crossing
        reduced = graph.costs - leaving[graph.tails] - entering[graph.heads]
        _refund_inside(
            graph.tails, graph.heads, sets, ends * weights, np.zeros(graph.nodes), reduced
        )

        earned = prices * np.where(prices > 0, balance.lower, balance.upper)
        earned = np.append(earned, cut_prices[active] * self._demands[active])
        owed = self._owed(reduced)
        noise = _ROUNDING * (np.abs(earned).sum() + np.abs(leaving).sum() + np.abs(entering).sum())
        bound = float(earned.sum() + owed - noise)
        if bound >= self.bound:
            self.bound, self.reduced_costs = bound, reduced
        gains = reduced < -TOLERANCE / self._scale
        gains[self.core] = False
        return self._cheapest(reduced, np.flatnonzero(gains), 2)

    def _owed(self, reduced: Floats) -> float:
        """The least that the arcs of any plan can add up to, in reduced costs."""
        graph, gainful = self.graph, np.setdiff1d(np.flatnonzero(reduced < 0), list(self._fixed))
        held = sum(reduced[arc] for arc, value in self._fixed.items() if value)
        if not graph.directed:
            return float(held + reduced[gainful].sum())
        lowest = np.zeros(graph.groups)
        np.minimum.at(lowest, graph.group[graph.heads[gainful]], reduced[gainful])
        return float(held + lowest @ graph.most_visits)

    def _cheapest(self, scores: Floats, arcs: Ints, count: int) -> Ints:
        """Of these arcs, the `count` with the lowest scores at each tail and at each head."""
        chosen = np.full((2, self.graph.nodes, count), -1, dtype=np.int64)
        _lowest_by_node(self.graph.tails, arcs, scores, chosen[0])
        _lowest_by_node(self.graph.heads, arcs, scores, chosen[1])
        return np.unique(chosen[chosen >= 0])

    def _violated_despite_escape(self, cuts: list[Cut]) -> list[Cut]:
        if self._escape <= TOLERANCE:
            return cuts
        rows, demands = self.graph.cut_rows(cuts, self.core)
        short = rows @ self.amounts < (1 - self._escape) * demands - 100 * TOLERANCE
        return [cuts[i] for i in np.flatnonzero(short)]

    def _add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        starts = rows.indptr[:-1]
        columns, values = (
            np.insert(rows.indices + 1, starts, 0),
            np.insert(rows.data, starts, lower),
        )
        starts = starts + np.arange(len(lower))
        self._highs.addRows(len(lower), lower, upper, len(values), starts, columns, values)

    def _add_cuts(self, cuts: list[Cut]) -> None:
        if cuts:
            rows, demands = self.graph.cut_rows(cuts, self.core)
            self._add_rows(rows, demands, np.full(len(cuts), math.inf))
            self.cuts += cuts
            self._demands = np.append(self._demands, demands)
            self._idle_rounds = np.append(self._idle_rounds, zeros(len(cuts)))

    def _retire_cuts(self) -> None:
        first = len(self._balance.lower)
        loose = (
            np.array(self._highs.getSolution().row_value[first:]) - self._demands > 100 * TOLERANCE
        )
        self._idle_rounds = np.where(loose, self._idle_rounds + 1, 0)
        retired = self._idle_rounds > _MAX_IDLE_ROUNDS
        if retired.any():
            self._highs.deleteRows(int(retired.sum()), first + np.flatnonzero(retired))
            self.cuts = [self.cuts[i] for i in np.flatnonzero(~retired)]
            self._idle_rounds, self._demands = self._idle_rounds[~retired], self._demands[~retired]

    def _add_arcs(self, arcs: Ints) -> None:
        if len(arcs) == 0:
            return
        graph, balance = self.graph, self._balance
        in_balance = balance.leaving[graph.tails[arcs]] + balance.entering[graph.heads[arcs]]
        columns = sparse.hstack([in_balance, graph.cut_rows(self.cuts, arcs)[0].T], format="csr")
        self._highs.addCols(
            len(arcs),
            graph.costs[arcs].astype(np.float64) * self._scale,
            np.zeros(len(arcs)),
            np.full(len(arcs), self._most),
            columns.nnz,
            columns.indptr[:-1],
            columns.indices,
            columns.data,
        )
        self.core = np.append(self.core, arcs)


@kernel
def _refund_inside(
    tails: Ints, heads: Ints, sets: Flags, weights: Floats, refund: Floats, reduced: Floats
) -> None:
    """An arc with both ends in a set does not cross into it, so it gets that set's price back."""
    for arc in range(len(tails)):
        if arc == 0 or tails[arc] != tails[arc - 1]:
            for node in range(len(refund)):
                refund[node] = 0
            for row in range(len(sets)):
                if sets[row, tails[arc]]:
                    weight, members = weights[row], sets[row]
                    for node in range(len(refund)):
                        refund[node] += weight * members[node]
        reduced[arc] += refund[heads[arc]]


@kernel
def _lowest_by_node(ends: Ints, arcs: Ints, scores: Floats, chosen: Ints) -> None:
    last = chosen.shape[1] - 1
    for arc in arcs:
        node, slot = ends[arc], last + 1
        while slot and (chosen[node, slot - 1] < 0 or scores[arc] < scores[chosen[node, slot - 1]]):
            if slot <= last:
                chosen[node, slot] = chosen[node, slot - 1]
            slot -= 1
        if slot <= last:
            chosen[node, slot] = arc
