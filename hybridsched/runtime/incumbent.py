"""The incumbent: the best schedule of a run so far, with the best lower bound.

All threads of a run share one. Searches offer it schedules, and relaxations raise its bound.
"""

import math
import threading
from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.assignment import assign, price_of_days, schedule_cost
from hybridsched.core.day_order import without_idle_days
from hybridsched.core.problem import Problem, Schedule
from hybridsched.runtime.run_record import RunRecord
from hybridsched.runtime.trace import Trace

LISTED = "listed order"
TRIVIAL_BOUND = "no cost is negative"


class CostedSchedule(NamedTuple):
    cost: int
    schedule: Schedule
    found_by: str
    days: int = 0  # The number of its last day.
    travel: int = 0  # Its cost without the price of its days.


class Incumbent(RunRecord):
    """Sets `stop` once the relative gap between cost and bound is at most `gap`.

    Where days count first, `bound` holds for the plans that take no more days than the best.
    """

    def __init__(self, problem: Problem, stop: threading.Event, gap: float = 0.0) -> None:
        self.problem, self._stop, self._gap = problem, stop, gap
        self.listed: CostedSchedule | None = None  # The listed order, if it keeps every rule.
        self.best = CostedSchedule(HUGE, problem.as_listed(), "", HUGE)
        if problem.is_plain:
            self.listed = self.best = self._costed(
                assign(problem, self.best.schedule.order), LISTED
            )
        self.bound, self.bound_by, self.days_bound = 0, TRIVIAL_BOUND, int(problem.has_days)
        self.shifts_bound = self.days_bound  # On the number of shifts with work.
        self.by_days: dict[int, CostedSchedule] = {}  # The least travel for each number of days.
        super().__init__(self.cost)
        self._changed()

    @property
    def cost(self) -> int:
        return self.best.cost

    @property
    def has_plan(self) -> bool:
        return self.cost < HUGE

    @property
    def may_save_a_day(self) -> bool:
        """Whether a plan with fewer days is wanted, and is not ruled out by the bound."""
        return self.problem.fewest_days and self.best.days > self.days_bound

    def is_beaten_by(self, cost: int, days: int) -> bool:
        best = self.best
        if self.problem.fewest_days:
            return (days, cost) < (best.days, best.cost)
        return cost < best.cost

    def wants(self, cost: int, days: int) -> bool:
        """Whether a plan beats the best, or takes a number of days that no plan has taken yet."""
        is_new = self.problem.has_days and days not in self.by_days
        return is_new or self.is_beaten_by(cost, days)

    def offer(self, schedule: Schedule, found_by: str) -> None:
        """Keep a schedule if it is the best so far. Its cost is computed here, not trusted."""
        found = self._costed(without_idle_days(self.problem, schedule), found_by)
        with self._lock:
            self._keep_by_days(found)
            if self.is_beaten_by(found.cost, found.days):
                self._record_best(found.cost)
                self.best = found
                self._changed()

    def offer_order(self, order: Ints, found_by: str) -> None:
        self.offer(assign(self.problem, order), found_by)

    def start_from(self, schedule: Schedule, found_by: str) -> None:
        """Before any search, replace the best schedule, even with a worse one."""
        self.best = self._costed(schedule, found_by)
        self.start_cost = self.cost
        self._keep_by_days(self.best)
        self._changed()

    def raise_bound(self, bound: float, bound_by: str) -> None:
        """Take a bound that holds for every plan cheaper than the best one."""
        with self._lock:
            whole = math.ceil(min(max(bound, 0), self.cost))  # Costs are integers.
            if whole > self.bound:
                self.bound, self.bound_by = whole, bound_by
                self._changed()

    def raise_days_bound(self, bound: float) -> None:
        """Take a bound on the days with work, summed over the parties. It bounds the last too."""
        self.shifts_bound = max(self.shifts_bound, math.ceil(bound))
        self.raise_last_day_bound(math.ceil(bound) / self.problem.parties.size)
        if self.problem.prices.day and self.has_plan:
            self.raise_travel_bound(0, "the price of the fewest days")

    def raise_last_day_bound(self, bound: float) -> None:
        with self._lock:
            if math.ceil(bound) > self.days_bound:
                self.days_bound = math.ceil(bound)
                self._changed()

    def raise_travel_bound(self, bound: float, bound_by: str) -> None:
        """Take a bound on travel alone, to which the price of the fewest days is added."""
        self.raise_bound(bound + self.problem.prices.of_shifts(self.shifts_bound), bound_by)

    def _costed(self, schedule: Schedule, found_by: str) -> CostedSchedule:
        cost, days = schedule_cost(self.problem, schedule), self.problem.days_of(schedule)
        travel = cost - price_of_days(self.problem, schedule)
        return CostedSchedule(cost, schedule, found_by, days, travel)

    def _keep_by_days(self, found: CostedSchedule) -> None:
        if found.days and found.travel <= self.by_days.get(found.days, found).travel:
            self.by_days = self.by_days | {found.days: found}  # Other threads may be reading it.

    def _changed(self) -> None:
        if self.has_plan:
            self._sample()
            if self.cost - self.bound <= self._gap * self.cost and not self.may_save_a_day:
                self._stop.set()


class BoundsOnly(Incumbent):
    """A copy of an incumbent that passes bounds on to the original, but not schedules.

    It lets the relaxations bound a heuristic's result without helping that heuristic.
    """

    def __init__(self, original: Incumbent) -> None:
        vars(self).update(vars(original), _stop=threading.Event(), _lock=threading.Lock())
        self._original, self.trace = original, Trace()

    def raise_bound(self, bound: float, bound_by: str) -> None:
        super().raise_bound(bound, bound_by)
        self._original.raise_bound(self.bound, bound_by)
