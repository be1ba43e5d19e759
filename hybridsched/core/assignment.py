"""Assigns receivers to stations for a fixed order of sessions, and computes a schedule's cost.

With idle receivers, the least travel is one assignment problem that gives each occupation a
successor, as in vehicle scheduling with a fixed timetable.
"""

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
    """A schedule with this order of sessions.

    It is optimal for the order if no receiver is idle, or if the objective is `travel` and the
    network is small enough for the exact assignment.
    """
    order = ints(order)
    greedy = Schedule(order, assign_greedily(problem, problem.start, problem.stations[order]))
    if not problem.has_idle or problem.sizes.sum() > _MAX_EXACT_OCCUPATIONS:
        return greedy
    return min(_least_travel(problem, order), greedy, key=lambda s: schedule_cost(problem, s))


def assign_greedily(problem: Problem, locations: Ints, rows: Ints) -> Ints:
    """Permute each row of stations in turn, for the cheapest changeover from `locations` on."""
    assignment, matcher = zeros(*rows.shape), new_matcher(len(locations))
    _match_in_turn(problem.legs, ints(locations), ints(rows), matcher, problem.elapsed, assignment)
    return assignment


@kernel
def _match_in_turn(
    legs: Legs, locations: Ints, rows: Ints, matcher: Matcher, bottleneck: bool, assignment: Ints
) -> None:
    """Fill `assignment` from `rows`, both (positions, receivers), and update `locations`."""
    for position in range(len(rows)):
        match_receivers(legs, locations, rows[position], matcher, bottleneck)
        for receiver in range(len(locations)):
            station = assignment[position, receiver] = rows[position, matched(matcher, receiver)]
            if station != NOWHERE:
                locations[receiver] = station


class Occupations(NamedTuple):
    """One entry for each station of each session, and then the depot once for each receiver."""

    session: Ints
    station: Ints

    @classmethod
    def of(cls, problem: Problem) -> Self:
        occupied = problem.stations != NOWHERE
        occupied[problem.depot] = True
        return cls(ints(np.nonzero(occupied)[0]), problem.stations[occupied])

    def schedule(self, problem: Problem, order: Ints, successor: Ints) -> Schedule:
        """The schedule in which the receiver of occupation i goes next to `successor[i]`."""
        position = np.argsort(order)
        assignment = np.full((problem.sessions, problem.receivers), NOWHERE, dtype=np.int64)
        for receiver, occupation in enumerate(successor[-problem.receivers :]):
            while self.session[occupation] != problem.depot:
                assignment[position[self.session[occupation]], receiver] = self.station[occupation]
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
    return int(route_costs(problem, schedule).sum()) + price_of_days(problem, schedule)


def price_of_days(problem: Problem, schedule: Schedule) -> int:
    if schedule.shifts is None or not problem.prices.day:
        return 0
    return sum(map(problem.prices.of_shift, np.unique(schedule.shifts).tolist()))


def route_costs(problem: Problem, schedule: Schedule) -> Ints:
    """The travel of each shift, if it starts and ends at a base. Otherwise the whole plan's."""
    ends, shifts = ints([len(schedule.order)]), [problem.shifts[0]]
    if problem.has_routes and schedule.shifts is not None and len(schedule.shifts):
        # Even without a session, the first day may have receivers to bring home.
        numbers = np.union1d(schedule.shifts, np.arange(problem.parties.size))
        ends = ints(np.searchsorted(schedule.shifts, numbers, side="right"))
        shifts = [problem.shift(number, schedule.bases) for number in numbers.tolist()]
    # Each route gets a row before it, to which the move is free, and a row for going home.
    begins = np.append(0, ends[:-1])
    added = [row for s in shifts for row in (s.start, (s.home,) * problem.receivers)]
    if not problem.has_routes:
        added = [tuple(problem.start), (problem.home,) * problem.receivers]
    positions = np.column_stack([begins, ends]).ravel()
    assignment = ints(np.insert(schedule.assignment, positions, added, axis=0))
    costs, firsts = zeros(len(assignment)), begins + 2 * np.arange(len(begins))
    _changeover_costs(problem.legs, ints(problem.start), assignment, problem.elapsed, costs)
    costs[firsts] = 0
    return ints(np.add.reduceat(costs, firsts))


@kernel
def _changeover_costs(legs: Legs, locations: Ints, rows: Ints, longest: bool, costs: Ints) -> None:
    """Fill `costs` (positions) with the cost of reaching each of `rows` (positions, receivers)."""
    for position in range(len(rows)):
        for receiver in range(len(locations)):
            station = rows[position, receiver]
            if station != NOWHERE:
                cost = leg(legs, locations[receiver], station)
                costs[position] = combine(costs[position], cost, longest)
                locations[receiver] = station
