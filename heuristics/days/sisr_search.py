"""Runs SISR to complete a first plan, to remove days (fleet minimisation), and to cut the cost."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.shifts import PRESENT
from hybridsched.heuristics.common.cooling import geometric
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.days import packing
from hybridsched.heuristics.days.bases import best_bases
from hybridsched.heuristics.days.conversion import from_order, from_schedule, offer, to_schedule
from hybridsched.heuristics.days.sisr import Acceptance, ruin_and_recreate
from hybridsched.heuristics.days.solution import Solution, cost_and_days
from hybridsched.heuristics.days.undo_log import reset_to
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer

NAME = "ruin and recreate"
_STAGES = 200
_RELOCATIONS = (0, 40, 80, 120)  # The stages at which bases are moved, where they are chosen.
# Temperatures and penalties, as multiples of the mean cost of a changeover.
_HOT, _COLD, _REPAIR_TEMPERATURE = 1.5, 0.03, 0.1
_PENALTY, _PENALTY_STEP = 2.0, 0.01
# A run with fewer moves than this for each session starts cooler, or it would not recover.
_AMPLE_MOVES = 1000
# In `anneal`, the usual penalty starts high and adapts by these factors after each stage. After so
# many incomplete stages in a row, the search returns to its best plan with the penalty doubled.
_FIRST_PENALTY, _RAISE, _LOWER, _PATIENCE = 15.0, 1.05, 0.9, 10
_MAX_PENALTY, _ANNEALING_STEP = 1000.0, 0.002  # The step takes the place of _PENALTY_STEP.
_POLISHING_MOVES, _MENDING_MOVES = 30, 100  # For each session.


@dataclass
class SisrSearch:
    """Threads may share one, if each has its own `rng`."""

    data: DayData
    incumbent: Incumbent
    on_schedule: Callable[[Schedule], object] | None = None  # Called with plans met in `anneal`.
    max_days: int | None = None  # A limit for `anneal`, where days do not count first.
    _packed: Schedule | None = None  # The shortest plan met, by `_length`, whatever it costs.

    def complete(self, partial_plan: Schedule, budget: Budget, rng: Ints) -> None:
        """Find room for the sessions that a first plan had to leave out."""
        problem = self.data.problem
        days, used = problem.sessions, max(0, problem.days_of(partial_plan) - 1)
        if problem.has_field_rules:  # Each day without work then slows the search.
            days = max(used, problem.special_days) + 3 + problem.sessions - len(partial_plan.order)
        days = problem.sky.days if problem.has_sky else days
        solution = from_schedule(self.data, partial_plan, days)
        self._repair(solution, Pacer(budget), rng, days)

    def mend(self, partial_plan: Schedule, days: int, budget: Budget, rng: Ints) -> None:
        """Complete a good plan in so many days, or else in one more, and polish it."""
        budget = budget.at_most(_MENDING_MOVES * self.data.problem.sessions)
        for most, share in (days, 0.6), (days + 1, 0.5):
            solution = from_schedule(self.data, partial_plan, most)
            if found := self._repair(solution, Pacer(budget.share(share)), rng, 0):
                self.anneal(budget, rng, 0, found)
                return

    def remove_days(self, budget: Budget, rng: Ints) -> None:
        """Remove a shift from the best plan and find room for its sessions, again and again."""
        pacer, problem = Pacer(budget), self.data.problem
        while self.incumbent.may_save_a_day and not pacer.over:
            best = self.incumbent.best.schedule
            start = min(best, self._packed or best, key=self._length)
            rest, days = _without_a_shift(problem, start), problem.days_of(start)
            # A day is saved only once every party's shift on it has been removed.
            is_last = self._length(start)[1] == 1
            solution = from_schedule(self._elapsed_data, rest, days - is_last)
            if not is_last:
                _close_idle_shifts(solution, days - 1)
            if found := self._repair(solution, pacer, rng, days - 1):
                self._packed = min(self._packed or found, found, key=self._length)

    def pack(self, order: Ints, budget: Budget, rng: Ints) -> None:
        """Pack an order into few days, and then let annealing make its changeovers cheaper."""
        order = packing.packed(self.data, order, budget.share(0.7))
        solution = from_order(self._elapsed_data, order)
        if cost_and_days(solution, BEST)[0] < HUGE:
            self.incumbent.offer(start := to_schedule(self.data.problem, solution), packing.NAME)
            self.anneal(budget.at_most(_POLISHING_MOVES * len(order)), rng, 0, start)

    def _length(self, schedule: Schedule) -> tuple[int, int]:
        """The last day, and the number of parties that work on it."""
        assert schedule.shifts is not None
        days, count = self.data.problem.days_of(schedule), self.data.problem.parties.size
        return days, int((np.unique(schedule.shifts) >= (days - 1) * count).sum())

    @cached_property
    def _elapsed_data(self) -> DayData:
        """The problem with elapsed costs, since a changeover's longest leg is what fills a day."""
        problem = self.data.problem
        if problem.elapsed or problem.receivers == 1 or not problem.timing.ticks_per_minute:
            return self.data
        return DayData(replace(problem, elapsed=True))

    def _repair(self, solution: Solution, pacer: Pacer, rng: Ints, days: int) -> Schedule | None:
        """Search until the solution is feasible, or another thread has a plan of so few days."""
        incumbent, unit = self.incumbent, _mean_changeover(solution)
        penalties = np.full(solution.sessions, _PENALTY * unit)
        acceptance = Acceptance(_REPAIR_TEMPERATURE * unit, penalties, _PENALTY_STEP * unit, True)
        run = partial(ruin_and_recreate, solution, acceptance, rng)
        while cost_and_days(solution, BEST)[0] == HUGE:
            if pacer.over or (incumbent.has_plan and incumbent.best.days <= days):
                return None
            incumbent.count_iterations(pacer.run(run, 2000), incumbent.cost)
        incumbent.offer(found := to_schedule(self.data.problem, solution, BEST), NAME)
        return found

    def anneal(
        self, budget: Budget, rng: Ints, heat: float = 1.0, start: Schedule | None = None
    ) -> None:
        """Cool once over the budget, from `start` or the best plan.

        `heat` scales the first temperature.
        """
        problem, incumbent, pacer = self.data.problem, self.incumbent, Pacer(budget)
        solution, days = self._from_incumbent()
        if start is not None and problem.days_of(start) <= days:
            solution = from_schedule(self.data, start, days)
        unit, penalties = _mean_changeover(solution), np.zeros(problem.sessions)
        moves, hot, temperature = 50.0, 0.0, 0.0
        penalty, incomplete = _FIRST_PENALTY, 0
        # Stage -1 is a short descent, which measures the speed of the search.
        for stage in range(-1, _STAGES):
            if problem.fewest_days and incumbent.best.days < days:
                solution, days = self._from_incumbent()
            if problem.parties.chooses_bases and stage in _RELOCATIONS:
                solution = self._relocated(solution)
            if stage >= 0:
                moves = pacer.left / (_STAGES - stage)
                if stage == 0:
                    ample = min(1, _STAGES * moves / (_AMPLE_MOVES * problem.sessions))
                    hot = max(_COLD, heat * _HOT * ample**0.5)
                temperature = unit * geometric(hot, _COLD, stage / _STAGES)
            incomplete = incomplete + 1 if solution.totals.absent else 0
            penalty = max(_PENALTY, penalty * (_RAISE if incomplete else _LOWER))
            if incomplete >= _PATIENCE:
                reset_to(solution, BEST)
                penalty, incomplete = min(2 * penalty, _MAX_PENALTY), 0
            penalties[:] = (penalties + penalty * unit) / 2
            rule = Acceptance(temperature, penalties, _ANNEALING_STEP * unit, problem.fewest_days)
            done = pacer.run(partial(ruin_and_recreate, solution, rule, rng), max(1, moves))
            offer(self.data, incumbent, solution, NAME)
            incumbent.count_iterations(done, int(solution.totals.cost), temperature or None)
            if self.on_schedule is not None:
                self.on_schedule(to_schedule(problem, solution))
            if pacer.over:
                break
        if self.on_schedule is not None:
            self.on_schedule(to_schedule(problem, solution, BEST))

    def _relocated(self, solution: Solution) -> Solution:
        """The current routes from their best bases. The search mends any day that is then late."""
        problem, schedule = self.data.problem, to_schedule(self.data.problem, solution)
        if ((bases := best_bases(problem, schedule)) == schedule.bases).all():
            return solution
        max_days = solution.max_days if problem.fewest_days else self.max_days
        return from_schedule(self.data, schedule._replace(bases=bases), max_days)

    def _from_incumbent(self) -> tuple[Solution, int]:
        best = self.incumbent.best
        max_days = best.days if self.data.problem.fewest_days else self.max_days
        return from_schedule(self.data, best.schedule, max_days), best.days


