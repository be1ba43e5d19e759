"""The solution when receivers can be idle: an order of sessions, and each receiver's route."""

from typing import NamedTuple

from hybridsched.core.arrays import Ints, copy, ints, zeros
from hybridsched.core.jit import inner, kernel
from hybridsched.core.legs import NOWHERE, Legs, leg
from hybridsched.core.matching import Matcher, combine, new_matcher
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.common.local_search import BEST, CURRENT

_MAX_SEGMENTS = 5
# The layers of Routes.visits.
STATION = 0  # The receiver's station, or NOWHERE if it is idle.
LAST_VISIT, NEXT_VISIT = 1, 2  # The nearest positions, this one included, where it has a station.
LEG_COST = 3  # The cost of the leg that arrives here.
NEW_STATION, _BEST_STATION = 4, 5  # STATION in the solution being built, and in the best one.
# The rows of Routes.order.
SESSION, COST_SO_FAR = 0, 1  # By position.
NEW_SESSION, _BEST_SESSION = 2, 3  # SESSION in the solution being built, and in the best one.
POSITION = 4  # By session.


class Routes(NamedTuple):
    """Positions 0 and sessions + 1 hold the depot, which every route visits."""

    visits: Ints  # (6, positions, receivers)
    order: Ints  # (5, positions)
    # The move that is being tried. The module `segments` names the layers and rows.
    segment_count: Ints  # (1)
    segments: Ints  # (5, 2): the first and the last position. A reversed segment has first > last.
    ends: Ints  # (3, segments, receivers)
    scratch: Ints  # (5, receivers)
    matcher: Matcher
    legs: Legs
    near: Ints  # (sessions + 1, neighbours): each session's candidate list.
    elapsed: bool  # Whether a changeover costs its longest leg, and not the sum.
    reversible: bool  # Whether a segment costs the same in both directions.


def new_routes(problem: Problem, near: Ints) -> Routes:
    positions, receivers = problem.sessions + 2, problem.receivers
    routes = Routes(
        visits=zeros(6, positions, receivers),
        order=zeros(5, positions),
        segment_count=zeros(1),
        segments=zeros(_MAX_SEGMENTS, 2),
        ends=zeros(3, _MAX_SEGMENTS, receivers),
        scratch=zeros(5, receivers),
        matcher=new_matcher(receivers),
        legs=problem.legs,
        near=ints(near),
        elapsed=problem.elapsed,
        reversible=problem.symmetric and not problem.elapsed,
    )
    routes.visits[STATION], routes.order[SESSION] = problem.home, problem.depot
    return routes


def load(routes: Routes, costs: Ints, schedule: Schedule) -> None:
    """Make a schedule the current solution, and the best one if it is cheaper than that."""
    visits, order = routes.visits, routes.order
    visits[STATION, 1:-1], order[SESSION, 1:-1] = schedule.assignment, schedule.order
    reindex(routes)
    costs[CURRENT] = order[COST_SO_FAR, -1]
    if costs[CURRENT] < costs[BEST]:
        costs[BEST] = costs[CURRENT]
        visits[_BEST_STATION], order[_BEST_SESSION] = visits[STATION], order[SESSION]


def to_schedule(routes: Routes, which: int) -> Schedule:
    """The CURRENT or the BEST solution."""
    row, layer = (_BEST_SESSION, _BEST_STATION) if which == BEST else (SESSION, STATION)
    return Schedule(ints(routes.order[row, 1:-1]), ints(routes.visits[layer, 1:-1]))


@kernel
def reindex(routes: Routes) -> None:
    """Recompute everything that follows from the sessions and the stations."""
    visits, order = routes.visits, routes.order
    last, receivers = visits.shape[1] - 1, visits.shape[2]
    for position in range(1, last + 1):
        cost = 0
        for route in range(receivers):
            last_visit, leg_cost = visits[LAST_VISIT, position - 1, route], 0
            station = visits[STATION, position, route]
            if station != NOWHERE or position == last:
                leg_cost = leg(routes.legs, visits[STATION, last_visit, route], station)
                last_visit = position
            visits[LAST_VISIT, position, route] = last_visit
            visits[LEG_COST, position, route] = leg_cost
            cost = combine(cost, leg_cost, routes.elapsed)
        order[COST_SO_FAR, position] = order[COST_SO_FAR, position - 1] + cost
        order[POSITION, order[SESSION, position]] = position
    for position in range(last, -1, -1):
        for route in range(receivers):
            is_visit = visits[LAST_VISIT, position, route] == position
            next_visit = position if is_visit else visits[NEXT_VISIT, position + 1, route]
            visits[NEXT_VISIT, position, route] = next_visit


@inner
def save_best(routes: Routes) -> None:
    copy(routes.order[SESSION], routes.order[_BEST_SESSION])
    for position in range(routes.visits.shape[1]):
        copy(routes.visits[STATION, position], routes.visits[_BEST_STATION, position])
