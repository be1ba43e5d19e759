"""Edge assembly crossover (EAX) with a single AB-cycle (Nagata and Kobayashi, 1997 and 2013).

The child is tour A, with the cycle's edges of A replaced by its edges of B. That leaves subtours.
The smallest is merged into another by the cheapest exchange of two edges, until one is left.
"""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.tour.ab_cycles import A, B

CHILD = 2
# The sides of a node. If travel is symmetric, the child may have its neighbours on either.
_BEFORE, _AFTER = range(2)


class Child(NamedTuple):
    adjacency: Ints  # (3, nodes, 2): a node's neighbour on each side, in A, B and the CHILD.
    changed: Ints  # (nodes): a list of the nodes whose edges may differ from those in A.
    changed_count: Ints  # (1)
    is_changed: Ints  # (nodes)
    symmetric: bool


class Subtours(NamedTuple):
    """The removed edges cut A into segments, and each subtour is a set of whole segments."""

    candidates: Ints  # (nodes, candidates): the successors to try when merging.
    position: Ints  # (nodes): each node's position in A.
    cuts: Ints  # (nodes): room for the last position of each segment, in ascending order.
    of_segment: Ints  # (nodes), by segment: its subtour.
    sizes: Ints  # (nodes), by subtour: its number of nodes, or HUGE once it is merged.
    members: Ints  # (nodes): a list of the nodes of the subtour that is being merged.
    is_member: Ints  # (nodes)


def new_child(size: int, symmetric: bool) -> Child:
    return Child(zeros(3, size, 2), zeros(size), zeros(1), zeros(size), symmetric)


def new_subtours(candidates: Ints) -> Subtours:
    return Subtours(candidates, *zeros(6, len(candidates)))


@inline
def set_parents(child: Child, subtours: Subtours, tour_a: Ints, tour_b: Ints) -> None:
    """Take two tours (nodes) as the parents, and make the child a copy of A."""
    adjacency = child.adjacency
    for position in range(len(tour_a)):
        node, previous = tour_a[position], tour_a[position - 1]
        subtours.position[node] = position
        adjacency[A, node, _BEFORE] = adjacency[CHILD, node, _BEFORE] = previous
        adjacency[A, previous, _AFTER] = adjacency[CHILD, previous, _AFTER] = node
        node, previous = tour_b[position], tour_b[position - 1]
        adjacency[B, node, _BEFORE], adjacency[B, previous, _AFTER] = previous, node


@inline
def reset_child(child: Child) -> None:
    """Make the child a copy of A again."""
    for i in range(child.changed_count[0]):
        node = child.changed[i]
        child.is_changed[node] = 0
        for side in range(2):
            child.adjacency[CHILD, node, side] = child.adjacency[A, node, side]
    child.changed_count[0] = 0


@inline
def other_neighbour(child: Child, node: int, neighbour: int) -> int:
    return int(child.adjacency[CHILD, node, 0] + child.adjacency[CHILD, node, 1] - neighbour)


