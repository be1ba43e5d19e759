"""The search's state when no receiver is idle: a tour of the sessions and the depot.

A move swaps two segments (a double bridge) and repairs the damage with chains.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, copy, ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover, pair_costs, private_copy
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.neighbours import Neighbours
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.tour.array_tour import (
    BACKWARDS,
    FLIPS,
    ArrayTour,
    flip,
    new_array_tour,
    next_node,
    steps,
    undo_flips,
)
from hybridsched.heuristics.tour.lin_kernighan import (
    ACTIVE,
    TOUCHED,
    LkWorkspace,
    activate,
    clear_lists,
    descend,
    new_lk_workspace,
)

_WANDER = 5


class ChainedLk(NamedTuple):
    ring: ArrayTour
    costs: Changeovers
    chains: LkWorkspace
    kept: Ints  # Each session's two neighbours before the move under trial.
    cuts: Ints  # Up to four sessions to cut after, then the session that follows each.
    best: Ints


def new_chained_lk(costs: Changeovers, neighbours: Neighbours, symmetric: bool) -> ChainedLk:
    size = len(costs.stations)
    costs = private_copy(costs)
    chains = new_lk_workspace(costs, neighbours, symmetric)
    return ChainedLk(
        new_array_tour(np.arange(size)), costs, chains, zeros(size, 2), zeros(8), zeros(size)
    )


def load(tour: ChainedLk, order: Ints) -> int:
    """Start from this order of sessions. Returns its cost."""
    cycle = np.append(order, len(order))
    tour.best[:] = tour.ring.order[:] = cycle
    tour.ring.position[cycle] = np.arange(len(cycle))
    tour.ring.marks[:] = 0
    tour.kept[cycle] = np.column_stack([np.roll(cycle, 1), np.roll(cycle, -1)])
    return int(pair_costs(tour.costs, cycle, np.roll(cycle, -1)).sum())


def order_of(cycle: Ints) -> Ints:
    """The sessions of a cycle, from the depot on."""
    return ints(np.roll(cycle, -int(cycle.argmax()))[1:])


@inner
def propose(tour: ChainedLk, rng: Ints) -> int:
    """Kick the tour, unless sessions are awake, and descend. Returns the change in cost."""
    change = 0 if tour.chains.counts[ACTIVE] else _kick(tour, rng)
    return change - descend(tour.ring, tour.costs, tour.chains)


@section
def _kick(tour: ChainedLk, rng: Ints) -> int:
    ring, cuts, near = tour.ring, tour.cuts, tour.chains.near
    size = len(ring.order)
    cuts[0] = random_below(rng, size)
    count = 1
    # Cuts near each other do little damage. Random ones get out of deeper holes.
    for tries in range(12 if random_below(rng, 8) == 0 else 0, size * size + 100):
        node = cuts[random_below(rng, count)] if tries < 12 else random_below(rng, size)
        for _ in range(_WANDER if tries < 12 else 0):
            node = near[random_below(rng, 2), node, random_below(rng, near.shape[2])]
        count = _insert_cut(ring, cuts, count, node)
        if count == min(size, 4):
            break
    if count < 3:
        return 0
    # The segments between the cuts come back in the opposite order, each still running forward.
    change = 0
    for i in range(count):
        after = cuts[4 + i] = next_node(ring, cuts[i], True)
        change += changeover(tour.costs, cuts[(i + 2) % count], after)
        change -= changeover(tour.costs, cuts[i], after)
        activate(tour.chains, cuts[i])
        activate(tour.chains, after)
    flip(ring, cuts[4], cuts[count - 1], True)
    for i in range(1, count):
        flip(ring, cuts[i], cuts[3 + i], True)
    return change


@inline
def _insert_cut(ring: ArrayTour, cuts: Ints, count: int, node: int) -> int:
    """Add a cut unless it is there already, keeping the cuts in tour order."""
    for i in range(count):
        if cuts[i] == node:
            return count
    slot = count
    while steps(ring, cuts[0], cuts[slot - 1], True) > steps(ring, cuts[0], node, True):
        cuts[slot] = cuts[slot - 1]
        slot -= 1
    cuts[slot] = node
    return count + 1


@inner
def accept(tour: ChainedLk) -> None:
    for i in range(tour.chains.counts[TOUCHED]):
        node = tour.chains.lists[TOUCHED, i]
        tour.kept[node, 0] = next_node(tour.ring, node, False)
        tour.kept[node, 1] = next_node(tour.ring, node, True)
    tour.ring.marks[FLIPS] = 0
    clear_lists(tour.chains)


@inner
def reject(tour: ChainedLk) -> None:
    undo_flips(tour.ring, 0)
    clear_lists(tour.chains)


@inner
def save_best(tour: ChainedLk) -> None:
    order = tour.ring.order
    copy(order[::-1] if tour.ring.marks[BACKWARDS] else order[::1], tour.best)


@inner
def changed_edges(tour: ChainedLk, links: Ints) -> int:
    """List the move's changes: rows of a pair of sessions joined, and a pair parted."""
    count = 0
    for i in range(min(tour.chains.counts[TOUCHED], len(links))):
        node = tour.chains.lists[TOUCHED, i]
        a, b = next_node(tour.ring, node, False), next_node(tour.ring, node, True)
        was_a, was_b = tour.kept[node, 0], tour.kept[node, 1]
        if tour.chains.symmetric and (a == was_b or b == was_a):
            a, b = b, a
        if a != was_a or b != was_b:
            links[count, 0] = links[count, 2] = node
            links[count, 1] = a if a != was_a else b
            links[count, 3] = was_a if a != was_a else was_b
            count += 1
    return count
