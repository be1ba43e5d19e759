"""Branch and cut on the warm relaxation: the default way to close a gap."""

import heapq
import itertools
import threading

import numpy as np

from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.separation import SMALL_GRAPH, TOLERANCE
from hybridsched.models.tour.tsp_model import Cycles
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "branch and cut"
ROOT_NAME = "linear relaxation"
_PROBES = 6
_PROBE_PIVOTS = 40

# A lower bound, a serial number, and the arcs that are held at 0 or 1.
_Node = tuple[float, int, dict[int, int]]


def relax(cycles: Cycles, incumbent: Incumbent, budget: Budget) -> Relaxation:
    """The relaxation with all the cuts that pay, priced over every arc."""
    best = incumbent.best
    lp = Relaxation(cycles.graph, best.cost, cycles.cycle_of(best.schedule))
    lp.tighten(
        budget,
        cutoff=lambda: incumbent.cost - 1,
        report=lambda bound: incumbent.raise_bound(bound, ROOT_NAME),
        patience=6,
    )
    _offer_if_whole(cycles, lp, incumbent, ROOT_NAME)
    return lp


class Tree:
    """The open nodes, best bound first. Several threads can explore it at once."""

    def __init__(self, cycles: Cycles, root: Relaxation, incumbent: Incumbent) -> None:
        root.discard(~root.possible(incumbent.cost - 1))
        self._cycles, self._incumbent = cycles, incumbent
        self._new_relaxation = root.copier()
        self._spare = [root]
        self._waiting: list[_Node] = [(root.bound, 0, {})]
        self._in_hand: list[_Node] = []
        self._newest_first = itertools.count(-1, -1)
        self._changed = threading.Condition()

    def explore(self, budget: Budget) -> None:
        with self._changed:
            lp = self._spare.pop() if self._spare else self._new_relaxation()
        for visited in itertools.count():
            node = self._take(budget) if visited < budget.steps(100) else None
            if node is None:
                return
            children = self._expand(node, lp, budget)
            with self._changed:
                self._in_hand.remove(node)
                for child in children:
                    heapq.heappush(self._waiting, child)
                bounds = [bound for bound, _, _ in self._waiting[:1] + self._in_hand]
                self._incumbent.raise_bound(min(bounds, default=self._incumbent.cost), NAME)
                self._changed.notify_all()
            if not lp.solved:
                return

    def _take(self, budget: Budget) -> _Node | None:
        with self._changed:
            while self._in_hand and not self._waiting and not budget.over:
                self._changed.wait(0.05)
            if budget.over or not self._waiting or self._incumbent.bound == self._incumbent.cost:
                return None
            self._in_hand.append(heapq.heappop(self._waiting))
            return self._in_hand[-1]

    def _expand(self, node: _Node, lp: Relaxation, budget: Budget) -> list[_Node]:
        """The nodes that take this one's place: none, its two branches, or itself if cut short."""
        bound, _, fixed = node
        incumbent = self._incumbent
        lp.fix(fixed)
        lp.tighten(budget, cutoff=lambda: incumbent.cost - 1, patience=1)
        if not lp.solved:
            return [node]
        _offer_if_whole(self._cycles, lp, incumbent, NAME)
        bound = max(bound, lp.bound)
        arc = _choose(lp, fixed, incumbent.cost) if bound <= incumbent.cost - 1 else None
        if arc is None:
            return []
        return [(bound, next(self._newest_first), fixed | {arc: held}) for held in (0, 1)]


def _offer_if_whole(cycles: Cycles, lp: Relaxation, incumbent: Incumbent, found_by: str) -> None:
    chosen = lp.core[: len(lp.amounts)][lp.amounts > 0.5]
    if cycles.exact and lp.solved and lp.is_whole and len(chosen) == lp.graph.groups:
        cycle = lp.graph.route_from_home(chosen)
        if len(cycle) == lp.graph.groups:
            incumbent.offer(cycles.schedule_of(cycle), found_by)


def _choose(lp: Relaxation, fixed: dict[int, int], ceiling: int) -> int | None:
    """The arc whose two branches promise most, or None if the node holds no other plan."""
    doubt = np.minimum(lp.amounts, 1 - lp.amounts) * ~np.isin(lp.core, list(fixed))
    if not (doubt > TOLERANCE).any():
        # Whole, yet not cut off: costs so large that rounding noise exceeds one unit.
        return next((arc for arc in lp.core[lp.amounts > 0.5].tolist() if arc not in fixed), None)
    costs = lp.graph.costs[lp.core]
    appeal = np.where(doubt > TOLERANCE, doubt * (costs + costs.mean() + 1), 0)
    if lp.graph.nodes <= SMALL_GRAPH:
        return int(lp.core[appeal.argmax()])
    candidates = [c for c in np.argsort(-appeal, kind="stable")[:_PROBES].tolist() if appeal[c]]

    def promise(column: int) -> float:
        down, up = np.clip(lp.probe(column, _PROBE_PIVOTS), lp.bound, ceiling) - lp.bound + 1e-3
        return float(down * up)

    return int(lp.core[max(candidates, key=promise)])
