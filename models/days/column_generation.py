"""Lagrangian bounds on days and on cost, by column generation on a set covering LP.

A column is a route: the sessions of one day. The bounds hold for any duals, so they depend
neither on convergence nor on the solver's tolerances.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.models.backends.programme import safe_bound
from hybridsched.models.backends.with_highspy import new_highs, solve_lp
from hybridsched.models.days.pricing import Resource, new_pricer, price_routes, reduced_costs
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "column generation"
_MAX_SESSIONS = 600
_MAX_BASES = 8
_COLUMNS_PER_ROUND = 150
_SMOOTHING = 0.8
_TOLERANCE = 1e-6
_PRIMAL_SIMPLEX = 4


class Master:
    """The restricted master LP. It has a row for each session, and one for the number of days."""

    def __init__(self, sessions: int, days: tuple[int, int], cost: float, partition: bool) -> None:
        """`days` is the least and the greatest number of days, and `cost` that of a known plan."""
        self._highs = highs = new_highs(simplex_strategy=_PRIMAL_SIMPLEX)
        self._sessions, self._scale = sessions, 10 * sessions / max(cost, 1)
        lower = np.append(np.ones(sessions), days[0])
        upper = np.append(np.full(sessions, 1 if partition else np.inf), days[1])
        rows = len(lower)
        highs.addRows(rows, lower, upper, 0, zeros(rows), ints([]), np.zeros(0))
        # A costly artificial column satisfies every row alone, so the LP is always feasible.
        highs.addCol(self._scale * (2 * cost + 1), 0, np.inf, rows, np.arange(rows), lower)

    def add(self, route: Sequence[int] | Ints, cost: float) -> None:
        rows, visits = np.unique(np.append(route, self._sessions), return_counts=True)
        self._highs.addCol(self._scale * cost, 0, np.inf, len(rows), rows, visits.astype(float))

    def solve(self, budget: Budget) -> tuple[float, Floats, float] | None:
        """The optimum, the sessions' duals and the days' dual; or None if the budget ran out."""
        if not solve_lp(self._highs, budget):
            return None
        duals = np.array(self._highs.getSolution().row_dual) / self._scale
        return self._highs.getObjectiveValue() / self._scale, duals[:-1], float(duals[-1])


class DualBound(NamedTuple):
    value: float
    duals: Floats  # (sessions)
    min_reduced_cost: float  # The least that any route costs beyond its sessions' duals.


def resource_for(data: DayData) -> Resource | None:
    """The resource to price routes with, or None if column generation does not apply."""
    is_small = data.has_matrices and 1 < data.problem.sessions <= _MAX_SESSIONS
    return Resource.of(data) if is_small and data.problem.has_days else None


def bound_days(data: DayData, resource: Resource, incumbent: Incumbent, budget: Budget) -> None:
    def costs_from(base: DayData) -> Floats:
        costs = np.zeros(base.cheapest.shape)
        costs[-1] = 1  # A route costs 1, for leaving the depot.
        return costs

    def report(duals: Floats, min_reduced_cost: float, optimum: float) -> tuple[float, bool]:
        # Farley's (1990) bound: the duals are feasible once scaled so that no route's exceed 1.
        bound = safe_bound(duals.sum() / max(1 - min_reduced_cost, _TOLERANCE))
        incumbent.raise_days_bound(bound)
        return bound, optimum <= incumbent.shifts_bound + _TOLERANCE

    days = 0, data.problem.sessions
    _generate_columns(data, resource, incumbent, budget, costs_from, days, report)


def bound_cost(
    data: DayData, resource: Resource, incumbent: Incumbent, budget: Budget
) -> DualBound | None:
    """Bound the cost of days from a base. Returns the best bound, with its duals."""
    days, prices = day_range(data, incumbent), data.problem.prices

    def costs_from(base: DayData) -> Floats:
        costs = base.cheapest.astype(np.float64)
        costs[-1] += prices.day
        return costs

    def report(duals: Floats, min_reduced_cost: float, optimum: float) -> tuple[float, bool]:
        bound = safe_bound(duals.sum() + min(min_reduced_cost * count for count in days))
        incumbent.raise_bound(bound - prices.day * len(prices.paid), NAME)
        return bound, optimum - bound < 1e-4 * optimum

    return _generate_columns(data, resource, incumbent, budget, costs_from, days, report)


def day_range(data: DayData, incumbent: Incumbent) -> tuple[int, int]:
    """The least and the greatest number of shifts with work in a plan as good as the best."""
    problem = data.problem
    most = incumbent.best.days * problem.parties.size if problem.fewest_days else problem.sessions
    return incumbent.shifts_bound, most


def _generate_columns(
    data: DayData,
    resource: Resource,
    incumbent: Incumbent,
    budget: Budget,
    costs_from: Callable[[DayData], Floats],
    days: tuple[int, int],
    report: Callable[[Floats, float, float], tuple[float, bool]],
) -> DualBound | None:
    """After each pricing, `report` turns its results into a bound, and says whether to stop."""
    sessions, depot = data.problem.sessions, data.problem.depot
    pricer, schedule = new_pricer(data, resource), incumbent.best.schedule

    depots = [(pricer._replace(resource=own), costs_from(d)) for d, own in _by_base(data, resource)]

    def cost_of(route: Sequence[int], costs: Floats) -> float:
        return float(costs[[depot, *route], [*route, depot]].sum())

    known = [day.tolist() for day in np.split(schedule.order, schedule.shift_ends[:-1])]
    known_costs = [max(cost_of(route, costs) for _, costs in depots) for route in known]
    master = Master(sessions, days, sum(known_costs), partition=False)
    for route, cost in zip(known, known_costs, strict=True):
        master.add(route, cost)
    best, smoothing, rounds = None, _SMOOTHING, 0
    while rounds < budget.steps(200, 30) and (solution := master.solve(budget)):
        rounds += 1
        optimum, lp_duals, day_dual = solution
        # Oscillating duals give poor columns, so they are smoothed towards the best (Wentges).
        duals = lp_duals if best is None else smoothing * best.duals + (1 - smoothing) * lp_duals
        duals = np.maximum(duals, 0)
        minimum, columns = np.inf, list[tuple[list[int], float]]()
        for own, costs in depots:
            count = _COLUMNS_PER_ROUND // len(depots)
            least, routes = price_routes(own, reduced_costs(costs, duals), count)
            minimum = min(minimum, least)
            columns += [(route, cost_of(route, costs)) for route in routes]
        bound, is_done = report(duals, minimum, optimum)
        if best is None or bound > best.value:
            best = DualBound(bound, duals, minimum)
        margin = _TOLERANCE * optimum / sessions
        improving = [
            (r, cost) for r, cost in columns if cost - lp_duals[r].sum() - day_dual < -margin
        ]
        if is_done or not (improving or smoothing):
            break
        smoothing = _SMOOTHING if improving else 0.0
        for route, cost in improving:
            master.add(route, cost)
    return best


def _by_base(data: DayData, resource: Resource) -> list[tuple[DayData, Resource]]:
    """The parties' bases are priced apart, so that a route ends where it began."""
    problem = data.problem
    homes = {shift.home for shift in problem.shifts}
    if problem.parties.size == 1 or problem.parties.chooses_bases or len(homes) > _MAX_BASES:
        return [(data, resource)]
    found = []
    for home in sorted(homes):
        shifts = tuple(shift for shift in problem.shifts if shift.home == home)
        own = DayData(replace(problem, shifts=shifts))
        if (its := Resource.of(own)) is None:
            return [(data, resource)]
        found.append((own, its))
    return found
