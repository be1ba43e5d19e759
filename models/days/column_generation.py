"""Lagrangian bounds on days and on cost, by column generation on a set covering LP.

A column is a route: the sessions of one day. The bounds hold for any duals, so they depend
neither on convergence nor on the solver's tolerances.
"""

import itertools
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Floats, zeros
from hybridsched.core.assignment import route_costs
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Schedule
from hybridsched.models.backends.programme import safe_bound
from hybridsched.models.days.master import Master
from hybridsched.models.days.pricing import (
    PricedRoute,
    Pricer,
    new_pricer,
    price_exactly,
    price_heuristically,
    reduced_costs,
)
from hybridsched.models.days.resource import Resource
from hybridsched.models.days.ways import changeover_ways
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "column generation"
_MAX_SESSIONS = 600
_MAX_BASES = 8
_COLUMNS_PER_ROUND = 150
_WIDTH = 20  # Heuristic pricing follows a session only by so many of the nearest.
_EXACT_EVERY, _BEATEN = 40, 5
_EXACT_SLOWDOWN = 8  # Until it has been timed, an exact round is taken to last so many others.
_MARGIN = 1.5  # For the routes that the heuristic misses, when duals are scaled down.
_SMOOTHING = 0.5
_BOX = 0.1  # How far a dual may stray from the best so far, as a share of their mean.
_TOLERANCE = 1e-6


Route = tuple[list[int], float]  # Its sessions and its cost.


class DualBound(NamedTuple):
    value: float
    duals: Floats  # (sessions)
    min_reduced_cost: float  # The least that any route costs beyond its sessions' duals.


def resource_for(data: DayData) -> Resource | None:
    """The resource to price routes with, or None if column generation does not apply."""
    is_small = data.has_matrices and 1 < data.problem.sessions <= _MAX_SESSIONS
    return Resource.of(data) if is_small and data.problem.has_days else None


def bound_days(data: DayData, resource: Resource, incumbent: Incumbent, budget: Budget) -> None:
    def bound_of(duals: Floats, min_reduced_cost: float) -> float:
        # Farley's (1990) bound: the duals are feasible once scaled so that no route's exceed 1.
        # Without a base, the first day may be a route only once its first session is left out.
        covered = duals.sum() - duals.max() * (not data.problem.has_routes)
        return safe_bound(covered / max(1 - min_reduced_cost, _TOLERANCE))

    def report(bound: float, optimum: float) -> bool:
        incumbent.raise_days_bound(bound)
        return optimum <= incumbent.shifts_bound + _TOLERANCE

    pricing, days = Pricing(data, resource, counts_days=True), (0, data.problem.sessions)
    _generate_columns(pricing, incumbent.best.schedule, budget, days, bound_of, report)


def bound_cost(
    data: DayData, resource: Resource, incumbent: Incumbent, budget: Budget
) -> DualBound | None:
    """Bound the cost of days from a base. Returns the best bound, with its duals."""
    days, prices = day_range(data, incumbent), data.problem.prices

    def bound_of(duals: Floats, min_reduced_cost: float) -> float:
        return safe_bound(duals.sum() + min(min_reduced_cost * count for count in days))

    def report(bound: float, optimum: float) -> bool:
        incumbent.raise_bound(bound - prices.day * len(prices.paid), NAME)
        return bound > (1 - 1e-4) * optimum

    pricing = Pricing(data, resource, counts_days=False)
    return _generate_columns(pricing, incumbent.best.schedule, budget, days, bound_of, report)


def day_range(data: DayData, incumbent: Incumbent) -> tuple[int, int]:
    """The least and the greatest number of shifts with work in a plan as good as the best."""
    problem = data.problem
    most = incumbent.best.days * problem.parties.size if problem.fewest_days else problem.sessions
    return incumbent.shifts_bound, most


