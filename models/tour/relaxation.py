"""The linear relaxation of a graph's arc model, solved in HiGHS by cutting planes and pricing.

The LP holds only a core of the arcs. Its bound comes from pricing them all.
"""

import math
from collections.abc import Callable, Mapping

import highspy
import numpy as np
from scipy import sparse

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.models.backends.with_highspy import new_highs, solve_lp
from hybridsched.models.tour.graph import Cut, Graph
from hybridsched.models.tour.pricing import cheapest_arcs, least_reduced_total, price_arcs
from hybridsched.models.tour.separation import TOLERANCE, violated_cuts
from hybridsched.models.tour.tightening import with_new_combs
from hybridsched.runtime.budget import Budget

_CORE_ARCS_PER_NODE = 5
_MAX_CUT_AGE = 3  # A cut is dropped once it has been slack for more rounds than this.
_DEVEX = 1


class Relaxation:
    """Column 0 is artificial: it satisfies every row alone, at a high cost, so the LP is always
    feasible. Column i + 1 is the arc `core[i]`. The degree rows come first, and then the cuts.
    """

    def __init__(self, graph: Graph, upper_bound: int, tour: Ints | None = None) -> None:
        """Only solutions that cost at most `upper_bound` count. The core starts with `tour`."""
        self.graph = graph = graph.subgraph(graph.costs <= upper_bound)
        self.bound = 0.0
        self.reduced_costs: Floats = graph.costs.astype(np.float64)  # Those that gave `bound`.
        self.core = zeros(0)
        self.x = np.zeros(0)  # The value of each arc that was in the core at the last solve.
        self.is_solved = False  # Whether `x` is optimal on the core.
        self.cuts: list[Cut] = []
        self._combs: list[Cut] = []  # The newest, also if they have been dropped.
        self._cut_ages, self._cut_rhs = zeros(0), np.zeros(0)
        self._fixed: Mapping[int, int] = {}
        self._upper_bound, self._big_m = upper_bound, 3.0 * upper_bound + 1
        # The rows limit the arcs of a graph with terminals. In a TSP, a limit speeds warm starts.
        self._arc_limit = math.inf if graph.terminals else 1.0
        self._scale = 1000 * graph.groups / max(upper_bound, 1)
        self._degree = degree = graph.degree_rows()
        self._highs = highs = new_highs(presolve="off", simplex_scale_strategy=0)
        if not graph.terminals:
            # A TSP branches a lot, and Devex starts from a new basis sooner than steepest edge.
            highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        highs.addCol(self._scale * self._big_m, 0, math.inf, 0, zeros(0), np.zeros(0))
        self._add_rows(sparse.csr_array((len(degree.lower), 0)), degree.lower, degree.upper)
        all_arcs = np.arange(len(graph.costs))
        core = cheapest_arcs(graph, all_arcs, self.reduced_costs, _CORE_ARCS_PER_NODE)
        self._add_arcs(core if tour is None else np.union1d(core, graph.arcs_along(tour)))

    def solve(
        self,
        budget: Budget,
        cutoff: Callable[[], float],
        report: Callable[[float], None] = lambda bound: None,
        patience: float = math.inf,
    ) -> None:
        """Add cuts and arcs until none is missing, or the bound is above the cutoff.

        A fractional solution gets no more cuts after `patience` rounds with little progress.
        """
        stalled, previous, rounds = 0, -math.inf, 0
        while self._solve_core(budget):
            rounds += 1
            value = self._objective()
            stalled = stalled + 1 if value - previous < 1e-4 * value else 0
            previous = value
            tails_off = stalled >= patience or rounds >= budget.steps(20, 50)
            cuts, new_arcs = [], zeros(0)
            if self.is_integral or not tails_off:
                cuts = violated_cuts(self.graph, self.core, self.x, known_combs=self._combs)
            if not cuts or rounds % 5 == 0 or value > cutoff() or self._artificial > TOLERANCE:
                new_arcs = self._price()
                report(self.bound)
                if self.bound > cutoff():
                    return
            cuts = self._violated_with_artificial(cuts)
            stops_pricing = rounds >= budget.steps(10, 100) and self._can_branch()
            if not cuts and (len(new_arcs) == 0 or stops_pricing):
                return
            self._drop_slack_cuts()
            self._add_cuts(cuts)
            self._add_arcs(new_arcs)

    def _can_branch(self) -> bool:
        """Whether the solution uses a free arc. A node without one is pruned, so price it first."""
        return bool((self.x[~np.isin(self.core, list(self._fixed))] > TOLERANCE).any())

    @property
    def is_integral(self) -> bool:
        return bool(np.abs(self.x - np.rint(self.x)).max(initial=0) < TOLERANCE)

    def usable_arcs(self, cost: int) -> Flags:
        """Reduced-cost fixing: the arcs that a solution of at most this cost could use."""
        return self.bound + np.maximum(self.reduced_costs, 0) <= cost

    def keep_only(self, arcs: Flags) -> None:
        """Remove all other arcs for good, and renumber these."""
        stays = arcs[self.core]
        self._highs.deleteCols(int((~stays).sum()), 1 + np.flatnonzero(~stays))
        self.core = (np.cumsum(arcs) - 1)[self.core[stays]]
        self.x = self.x[stays[: len(self.x)]]
        self.graph, self.reduced_costs = self.graph.subgraph(arcs), self.reduced_costs[arcs]

    def copier(self) -> Callable[[], "Relaxation"]:
        """A function that makes copies of this relaxation as it is now, for other threads."""
        graph, core, cuts = self.graph, self.core, list(self.cuts)

        def new_copy() -> Relaxation:
            copy = Relaxation(graph, self._upper_bound)
            copy._add_arcs(np.setdiff1d(core, copy.core))
            copy._add_cuts(cuts)
            return copy

        return new_copy

    def fix(self, fixed: Mapping[int, int]) -> None:
        """Fix these arcs at 0 or 1, and free all others.

        An arc is fixed at 1 by a big-M reward, as a lower limit could make the core infeasible.
        """
        changed = ints(sorted(self._fixed.keys() | fixed.keys()))
        self._add_arcs(np.setdiff1d(changed, self.core))
        slots = np.flatnonzero(np.isin(self.core, changed))
        arcs = self.core[slots]
        upper = np.array([fixed.get(arc, self._arc_limit) for arc in arcs], dtype=np.float64)
        rewards = self._big_m * np.array([fixed.get(arc, 0) for arc in arcs], dtype=np.float64)
        costs = self._scale * (self.graph.costs[arcs] - rewards)
        self._highs.changeColsBounds(len(slots), 1 + slots, np.zeros(len(slots)), upper)
        self._highs.changeColsCost(len(slots), 1 + slots, costs)
        self._highs.changeObjectiveOffset(self._scale * self._big_m * sum(fixed.values()))
        self._fixed, self.bound = fixed, 0.0

    def estimate_branches(self, slot: int, pivots: int) -> list[float]:
        """Strong branching: the LP's value after a few pivots with `core[slot]` at 0, and at 1."""
        highs, basis, estimates = self._highs, self._highs.getBasis(), []
        highs.setOptionValue("simplex_iteration_limit", pivots)
        for value in (0, 1):
            highs.changeColBounds(1 + slot, value, value)
            highs.run()
            infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            estimates.append(math.inf if infeasible else self._objective())
            highs.changeColBounds(1 + slot, 0, self._arc_limit)
            highs.setBasis(basis)
        highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        return estimates

    def _objective(self) -> float:
        return float(self._highs.getObjectiveValue() / self._scale)

    def _solve_core(self, budget: Budget) -> bool:
        self.is_solved = solve_lp(self._highs, budget)
        if not (self.is_solved or budget.over):
            self._highs.clearSolver()  # The warm start failed, so try once from scratch.
            self.is_solved = solve_lp(self._highs, budget)
        if self.is_solved:
            solution = self._highs.getSolution()
            values = np.array(solution.col_value)
            self._artificial, self.x = float(values[0]), values[1:]
            self._duals = np.array(solution.row_dual) / self._scale
        return self.is_solved

    def _price(self) -> Ints:
        """Update the bound, and return some arcs outside the core with negative reduced costs."""
        reduced, dual_objective, margin = price_arcs(
            self.graph, self._degree, self.cuts, self._cut_rhs, self._duals
        )
        bound = dual_objective + least_reduced_total(self.graph, reduced, self._fixed) - margin
        if bound >= self.bound:
            self.bound, self.reduced_costs = bound, reduced
        improves = reduced < -TOLERANCE / self._scale
        improves[self.core] = False
        return cheapest_arcs(self.graph, np.flatnonzero(improves), reduced, 2)

    def _violated_with_artificial(self, cuts: list[Cut]) -> list[Cut]:
        """The cuts that are still violated once the artificial column's share is counted."""
        if self._artificial <= TOLERANCE:
            return cuts
        rows, rhs = self.graph.cut_rows(cuts, self.core)
        is_violated = rows @ self.x < (1 - self._artificial) * rhs - 100 * TOLERANCE
        return [cuts[i] for i in np.flatnonzero(is_violated)]

    def _add_rows(self, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        """Add rows over the core. The artificial column's coefficient in each is `lower`."""
        starts = rows.indptr[:-1]
        columns = np.insert(rows.indices + 1, starts, 0)
        values = np.insert(rows.data, starts, lower)
        starts = starts + np.arange(len(lower))
        self._highs.addRows(len(lower), lower, upper, len(values), starts, columns, values)

    def _add_cuts(self, cuts: list[Cut]) -> None:
        if cuts:
            rows, rhs = self.graph.cut_rows(cuts, self.core)
            self._add_rows(rows, rhs, np.full(len(cuts), math.inf))
            self.cuts, self._combs = self.cuts + cuts, with_new_combs(self._combs, cuts)
            self._cut_rhs = np.append(self._cut_rhs, rhs)
            self._cut_ages = np.append(self._cut_ages, zeros(len(cuts)))

    def _drop_slack_cuts(self) -> None:
        first = len(self._degree.lower)
        slacks = np.array(self._highs.getSolution().row_value[first:]) - self._cut_rhs
        self._cut_ages = np.where(slacks > 100 * TOLERANCE, self._cut_ages + 1, 0)
        old = self._cut_ages > _MAX_CUT_AGE
        if old.any():
            self._highs.deleteRows(int(old.sum()), first + np.flatnonzero(old))
            self.cuts = [self.cuts[i] for i in np.flatnonzero(~old)]
            self._cut_ages, self._cut_rhs = self._cut_ages[~old], self._cut_rhs[~old]

    def _add_arcs(self, arcs: Ints) -> None:
        if len(arcs) == 0:
            return
        graph, degree = self.graph, self._degree
        in_degree = degree.leaving[graph.tails[arcs]] + degree.entering[graph.heads[arcs]]
        columns = sparse.hstack([in_degree, graph.cut_rows(self.cuts, arcs)[0].T], format="csr")
        costs = graph.costs[arcs].astype(np.float64) * self._scale
        lower, upper = np.zeros(len(arcs)), np.full(len(arcs), self._arc_limit)
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._highs.addCols(len(arcs), costs, lower, upper, *entries)
        self.core = np.append(self.core, arcs)
