"""The best schedule and the best bound of a run, shared by all of its threads."""

import math
import threading
import time
from typing import NamedTuple

from hybridsched.core.arrays import Ints
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.trace import Sample, Trace


class Best(NamedTuple):
    cost: int
    schedule: Schedule
    found_by: str


class Record:
    """Sets `stop` once the gap between the two is no more than `gap`."""

    def __init__(self, problem: Problem, stop: threading.Event, gap: float = 0.0) -> None:
        self._problem = problem
        self._stop = stop
        self._gap = gap
        self._lock = threading.Lock()
        listed = assign(problem, problem.as_listed().order)
        self.listed = self.best = Best(schedule_cost(problem, listed), listed, "listed order")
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

    def offer(self, schedule: Schedule, found_by: str) -> None:
        """Keep a schedule if it is the best so far. Its cost is computed here, not trusted."""
        cost = schedule_cost(self._problem, schedule)
        with self._lock:
            if cost < self.cost:
                self.best = Best(cost, schedule, found_by)
                self.best_seconds = time.monotonic() - self.began
                self._changed()

    def start_from(self, schedule: Schedule, found_by: str) -> None:
        """Before any search: make this the only plan known, even if a better one was."""
        self.best = Best(schedule_cost(self._problem, schedule), schedule, found_by)
        self.start_cost = self.cost
        self._changed()

    def note(self, iterations: int, current: int, temperature: float | None = None) -> None:
        """Count a search's latest iterations, and sample where it stands."""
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

    def _changed(self) -> None:
        now = time.monotonic() - self.began
        if len(self.course) > 1 and now < 1.02 * self.course[-2][2]:
            self.course.pop()  # Too close to tell apart on a chart.
        self.course.append((self.cost, self.bound, now))
        if self.cost - self.bound <= self._gap * self.cost:
            self._stop.set()


class Aside(Record):
    """For bounding a search without helping it: bounds pass to its record, and plans do not."""

    def __init__(self, record: Record) -> None:
        vars(self).update(vars(record), _stop=threading.Event(), _lock=threading.Lock())
        self._record, self.trace, self.course = record, Trace(), []

    def raise_bound(self, bound: float, bound_by: str) -> None:
        super().raise_bound(bound, bound_by)
        self._record.raise_bound(self.bound, bound_by)