class Pricing:
    """The routes from every base, each of which costs 1 if days are counted."""

    def __init__(self, data: DayData, resource: Resource, counts_days: bool) -> None:
        self.problem, self._counts_days = data.problem, counts_days
        pricer = new_pricer(data, resource, changeover_ways(data, resource, not counts_days))
        self._near = data.near[:, 1 : 1 + _WIDTH]
        self._bases: list[tuple[Pricer, Floats]] = []
        for own, its_resource in _by_base(data, resource):
            costs = (own.cheapest * (not counts_days)).astype(np.float64)
            costs[-1] += 1 if counts_days else data.problem.prices.day
            self._bases.append((pricer._replace(resource=its_resource), costs))

    def routes_of(self, schedule: Schedule) -> list[Route]:
        assert schedule.shifts is not None
        orders, problem = np.split(schedule.order, schedule.shift_ends[:-1]), self.problem
        shifts = np.union1d(schedule.shifts, np.arange(problem.parties.size))
        costs = zeros(len(orders)) + 1
        if not self._counts_days:
            costs = route_costs(problem, schedule)[np.isin(shifts, schedule.shifts)]
            costs += problem.prices.day
        return [*zip(map(np.ndarray.tolist, orders), costs.tolist(), strict=True)]

    def shares_of(self, routes: list[Route]) -> Floats:
        """A first guess at the duals: each route's cost, shared by its sessions' use of a day."""
        pricer, costs = self._bases[0]
        is_other = ~np.eye(len(costs), len(costs) - 1, dtype=np.bool_)
        shares = costs[:, :-1].min(axis=0, where=is_other, initial=np.inf)
        usage = pricer.resource.usage[:, :-1].min(axis=0, where=is_other, initial=HUGE)
        full = np.median([usage[route].sum() for route, _ in routes])
        for route, cost in routes:
            shares[route] += (
                (cost - shares[route].sum()) * usage[route] / max(usage[route].sum(), full)
            )
        return np.asarray(np.maximum(shares, 0))

    def scaled_down(self, duals: Floats, budget: Budget) -> Floats:
        """Duals with which hardly any route has a negative reduced cost.

        Where a plan may have any number of days, such a cost would count once for every session.
        """
        _, routes = self.price(duals, False, budget)
        ratios = [cost / total for route, cost in routes if (total := duals[route].sum()) > cost]
        return duals * math.pow(min(ratios, default=1), _MARGIN)

    def price(self, duals: Floats, is_exact: bool, budget: Budget) -> tuple[float, list[Route]]:
        """The least reduced cost, or -inf if the budget ran out; and the best routes."""
        count, found = _COLUMNS_PER_ROUND // len(self._bases), list[PricedRoute]()
        for pricer, costs in self._bases:
            reduced = reduced_costs(costs, duals)
            found += (routes := price_heuristically(pricer, reduced, count, self._near, budget))
            if is_exact:  # Only routes that beat one of the heuristic's best need to be found.
                limit = routes[:_BEATEN][-1].reduced_cost if routes else np.inf
                if (better := price_exactly(pricer, reduced, count, limit, budget)) is None:
                    return -np.inf, []
                found += [route for route in better if route not in routes]
        least = min((route.reduced_cost for route in found), default=np.inf)
        return least, [(route, reduced + duals[route].sum()) for reduced, route in found]


def _generate_columns(
    pricing: Pricing,
    start: Schedule,
    budget: Budget,
    days: tuple[int, int],
    bound_of: Callable[[Floats, float], float],
    report: Callable[[float, float], bool],
) -> DualBound | None:
    """`report` gets each bound and the LP's optimum, and says whether to stop.

    Most rounds price heuristically. The duals that seem best then get an exact pricing.
    """
    sessions, improving = pricing.problem.sessions, pricing.routes_of(start)
    master = Master(sessions, days, sum(cost for _, cost in improving), partition=False)
    best, centre = None, DualBound(-np.inf, shares := pricing.shares_of(improving), 0)
    most, smoothing, seconds = budget.steps(100, 30), _SMOOTHING, {False: 0.0, True: 0.0}
    for rounds in itertools.count(1):
        box = _BOX * (centre.duals + shares.mean()) / 2
        master.confine_duals(np.maximum(0, centre.duals - box), centre.duals + box)
        for route, cost in improving:
            master.add(route, cost)
        began = time.monotonic()
        if (solution := master.solve(budget)) is None:
            break
        (optimum, lp_duals, day_dual), is_confined = solution, master.is_confined
        is_last = budget.seconds_left < 2 * (seconds[False] + seconds[True]) or rounds == most
        is_stuck = not (improving or is_confined) or sessions <= _WIDTH
        is_exact = is_stuck or is_last or rounds % _EXACT_EVERY == 0
        # Oscillating duals give poor columns, so they are smoothed towards the best (Wentges).
        weight = 1.0 if is_exact and not is_stuck else smoothing
        duals = np.maximum(0, lp_duals + weight * (centre.duals - lp_duals))
        if weight == 1 and days[0] > 0 and days[1] == sessions:
            duals = pricing.scaled_down(duals, budget)
        minimum, routes = pricing.price(duals, is_exact, budget)
        if minimum == -np.inf:
            break
        seconds[is_exact] = time.monotonic() - began
        if best is None and not is_exact:
            seconds[True] = _EXACT_SLOWDOWN * seconds[False]
        margin = day_dual - _TOLERANCE * shares.mean()
        improving = [(r, cost) for r, cost in routes if cost - lp_duals[r].sum() < margin]
        found = DualBound(bound_of(duals, minimum), duals, minimum)
        if weight == 1 or found.value > centre.value or not improving:
            centre = found
        if is_exact:
            best = found if best is None or found.value > best.value else best
            is_solved = not (improving or weight or is_confined)
            if report(found.value, np.inf if is_confined else optimum) or is_last or is_solved:
                break
            smoothing = 0.0 if is_stuck and not improving else _SMOOTHING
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
