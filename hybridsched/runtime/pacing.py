"""Runs a kernel in slices short enough that Python sees a stop or a deadline in good time."""

import math
import time
from collections.abc import Callable

from hybridsched.runtime.budget import Budget

_SLICE_SECONDS = 0.02


class Pacer:
    """How work is sliced never changes its result, so a run with `iterations` can repeat."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._slice = 1
        self._began = time.monotonic()
        self.done = 0

    @property
    def over(self) -> bool:
        return self._budget.over or self.done >= self._budget.steps(1, least=0)

    @property
    def left(self) -> float:
        """The iterations that remain: counted, or else estimated from the speed so far."""
        if self._budget.iterations is not None:
            return self._budget.iterations - self.done
        if self.done == 0:
            return math.inf
        return self._budget.seconds_left * self.done / (time.monotonic() - self._began + 1e-9)

    def run(self, work: Callable[[int], int | None], iterations: float) -> int:
        """Call `work(count)` until this many iterations are done or the budget is spent.

        The work may end the run early by returning a smaller count. Returns how many were done.
        """
        start, goal = self.done, min(self.done + iterations, self._budget.steps(1, least=0))
        while self.done < goal and not self._budget.over:
            count, began = math.ceil(min(self._slice, goal - self.done)), time.monotonic()
            done = work(count)
            self.done += count if done is None else done
            if done is not None and done < count:
                break
            speed = count / (time.monotonic() - began + 1e-9)
            self._slice = max(1, min(16 * self._slice, int(speed * _SLICE_SECONDS)))
        return self.done - start
