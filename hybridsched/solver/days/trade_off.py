"""The trade between days and travel: searches for the least travel in each number of days."""

import threading
from dataclasses import replace

from hybridsched.core.arrays import Ints
from hybridsched.core.day_data import DayData
from hybridsched.core.prices import Prices
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.days.sisr_search import SisrSearch
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

EXTRA_DAYS = 2  # How many days beyond the best plan's are tried.
_MAX_COUNTS = 5  # How many numbers of days are tried at a time.


class _Branch(Incumbent):
    """The best plan for travel or for days alone. Each plan is offered to the run's too."""

    def __init__(self, run: Incumbent, fewest_days: bool, max_days: int) -> None:
        problem = replace(run.problem, fewest_days=fewest_days, prices=Prices())
        super().__init__(problem, threading.Event())
        self._run, self.days_bound = run, run.days_bound
        within = [plan for days, plan in run.by_days.items() if days <= max_days]
        start = min(within, key=lambda plan: plan.travel)
        self.start_from(start.schedule, start.found_by)

    def offer(self, schedule: Schedule, found_by: str) -> None:
        super().offer(schedule, found_by)
        self._run.offer(schedule, found_by)


def has_trade_off(incumbent: Incumbent) -> bool:
    return incumbent.has_plan and (
        incumbent.problem.fewest_days or incumbent.problem.prices.day > 0
    )


def search_other_days(data: DayData, incumbent: Incumbent, budget: Budget, rng: Ints) -> None:
    """Anneal the travel for the numbers of days around the best plan's."""
    counts = [incumbent.best.days + extra for extra in range(1, EXTRA_DAYS + 1)]
    if not incumbent.problem.fewest_days:
        fewest = _Branch(incumbent, True, min(incumbent.by_days))
        SisrSearch(data.for_objective(fewest.problem), fewest).remove_days(budget.share(0.3), rng)
        counts = [*range(fewest.best.days, incumbent.best.days + 1), *counts][-_MAX_COUNTS:]
    for done, days in enumerate(counts):
        left = len(counts) - (done if budget.iterations is None else 0)
        if budget.over:
            return
        branch = _Branch(incumbent, False, days)
        search = SisrSearch(data.for_objective(branch.problem), branch, max_days=days)
        search.anneal(budget.share(1 / left), rng)
        if branch.best.days < days and days > incumbent.best.days:
            return  # It had no use for its last day, so more days would not help either.
