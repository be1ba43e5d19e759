"""Runs the searches on boards: ruin and recreate in its three roles, and the walk on days."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import kernel
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.common.cooling import geometric
from hybridsched.heuristics.common.local_search import (
    BEST,
    CURRENT,
    LocalSearch,
    Rule,
    local_search,
    register_moves,
)
from hybridsched.heuristics.days import interchange
from hybridsched.heuristics.days.conversion import loaded, schedule_of
from hybridsched.heuristics.days.interchange import Days
from hybridsched.heuristics.days.sisr import Pressure, rebuild
from hybridsched.heuristics.days.solution import COST, DAYS, MISSING, TOTALS, Board, figures
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer

NAME = "ruin and recreate"
_STAGES = 200
# Temperatures and prices, in mean changeovers.
_HOT, _COLD, _SQUEEZING = 0.5, 0.02, 0.1
_ABSENCE, _RISE = 2.0, 0.01
# A cooling with fewer moves than this for each session starts cooler, or it would not recover.
_AMPLE_MOVES = 1000


def offer(work: DayData, incumbent: Incumbent, nodes: Ints, found_by: str) -> None:
    cost, days = figures(nodes)
    if cost < HUGE and incumbent.is_beaten_by(cost, days):
        incumbent.offer(schedule_of(work.problem, nodes), found_by)


def _mean_changeover(board: Board) -> float:
    totals = board.nodes[TOTALS]
    return max(1, int(totals[COST])) / max(1, int(len(board.near) - totals[MISSING] + totals[DAYS]))


@dataclass
class Rebuilder:
    """Ruin and recreate. Threads may share one; each brings its own stream."""

    work: DayData
    incumbent: Incumbent
    harvest: Callable[[Schedule], object] | None = None  # Is shown plans that the search meets.

    def complete(self, partial_plan: Schedule, budget: Budget, rng: Ints) -> None:
        """Find room for the sessions that a first plan had to leave out."""
        most = self.work.problem.sessions
        self._fit_in(loaded(self.work, partial_plan, most), Pacer(budget), rng, most + 1)

    def squeeze(self, budget: Budget, rng: Ints) -> None:
        """Take a day out of the best plan and find room for its sessions, again and again."""
        pacer, incumbent = Pacer(budget), self.incumbent
        while incumbent.may_save_a_day and not pacer.over:
            _, (order, lanes, days), _, count = incumbent.best
            assert days is not None
            gone = np.bincount(days).argmin() if self.work.problem.has_routes else count - 1
            kept = days != gone
            rest = Schedule(order[kept], lanes[kept], (days - (days > gone))[kept])
            self._fit_in(loaded(self._hurried, rest, count - 1), pacer, rng, count)

    @cached_property
    def _hurried(self) -> DayData:
        """What fills a day is the longest move of each changeover, and not their sum."""
        problem = self.work.problem
        hurries = problem.timing.ticks_per_minute and problem.receivers > 1 and not problem.elapsed
        return DayData(replace(problem, elapsed=True)) if hurries else self.work

    def _fit_in(self, board: Board, pacer: Pacer, rng: Ints, days: int) -> None:
        """Search until the board is whole, or another thread has a plan of fewer than `days`."""
        unit = _mean_changeover(board)
        prices = np.full(self.work.problem.sessions, _ABSENCE * unit)
        work = partial(rebuild, board, Pressure(_SQUEEZING * unit, prices, _RISE * unit, True), rng)
        while (
            not pacer.over and self.incumbent.best.days >= days and figures(board.best)[0] == HUGE
        ):
            self.incumbent.count_iterations(pacer.run(work, 2000), self.incumbent.cost)
        if figures(board.best)[0] < HUGE:
            self.incumbent.offer(schedule_of(self.work.problem, board.best), NAME)

    def cool(self, moves: float, budget: Budget, rng: Ints, warmth: float = 1.0) -> None:
        """One cooling from the best plan: of so many moves, or of all that the budget allows."""
        problem, incumbent, pacer = self.work.problem, self.incumbent, Pacer(budget)
        board, days = self._from_best()
        unit, prices = _mean_changeover(board), np.zeros(problem.sessions)
        hot = 0.0  # A short descent comes first, to learn the pace.
        for stage in range(-1, _STAGES):
            if problem.fewest_days and incumbent.best.days < days:
                board, days = self._from_best()
            length = min(moves / _STAGES, pacer.left / (_STAGES - stage)) if stage >= 0 else 50
            if stage == 0:
                ample = min(1, _STAGES * length / (_AMPLE_MOVES * problem.sessions))
                hot = max(_COLD, warmth * _HOT * ample**0.5)
            temperature = unit * geometric(hot, _COLD, stage / _STAGES) if hot else 0.0
            prices[:] = (prices + _ABSENCE * unit) / 2
            pressure = Pressure(temperature, prices, _RISE * unit, problem.fewest_days)
            done = pacer.run(partial(rebuild, board, pressure, rng), max(1, length))
            offer(self.work, incumbent, board.best, NAME)
            incumbent.count_iterations(done, int(board.nodes[TOTALS, COST]), temperature or None)
            if self.harvest is not None:
                self.harvest(schedule_of(problem, board.nodes))
            if pacer.over:
                break
        if self.harvest is not None:
            self.harvest(schedule_of(problem, board.best))

    def _from_best(self) -> tuple[Board, int]:
        best = self.incumbent.best
        most = best.days if self.work.problem.fewest_days else None
        return loaded(self.work, best.schedule, most), best.days


def new_days(work: DayData, schedule: Schedule, day_price: int) -> Days:
    return Days(loaded(work, schedule), day_price)


def day_price_of(work: DayData, incumbent: Incumbent) -> int:
    """More than any move could save, where days come first."""
    return min(incumbent.cost + 1, 2**44) if work.problem.fewest_days else 0


def score_of(days: Days) -> int:
    cost, count = figures(days.board.nodes)
    return cost + days.day_price * count


register_moves(Days, interchange)


@kernel
def _search(solution: Days, costs: Ints, rng: Ints, rule: Rule, iterations: int) -> None:
    local_search(solution, costs, rng, rule, iterations)


class DaySearch(LocalSearch):
    """Tabu search and simulated annealing on working days, from the incumbent."""

    def __init__(self, data: DayData, incumbent: Incumbent) -> None:
        self.problem, self._data = data.problem, data
        self.solution = new_days(data, incumbent.best.schedule, day_price_of(data, incumbent))
        self.costs = zeros(2) + score_of(self.solution)

    def run(self, rng: Ints, rule: Rule, iterations: int) -> None:
        _search(self.solution, self.costs, rng, rule, iterations)

    def plan_cost(self, which: int) -> int:
        board = self.solution.board
        return figures(board.best if which == BEST else board.nodes)[0]

    def return_to_best(self) -> None:
        board = self.solution.board
        board.nodes[:] = board.saved[:] = board.best
        self.costs[CURRENT] = self.costs[BEST]

    def offer_best(self, incumbent: Incumbent, found_by: str) -> None:
        offer(self._data, incumbent, self.solution.board.best, found_by)
