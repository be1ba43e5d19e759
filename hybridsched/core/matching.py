"""The linear assignment problem of a changeover: which receiver takes which station.

It is solved by shortest augmenting paths, as in the Hungarian method and Jonker and Volgenant
(1987). With maxima in place of sums, the same code solves the bottleneck assignment problem.
"""

from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.jit import inline, inner

# The rows of Matcher.work.
_COLUMN_OF, _ROW_OF, _DUAL, _DISTANCE, _PREDECESSOR, _SETTLED = range(6)


class Matcher(NamedTuple):
    """One thread's workspace. Fill `costs`, call `match`, and read the result with `matched`."""

    costs: Ints  # (receivers, receivers)
    work: Ints  # (6, receivers): the matching, the duals and the labels of Dijkstra's algorithm.


def new_matcher(size: int) -> Matcher:
    return Matcher(zeros(size, size), zeros(6, size))


@inline
def matched(matcher: Matcher, row: int) -> int:
    return int(matcher.work[_COLUMN_OF, row])


@inner
def match(matcher: Matcher, bottleneck: bool) -> int:
    """Pair rows with columns for the least sum or, with `bottleneck`, the least maximum."""
    costs, work = matcher
    size = len(costs)
    if size <= 3:
        return _match_few(matcher, bottleneck)
    for column in range(size):
        work[_ROW_OF, column] = -1
        work[_DUAL, column] = 0
    for row in range(size):
        _augment(matcher, row, bottleneck)
    value = 0
    for row in range(size):
        value = combine(value, costs[row, work[_COLUMN_OF, row]], bottleneck)
    return value


@inline
def combine(cost: int, more: int, bottleneck: bool) -> int:
    return max(cost, more) if bottleneck else cost + more


@inline
def _match_few(matcher: Matcher, bottleneck: bool) -> int:
    """Up to three receivers have so few pairings that trying all is fastest."""
    costs, work = matcher
    if len(costs) == 1:
        work[_COLUMN_OF, 0] = 0
        return int(costs[0, 0])
    if len(costs) == 2:
        straight = combine(costs[0, 0], costs[1, 1], bottleneck)
        crossed = combine(costs[0, 1], costs[1, 0], bottleneck)
        work[_COLUMN_OF, 0], work[_COLUMN_OF, 1] = crossed < straight, crossed >= straight
        return min(straight, crossed)
    best, first, second = HUGE, 0, 0
    for a in range(3):
        for b in range(3):
            if a != b:
                value = combine(costs[0, a], costs[1, b], bottleneck)
                value = combine(value, costs[2, 3 - a - b], bottleneck)
                if value < best:
                    best, first, second = value, a, b
    work[_COLUMN_OF, 0], work[_COLUMN_OF, 1] = first, second
    work[_COLUMN_OF, 2] = 3 - first - second
    return best


@inline
def _augment(matcher: Matcher, start: int, bottleneck: bool) -> None:
    """Match one more row along the shortest augmenting path."""
    costs, work = matcher
    size = len(costs)
    for column in range(size):
        work[_DISTANCE, column] = HUGE
        work[_SETTLED, column] = 0
    row, offset, length, nearest = start, 0, 0, 0
    while row >= 0:
        shortest = HUGE + 1
        for column in range(size):
            if work[_SETTLED, column]:
                continue
            distance = combine(offset, costs[row, column] - work[_DUAL, column], bottleneck)
            if distance < work[_DISTANCE, column]:
                work[_DISTANCE, column], work[_PREDECESSOR, column] = distance, row
            if work[_DISTANCE, column] < shortest:
                shortest, nearest = work[_DISTANCE, column], column
        work[_SETTLED, nearest] = 1
        length, row = shortest, work[_ROW_OF, nearest]
        if row >= 0:
            offset = length if bottleneck else length - costs[row, nearest] + work[_DUAL, nearest]
    if not bottleneck:
        for column in range(size):
            if work[_SETTLED, column]:
                work[_DUAL, column] += work[_DISTANCE, column] - length
    while row != start:
        row = work[_PREDECESSOR, nearest]
        work[_ROW_OF, nearest] = row
        work[_COLUMN_OF, row], nearest = nearest, work[_COLUMN_OF, row]
