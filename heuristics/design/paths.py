"""Bounded breadth-first searches of a design: shortest paths, loops and biconnectivity."""

from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.design.graph import NONE, OBSERVED, REQUIRED, Graph, ends


class Bfs(NamedTuple):
    """Buffers for a breadth-first search. All but `clock` have the shape (stations + 1)."""

    clock: Ints  # (1): the latest search's time stamp, `now`. It also owns `now + 1`.
    stamp: Ints  # By station: below `now` if it is unvisited, so it never needs to be cleared.
    depth: Ints  # By station: the number of edges from where the search began.
    parent: Ints  # By station.
    queue: Ints
    path: Ints  # The stations of the latest shortest path.


def new_bfs(stations: int) -> Bfs:
    return Bfs(zeros(1), *(zeros(stations + 1) for _ in range(5)))


@inline
def new_stamp(bfs: Bfs) -> int:
    bfs.clock[0] += 2
    return int(bfs.clock[0])


@inner
def shortest_path(
    graph: Graph, bfs: Bfs, a: int, b: int, skip: int, max_kind: int, max_hops: int, max_visits: int
) -> int:
    """Bidirectional search, over edges of kinds up to `max_kind` other than the edge `skip`.

    Fills `bfs.path` and returns its number of edges, or 0 if there is none within the limits.
    """
    now, queue, stamp, depth = new_stamp(bfs), bfs.queue, bfs.stamp, bfs.depth
    queue[0], stamp[a], depth[a] = a, now, 0
    queue[1], stamp[b], depth[b] = b, now + 1, 0
    head, tail, queued_from_b = 0, 2, 1
    while 0 < queued_from_b < tail - head and head < max_visits:  # Both sides can still grow.
        here = queue[head]
        side = stamp[here] - now  # 0 if it was reached from a, and 1 if from b.
        if 2 * depth[here] + 1 + side > max_hops:
            break
        head, queued_from_b = head + 1, queued_from_b - side
        arc = graph.first_arc[here]
        while arc != NONE:
            there, edge = graph.target[arc], arc >> 1
            if graph.kind[edge] <= max_kind and edge != skip:
                if stamp[there] < now:
                    stamp[there], depth[there] = now + side, depth[here] + 1
                    bfs.parent[there], queue[tail] = here, there
                    tail, queued_from_b = tail + 1, queued_from_b + side
                elif stamp[there] != now + side:
                    return _trace_path(bfs, there, here) if side else _trace_path(bfs, here, there)
            arc = graph.next_arc[arc]
    return 0


@inline
def _trace_path(bfs: Bfs, from_a: int, from_b: int) -> int:
    """Follow the parents back from the edge at which the two sides met."""
    middle = bfs.depth[from_a]
    length = middle + 1 + bfs.depth[from_b]
    for position in range(middle, -1, -1):
        bfs.path[position], from_a = from_a, bfs.parent[from_a]
    for position in range(middle + 1, length + 1):
        bfs.path[position], from_b = from_b, bfs.parent[from_b]
    return int(length)


@inline
def station_bit(station: int) -> int:
    return 1 << (station % 61)


@inline
def loop_signature(graph: Graph, bfs: Bfs, edge: int, longest_loop: int) -> int:
    """A Bloom filter of the stations on a baseline's shortest loop, or 0 if that is too long."""
    a, b = ends(graph, edge)
    length = shortest_path(graph, bfs, a, b, edge, OBSERVED, longest_loop - 1, len(graph.degree))
    signature = 0
    for position in range(length + 1 if length else 0):
        signature |= station_bit(bfs.path[position])
    return signature


@inner
def are_connected(graph: Graph, bfs: Bfs, a: int, b: int, biconnected: bool, visits: int) -> bool:
    """Whether a path joins two stations and, if `biconnected`, no third station separates them.

    Required and artificial edges count. To be safe, the answer is no once `visits` are used up.
    """
    length = shortest_path(graph, bfs, a, b, NONE, REQUIRED, len(graph.degree), visits)
    if length == 0 or not biconnected:
        return length > 0
    # Search again from a, but go on from a station of the path only after reaching a later one.
    # That proves that it can be bypassed. `reach` is the position of the first that is unproven.
    now, queue, stamp = new_stamp(bfs), bfs.queue, bfs.stamp
    for position in range(length + 1):
        stamp[bfs.path[position]], bfs.depth[bfs.path[position]] = now + 1, position
    queue[0], head, tail, reach = a, 0, 1, 1
    while head < min(tail, 2 * visits) and reach < length:
        arc, head = graph.first_arc[queue[head]], head + 1
        while arc != NONE:
            there = graph.target[arc]
            if graph.kind[arc >> 1] <= REQUIRED:
                if stamp[there] < now:
                    stamp[there], queue[tail], tail = now, there, tail + 1
                while stamp[there] > now and reach < bfs.depth[there]:
                    queue[tail], tail, reach = bfs.path[reach], tail + 1, reach + 1
            arc = graph.next_arc[arc]
    return reach == length
