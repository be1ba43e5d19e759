"""Incremental checks of a move against the two rules that need a search: loops and connectivity.

`removed` (edges, 3) has each edge that the move unlinked, and the two stations that it joined.
The move has since linked these edges again, as its new baselines.
"""

import math
from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline, inner
from hybridsched.heuristics.design import paths
from hybridsched.heuristics.design.graph import NONE, OBSERVED, Constants, Graph, ends, metres
from hybridsched.heuristics.design.objective import in_spacings
from hybridsched.heuristics.design.paths import Bfs

_MIN_VISITS = 150


class Loops(NamedTuple):
    """A cache of a short enough loop through each baseline."""

    signature: Ints  # (edges): see `loop_signature`.
    unlooped: Ints  # (stations): how many of the station's baselines are on no such loop.
    stale: Ints  # (edges): a list of the baselines whose loops the current move may have changed.
    new_signature: Ints  # (edges), in the order of `stale`.


def new_loops(stations: int, edges: int) -> Loops:
    return Loops(zeros(edges), zeros(stations), zeros(edges), zeros(edges))


@inline
def changed_end(graph: Graph, removed: Ints, index: int) -> int:
    """Each row of `removed` has four indices: the edge's two former ends, then its two new ends."""
    row, end = index >> 2, index & 1
    return int(graph.target[2 * removed[row, 0] + end] if index & 2 else removed[row, 1 + end])


@inline
def estimate_saving(graph: Graph, loops: Loops, removed: Ints) -> float:
    """A cheap estimate of the penalties that the move could save by closing a loop."""
    saving = 0.0
    for index in range(4 * len(removed)):
        station = changed_end(graph, removed, index)
        if station != NONE:
            saving = max(saving, 2 * graph.penalty[station] * loops.unlooped[station])
    return saving


@inner
def check_and_update(
    constants: Constants, graph: Graph, loops: Loops, bfs: Bfs, removed: Ints, limit: float
) -> float:
    """Update `loops` for the move, and return the change in their penalties.

    If that reaches `limit`, or the move breaks connectivity, update nothing and return infinity.
    """
    longest = constants.longest_loop
    stale, change = _list_stale(graph, loops, bfs, removed, longest) if longest else (0, 0.0)
    for row in range(stale):
        if change >= limit:
            break
        loops.new_signature[row] = paths.loop_signature(graph, bfs, loops.stale[row], longest)
        if not loops.new_signature[row]:
            a, b = ends(graph, loops.stale[row])
            change += graph.penalty[a] + graph.penalty[b]
    if change >= limit:
        return math.inf
    # A graph stays connected, or biconnected, if the ends of each edge that it has lost still are.
    for row in range(len(removed)):
        a, b = removed[row, 1], removed[row, 2]
        visits = _MIN_VISITS + int(4 * in_spacings(constants, a, b, metres(constants, a, b)) ** 2)
        if not paths.are_connected(graph, bfs, a, b, constants.survives_station_loss, visits):
            return math.inf
    for row in range(stale):
        edge, signature = loops.stale[row], loops.new_signature[row]
        for end in range(2):
            station = graph.target[2 * edge + end]
            former = removed[row, 1 + end] if row < len(removed) else station
            loops.unlooped[former] -= loops.signature[edge] == 0
            loops.unlooped[station] += signature == 0
        loops.signature[edge] = signature
    return change


@inline
def _list_stale(
    graph: Graph, loops: Loops, bfs: Bfs, removed: Ints, longest_loop: int
) -> tuple[int, float]:
    """Fill `loops.stale`, new baselines first. Returns how many, and their old penalties negated.

    A stale baseline lies within half a loop of an end of one that was removed or added.
    """
    queued, count, tail, change = paths.new_stamp(bfs), len(removed), 0, 0.0
    for row in range(len(removed)):
        loops.stale[row] = removed[row, 0]
        if loops.signature[removed[row, 0]] == 0:
            change -= graph.penalty[removed[row, 1]] + graph.penalty[removed[row, 2]]
    for index in range(4 * len(removed)):
        station = changed_end(graph, removed, index)
        if bfs.stamp[station] < queued:
            bfs.stamp[station], bfs.depth[station] = queued, 0
            bfs.queue[tail], tail = station, tail + 1
    head, scanned = 0, queued + 1
    while head < tail:
        here, head = bfs.queue[head], head + 1
        bfs.stamp[here], arc = scanned, graph.first_arc[here]
        while arc != NONE:
            there, edge = graph.target[arc], arc >> 1
            if graph.kind[edge] == OBSERVED and bfs.stamp[there] < scanned:
                if bfs.stamp[there] < queued and 2 * bfs.depth[here] + 4 <= longest_loop:
                    bfs.stamp[there], bfs.depth[there] = queued, bfs.depth[here] + 1
                    bfs.queue[tail], tail = there, tail + 1
                if _is_stale(edge, loops.signature[edge], removed):
                    loops.stale[count], count = edge, count + 1
                    if loops.signature[edge] == 0:
                        change -= graph.penalty[here] + graph.penalty[there]
            arc = graph.next_arc[arc]
    return count, change


@inline
def _is_stale(edge: int, signature: int, removed: Ints) -> bool:
    """Whether an unmoved baseline had no loop, or had one that may have used a removed edge."""
    is_stale = signature == 0
    for row in range(len(removed)):
        if removed[row, 0] == edge:
            return False  # It is listed already.
        both_ends = paths.station_bit(removed[row, 1]) | paths.station_bit(removed[row, 2])
        is_stale |= signature & both_ends == both_ends
    return bool(is_stale)
