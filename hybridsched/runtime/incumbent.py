"""The best schedule and the best bound of a run, shared by all of its threads."""

import math
import threading
import time
from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.problem import Problem, Schedule
from hybridsched.runtime.trace import Trace
from hybridsched.survey.result import Sample

LISTED = "listed order"


class CostedSchedule(NamedTuple):
    cost: int
    schedule: Schedule
    found_by: str
    days: int = 0


class Incumbent:
    """Sets `stop` once the gap between the two is no more than `gap`.

    Where days count first, `bound` holds for the plans that take no more days than the best.
    """

    def __init__(self, problem: Problem, stop: threading.Event, gap: float = 0.0) -> None:
        self._problem = problem
        self._stop = stop
        self._gap = gap
        self._lock = threading.Lock()
        self.listed: CostedSchedule | None = (
            None  # Unless the problem is plain, it may break a rule.
        )
        self.best = CostedSchedule(HUGE, problem.as_listed(), "", HUGE)
        if problem.is_plain:
            self.listed = self.best = self.scored(assign(problem, self.best.schedule.order), LISTED)
        self.days_bound = int(problem.has_days)
        self.start_cost, self.began, self.best_seconds = self.cost, time.monotonic(), 0.0
        self.search_seconds: float | None = None
        self.iterations = 0
        self.details: dict[str, float] = {}
        self.trace = Trace()
        self.course: list[tuple[int, int, float]] = []  # The cost and bound at each change.
        self.bound, self.bound_by = 0, "no cost is negative"
        self._changed()

    @property
    def cost(self) -> int:
        return self.best.cost

    @property
    def has_plan(self) -> bool:
        return self.cost < HUGE

    def scored(self, schedule: Schedule, found_by: str) -> CostedSchedule:
        days = 0 if schedule.days is None else int(schedule.days[-1]) + 1
        return CostedSchedule(schedule_cost(self._problem, schedule), schedule, found_by, days)

    def is_beaten_by(self, cost: int, days: int) -> bool:
        best = self.best
        return (
            (days, cost) < (best.days, best.cost) if self._problem.fewest_days else cost < best.cost
        )

    def offer(self, schedule: Schedule, found_by: str) -> None:
        """Keep a schedule if it is the best so far. Its cost is computed here, not trusted."""
        found = self.scored(schedule, found_by)
        with self._lock:
            if self.is_beaten_by(found.cost, found.days):
                self.start_cost = self.start_cost if self.has_plan else found.cost
                self.best, self.best_seconds = found, time.monotonic() - self.began
                self._changed()

    def start_from(self, schedule: Schedule, found_by: str) -> None:
        """Before any search: make this the only plan known, even if a better one was."""
        self.best = self.scored(schedule, found_by)
        self.start_cost = self.cost
        self._changed()

    def count_iterations(
        self, iterations: int, current: int, temperature: float | None = None
    ) -> None:
        """Count a search's latest iterations, and sample where it stands."""
        if not self.has_plan:
            return
        step = float(self._problem.step)
        costs = current * step, self.cost * step, self.bound * step
        with self._lock:
            self.iterations += iterations
            heat = None if temperature is None else temperature * step
            self.trace.add(Sample(self.iterations, time.monotonic() - self.began, *costs, heat))

    def offer_order(self, order: Ints, found_by: str) -> None:
        self.offer(assign(self._problem, order), found_by)

    def raise_bound(self, bound: float, bound_by: str) -> None:
        """Take a bound that holds for every plan cheaper than the best one."""
        with self._lock:
            # Costs are whole, so a bound rounds up.
            whole = math.ceil(min(max(bound, 0), self.cost))
            if whole > self.bound:
                self.bound, self.bound_by = whole, bound_by
                self._changed()

    def raise_days_bound(self, bound: float) -> None:
        with self._lock:
            if math.ceil(bound) > self.days_bound:
                self.days_bound = math.ceil(bound)
                self._changed()

    @property
    def may_save_a_day(self) -> bool:
        """Whether a plan with fewer days is wanted, and may exist."""
        return self._problem.fewest_days and self.best.days > self.days_bound

    def _changed(self) -> None:
        if not self.has_plan:
            return
        now = time.monotonic() - self.began
        if len(self.course) > 1 and now < 1.02 * self.course[-2][2]:
            self.course.pop()  # Too close to tell apart on a chart.
        self.course.append((self.cost, self.bound, now))
        if self.cost - self.bound <= self._gap * self.cost and not self.may_save_a_day:
            self._stop.set()


class BoundsOnly(Incumbent):
    """For bounding a search without helping it: bounds pass to its record, and plans do not."""

    def __init__(self, incumbent: Incumbent) -> None:
        vars(self).update(vars(incumbent), _stop=threading.Event(), _lock=threading.Lock())
        self._incumbent, self.trace, self.course = incumbent, Trace(), []

    def raise_bound(self, bound: float, bound_by: str) -> None:
        super().raise_bound(bound, bound_by)
        self._incumbent.raise_bound(self.bound, bound_by)
