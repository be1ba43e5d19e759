"""Branch and cut for the (generalised) TSP model, after Padberg and Rinaldi (1991)."""

import heapq
import itertools
import threading

import numpy as np

from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.separation import SMALL_GRAPH, TOLERANCE
from hybridsched.models.tour.tsp_model import TspModel
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "branch and cut"
ROOT_NAME = "linear relaxation"
_STRONG_BRANCHING_CANDIDATES = 6
_STRONG_BRANCHING_PIVOTS = 40

# A lower bound, a number that puts the newest of equal nodes first, and the arcs fixed at 0 or 1.
_Node = tuple[float, int, dict[int, int]]


def solve_root(model: TspModel, incumbent: Incumbent, budget: Budget) -> Relaxation:
    """Solve the root relaxation, and pass its bound, and any tour, to the incumbent."""
    best = incumbent.best
    lp = Relaxation(model.graph, best.cost, model.tour_of(best.schedule))
    lp.solve(
        budget,
        cutoff=lambda: incumbent.cost - 1,
        report=lambda bound: incumbent.raise_bound(bound, ROOT_NAME),
        patience=6,
    )
    _offer_if_tour(model, lp, incumbent, ROOT_NAME)
    return lp


class BranchAndCut:
    """A best-first search tree. Several threads can explore it at once, each with its own LP."""

    def __init__(self, model: TspModel, root: Relaxation, incumbent: Incumbent) -> None:
        root.keep_only(root.usable_arcs(incumbent.cost - 1))
        self._model, self._incumbent = model, incumbent
        self._copy_root = root.copier()
        self._unused_lps = [root]
        self._open: list[_Node] = [(root.bound, 0, {})]  # A heap.
        self._active: list[_Node] = []  # The nodes that threads are solving.
        self._newest_first = itertools.count(-1, -1)
        self._changed = threading.Condition()

    def explore(self, budget: Budget) -> None:
        """Solve nodes on this thread, until none is left or the budget runs out."""
        with self._changed:
            lp = self._unused_lps.pop() if self._unused_lps else self._copy_root()
        for visited in itertools.count():
            node = self._next_node(budget) if visited < budget.steps(100) else None
            if node is None:
                return
            children = self._expand(node, lp, budget)
            with self._changed:
                self._active.remove(node)
                for child in children:
                    heapq.heappush(self._open, child)
                bounds = [bound for bound, _, _ in self._open[:1] + self._active]
                self._incumbent.raise_bound(min(bounds, default=self._incumbent.cost), NAME)
                self._changed.notify_all()
            if not lp.is_solved:
                return

    def _next_node(self, budget: Budget) -> _Node | None:
        with self._changed:
            while self._active and not self._open and not budget.over:
                self._changed.wait(0.05)
            if budget.over or not self._open or self._incumbent.bound == self._incumbent.cost:
                return None
            self._active.append(heapq.heappop(self._open))
            return self._active[-1]

    def _expand(self, node: _Node, lp: Relaxation, budget: Budget) -> list[_Node]:
        """The node's two children, none if it is pruned, or the node itself if time ran out."""
        bound, _, fixed = node
        incumbent = self._incumbent
        lp.fix(fixed)
        lp.solve(budget, cutoff=lambda: incumbent.cost - 1, patience=1)
        if not lp.is_solved:
            return [node]
        _offer_if_tour(self._model, lp, incumbent, NAME)
        bound = max(bound, lp.bound)
        arc = _branching_arc(lp, fixed, incumbent.cost) if bound <= incumbent.cost - 1 else None
        if arc is None:
            return []
        return [(bound, next(self._newest_first), fixed | {arc: value}) for value in (0, 1)]


def _offer_if_tour(model: TspModel, lp: Relaxation, incumbent: Incumbent, found_by: str) -> None:
    chosen = lp.core[: len(lp.x)][lp.x > 0.5]
    if model.is_exact and lp.is_solved and lp.is_integral and len(chosen) == lp.graph.groups:
        route = lp.graph.route_from_depot(chosen)
        if len(route) == lp.graph.groups:
            incumbent.offer(model.schedule_of(route), found_by)


def _branching_arc(lp: Relaxation, fixed: dict[int, int], upper_bound: int) -> int | None:
    """A costly and fractional arc to branch on, or None if the node holds no other solution."""
    fractionality = np.minimum(lp.x, 1 - lp.x) * ~np.isin(lp.core, list(fixed))
    if not (fractionality > TOLERANCE).any():
        # An integral node survives if costs are so large that the rounding margin exceeds 1.
        return next((arc for arc in lp.core[lp.x > 0.5].tolist() if arc not in fixed), None)
    costs = lp.graph.costs[lp.core]
    scores = np.where(fractionality > TOLERANCE, fractionality * (costs + costs.mean() + 1), 0)
    if lp.graph.nodes <= SMALL_GRAPH:
        return int(lp.core[scores.argmax()])
    best = np.argsort(-scores, kind="stable")[:_STRONG_BRANCHING_CANDIDATES].tolist()

    def product_of_gains(slot: int) -> float:
        estimates = lp.estimate_branches(slot, _STRONG_BRANCHING_PIVOTS)
        down, up = np.clip(estimates, lp.bound, upper_bound) - lp.bound + 1e-3
        return float(down * up)

    return int(lp.core[max((slot for slot in best if scores[slot]), key=product_of_gains)])
