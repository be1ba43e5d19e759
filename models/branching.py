"""Branch and cut on the warm relaxation: the default way to close a gap."""

import heapq
import itertools

import numpy as np

from hybridsched.core.budget import Budget
from hybridsched.core.record import Record
from hybridsched.models.cycles import Cycles
from hybridsched.models.lp import Relaxation
from hybridsched.models.separation import TOLERANCE

NAME = "branch and cut"
ROOT_NAME = "linear relaxation"
_PROBES = 6
_PROBE_PIVOTS = 40


def relax(cycles: Cycles, record: Record, budget: Budget, blossoms: bool = True) -> Relaxation:
    """The relaxation with all the cuts that pay, priced over every arc."""
    best = record.best
    lp = Relaxation(cycles.graph, best.cost, cycles.cycle_of(best.schedule))
    lp.tighten(
        budget,
        cutoff=lambda: record.cost - 1,
        report=lambda bound: record.raise_bound(bound, ROOT_NAME),
        patience=8,
        blossoms=blossoms,
    )
    _offer_if_whole(cycles, lp, record, ROOT_NAME)
    return lp


def branch_and_cut(cycles: Cycles, lp: Relaxation, record: Record, budget: Budget) -> None:
    """Best bound first. A node is the columns that it holds at 0 or 1."""
    root_bound = lp.bound
    lp.discard(~lp.possible(record.cost - 1))
    newest_first = itertools.count(0, -1)
    waiting: list[tuple[float, int, dict[int, int]]] = [(root_bound, 0, {})]
    for visited in itertools.count():
        record.raise_bound(waiting[0][0] if waiting else record.cost, NAME)
        if not waiting or record.bound == record.cost or visited >= budget.steps(100):
            return
        bound, _, fixed = heapq.heappop(waiting)
        lp.fix(fixed)
        lp.tighten(budget, cutoff=lambda: record.cost - 1, patience=2)
        if not lp.solved:
            return
        _offer_if_whole(cycles, lp, record, NAME)
        bound = max(bound, lp.bound)
        column = _choose(lp, fixed, record.cost) if bound <= record.cost - 1 else None
        if column is not None:
            for held in (0, 1):
                heapq.heappush(waiting, (bound, next(newest_first), fixed | {column: held}))


def _offer_if_whole(cycles: Cycles, lp: Relaxation, record: Record, found_by: str) -> None:
    chosen = lp.core[: len(lp.amounts)][lp.amounts > 0.5]
    if lp.solved and lp.is_whole and len(chosen) == lp.graph.groups:
        cycle = lp.graph.route_from_home(chosen)
        if len(cycle) == lp.graph.groups:
            record.offer(cycles.schedule_of(cycle), found_by)


def _choose(lp: Relaxation, fixed: dict[int, int], ceiling: int) -> int | None:
    """The column whose two branches promise most, or None if the node holds no other plan."""
    doubt = np.minimum(lp.amounts, 1 - lp.amounts)
    if not (doubt > TOLERANCE).any():
        # Whole, yet not cut off: costs so large that rounding noise exceeds one unit.
        return next((c for c in np.flatnonzero(lp.amounts > 0.5).tolist() if c not in fixed), None)
    costs = lp.graph.costs[lp.core[: len(doubt)]]
    appeal = np.where(doubt > TOLERANCE, doubt * (costs + costs.mean() + 1), 0)
    candidates = [c for c in np.argsort(-appeal, kind="stable")[:_PROBES].tolist() if appeal[c]]

    def promise(column: int) -> float:
        down, up = np.clip(lp.probe(column, _PROBE_PIVOTS), lp.bound, ceiling) - lp.bound + 1e-3
        return float(down * up)

    return int(max(candidates, key=promise))
