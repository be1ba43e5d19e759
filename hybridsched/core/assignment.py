"""Receivers for a given order of sessions, and the cost of a schedule."""

from typing import NamedTuple, Self

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.changeovers import match_receivers
from hybridsched.core.jit import kernel
from hybridsched.core.legs import NOWHERE, Legs, leg, leg_table
from hybridsched.core.matching import Matcher, combine, matched, new_matcher
from hybridsched.core.problem import Problem, Schedule

# The exact assignment of this many occupations takes about half a second.
_MAX_EXACT_OCCUPATIONS = 2500


def assign(problem: Problem, order: Ints) -> Schedule:
    """The best receivers for an order that can be found quickly.

    They are the best possible when no receiver is idle, and for `travel` up to a size.
    """
    order = ints(order)
    stepwise = Schedule(order, assign_greedily(problem, problem.start, problem.stations[order]))
    if not problem.has_idle or problem.sizes.sum() > _MAX_EXACT_OCCUPATIONS:
        return stepwise
    return min(_least_travel(problem, order), stepwise, key=lambda s: schedule_cost(problem, s))


def assign_greedily(problem: Problem, locations: Ints, rows: Ints) -> Ints:
    """Each row of stations, rearranged for the cheapest changeover from where receivers stand."""
    assignment = ints(rows)
    _assign_greedily(
        problem.legs, ints(locations), assignment, new_matcher(len(locations)), problem.elapsed
    )
    return assignment


@kernel
def _assign_greedily(
    legs: Legs, locations: Ints, assignment: Ints, matcher: Matcher, bottleneck: bool
) -> None:
    for position in range(len(assignment)):
        match_receivers(legs, locations, assignment[position], matcher, bottleneck)
        taken = matcher.costs[0]
        for receiver in range(len(locations)):
            taken[receiver] = assignment[position, matched(matcher, receiver)]
        for receiver in range(len(locations)):
            assignment[position, receiver] = taken[receiver]
            if taken[receiver] != NOWHERE:
                locations[receiver] = taken[receiver]


class Occupations(NamedTuple):
    """Each station of each session, then the depot once for each receiver."""

    session: Ints
    station: Ints

    @classmethod
    def of(cls, problem: Problem) -> Self:
        occupied = problem.stations != NOWHERE
        occupied[problem.depot] = True
        return cls(ints(np.nonzero(occupied)[0]), problem.stations[occupied])

    def schedule(self, problem: Problem, order: Ints, successor: Ints) -> Schedule:
        """Follow each receiver from the depot, through the occupation after each occupation."""
        position = np.argsort(order)
        assignment = np.full((problem.sessions, problem.receivers), NOWHERE, dtype=np.int64)
        for lane, occupation in enumerate(successor[-problem.receivers :]):
            while self.session[occupation] != problem.depot:
                assignment[position[self.session[occupation]], lane] = self.station[occupation]
                occupation = successor[occupation]
        return Schedule(ints(order), assignment)


def cheapest_links(costs: Floats, leaves: Ints, arrives: Ints) -> tuple[float, Ints]:
    """Give each occupation a successor that `arrives` later than it `leaves`, for least cost."""
    from scipy.optimize import linear_sum_assignment

    rows, successor = linear_sum_assignment(np.where(leaves[:, None] < arrives, costs, np.inf))
    return float(costs[rows, successor].sum()), ints(successor)


def _least_travel(problem: Problem, order: Ints) -> Schedule:
    occupations = Occupations.of(problem)
    origins = np.append(occupations.station[: -problem.receivers], problem.start)
    costs = leg_table(problem.legs, origins, occupations.station).astype(np.float64)
    position = np.argsort(order)
    leaves = np.append(position, -1)[occupations.session]
    arrives = np.append(position, problem.sessions)[occupations.session]
    return occupations.schedule(problem, order, cheapest_links(costs, leaves, arrives)[1])


def schedule_cost(problem: Problem, schedule: Schedule) -> int:
    return int(route_costs(problem, schedule).sum())


def route_costs(problem: Problem, schedule: Schedule) -> Ints:
    """The cost of each day from a base; or else one cost for all."""
    ends = ints([len(schedule.order)])
    if problem.has_routes and schedule.days is not None:
        ends = np.append(1 + np.flatnonzero(np.diff(schedule.days)), ends)
    assignment = ints(np.insert(schedule.assignment, ends, problem.home, axis=0))
    costs = zeros(len(assignment))
    _price(problem.legs, ints(problem.start), assignment, problem.elapsed, costs)
    return ints(np.diff(np.cumsum(costs)[ends + np.arange(len(ends))], prepend=0))


@kernel
def _price(legs: Legs, locations: Ints, assignment: Ints, bottleneck: bool, costs: Ints) -> None:
    for position in range(len(assignment)):
        for receiver in range(len(locations)):
            station = assignment[position, receiver]
            if station != NOWHERE:
                cost = leg(legs, locations[receiver], station)
                costs[position], locations[receiver] = (
                    combine(costs[position], cost, bottleneck),
                    station,
                )
