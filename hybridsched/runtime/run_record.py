"""What every kind of incumbent records of its run: the iterations, the times and the trace."""

import threading
import time
from abc import ABC, abstractmethod

from hybridsched.core.arrays import HUGE
from hybridsched.runtime.trace import Trace
from hybridsched.survey.result import Sample


class RunRecord(ABC):
    bound: int

    def __init__(self, start_cost: int) -> None:
        self._lock = threading.Lock()
        self.start_cost, self.began, self.best_seconds = start_cost, time.monotonic(), 0.0
        self.search_seconds: float | None = None
        self.iterations = 0
        self.details: dict[str, float] = {}  # A method's own figures, for Result.search.
        self.trace = Trace()

    @property
    @abstractmethod
    def cost(self) -> int:
        """That of the best solution, or HUGE if there is none."""

    def count_iterations(self, count: int, current: int, temperature: float | None = None) -> None:
        """Add a search's latest iterations, and trace the cost of its current solution."""
        if self.cost < HUGE:
            with self._lock:
                self.iterations += count
                self._sample(current, temperature)

    def figures(self, start_cost: float) -> dict[str, float]:
        """For a result's `search`, given the first cost in the user's unit."""
        return {
            "start_cost": start_cost,
            "iterations": self.iterations,
            "seconds": self.search_seconds or time.monotonic() - self.began,
            "seconds_to_best": self.best_seconds,
            **self.details,
        }

    def _record_best(self, cost: int) -> None:
        """Call this just before a better solution is stored."""
        self.start_cost = self.start_cost if self.cost < HUGE else cost
        self.best_seconds = time.monotonic() - self.began

    def _sample(self, current: int | None = None, temperature: float | None = None) -> None:
        seconds = time.monotonic() - self.began
        self.trace.add(
            Sample(self.iterations, seconds, current, self.cost, self.bound, temperature)
        )
