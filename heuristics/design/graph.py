"""A design as a multigraph of stations, in linked adjacency lists that a move edits in place."""

import math
from typing import NamedTuple

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.jit import inline

NONE = -1
# The kinds of edge. An OBSERVED edge is a baseline, and the others only mark a pair of stations.
# An ARTIFICIAL edge keeps the graph connected until baselines do.
OBSERVED, ARTIFICIAL, REQUIRED, FORBIDDEN = range(4)
# Graph.counts: stations occupied at least three times, and pairs observed at least once and twice.
THREE_TIMES, DISTINCT, REPEATED = range(3)
WHOLE_NETWORK = -1  # The last slot of Graph.penalty, for the rules that ask for a percentage.


class Constants(NamedTuple):
    """What kernels need of a DesignProblem and its Standard, which explain the same names."""

    points: Floats  # (stations, 3)
    spacing: Floats  # (stations)
    neighbours: Ints  # (stations, at most 14)
    longest_chord: float
    occupations: int
    min_occupied_thrice: int  # The stations that must be occupied three times.
    baselines_per_station: int
    longest_loop: int
    survives_station_loss: bool
    repeated_share: float  # From 0 to 1.
    fixed_count: int  # The first so many sessions keep their baselines.
    kept_sessions: int  # The first so many sessions keep their stations.


class Graph(NamedTuple):
    """A slot holds one occupation. Session s has the slots from first_slot[s] to first_slot[s + 1].

    Its baselines are the edges with the same numbers, except the first, which is never linked.
    Edges of other kinds follow the last session's. Edge e has the opposite arcs 2e and 2e + 1.
    """

    first_slot: Ints  # (sessions + 1)
    station: Ints  # (slots)
    session: Ints  # (slots)
    kind: Ints  # (edges)
    target: Ints  # (arcs): the station that the arc enters, or NONE if its edge is not linked.
    next_arc: Ints  # (arcs): the next arc that leaves the same station, or NONE.
    first_arc: Ints  # (stations): the first arc that leaves the station, or NONE.
    occupations: Ints  # (stations)
    degree: Ints  # (stations): how many baselines end there.
    resultant: Floats  # (stations, 3): the sum of the unit vectors along those baselines.
    penalty: Floats  # (stations + 1): the weight of a violation there.
    counts: Ints  # (3)


@inline
def metres(constants: Constants, a: int, b: int) -> float:
    p = constants.points
    return math.sqrt((p[a, 0] - p[b, 0]) ** 2 + (p[a, 1] - p[b, 1]) ** 2 + (p[a, 2] - p[b, 2]) ** 2)


@inline
def ends(graph: Graph, edge: int) -> tuple[int, int]:
    return graph.target[2 * edge + 1], graph.target[2 * edge]


@inline
def edges_between(graph: Graph, a: int, b: int) -> tuple[int, int]:
    """How often a pair is observed, and the highest kind of its edges (OBSERVED if it has none)."""
    times, kind, arc = 0, OBSERVED, graph.first_arc[a]
    while arc != NONE:
        if graph.target[arc] == b:
            times += graph.kind[arc >> 1] == OBSERVED
            kind = max(kind, graph.kind[arc >> 1])
        arc = graph.next_arc[arc]
    return times, kind


@inline
def link(constants: Constants, graph: Graph, edge: int, a: int, b: int) -> None:
    if graph.kind[edge] == OBSERVED:
        _count_baseline(constants, graph, a, b, 1)
    forward, backward = 2 * edge, 2 * edge + 1
    graph.target[forward], graph.target[backward] = b, a
    graph.next_arc[forward], graph.first_arc[a] = graph.first_arc[a], forward
    graph.next_arc[backward], graph.first_arc[b] = graph.first_arc[b], backward


@inline
def unlink(constants: Constants, graph: Graph, edge: int) -> None:
    a, b = ends(graph, edge)
    for arc in range(2 * edge, 2 * edge + 2):
        source = b if arc & 1 else a
        before = graph.first_arc[source]
        if before == arc:
            graph.first_arc[source] = graph.next_arc[arc]
        else:
            while graph.next_arc[before] != arc:
                before = graph.next_arc[before]
            graph.next_arc[before] = graph.next_arc[arc]
        graph.target[arc] = NONE
    if graph.kind[edge] == OBSERVED:
        _count_baseline(constants, graph, a, b, -1)


@inline
def _count_baseline(constants: Constants, graph: Graph, a: int, b: int, sign: int) -> None:
    """Update the totals for a baseline about to be linked (sign 1) or just unlinked (sign -1)."""
    times, length = edges_between(graph, a, b)[0], metres(constants, a, b)
    graph.counts[DISTINCT] += sign * (times == 0)
    graph.counts[REPEATED] += sign * (times == 1)
    graph.degree[a] += sign
    graph.degree[b] += sign
    for axis in range(3 if length > 0 else 0):
        step = sign * (constants.points[b, axis] - constants.points[a, axis]) / length
        graph.resultant[a, axis] += step
        graph.resultant[b, axis] -= step
