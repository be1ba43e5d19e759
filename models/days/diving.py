"""A diving heuristic: column generation that fixes one day of the LP's solution at a time.

It suits campaigns whose days are so full that local search has few feasible moves. The last few
sessions may fit in no day, and are left for the search to insert.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import leg_table
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.timing import CLOSES, LENGTH, OPENS, SETUP, drive_table
from hybridsched.models.days.column_generation import Master, Pricing, Route
from hybridsched.models.days.resource import Resource
from hybridsched.runtime.budget import Budget

_MAX_RECEIVERS = 5
_FIRST_ROUNDS, _LATER_ROUNDS = 50, 2  # Of pricing, before the first day is fixed and each other.
_SURE = 0.75  # Besides the day with the greatest value, those with more than this are fixed.
_COLUMNS_PER_SESSION, _MAX_REPEATING = 4, 20
_SMOOTHING = 0.6
_TOLERANCE = 1e-6


def suits_diving(problem: Problem) -> bool:
    """A day's receivers are then found changeover by changeover, from all their permutations."""
    is_plain_day = problem.has_independent_days and not (
        problem.has_field_rules or problem.has_idle
    )
    has_hours = problem.timing.ticks_per_minute > 0
    return is_plain_day and has_hours and 1 < problem.receivers <= _MAX_RECEIVERS


class Diver:
    """Each dive starts from the best columns that the one before had before it fixed a day."""

    def __init__(self, data: DayData, resource: Resource) -> None:
        self._data, self._pricing = data, Pricing(data, resource, counts_days=False)
        self._columns: list[Route] = []

    def dive(self, start: Schedule, days: int, budget: Budget, rng: Ints) -> Schedule | None:
        """A schedule of at most so many days, which may lack sessions; or None if time runs out."""
        lp = _Dive(self._pricing, self._pricing.routes_of(start), self._columns, days)
        random, fixed = np.random.default_rng(rng.view(np.uint64)), list[tuple[list[int], Ints]]()
        while len(fixed) < days:
            if not lp.generate(_LATER_ROUNDS if fixed else _FIRST_ROUNDS, budget):
                return None
            if not fixed:
                self._columns = list(lp.columns)
            count = len(fixed)
            for value, index in lp.by_value(random):
                route, is_first = lp.columns[index][0], len(fixed) == count
                is_wanted = is_first or (value > _SURE and len(fixed) < days)
                if not is_wanted or lp.is_fixed[route].any():
                    continue
                if (assignment := receivers_for(self._data, route)) is not None:
                    lp.fix(index)
                    fixed.append((route, assignment))
            if len(fixed) == count:
                break
        if not fixed:
            return None
        routes, assignments = zip(*fixed, strict=True)
        shifts = np.repeat(np.arange(len(fixed)), [len(route) for route in routes])
        return Schedule(ints(np.concatenate(routes)), np.vstack(assignments), shifts)


class _Dive:
    """The set partitioning LP of one dive, in which a session may be left out at a day's cost."""

    def __init__(self, pricing: Pricing, plan: list[Route], others: list[Route], days: int) -> None:
        self._pricing, sessions = pricing, pricing.problem.sessions
        cost = sum(cost for _, cost in plan)
        self._master = Master(sessions, (0, days), cost, partition=True)
        self._master.allow_omissions(cost / len(plan))
        self.columns: list[Route] = []
        self.is_fixed = np.zeros(sessions, dtype=np.bool_)
        self._new, self._values = [*plan, *others], np.zeros(0)

    def generate(self, rounds: int, budget: Budget) -> bool:
        """Price heuristically for so many rounds at most. Returns whether the LP is solved."""
        duals = None
        for done in range(rounds + 1):
            for column in (own for own in self._new if not self.is_fixed[own[0]].any()):
                self._master.add(*column)
                self.columns.append(column)
            if (solution := self._master.solve(budget)) is None:
                return False
            self._drop_columns()
            optimum, lp_duals, day_dual = solution
            duals = lp_duals if duals is None else lp_duals + _SMOOTHING * (duals - lp_duals)
            priced = np.where(self.is_fixed, -np.inf, duals)
            routes = self._pricing.price(priced, False, budget)[1] if done < rounds else []
            margin = day_dual - _TOLERANCE * optimum / len(duals)
            improving = [(r, cost) for r, cost in routes if cost - lp_duals[r].sum() < margin]
            # A route that repeats a session can never be fixed, but it may move the duals on.
            self._new = [(r, cost) for r, cost in improving if len(set(r)) == len(r)]
            self._new = self._new or improving[:_MAX_REPEATING]
            if not self._new:
                break
        return True

    def _drop_columns(self) -> None:
        """Keep the LP small, without the columns that are dearest or that meet a fixed day."""
        values, reduced = self._master.route_solution()
        is_useless = np.array([self.is_fixed[route].any() for route, _ in self.columns])
        if len(values) > 1.5 * (most := _COLUMNS_PER_SESSION * len(self.is_fixed)):
            is_useless[np.argsort(reduced)[most:]] = True
        is_useless &= (values < _TOLERANCE) & (np.abs(reduced) > _TOLERANCE)
        self._master.remove(np.flatnonzero(is_useless))
        self.columns = [self.columns[index] for index in np.flatnonzero(~is_useless)]
        self._values = values[~is_useless]

    def by_value(self, random: np.random.Generator) -> list[tuple[float, int]]:
        """The values of the columns in use and their indices, nearly from the greatest down."""
        used = np.flatnonzero(self._values > _TOLERANCE)
        used = used[np.argsort(-self._values[used] * random.uniform(0.9, 1, len(used)))]
        return [*zip(self._values[used].tolist(), used.tolist(), strict=True)]

    def fix(self, index: int) -> None:
        self._master.fix(index)
        self.is_fixed[self.columns[index][0]] = True


class _Label(NamedTuple):
    cost: int
    end: int
    rows: tuple[Ints, ...]  # For the base and each session so far, each receiver's station.


def receivers_for(data: DayData, route: Sequence[int]) -> Ints | None:
    """The cheapest assignment with which a day from the base is on time, if there is one."""
    if len(set(route)) < len(route):
        return None
    problem, timing = data.problem, data.timing
    orders = ints([*permutations(range(problem.receivers))])
    labels, receivers = [_Label(0, -timing.packup, (problem.start,))], np.arange(problem.receivers)
    for session in (*route, problem.depot):
        stations, rules, found = problem.stations[session], timing.sessions[session], []
        setups = timing.station_times[stations, SETUP] * (session != problem.depot)
        for cost, end, rows in labels:
            legs = leg_table(problem.legs, rows[-1], stations)[receivers, orders]
            ticks = (drive_table(timing, rows[-1], stations) + setups)[receivers, orders].max(
                axis=1
            )
            costs = cost + (legs.max(axis=1) if problem.elapsed else legs.sum(axis=1))
            starts = np.maximum(end + timing.packup + ticks, rules[OPENS])
            for i in np.flatnonzero(starts <= rules[CLOSES]):
                found.append(
                    _Label(costs[i], starts[i] + rules[LENGTH], (*rows, stations[orders[i]]))
                )
        labels = []
        for label in sorted(found, key=lambda label: label[:2]):
            if not labels or label.end < labels[-1].end:
                labels.append(label)
    return ints(labels[0].rows[1:-1]) if labels else None
