"""Two bounds that ignore the order of the sessions: a route cover LP, and a spanning forest.

Whatever the order, the receivers' routes cover all stations, and the stations of one session lie
on different routes.
"""

from dataclasses import replace

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.jit import kernel
from hybridsched.core.legs import NOWHERE, Legs, leg, leg_table
from hybridsched.core.problem import Problem
from hybridsched.models.tour.graph import Graph
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

MAX_STATIONS = 1000
_LEGS_PER_SLICE = 5_000_000


def travel_divisor(problem: Problem) -> int:
    """Divided by this, a bound on travel bounds the objective: no leg exceeds the longest."""
    return problem.receivers if problem.elapsed else 1


def cover_graph(problem: Problem) -> Graph:
    """The stations, then the depot. Routes may visit a station as often as it is occupied."""
    rows = [row[:size] for row, size in zip(problem.stations, problem.sizes, strict=False)]
    stations, occupations = np.unique(np.concatenate(rows), return_counts=True)
    nodes = np.append(stations, problem.home)
    terminals = [(np.searchsorted(stations, row), len(row)) for row in rows if len(row) > 1]
    terminals += [(ints([node]), 1) for node in range(len(stations))]
    graph = Graph.complete(leg_table(problem.legs, nodes, nodes))
    visits = np.append(occupations, problem.receivers)
    return replace(graph, max_visits=visits, terminals=tuple(terminals))


def bound_by_cover(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    divisor = travel_divisor(problem)
    Relaxation(cover_graph(problem), divisor * incumbent.cost).solve(
        budget,
        cutoff=lambda: divisor * (incumbent.cost - 1),
        report=lambda bound: incumbent.raise_bound(bound / divisor, "route cover relaxation"),
    )


def bound_by_forest(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    """The routes span the stations with at most one tree for each receiver; with a base, one."""
    size = len(problem.station_names)
    stations, weights = np.arange(size), zeros(size) + HUGE
    joined = 1
    while joined < size and not budget.over:
        count = min(size - joined, 1 + _LEGS_PER_SLICE // size)
        _prim(problem.legs, stations, weights, joined, count)
        joined += count
    # If time ran out, part of the minimum spanning tree, less its heaviest edges, is a bound too.
    trees = problem.receivers if problem.home == NOWHERE else 1
    forest = int(np.sort(weights[1:joined])[::-1][trees - 1 :].sum())
    incumbent.raise_bound(-(-forest // travel_divisor(problem)), "spanning forest")  # Rounds up.


@kernel
def _prim(legs: Legs, stations: Ints, weights: Ints, joined: int, count: int) -> None:
    """Add `count` stations to the tree of the first `joined` in `stations`, by Prim's algorithm.

    `weights` (stations) is permuted with `stations`, and has each one's lightest edge to the tree.
    """
    for slot in range(joined, joined + count):
        newest, nearest = stations[slot - 1], slot
        for other in range(slot, len(stations)):
            cost = leg(legs, newest, stations[other])
            if len(legs.table):
                cost = min(cost, leg(legs, stations[other], newest))
            weights[other] = min(weights[other], cost)
            if weights[other] < weights[nearest]:
                nearest = other
        stations[slot], stations[nearest] = stations[nearest], stations[slot]
        weights[slot], weights[nearest] = weights[nearest], weights[slot]
