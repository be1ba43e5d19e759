"""A cyclic order of sessions that changes by reversing stretches, and can take them back."""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.jit import inline, inner

# The slots of Ring.marks.
BACKWARDS, FLIPS = range(2)
MAX_FLIPS = 4096


class ArrayTour(NamedTuple):
    """Reversing a stretch equals reversing the rest and reading the array the other way round."""

    order: Ints
    position: Ints
    marks: Ints
    journal: Ints  # For each flip: where it starts, its length, and whether it turned the ring.


def new_array_tour(order: Ints) -> ArrayTour:
    return ArrayTour(ints(order), ints(np.argsort(order)), zeros(2), zeros(MAX_FLIPS, 3))


@inline
def next_node(ring: ArrayTour, node: int, forward: bool) -> int:
    """The node after this one, or before it."""
    place = ring.position[node]
    if forward != ring.marks[BACKWARDS]:
        return int(ring.order[place + 1 if place + 1 < len(ring.order) else 0])
    return int(ring.order[place - 1])


@inline
def steps(ring: ArrayTour, start: int, end: int, forward: bool) -> int:
    """How far `end` lies from `start` in the given direction."""
    distance = ring.position[end] - ring.position[start]
    if forward == ring.marks[BACKWARDS]:
        distance = -distance
    return int(distance + len(ring.order) if distance < 0 else distance)


@inner
def flip(ring: ArrayTour, first: int, last: int, forward: bool) -> None:
    """Reverse the stretch that runs from `first` to `last` in the given direction."""
    size = len(ring.order)
    length = steps(ring, first, last, forward) + 1
    start = ring.position[first if forward != ring.marks[BACKWARDS] else last]
    turned = 2 * length > size
    if turned:
        start, length = (start + length) % size, size - length
    entry = ring.marks[FLIPS]
    ring.journal[entry, 0], ring.journal[entry, 1], ring.journal[entry, 2] = start, length, turned
    ring.marks[FLIPS] += 1
    _replay(ring, entry)


@inner
def undo_flips(ring: ArrayTour, flips: int) -> None:
    """Undo all but the first `flips` flips of the journal."""
    while ring.marks[FLIPS] > flips:
        ring.marks[FLIPS] -= 1
        _replay(ring, ring.marks[FLIPS])


@inline
def _replay(ring: ArrayTour, entry: int) -> None:
    order, position = ring.order, ring.position
    size, low, length = len(order), ring.journal[entry, 0], ring.journal[entry, 1]
    high = (low + length - 1) % size
    for _ in range(length // 2):
        a, b = order[low], order[high]
        order[low], order[high] = b, a
        position[b], position[a] = low, high
        low = low + 1 if low + 1 < size else 0
        high = high - 1 if high > 0 else size - 1
    ring.marks[BACKWARDS] ^= ring.journal[entry, 2]
