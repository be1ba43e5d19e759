"""Bounds on days and on cost by column generation: the days of a plan must cover its sessions.

A bound is Lagrangian. It holds for any prices, so neither a stop nor the solver can spoil it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.core.day_data import DayData
from hybridsched.models.backends.programme import less_noise
from hybridsched.models.days.pricing import Resource, best_days, new_pricer
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "column generation"
MAX_SESSIONS = 600
_COLUMNS_PER_ROUND = 150
_SMOOTHING = 0.8
_TOLERANCE = 1e-6


class Master:
    """The linear programme over the days so far, with a row for each session and one for days."""

    def __init__(self, sessions: int, days: tuple[int, int], ceiling: float, exactly: bool) -> None:
        self._highs = highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("simplex_strategy", 4)):
            highs.setOptionValue(option, value)
        self._sessions, self._scale = sessions, 10 * sessions / max(ceiling, 1)
        lower, upper = (
            np.append(np.ones(sessions), days[0]),
            np.append(np.full(sessions, 1 if exactly else np.inf), days[1]),
        )
        highs.addRows(len(lower), lower, upper, 0, ints(0 * lower), ints([]), np.zeros(0))
        # An escape meets every row alone, at a price, so the programme is never infeasible.
        highs.addCol(
            self._scale * (2 * ceiling + 1), 0, np.inf, len(lower), np.arange(len(lower)), lower
        )

    def add(self, route: Sequence[int] | Ints, cost: float) -> None:
        rows, visits = np.unique(np.append(route, self._sessions), return_counts=True)
        self._highs.addCol(self._scale * cost, 0, np.inf, len(rows), rows, visits / 1)

    def solve(self, budget: Budget) -> tuple[float, Floats, float] | None:
        """Its value, the sessions' prices and a day's; or None if the budget ran out."""
        highs = self._highs
        while not budget.over:
            seconds = min(budget.seconds_left, 0.5 if budget.iterations is None else 1e9)
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                prices = np.array(highs.getSolution().row_dual) / self._scale
                return highs.getObjectiveValue() / self._scale, prices[:-1], float(prices[-1])
            if highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
                break
        return None


class Prices(NamedTuple):
    """Sessions' prices, and the least that any day costs beyond the prices of its sessions."""

    sessions: Floats
    day: float
    bound: float

    def reduced(self, arcs: Ints | Floats) -> Floats:
        return np.asarray(arcs - np.append(self.sessions, 0), dtype=np.float64)


def resource_for(work: DayData) -> Resource | None:
    small = work.has_matrices and 1 < work.problem.sessions <= MAX_SESSIONS
    return Resource.of(work) if small and work.problem.has_days else None


def bound_days(work: DayData, resource: Resource, incumbent: Incumbent, budget: Budget) -> None:
    arcs = np.zeros(work.cheapest.shape)
    arcs[-1] = 1

    def report(prices: Floats, least: float, value: float) -> tuple[float, bool]:
        # Farley's bound: scaled down so that no day is worth more than 1, the prices are feasible.
        bound = less_noise(prices.sum() / max(1 - least, _TOLERANCE))
        incumbent.raise_days_bound(bound)
        return bound, value <= incumbent.days_bound + _TOLERANCE

    _generate(work, resource, incumbent, budget, arcs, (0, work.problem.sessions), report)


def bound_cost(
    work: DayData, resource: Resource, incumbent: Incumbent, budget: Budget
) -> Prices | None:
    """For days from a base. Returns the prices that gave the best bound."""
    days = day_range(work, incumbent)

    def report(prices: Floats, least: float, value: float) -> tuple[float, bool]:
        bound = less_noise(prices.sum() + min(least * count for count in days))
        incumbent.raise_bound(bound, NAME)
        return bound, value - bound < 1e-4 * value

    return _generate(work, resource, incumbent, budget, work.cheapest / 1, days, report)


def day_range(work: DayData, incumbent: Incumbent) -> tuple[int, int]:
    """How many days a plan can have, if it is to be as good as the best."""
    return (
        incumbent.days_bound,
        incumbent.best.days if work.problem.fewest_days else work.problem.sessions,
    )


def _generate(
    work: DayData,
    resource: Resource,
    incumbent: Incumbent,
    budget: Budget,
    arcs: Floats,
    days: tuple[int, int],
    report: Callable[[Floats, float, float], tuple[float, bool]],
) -> Prices | None:
    """`report` is told each pricing's outcome, and gives its bound and whether to stop."""
    home, pricer, (order, _, day) = (
        work.problem.depot,
        new_pricer(work, resource),
        incumbent.best.schedule,
    )
    assert day is not None

    def cost_of(route: Sequence[int]) -> float:
        return float(arcs[[home, *route], [*route, home]].sum())

    known = [part.tolist() for part in np.split(order, 1 + np.flatnonzero(np.diff(day)))]
    master = Master(home, days, sum(map(cost_of, known)), exactly=False)
    for route in known:
        master.add(route, cost_of(route))
    best, smoothing, rounds = None, _SMOOTHING, 0
    while rounds < budget.steps(200, 30) and (solved := master.solve(budget)):
        value, duals, day_price = solved
        # Prices that leap about make poor columns, so they are drawn towards the best so far.
        prices = duals if best is None else smoothing * best.sessions + (1 - smoothing) * duals
        prices, rounds = np.maximum(prices, 0), rounds + 1
        least, routes = best_days(pricer, Prices(prices, 0, 0).reduced(arcs), _COLUMNS_PER_ROUND)
        bound, enough = report(prices, least, value)
        if best is None or bound > best.bound:
            best = Prices(prices, least, bound)
        margin = _TOLERANCE * value / home
        useful = [r for r in routes if cost_of(r) - duals[r].sum() - day_price < -margin]
        if enough or not (useful or smoothing):
            break
        smoothing = _SMOOTHING if useful else 0.0
        for route in useful:
            master.add(route, cost_of(route))
    return best
