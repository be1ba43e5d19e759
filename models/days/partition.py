"""Set partitioning: the best plan that can be made of known days from a base."""

import threading
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.assignment import route_costs
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Schedule
from hybridsched.models.backends.programme import Programme, Solver
from hybridsched.models.days.columns import Master, day_range
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "set partitioning"
_MOST_KEPT = 30_000


class Day(NamedTuple):
    cost: int
    order: Ints
    lanes: Ints


class Pool:
    """The cheapest known way to observe each set of sessions in one day. Threads may share it."""

    def __init__(self, work: DayData) -> None:
        self._work, self._lock = work, threading.Lock()
        self._days: dict[frozenset[int], Day] = {}

    def add(self, day: Day) -> None:
        sessions = frozenset(day.order.tolist())
        with self._lock:
            known = self._days.pop(sessions, day)
            self._days[sessions] = day if day.cost <= known.cost else known

    def harvest(self, schedule: Schedule) -> None:
        for day in self._days_of(schedule):
            self.add(day)

    def _days_of(self, schedule: Schedule) -> list[Day]:
        assert schedule.days is not None
        cuts = [0, *(1 + np.flatnonzero(np.diff(schedule.days))).tolist(), len(schedule.order)]
        costs = route_costs(self._work.problem, schedule).tolist()
        return [
            Day(cost, schedule.order[first:end].copy(), schedule.assignment[first:end].copy())
            for cost, first, end in zip(costs, cuts, cuts[1:], strict=False)
            if first < end
        ]

    def recombine(self, incumbent: Incumbent, solver: Solver, budget: Budget, most: int) -> None:
        """Choose among the days that the linear programme likes best."""
        with self._lock:
            self._days = dict(list(self._days.items())[-_MOST_KEPT:])
            days = list(self._days.values())
        master = Master(
            self._work.problem.sessions, day_range(self._work, incumbent), incumbent.cost, True
        )
        for day in days:
            master.add(day.order, day.cost)
        if solved := master.solve(budget):
            value, prices, day_price = solved
            reduced = np.array([day.cost - prices[day.order].sum() - day_price for day in days])
            liked = np.argsort(reduced, kind="stable")[
                : min(most, (reduced < incumbent.cost - value).sum())
            ]
            if len(liked):
                self._choose([days[i] for i in liked], incumbent, solver, budget)

    def close(self, incumbent: Incumbent, solver: Solver, budget: Budget) -> None:
        """For a pool that has every day that a better plan could use. Its bounds are proofs."""
        days, fewest = list(self._days.values()), self._work.problem.fewest_days
        if incumbent.may_save_a_day:
            incumbent.raise_days_bound(self._choose(days, incumbent, solver, budget, by_days=True))
        if not (fewest and incumbent.may_save_a_day):
            incumbent.raise_bound(
                self._choose(days, incumbent, solver, budget), f"{NAME} of all days"
            )

    def _choose(
        self,
        days: list[Day],
        incumbent: Incumbent,
        solver: Solver,
        budget: Budget,
        by_days: bool = False,
    ) -> float:
        """Offer the best choice among these days and the best plan's. Returns the MIP's bound."""
        own = self._days_of(incumbent.best.schedule)
        days, programme = own + days, Programme()
        costs = 1 if by_days else [day.cost for day in days]
        columns = programme.add_variables([f"day_{i}" for i in range(len(days))], costs)
        holding: list[list[int]] = [[] for _ in range(self._work.problem.sessions)]
        for column, day in enumerate(days):
            for session in day.order.tolist():
                holding[session].append(column)
        for row in holding:
            programme.add_row(row, lower=1, upper=1)
        if self._work.problem.fewest_days:
            programme.add_row(columns, lower=min(incumbent.days_bound, len(own)), upper=len(own))
        values, bound, _ = solver.solve(programme, ints(columns < len(own)), budget)
        if values is not None:
            chosen = sorted(
                (days[i] for i in np.flatnonzero(values > 0.5)), key=lambda d: d.order.mean()
            )
            order, lanes = (
                np.concatenate([d.order for d in chosen]),
                np.vstack([d.lanes for d in chosen]),
            )
            numbers = np.repeat(np.arange(len(chosen)), [len(day.order) for day in chosen])
            incumbent.offer(Schedule(order, lanes, numbers), NAME)
        return bound
