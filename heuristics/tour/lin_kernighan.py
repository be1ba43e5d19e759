"""Lin–Kernighan descent (1973) with a sequential 3-opt move as its step, as in Helsgaun (2000).

A step removes the edge t1-t2, adds t2-t3, removes t3-t4, adds t4-t5, removes t5-t6 and closes the
tour with t6-t1. If no step improves the tour, the most promising one is made anyway, and the next
removes its closing edge. Such a chain has at most six steps, and does not backtrack.

If travel is asymmetric, the only step is the one that swaps two segments and reverses neither.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover, pair_costs
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.neighbours import Neighbours
from hybridsched.heuristics.tour import array_tour
from hybridsched.heuristics.tour.array_tour import FLIPS, ArrayTour, flip, next_node, offset

_MAX_DEPTH = 6
# A node starts a chain in each direction, and a step takes up to three flips.
_FLIPS_PER_NODE = 2 * 3 * _MAX_DEPTH
# Two lists of nodes. Chains have yet to start from the ACTIVE ones, whose don't-look bit is off.
# The TOUCHED ones have been active at some time since `clear_lists`.
ACTIVE, TOUCHED = range(2)


class Workspace(NamedTuple):
    candidates: Ints  # (2, nodes, candidates): good successors in row 0, and predecessors in row 1.
    candidate_costs: Ints  # (2, nodes, candidates): the changeover to or from each.
    symmetric: bool
    steps: Ints  # (_MAX_DEPTH, 4): t3 to t6 of each step of the chain. In 2-opt, t4 = t5 = t6.
    lists: Ints  # (2, nodes)
    lengths: Ints  # (2), by list.
    is_listed: Ints  # (2, nodes), by list and node.


def new_workspace(changeovers: Changeovers, candidates: Neighbours, symmetric: bool) -> Workspace:
    after, before, size = candidates.after, candidates.before, len(candidates.after)
    nodes = np.arange(size)[:, None]
    costs = ints([pair_costs(changeovers, nodes, after), pair_costs(changeovers, before, nodes)])
    steps, lists, is_listed = zeros(_MAX_DEPTH, 4), zeros(2, size), zeros(2, size)
    return Workspace(ints([after, before]), costs, symmetric, steps, lists, zeros(2), is_listed)


def activate_all(work: Workspace, nodes: Ints) -> None:
    """Have the next descent start from these distinct nodes. Both lists must be empty."""
    work.lists[:, : len(nodes)] = nodes
    work.is_listed[:, nodes] = 1
    work.lengths[:] = len(nodes)


@inline
def activate(work: Workspace, node: int) -> None:
    """Put a node whose edges have changed on both lists, so that chains start from it again."""
    for which in range(2):
        if not work.is_listed[which, node]:
            work.is_listed[which, node] = 1
            work.lists[which, work.lengths[which]] = node
            work.lengths[which] += 1


@inline
def clear_lists(work: Workspace) -> None:
    for which in range(2):
        for i in range(work.lengths[which]):
            work.is_listed[which, work.lists[which, i]] = 0
        work.lengths[which] = 0


@section
def descend(tour: ArrayTour, changeovers: Changeovers, work: Workspace) -> int:
    """Try chains from the active nodes, while the log of flips has room. Returns the gain."""
    gain = 0
    while work.lengths[ACTIVE] and tour.state[FLIPS] + _FLIPS_PER_NODE <= array_tour.MAX_FLIPS:
        work.lengths[ACTIVE] -= 1
        t1 = work.lists[ACTIVE, work.lengths[ACTIVE]]
        work.is_listed[ACTIVE, t1] = 0
        for forward in (True, False):
            gain += _try_chain(tour, changeovers, work, t1, forward)
    return gain


@inline
def _edge_cost(changeovers: Changeovers, a: int, b: int, forward: bool) -> int:
    return changeover(changeovers, a if forward else b, b if forward else a)


@section
def _try_chain(
    tour: ArrayTour, changeovers: Changeovers, work: Workspace, t1: int, forward: bool
) -> int:
    """Keep the chain from t1 if it improves the tour, and otherwise undo it. Returns the gain."""
    flips_before = tour.state[FLIPS]
    t2 = next_node(tour, t1, forward)
    gain = _edge_cost(changeovers, t1, t2, forward)
    for depth in range(_MAX_DEPTH):
        gain, improves = _choose_step(tour, changeovers, work, t1, forward, gain, depth)
        if gain <= 0 or (depth == _MAX_DEPTH - 1 and not improves):
            break
        _make_step(tour, t1, forward, work.steps[depth])
        if improves:
            activate(work, t1)
            activate(work, t2)
            for i in range(4 * (depth + 1)):
                activate(work, work.steps[i // 4, i % 4])
            return gain
    array_tour.undo_flips(tour, flips_before)
    return 0


@section
def _choose_step(
    tour: ArrayTour,
    changeovers: Changeovers,
    work: Workspace,
    t1: int,
    forward: bool,
    g0: int,
    depth: int,
) -> tuple[int, bool]:
    """Put a step in `work.steps[depth]`. Returns the chain's gain, and whether the tour improves.

    The step is the first that improves the tour, or else the one that gains most before closing.
    g0 is the gain so far, with t1-t2 removed. g1 to g4 are the gains after each further edge.
    """
    side, step, best_gain = 1 if forward else 0, work.steps[depth], 0
    t2 = next_node(tour, t1, forward)
    for i in range(work.candidates.shape[2]):
        t3, g1 = work.candidates[side, t2, i], g0 - work.candidate_costs[side, t2, i]
        if g1 <= 0 or t3 == t1:
            continue
        t3_offset = offset(tour, t2, t3, forward)
        # A reversed segment keeps its cost only when travel is symmetric.
        for t4_choice in range(2 if work.symmetric and t3_offset > 1 else 1):
            reverses = t4_choice == 1  # Then t4 precedes t3, and closing here is a 2-opt move.
            t4 = next_node(tour, t3, forward != reverses)
            if _was_added(work, depth, t3, t4):
                continue
            g2 = g1 + _edge_cost(changeovers, t3, t4, forward)
            if reverses and g2 > changeover(changeovers, t1, t4):
                step[0], step[1], step[2], step[3] = t3, t4, t4, t4
                return g2 - changeover(changeovers, t1, t4), True
            for j in range(work.candidates.shape[2]):
                t5, g3 = work.candidates[side, t4, j], g2 - work.candidate_costs[side, t4, j]
                if g3 <= 0 or t5 == t3:
                    continue
                t5_offset = offset(tour, t2, t5, forward)
                if reverses and (t5 == t1 or t5_offset == t3_offset - 2):
                    continue  # The edge t4-t5 would be the closing edge, or is in the tour.
                if not reverses and t5_offset > t3_offset:
                    continue  # The nodes from t2 to t3 form a subtour, which t5-t6 must open.
                for t6_choice in range(2 if work.symmetric and not reverses and t5_offset else 1):
                    t6_follows = t5_offset < t3_offset and t6_choice == 0
                    t6 = next_node(tour, t5, forward == t6_follows)
                    g4 = g3 + _edge_cost(changeovers, t5, t6, forward)
                    closed_gain = g4 - _edge_cost(changeovers, t1, t6, forward)
                    if closed_gain > 0 or (g4 > best_gain and not _was_added(work, depth, t5, t6)):
                        step[0], step[1], step[2], step[3] = t3, t4, t5, t6
                        best_gain = g4
                        if closed_gain > 0:
                            return closed_gain, True
    return best_gain, False


@inline
def _was_added(work: Workspace, depth: int, a: int, b: int) -> bool:
    """Whether an earlier step may have added a-b. Since t2 is not kept, any edge at t3 counts."""
    for earlier in range(depth):
        t3, t4, t5 = work.steps[earlier, 0], work.steps[earlier, 1], work.steps[earlier, 2]
        if t3 in (a, b) or (a == t4 and b == t5) or (a == t5 and b == t4):
            return True
    return False


@inner
def _make_step(tour: ArrayTour, t1: int, forward: bool, step: Ints) -> None:
    t2, t3, t4, t5, t6 = next_node(tour, t1, forward), step[0], step[1], step[2], step[3]
    if t4 != next_node(tour, t3, forward):  # One 2-opt move, or two in a row.
        flip(tour, t2, t4, forward)
        if t6 != t4:
            flip(tour, t4, t6, forward)
    elif t6 == next_node(tour, t5, forward):  # The segments t2..t5 and t6..t3 swap places.
        flip(tour, t2, t3, forward)
        flip(tour, t3, t6, forward)
        flip(tour, t5, t2, forward)
    else:  # The segments t2..t6 and t5..t3 are each reversed in place.
        flip(tour, t2, t6, forward)
        flip(tour, t5, t3, forward)
