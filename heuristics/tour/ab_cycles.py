"""Splits the difference between two tours into cycles that take their links in turn."""

from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.common.rng import random_below


class AbCycles(NamedTuple):
    """Cycle c is `nodes[first[c] : first[c + 1]]`, and begins with a link of the first tour."""

    nodes: Ints
    first: Ints
    unused: Ints  # By tour and node: up to two links that the other tour lacks, or -1.
    path: Ints
    seen_at: Ints  # By the parity of a place on the path and by node: that place, or -1.


def new_ab_cycles(size: int) -> AbCycles:
    unused, seen_at = zeros(2, size, 2), zeros(2, size) - 1
    return AbCycles(zeros(2 * size), zeros(size + 1), unused, zeros(2 * size + 1), seen_at)


@inner
def find_ab_cycles(into: AbCycles, links: Ints, symmetric: bool, rng: Ints) -> int:
    """`links[tour, node]` is the node's predecessor and successor. Returns the number of cycles.

    Directed tours are followed forwards along the first and backwards along the second.
    """
    unused, path, seen_at = into.unused, into.path, into.seen_at
    size = links.shape[1]
    for tour in range(2):
        for node in range(size):
            for side in range(2):
                other = links[tour, node, side]
                shared = other == links[1 - tour, node, side]
                shared |= other == links[1 - tour, node, 1 - side] if symmetric else side == tour
                unused[tour, node, side] = -1 if shared else other
    cycles, offset = 0, random_below(rng, size)
    for turn in range(size):
        start, end = (turn + offset) % size, 0
        path[0], seen_at[0, start] = start, 0
        while end or max(unused[0, start, 0], unused[0, start, 1]) >= 0:
            node = _follow(unused[end % 2], path[end], symmetric, rng)
            end += 1
            earlier, path[end] = seen_at[end % 2, node], node
            if earlier < 0:
                seen_at[end % 2, node] = end
                continue
            for place in range(end - earlier):
                into.nodes[into.first[cycles] + place] = path[earlier + earlier % 2 + place]
            into.first[cycles + 1] = into.first[cycles] + end - earlier
            cycles += 1
            for place in range(earlier + 1, end):
                seen_at[place % 2, path[place]] = -1
            end = earlier
        seen_at[0, start] = -1
    return cycles


@inline
def _follow(unused: Ints, node: int, symmetric: bool, rng: Ints) -> int:
    """Use up one of a node's links, and return its other end."""
    side = 1 if unused[node, 0] < 0 else 0 if unused[node, 1] < 0 else random_below(rng, 2)
    other, unused[node, side] = unused[node, side], -1
    if symmetric:
        unused[other, 0 if unused[other, 0] == node else 1] = -1
    return int(other)