@inner
def make_child(
    child: Child, subtours: Subtours, changeovers: Changeovers, tour_a: Ints, ab_cycle: Ints
) -> int:
    """Apply the nodes of an AB-cycle to a copy of A. Returns the change in cost."""
    change, cuts = 0, subtours.cuts[: len(ab_cycle) // 2]
    for i in range(len(cuts)):
        # The edge tail-head of A is removed, and each of its ends gets an edge of B.
        tail, head = ab_cycle[2 * i], ab_cycle[2 * i + 1]
        new_head, new_tail = ab_cycle[2 * i - 1], ab_cycle[(2 * i + 2) % len(ab_cycle)]
        change += changeover(changeovers, tail, new_head) - changeover(changeovers, tail, head)
        _replace_neighbour(child, tail, _AFTER, head, new_head)
        _replace_neighbour(child, head, _BEFORE, tail, new_tail)
        cut, slot = subtours.position[tail if child.adjacency[A, tail, _AFTER] == head else head], i
        while slot and cuts[slot - 1] > cut:  # Insertion sort.
            cuts[slot] = cuts[slot - 1]
            slot -= 1
        cuts[slot] = cut
    count = _find_subtours(child, subtours, tour_a, cuts)
    for _ in range(count - 1):
        smallest = 0
        for subtour in range(count):
            if subtours.sizes[subtour] < subtours.sizes[smallest]:
                smallest = subtour
        change += _merge_subtour(child, subtours, changeovers, tour_a, cuts, smallest)
    return change


@inner
def _replace_neighbour(child: Child, node: int, side: int, old: int, new: int) -> None:
    if child.symmetric:
        side = 0 if child.adjacency[CHILD, node, 0] == old else 1
    child.adjacency[CHILD, node, side] = new
    if not child.is_changed[node]:
        child.is_changed[node] = 1
        child.changed[child.changed_count[0]] = node
        child.changed_count[0] += 1


@inline
def _segment_at(cuts: Ints, position: int) -> int:
    """A binary search. Segment s ends at cut s, and segment 0 begins after the last cut."""
    low, high = 0, len(cuts)
    while low < high:
        middle = (low + high) // 2
        if cuts[middle] < position:
            low = middle + 1
        else:
            high = middle
    return low % len(cuts)


@inline
def _segment_ends(cuts: Ints, segment: int, size: int) -> tuple[int, int]:
    """The first and last position of a segment. The first is negative if the segment wraps."""
    previous_cut = cuts[segment - 1] if segment else cuts[-1] - size
    return previous_cut + 1, cuts[segment]


@inline
def _find_subtours(child: Child, subtours: Subtours, tour_a: Ints, cuts: Ints) -> int:
    """Follow the child from segment to segment, to label each. Returns the number of subtours."""
    count = 0
    for segment in range(len(cuts)):
        subtours.of_segment[segment] = -1
    for start in range(len(cuts)):
        if subtours.of_segment[start] >= 0:
            continue
        segment, node = start, tour_a[_segment_ends(cuts, start, len(tour_a))[0]]
        previous, subtours.sizes[count] = child.adjacency[CHILD, node, _BEFORE], 0
        while subtours.of_segment[segment] < 0:
            first, last = _segment_ends(cuts, segment, len(tour_a))
            subtours.of_segment[segment] = count
            subtours.sizes[count] += last - first + 1
            if first < last:  # Skip to the segment's other end.
                forward = node == tour_a[first]
                previous = tour_a[last - 1 if forward else first + 1]
                node = tour_a[last if forward else first]
            previous, node = node, other_neighbour(child, node, previous)
            segment = _segment_at(cuts, subtours.position[node])
        count += 1
    return count


@inline
def _merge_subtour(
    child: Child, subtours: Subtours, changeovers: Changeovers, tour_a: Ints, cuts: Ints, which: int
) -> int:
    """Merge subtour `which` into another. Returns the change in cost."""
    adjacency, size, outsider = child.adjacency[CHILD], 0, 0
    for segment in range(len(cuts)):
        first, last = _segment_ends(cuts, segment, len(tour_a))
        if subtours.of_segment[segment] != which:
            outsider = tour_a[last]
            continue
        for position in range(first, last + 1):
            subtours.members[size], subtours.is_member[tour_a[position]] = tour_a[position], 1
            size += 1

    # The edges a-a2 inside the subtour and b2-b outside it are exchanged for a-b and b2-a2.
    best_change, exchange, sides = HUGE, (0, 0, 0, 0), 2 if child.symmetric else 1
    for i in range(size + 1):
        is_last_resort = i == size  # If all candidates are inside, any outside node must do.
        if is_last_resort and best_change < HUGE:
            break
        a = subtours.members[0 if is_last_resort else i]
        for j in range(subtours.candidates.shape[1]):
            b = outsider if is_last_resort else subtours.candidates[a, j]
            if subtours.is_member[b]:
                continue
            for b_turned in range(sides):
                for a_turned in range(sides):
                    a2, b2 = adjacency[a, _AFTER - a_turned], adjacency[b, _BEFORE + b_turned]
                    change = changeover(changeovers, a, b) + changeover(changeovers, b2, a2)
                    change -= changeover(changeovers, a, a2) + changeover(changeovers, b2, b)
                    if change < best_change:
                        best_change, exchange = change, (a, a2, b, b2)
    a, a2, b, b2 = exchange
    _replace_neighbour(child, a, _AFTER, a2, b)
    _replace_neighbour(child, a2, _BEFORE, a, b2)
    _replace_neighbour(child, b, _BEFORE, b2, a)
    _replace_neighbour(child, b2, _AFTER, b, a2)

    for i in range(size):
        subtours.is_member[subtours.members[i]] = 0
    target = subtours.of_segment[_segment_at(cuts, subtours.position[b])]
    for segment in range(len(cuts)):
        if subtours.of_segment[segment] == which:
            subtours.of_segment[segment] = target
    subtours.sizes[target] += size
    subtours.sizes[which] = HUGE
    return best_change
