"""The moves of chained Lin–Kernighan (Martin, Otto and Felten, 1991), for `local_search`.

A move is a double-bridge kick and then a Lin–Kernighan descent. Most kicks find their cuts by
short random walks over the candidate edges, after Applegate, Cook and Rohe (2003).
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, copy, zeros
from hybridsched.core.changeovers import Changeovers, changeover, private_copy
from hybridsched.core.jit import inline, inner, section
from hybridsched.core.neighbours import SearchData
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.tour import array_tour
from hybridsched.heuristics.tour import lin_kernighan as lk
from hybridsched.heuristics.tour.array_tour import ArrayTour, flip, next_node, offset

_MAX_WALKS = 12
_WALK_LENGTH = 5


class ChainedLk(NamedTuple):
    tour: ArrayTour
    changeovers: Changeovers
    work: lk.Workspace
    accepted: Ints  # (nodes, 2): each node's predecessor and successor before the proposed move.
    cuts: Ints  # (4): the nodes after which the kick cuts the tour, in tour order.
    after_cuts: Ints  # (4): their successors before the kick.
    best: Ints  # (nodes): the best tour so far.


def new_chained_lk(data: SearchData) -> ChainedLk:
    size, changeovers = data.problem.sessions + 1, private_copy(data.costs)
    tour = array_tour.new_array_tour(size)
    work = lk.new_workspace(changeovers, data.neighbours, data.problem.symmetric)
    return ChainedLk(tour, changeovers, work, zeros(size, 2), zeros(4), zeros(4), zeros(size))


def load(solution: ChainedLk, order: Ints) -> int:
    """Start from this order of sessions. Returns its cost."""
    nodes = array_tour.tour_of(order)
    solution.best[:] = solution.tour.nodes[:] = nodes
    solution.tour.position[nodes] = np.arange(len(nodes))
    solution.tour.state[:] = 0
    solution.accepted[:] = array_tour.adjacency_of(nodes)
    return array_tour.tour_cost(solution.changeovers, nodes)


@inner
def propose(solution: ChainedLk, rng: Ints) -> int:
    """Kick the tour, unless some nodes are active, and descend. Returns the change in cost."""
    change = 0 if solution.work.lengths[lk.ACTIVE] else _kick(solution, rng)
    return change - lk.descend(solution.tour, solution.changeovers, solution.work)


@section
def _kick(solution: ChainedLk, rng: Ints) -> int:
    """Put the segments between the cuts in the opposite order, without reversing any of them."""
    tour, cuts, after_cuts = solution.tour, solution.cuts, solution.after_cuts
    count = _choose_cuts(tour, solution.work.candidates, cuts, rng)
    if count < 3:
        return 0
    change = 0
    for i in range(count):
        after_cuts[i] = next_node(tour, cuts[i], True)
        change += changeover(solution.changeovers, cuts[(i + 2) % count], after_cuts[i])
        change -= changeover(solution.changeovers, cuts[i], after_cuts[i])
        lk.activate(solution.work, cuts[i])
        lk.activate(solution.work, after_cuts[i])
    flip(tour, after_cuts[0], cuts[count - 1], True)
    for i in range(1, count):
        flip(tour, cuts[i], after_cuts[i - 1], True)
    return change


@section
def _choose_cuts(tour: ArrayTour, candidates: Ints, cuts: Ints, rng: Ints) -> int:
    """Fill `cuts` with four distinct nodes, or all nodes of a smaller tour. Returns how many."""
    size, count = len(tour.nodes), 1
    cuts[0] = random_below(rng, size)
    # Cuts near each other add little cost. One kick in eight cuts anywhere, to diversify.
    walks_left = 0 if random_below(rng, 8) == 0 else _MAX_WALKS
    while count < min(size, 4):
        if walks_left:
            walks_left -= 1
            node = cuts[random_below(rng, count)]
            for _ in range(_WALK_LENGTH):
                side = random_below(rng, 2)
                node = candidates[side, node, random_below(rng, candidates.shape[2])]
        else:
            node = random_below(rng, size)
        count = _insert_cut(tour, cuts, count, node)
    return count


@inline
def _insert_cut(tour: ArrayTour, cuts: Ints, count: int, node: int) -> int:
    """Add a node to `cuts[:count]`, in tour order, unless it is there. Returns the new count."""
    for i in range(count):
        if cuts[i] == node:
            return count
    slot = count
    while offset(tour, cuts[0], cuts[slot - 1], True) > offset(tour, cuts[0], node, True):
        cuts[slot] = cuts[slot - 1]
        slot -= 1
    cuts[slot] = node
    return count + 1


@inner
def accept(solution: ChainedLk) -> None:
    for i in range(solution.work.lengths[lk.TOUCHED]):
        node = solution.work.lists[lk.TOUCHED, i]
        solution.accepted[node, 0] = next_node(solution.tour, node, False)
        solution.accepted[node, 1] = next_node(solution.tour, node, True)
    solution.tour.state[array_tour.FLIPS] = 0
    lk.clear_lists(solution.work)


@inner
def reject(solution: ChainedLk) -> None:
    array_tour.undo_flips(solution.tour, 0)
    lk.clear_lists(solution.work)


@inner
def save_best(solution: ChainedLk) -> None:
    direction = -1 if solution.tour.state[array_tour.IS_REVERSED] else 1
    copy(solution.tour.nodes[::direction], solution.best)


@inner
def changed_edges(solution: ChainedLk, edges: Ints) -> int:
    """Fill a row of `edges` (rows, 4) for each changed node: an added edge, and a removed one."""
    count = 0
    for i in range(min(solution.work.lengths[lk.TOUCHED], len(edges))):
        node = solution.work.lists[lk.TOUCHED, i]
        a, b = next_node(solution.tour, node, False), next_node(solution.tour, node, True)
        old_a, old_b = solution.accepted[node, 0], solution.accepted[node, 1]
        if solution.work.symmetric and (a == old_b or b == old_a):
            a, b = b, a  # A flip has only changed the direction of an edge.
        if a != old_a or b != old_b:
            edges[count, 0] = edges[count, 2] = node
            edges[count, 1] = a if a != old_a else b
            edges[count, 3] = old_a if a != old_a else old_b
            count += 1
    return count
