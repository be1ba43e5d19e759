"""Set partitioning over a column pool: the best plan that known days from a base can make."""

import threading
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.assignment import route_costs
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Schedule
from hybridsched.models.backends.programme import Programme, Solver
from hybridsched.models.days.column_generation import day_range
from hybridsched.models.days.master import Master
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "set partitioning"
_MAX_COLUMNS = 30_000


class Column(NamedTuple):
    """One day of a schedule."""

    cost: int
    order: Ints
    assignment: Ints


class ColumnPool:
    """The cheapest known way to observe each set of sessions in one day. Threads may share it."""

    def __init__(self, data: DayData) -> None:
        self._data, self._lock = data, threading.Lock()
        self._columns: dict[frozenset[int], Column] = {}  # The most recently seen are last.

    def add(self, column: Column) -> None:
        sessions = frozenset(column.order.tolist())
        with self._lock:
            known = self._columns.pop(sessions, column)
            self._columns[sessions] = column if column.cost <= known.cost else known

    def add_schedule(self, schedule: Schedule) -> None:
        for column in self._columns_of(schedule):
            self.add(column)

    def newest(self, count: int) -> list[Column]:
        with self._lock:
            return list(self._columns.values())[-count:]

    def recombine(self, incumbent: Incumbent, solver: Solver, budget: Budget, limit: int) -> None:
        """A heuristic: solve the MIP on the `limit` columns of least reduced cost in the LP."""
        with self._lock:
            self._columns = dict(list(self._columns.items())[-_MAX_COLUMNS:])
            columns = list(self._columns.values())
        days = day_range(self._data, incumbent)
        master = Master(self._data.problem.sessions, days, incumbent.cost, partition=True)
        for column in columns:
            master.add(column.order, column.cost)
        if solution := master.solve(budget):
            optimum, duals, day_dual = solution
            reduced = np.array([c.cost - duals[c.order].sum() - day_dual for c in columns])
            if count := min(limit, (reduced < incumbent.cost - optimum).sum()):
                best = np.argsort(reduced, kind="stable")[:count]
                self._solve_mip([columns[i] for i in best], incumbent, solver, budget)

    def prove(self, incumbent: Incumbent, solver: Solver, budget: Budget) -> None:
        """Solve for bounds too. The pool must hold every day that a better plan could use."""
        columns = list(self._columns.values())
        if incumbent.may_save_a_day:
            bound = self._solve_mip(columns, incumbent, solver, budget, minimise_days=True)
            incumbent.raise_days_bound(bound)
        if not incumbent.may_save_a_day:
            bound = self._solve_mip(columns, incumbent, solver, budget)
            incumbent.raise_bound(bound, f"{NAME} of all days")

    def _columns_of(self, schedule: Schedule) -> list[Column]:
        ends = schedule.shift_ends.tolist()
        problem = self._data.problem
        costs = (route_costs(problem, schedule) + problem.prices.day).tolist()
        return [
            Column(cost, schedule.order[first:end].copy(), schedule.assignment[first:end].copy())
            for cost, first, end in zip(costs, [0, *ends], ends, strict=False)
            if first < end
        ]

    def _solve_mip(
        self,
        columns: list[Column],
        incumbent: Incumbent,
        solver: Solver,
        budget: Budget,
        minimise_days: bool = False,
    ) -> float:
        """Offer the best partition into these columns and the incumbent's. Returns its bound."""
        problem, current = self._data.problem, self._columns_of(incumbent.best.schedule)
        columns, days, programme = current + columns, len(current), Programme()
        costs = 1 if minimise_days else [column.cost for column in columns]
        variables = programme.add_variables([f"day_{i}" for i in range(len(columns))], costs)
        covering: list[list[int]] = [[] for _ in range(problem.sessions)]
        for i, column in enumerate(columns):
            for session in column.order.tolist():
                covering[session].append(i)
        for row in covering:
            programme.add_row(row, lower=1, upper=1)
        if problem.fewest_days:
            programme.add_row(variables, lower=min(incumbent.days_bound, days), upper=days)
        values, bound, _ = solver.solve(programme, ints(variables < days), budget)
        if values is not None:
            chosen = [columns[i] for i in np.flatnonzero(values > 0.5)]
            chosen.sort(key=lambda column: column.order.mean())
            order = np.concatenate([column.order for column in chosen])
            assignment = np.vstack([column.assignment for column in chosen])
            day = np.repeat(np.arange(len(chosen)), [len(column.order) for column in chosen])
            incumbent.offer(Schedule(order, assignment, day), NAME)
        return bound
