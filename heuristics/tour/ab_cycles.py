"""Splits the edges in which tours A and B differ into AB-cycles (Nagata and Kobayashi, 1997).

An AB-cycle takes its edges from A and B in turn. A random walk traces them, and each time that
it closes a cycle, that cycle is cut off its path.
"""

from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below

A, B = range(2)


class AbCycles(NamedTuple):
    nodes: Ints  # (2 * nodes): the nodes of all cycles. Each cycle begins with an edge of A.
    first: Ints  # (nodes + 1): cycle c is `nodes[first[c] : first[c + 1]]`.
    unused: Ints  # (2, nodes, 2), by tour and node: the far ends of edges yet to be walked, or -1.
    path: Ints  # (2 * nodes + 1): the walk. It leaves even indices by A, and odd ones by B.
    path_index: Ints  # (2, nodes): a node's even and odd index on the path, or -1.


def new_ab_cycles(size: int) -> AbCycles:
    unused, path_index = zeros(2, size, 2), zeros(2, size) - 1
    return AbCycles(zeros(2 * size), zeros(size + 1), unused, zeros(2 * size + 1), path_index)


@inner
def find_ab_cycles(cycles: AbCycles, adjacency: Ints, symmetric: bool, rng: Ints) -> int:
    """Returns their number. `adjacency[tour, node]` is a node's predecessor and successor."""
    unused, path, path_index = cycles.unused, cycles.path, cycles.path_index
    size = adjacency.shape[1]
    for tour in (A, B):
        for node in range(size):
            for side in range(2):
                other = adjacency[tour, node, side]
                is_left_out = other == adjacency[1 - tour, node, side]
                if symmetric:
                    is_left_out |= other == adjacency[1 - tour, node, 1 - side]
                else:  # The walk goes only to successors in A, and to predecessors in B.
                    is_left_out |= side == tour
                unused[tour, node, side] = -1 if is_left_out else other
    count, first_start = 0, random_below(rng, size)
    for i in range(size):
        start, end = (first_start + i) % size, 0
        path[0], path_index[0, start] = start, 0
        while end or max(unused[A, start, 0], unused[A, start, 1]) >= 0:
            node = _take_edge(unused[end % 2], path[end], symmetric, rng)
            end += 1
            earlier, path[end] = path_index[end % 2, node], node
            if earlier < 0:
                path_index[end % 2, node] = end
                continue
            first_of_a = earlier + earlier % 2
            for j in range(end - earlier):
                cycles.nodes[cycles.first[count] + j] = path[first_of_a + j]
            cycles.first[count + 1] = cycles.first[count] + end - earlier
            count += 1
            for j in range(earlier + 1, end):
                path_index[j % 2, path[j]] = -1
            end = earlier
        path_index[0, start] = -1
    return count


@inline
def _take_edge(unused: Ints, node: int, symmetric: bool, rng: Ints) -> int:
    """Remove a random edge of the node from one tour's `unused` (nodes, 2). Returns its far end."""
    side = 1 if unused[node, 0] < 0 else 0 if unused[node, 1] < 0 else random_below(rng, 2)
    other, unused[node, side] = unused[node, side], -1
    if symmetric:
        unused[other, 0 if unused[other, 0] == node else 1] = -1
    return int(other)
