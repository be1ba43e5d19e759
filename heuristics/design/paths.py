"""Short walks through a net, which tell whether it holds together and its loops are small."""

from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.design.graph import NONE, OBSERVED, REQUIRED, Net


class Trail(NamedTuple):
    """A search has seen the stations whose `seen` is at least the `clock` at which it began."""

    clock: Ints
    seen: Ints
    depth: Ints
    parent: Ints
    queue: Ints
    path: Ints


def new_trail(stations: int) -> Trail:
    return Trail(zeros(1), *(zeros(stations + 1) for _ in range(5)))


@inline
def begin(trail: Trail) -> int:
    trail.clock[0] += 2
    return int(trail.clock[0])


@inner
def find_path(
    net: Net, trail: Trail, a: int, b: int, without: int, kinds: int, hops: int, effort: int
) -> int:
    """A shortest path over edges of up to this kind, searched from both ends, into `trail.path`.

    Returns its number of edges: 0 if it has over `hops`, or lies beyond `effort` stations.
    """
    now, queue, seen, depth = begin(trail), trail.queue, trail.seen, trail.depth
    queue[0], queue[1], seen[a], seen[b], depth[a], depth[b] = a, b, now, now + 1, 0, 0
    done, found, from_b = 0, 2, 1
    while 0 < from_b < found - done and done < effort:
        here = queue[done]
        side = seen[here] - now
        if 2 * depth[here] + 1 + side > hops:
            break
        done, from_b, half = done + 1, from_b - side, net.head[here]
        while half != NONE:
            there = net.target[half]
            if net.kind[half >> 1] <= kinds and half >> 1 != without:
                if seen[there] < now:
                    seen[there], depth[there] = now + side, depth[here] + 1
                    trail.parent[there], queue[found] = here, there
                    found, from_b = found + 1, from_b + side
                elif seen[there] != now + side:
                    return _trace(trail, there, here) if side else _trace(trail, here, there)
            half = net.following[half]
    return 0


@inline
def _trace(trail: Trail, left: int, right: int) -> int:
    middle = trail.depth[left]
    length = middle + 1 + trail.depth[right]
    for place in range(middle, -1, -1):
        trail.path[place], left = left, trail.parent[left]
    for place in range(middle + 1, length + 1):
        trail.path[place], right = right, trail.parent[right]
    return int(length)


@inline
def bit(station: int) -> int:
    return 1 << (station % 61)


@inline
def loop_through(net: Net, trail: Trail, edge: int, longest: int) -> int:
    """The bits of the stations on a short enough loop through a baseline, or 0 if it has none."""
    a, b, bits = net.target[2 * edge], net.target[2 * edge + 1], 0
    length = find_path(net, trail, a, b, edge, OBSERVED, longest - 1, len(net.head))
    for place in range(length + 1 if length else 0):
        bits |= bit(trail.path[place])
    return bits


@inner
def are_tied(net: Net, trail: Trail, a: int, b: int, twice: bool, effort: int) -> bool:
    """Whether two stations are connected; if `twice`, also after the loss of any other.

    A net that held together still does if this is true of each pair that it has lost. The search
    says no once it has spent its `effort`, which errs on the safe side.
    """
    length = find_path(net, trail, a, b, NONE, REQUIRED, len(net.head), effort)
    if length == 0 or not twice:
        return length > 0
    # A station of the path may be walked through only once some other way has gone past it.
    now, queue, seen = begin(trail), trail.queue, trail.seen
    for place in range(length + 1):
        seen[trail.path[place]], trail.depth[trail.path[place]] = now + 1, place
    queue[0], done, found, reach = a, 0, 1, 1
    while done < min(found, 2 * effort) and reach < length:
        done, half = done + 1, net.head[queue[done]]
        while half != NONE:
            there = net.target[half]
            if net.kind[half >> 1] <= REQUIRED:
                if seen[there] < now:
                    seen[there], queue[found], found = now, there, found + 1
                while seen[there] > now and reach < trail.depth[there]:
                    queue[found], found, reach = trail.path[reach], found + 1, reach + 1
            half = net.following[half]
    return reach == length
