"""Edge assembly (Nagata and Kobayashi): a tour takes one alternating cycle's links from another.

That leaves subtours, which are joined by the cheapest exchange of two links, smallest first.
"""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover
from hybridsched.core.jit import inline, inner

# The layers of Child.links: the parent, the donor, and the child being made.
PARENT, DONOR, CHILD = range(3)
# The rows of Child.work. Stretches are the parts of the parent between its cut links.
_POSITION, _CUT, _SUBTOUR, _SIZE, _MEMBERS, _INSIDE, TOUCHED, _IS_TOUCHED = range(8)
# The slots of Child.counts.
CHANGED, _STRETCHES = range(2)


class Child(NamedTuple):
    links: Ints  # By layer and node: the predecessor and the successor.
    work: Ints
    counts: Ints
    near: Ints
    symmetric: bool


def new_child(near: Ints, symmetric: bool) -> Child:
    size = len(near)
    return Child(zeros(3, size, 2), zeros(8, size), zeros(2), near, symmetric)


@inline
def set_parents(child: Child, parent: Ints, donor: Ints) -> None:
    links = child.links
    for place in range(len(parent)):
        node, before = parent[place], parent[place - 1]
        child.work[_POSITION, node] = place
        links[PARENT, node, 0] = links[CHILD, node, 0] = before
        links[PARENT, before, 1] = links[CHILD, before, 1] = node
        links[DONOR, donor[place], 0], links[DONOR, donor[place - 1], 1] = (
            donor[place - 1],
            donor[place],
        )


@inline
def revert(child: Child) -> None:
    """Make the child its parent again."""
    for i in range(child.counts[CHANGED]):
        node = child.work[TOUCHED, i]
        child.work[_IS_TOUCHED, node] = 0
        for side in range(2):
            child.links[CHILD, node, side] = child.links[PARENT, node, side]
    child.counts[CHANGED] = 0


@inner
def assemble(child: Child, costs: Changeovers, parent: Ints, cycle: Ints) -> int:
    """Make the child of an alternating cycle. Returns how much more it costs than its parent."""
    work, change, stretches = child.work, 0, len(cycle) // 2
    for i in range(stretches):
        before, tail, head = cycle[2 * i - 1], cycle[2 * i], cycle[2 * i + 1]
        change += changeover(costs, tail, before) - changeover(costs, tail, head)
        _relink(child, tail, 1, head, before)
        _relink(child, head, 0, tail, cycle[(2 * i + 2) % len(cycle)])
        cut, slot = work[_POSITION, tail if child.links[PARENT, tail, 1] == head else head], i
        while slot and work[_CUT, slot - 1] > cut:
            work[_CUT, slot] = work[_CUT, slot - 1]
            slot -= 1
        work[_CUT, slot] = cut
    child.counts[_STRETCHES] = stretches
    subtours = _find_subtours(child, parent)
    for _ in range(subtours - 1):
        smallest = 0
        for subtour in range(subtours):
            if work[_SIZE, subtour] < work[_SIZE, smallest]:
                smallest = subtour
        change += _join(child, costs, parent, smallest)
    return change


@inner
def _relink(child: Child, node: int, side: int, old: int, new: int) -> None:
    if child.symmetric:
        side = 0 if child.links[CHILD, node, 0] == old else 1
    child.links[CHILD, node, side] = new
    if not child.work[_IS_TOUCHED, node]:
        child.work[_IS_TOUCHED, node], child.work[TOUCHED, child.counts[CHANGED]] = 1, node
        child.counts[CHANGED] += 1


@inline
def _stretch_of(child: Child, node: int) -> int:
    """Stretch s ends at cut s. Stretch 0 also holds whatever follows the last cut."""
    low, high = 0, child.counts[_STRETCHES]
    while low < high:
        middle = (low + high) // 2
        if child.work[_CUT, middle] < child.work[_POSITION, node]:
            low = middle + 1
        else:
            high = middle
    return int(low % child.counts[_STRETCHES])


@inline
def _span(child: Child, stretch: int) -> tuple[int, int]:
    """The first and last position of a stretch. The first is negative where it wraps round."""
    cuts, size = child.work[_CUT], len(child.near)
    previous = cuts[stretch - 1] if stretch else cuts[child.counts[_STRETCHES] - 1] - size
    return previous + 1, cuts[stretch]


@inline
def _find_subtours(child: Child, parent: Ints) -> int:
    work, links, subtours = child.work, child.links[CHILD], 0
    for stretch in range(child.counts[_STRETCHES]):
        work[_SUBTOUR, stretch] = -1
    for start in range(child.counts[_STRETCHES]):
        if work[_SUBTOUR, start] >= 0:
            continue
        stretch, node = start, parent[_span(child, start)[0]]
        previous, work[_SIZE, subtours] = links[node, 0], 0
        while work[_SUBTOUR, stretch] < 0:
            first, last = _span(child, stretch)
            work[_SUBTOUR, stretch] = subtours
            work[_SIZE, subtours] += last - first + 1
            if first < last:
                forward = node == parent[first]
                previous = parent[last - 1 if forward else first + 1]
                node = parent[last if forward else first]
            previous, node = node, links[node, 0] + links[node, 1] - previous
            stretch = _stretch_of(child, node)
        subtours += 1
    return subtours


@inline
def _join(child: Child, costs: Changeovers, parent: Ints, subtour: int) -> int:
    work, links, members, outsider = child.work, child.links[CHILD], 0, 0
    for stretch in range(child.counts[_STRETCHES]):
        first, last = _span(child, stretch)
        if work[_SUBTOUR, stretch] != subtour:
            outsider = parent[last]
            continue
        for place in range(first, last + 1):
            work[_MEMBERS, members], work[_INSIDE, parent[place]] = parent[place], 1
            members += 1
    # The link a-a2 and the link b2-b give way to a-b and b2-a2.
    best, exchange, ways = HUGE, (0, 0, 0, 0), 2 if child.symmetric else 1
    for i in range(members + 1):
        if i == members and best < HUGE:
            break
        a = work[_MEMBERS, i % members]
        for j in range(child.near.shape[1]):
            b = child.near[a, j] if i < members else outsider  # The last resort.
            if work[_INSIDE, b]:
                continue
            for way in range(ways * ways):
                a2, b2 = links[a, 1 - way % 2], links[b, way // 2]
                change = changeover(costs, a, b) + changeover(costs, b2, a2)
                change -= changeover(costs, a, a2) + changeover(costs, b2, b)
                if change < best:
                    best, exchange = change, (a, a2, b, b2)
    a, a2, b, b2 = exchange
    _relink(child, a, 1, a2, b)
    _relink(child, a2, 0, a, b2)
    _relink(child, b, 0, b2, a)
    _relink(child, b2, 1, b, a2)

    for i in range(members):
        work[_INSIDE, work[_MEMBERS, i]] = 0
    joined = work[_SUBTOUR, _stretch_of(child, b)]
    for stretch in range(child.counts[_STRETCHES]):
        if work[_SUBTOUR, stretch] == subtour:
            work[_SUBTOUR, stretch] = joined
    work[_SIZE, joined] += members
    work[_SIZE, subtour] = HUGE
    return best
