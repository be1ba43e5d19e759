"""The array representation of a tour (Fredman, Johnson, McGeoch and Ostheimer, 1995).

The tour changes only by flips, which reverse a segment. They are logged so that they can be undone.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, pair_costs
from hybridsched.core.jit import inline, inner

# The slots of ArrayTour.state: whether the array is read backwards, and the length of the log.
IS_REVERSED, FLIPS = range(2)
MAX_FLIPS = 4096


class ArrayTour(NamedTuple):
    nodes: Ints  # (nodes): the node at each position.
    position: Ints  # (nodes): the position of each node.
    state: Ints  # (2)
    log: Ints  # (MAX_FLIPS, 3): a flip's first position, its length, and if it toggled IS_REVERSED.


def new_array_tour(size: int) -> ArrayTour:
    return ArrayTour(ints(range(size)), ints(range(size)), zeros(2), zeros(MAX_FLIPS, 3))


def tour_of(order: Ints) -> Ints:
    return np.append(order, len(order))


def order_of(tour: Ints) -> Ints:
    """The sessions of a tour, from the depot on. The depot is the highest node."""
    return ints(np.roll(tour, -int(tour.argmax()))[1:])


def tour_cost(changeovers: Changeovers, tour: Ints) -> int:
    return int(pair_costs(changeovers, tour, np.roll(tour, -1)).sum())


def adjacency_of(tour: Ints) -> Ints:
    """The predecessor and the successor of each node, as an array of shape (nodes, 2)."""
    adjacency = zeros(len(tour), 2)
    adjacency[tour, 0], adjacency[tour, 1] = np.roll(tour, 1), np.roll(tour, -1)
    return adjacency


@inline
def next_node(tour: ArrayTour, node: int, forward: bool) -> int:
    """The node after this one or, if not `forward`, the node before it."""
    position = tour.position[node]
    if forward != tour.state[IS_REVERSED]:
        return int(tour.nodes[position + 1 if position + 1 < len(tour.nodes) else 0])
    return int(tour.nodes[position - 1])


@inline
def offset(tour: ArrayTour, start: int, end: int, forward: bool) -> int:
    """The number of edges from node `start` to node `end`, in the given direction."""
    edges = tour.position[end] - tour.position[start]
    if forward == tour.state[IS_REVERSED]:
        edges = -edges
    return int(edges + len(tour.nodes) if edges < 0 else edges)


@inner
def flip(tour: ArrayTour, first: int, last: int, forward: bool) -> None:
    """Reverse the segment that runs from node `first` to node `last` in the given direction."""
    size = len(tour.nodes)
    length = offset(tour, first, last, forward) + 1
    start = tour.position[first if forward != tour.state[IS_REVERSED] else last]
    # For a long segment, it is quicker to reverse the rest and read the array the other way round.
    is_long = 2 * length > size
    if is_long:
        start, length = (start + length) % size, size - length
    entry = tour.state[FLIPS]
    tour.log[entry, 0], tour.log[entry, 1], tour.log[entry, 2] = start, length, is_long
    tour.state[FLIPS] += 1
    _apply_flip(tour, entry)


@inner
def undo_flips(tour: ArrayTour, keep: int) -> None:
    """Undo all but the first `keep` flips of the log. A flip is its own inverse."""
    while tour.state[FLIPS] > keep:
        tour.state[FLIPS] -= 1
        _apply_flip(tour, tour.state[FLIPS])


@inline
def _apply_flip(tour: ArrayTour, entry: int) -> None:
    nodes, position = tour.nodes, tour.position
    size, low, length = len(nodes), tour.log[entry, 0], tour.log[entry, 1]
    high = (low + length - 1) % size
    for _ in range(length // 2):
        a, b = nodes[low], nodes[high]
        nodes[low], nodes[high] = b, a
        position[b], position[a] = low, high
        low = low + 1 if low + 1 < size else 0
        high = high - 1 if high > 0 else size - 1
    tour.state[IS_REVERSED] ^= tour.log[entry, 2]
