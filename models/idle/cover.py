"""Bounds for many idle receivers, which forget the order of the sessions.

Whatever the order, the receivers' routes cover all stations, and the stations of one session lie
on different routes. `elapsed` is at least `travel` divided by the number of receivers.
"""

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.jit import kernel
from hybridsched.core.legs import Legs, leg, leg_table
from hybridsched.core.problem import Problem
from hybridsched.models.tour.graph import Graph, Target
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

MAX_STATIONS = 1000
_LEGS_PER_SLICE = 5_000_000


def crews(problem: Problem) -> int:
    """What a bound on travel is divided by to bound the objective."""
    return problem.receivers if problem.elapsed else 1


def cover_graph(problem: Problem) -> Graph:
    """The stations, then home. Routes may pass through a station as often as it is occupied."""
    rows = [row[:size] for row, size in zip(problem.stations, problem.sizes, strict=False)]
    stations, occupations = np.unique(np.concatenate(rows), return_counts=True)
    places = np.append(stations, problem.home)
    allowed = ~np.eye(len(places), dtype=np.bool_)
    tails, heads = np.nonzero(allowed)
    costs = leg_table(problem.legs, places, places)[allowed]
    targets = [Target(np.searchsorted(stations, row), len(row)) for row in rows if len(row) > 1]
    targets += [Target(ints([node]), 1) for node in range(len(stations))]
    visits = np.append(occupations, problem.receivers)
    return Graph(
        ints(tails), ints(heads), costs, np.arange(len(places)), True, visits, tuple(targets)
    )


def bound_by_cover(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    share = crews(problem)
    Relaxation(cover_graph(problem), share * incumbent.cost).tighten(
        budget,
        cutoff=lambda: share * (incumbent.cost - 1),
        report=lambda bound: incumbent.raise_bound(bound / share, "route cover relaxation"),
    )


def bound_by_forest(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    """The routes join all stations into one tree for each receiver at most; with a base, one."""
    size = len(problem.station_names)
    stations, links = np.arange(size), zeros(size) + HUGE
    joined = 1
    while joined < size and not budget.over:
        count = min(size - joined, 1 + _LEGS_PER_SLICE // size)
        _grow_tree(problem.legs, stations, links, joined, count)
        joined += count
    # Part of the minimum spanning tree, less its dearest links, is a bound too.
    spared = 0 if problem.home >= 0 else problem.receivers - 1
    forest = int(np.sort(links[1:joined])[::-1][spared:].sum())
    incumbent.raise_bound(-(-forest // crews(problem)), "spanning forest")


@kernel
def _grow_tree(legs: Legs, stations: Ints, links: Ints, joined: int, count: int) -> None:
    """Prim's method: the first `joined` stations are in the tree, each by its link."""
    for slot in range(joined, joined + count):
        newest, nearest = stations[slot - 1], slot
        for other in range(slot, len(stations)):
            cost = leg(legs, newest, stations[other])
            if len(legs.table):
                cost = min(cost, leg(legs, stations[other], newest))
            links[other] = min(links[other], cost)
            if links[other] < links[nearest]:
                nearest = other
        stations[slot], stations[nearest] = stations[nearest], stations[slot]
        links[slot], links[nearest] = links[nearest], links[slot]