def _without_a_shift(problem: Problem, schedule: Schedule) -> Schedule:
    """Leave out the shortest shift of the last day or, if days can be swapped, of any day."""
    assert schedule.shifts is not None
    shifts, sizes = np.unique(schedule.shifts, return_counts=True)
    can_swap = problem.has_routes and not problem.is_dated
    is_eligible = can_swap | (shifts // problem.parties.size == problem.days_of(schedule) - 1)
    removed = shifts[is_eligible][sizes[is_eligible].argmin()]
    renumbered = schedule._replace(shifts=schedule.shifts - can_swap * (schedule.shifts > removed))
    return renumbered.selected(np.flatnonzero(schedule.shifts != removed))


def _close_idle_shifts(solution: Solution, day: int) -> None:
    """Keep the search from opening a shift of this day, by leaving it no receivers."""
    shifts = day * solution.parties + np.arange(solution.parties)
    is_idle = solution.nodes.route_size[solution.sessions + 2 * shifts] == 0
    solution.shifts[shifts[is_idle], PRESENT] = 0


def _mean_changeover(solution: Solution) -> float:
    totals, travel = solution.totals, solution.nodes.cost[: solution.heads_end].sum()
    changeovers = solution.sessions - totals.absent + totals.days * solution.parties
    return max(1, int(travel)) / max(1, int(changeovers))
