"""Descent by chains of 2-opt and 3-opt segment moves, after Lin and Kernighan (1973).

A chain breaks the link t1-t2, then makes t2-t3, breaks t3-t4, makes t4-t5, breaks t5-t6 and
closes with t6-t1. Where no such move gains, the most promising is made anyway, and the chain
goes on by breaking its closing link again.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover, pair_costs
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.neighbours import Neighbours
from hybridsched.heuristics.tour.array_tour import (
    FLIPS,
    MAX_FLIPS,
    ArrayTour,
    flip,
    next_node,
    steps,
    undo_flips,
)

_DEPTH = 6
# The slots of Chains.counts.
ACTIVE, TOUCHED = range(2)


class LkWorkspace(NamedTuple):
    near: Ints  # near[forward, session]: candidates to come before it in that direction.
    near_costs: Ints
    symmetric: bool
    links: Ints  # t3 to t6 of each move in the current chain.
    lists: Ints  # Two lists of sessions: still to be tried, and touched since the last `forget`.
    listed: Ints
    counts: Ints


def new_lk_workspace(costs: Changeovers, neighbours: Neighbours, symmetric: bool) -> LkWorkspace:
    nodes = np.arange(len(neighbours.after))[:, None]
    near = ints([neighbours.after, neighbours.before])
    near_costs = ints([pair_costs(costs, nodes, near[0]), pair_costs(costs, near[1], nodes)])
    size = len(nodes)
    return LkWorkspace(
        near, near_costs, symmetric, zeros(_DEPTH, 4), zeros(2, size), zeros(2, size), zeros(2)
    )


def activate_all(chains: LkWorkspace, sessions: Ints) -> None:
    """Have the next descent start from these sessions, which must differ from each other."""
    chains.lists[:, : len(sessions)] = sessions
    chains.listed[:, sessions] = 1
    chains.counts[:] = len(sessions)


@inline
def activate(chains: LkWorkspace, node: int) -> None:
    """Note that a session's links have changed, so that chains start from it again."""
    for which in range(2):
        if not chains.listed[which, node]:
            chains.listed[which, node] = 1
            chains.lists[which, chains.counts[which]] = node
            chains.counts[which] += 1


@inline
def clear_lists(chains: LkWorkspace) -> None:
    for which in range(2):
        for i in range(chains.counts[which]):
            chains.listed[which, chains.lists[which, i]] = 0
        chains.counts[which] = 0


@section
def descend(ring: ArrayTour, costs: Changeovers, chains: LkWorkspace) -> int:
    """Run chains from the sessions that are awake, while the journal has room. Returns the gain."""
    gain = 0
    # A move is up to three flips, and a session starts a chain in each direction.
    while chains.counts[ACTIVE] and ring.marks[FLIPS] + 2 * 3 * _DEPTH <= MAX_FLIPS:
        chains.counts[ACTIVE] -= 1
        t1 = chains.lists[ACTIVE, chains.counts[ACTIVE]]
        chains.listed[ACTIVE, t1] = 0
        for forward in (True, False):
            gain += _chain(ring, costs, chains, t1, forward)
    return gain


@inline
def _link(costs: Changeovers, a: int, b: int, forward: bool) -> int:
    return changeover(costs, a if forward else b, b if forward else a)


@section
def _chain(ring: ArrayTour, costs: Changeovers, chains: LkWorkspace, t1: int, forward: bool) -> int:
    flips = ring.marks[FLIPS]
    first = next_node(ring, t1, forward)
    gain = _link(costs, t1, first, forward)
    for depth in range(_DEPTH):
        gain, closed = _best_move(ring, costs, chains, t1, forward, gain, depth)
        if gain <= 0 or (depth == _DEPTH - 1 and not closed):
            break
        _make_move(ring, t1, forward, chains.links[depth])
        if closed:
            activate(chains, t1)
            activate(chains, first)
            for i in range(4 * (depth + 1)):
                activate(chains, chains.links[i // 4, i % 4])
            return gain
    undo_flips(ring, flips)
    return 0


@section
def _best_move(
    ring: ArrayTour,
    costs: Changeovers,
    chains: LkWorkspace,
    t1: int,
    forward: bool,
    gain: int,
    depth: int,
) -> tuple[int, bool]:
    """The first move that closes with a gain, or else the one with most gain before closing."""
    side, move, best = 1 if forward else 0, chains.links[depth], 0
    t2 = next_node(ring, t1, forward)
    for i in range(chains.near.shape[2]):
        t3, g1 = chains.near[side, t2, i], gain - chains.near_costs[side, t2, i]
        if g1 <= 0 or t3 == t1:
            continue
        span = steps(ring, t2, t3, forward)
        # A reversed segment keeps its cost only when travel is symmetric.
        for kind in range(2 if chains.symmetric and span > 1 else 1):
            reverses = kind == 1
            t4 = next_node(ring, t3, forward != reverses)
            if _was_made(chains, depth, t3, t4):
                continue
            g2 = g1 + _link(costs, t3, t4, forward)
            if reverses and g2 > changeover(costs, t1, t4):
                move[0], move[1], move[2], move[3] = t3, t4, t4, t4
                return g2 - changeover(costs, t1, t4), True
            for j in range(chains.near.shape[2]):
                t5, g3 = chains.near[side, t4, j], g2 - chains.near_costs[side, t4, j]
                if g3 <= 0 or t5 == t3:
                    continue
                reach = steps(ring, t2, t5, forward)
                if (reverses and (t5 == t1 or reach == span - 2)) or (
                    not reverses and reach > span
                ):
                    continue
                for turn in range(2 if chains.symmetric and not reverses and reach else 1):
                    t6 = next_node(ring, t5, forward == (reach < span and turn == 0))
                    g4 = g3 + _link(costs, t5, t6, forward)
                    closing = g4 - _link(costs, t1, t6, forward)
                    if closing > 0 or (g4 > best and not _was_made(chains, depth, t5, t6)):
                        move[0], move[1], move[2], move[3], best = t3, t4, t5, t6, g4
                        if closing > 0:
                            return closing, True
    return best, False


@inline
def _was_made(chains: LkWorkspace, depth: int, a: int, b: int) -> bool:
    """Whether breaking a-b could undo an earlier move of this chain."""
    for earlier in range(depth):
        t3, t4, t5 = chains.links[earlier, 0], chains.links[earlier, 1], chains.links[earlier, 2]
        if t3 in (a, b) or (a == t4 and b == t5) or (a == t5 and b == t4):
            return True
    return False


@inner
def _make_move(ring: ArrayTour, t1: int, forward: bool, move: Ints) -> None:
    t2, t3, t4, t5, t6 = next_node(ring, t1, forward), move[0], move[1], move[2], move[3]
    if t4 != next_node(ring, t3, forward):
        flip(ring, t2, t4, forward)
        if t6 != t4:
            flip(ring, t4, t6, forward)
    elif t6 == next_node(ring, t5, forward):
        flip(ring, t2, t3, forward)
        flip(ring, t3, t6, forward)
        flip(ring, t5, t2, forward)
    else:
        flip(ring, t2, t6, forward)
        flip(ring, t5, t3, forward)
