"""How long a phase may run: by the clock, by work, or until the whole run is stopped."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self


class _Following(threading.Event):
    def __init__(self, leader: threading.Event) -> None:
        super().__init__()
        self._leader = leader

    def is_set(self) -> bool:
        return super().is_set() or self._leader.is_set()


@dataclass(frozen=True)
class Budget:
    """With `iterations`, phases count their work, and the deadline is only a last resort."""

    deadline: float = math.inf  # On the clock of time.monotonic.
    iterations: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def over(self) -> bool:
        return self.seconds_left == 0

    def share(self, fraction: float) -> Self:
        """A budget for one phase: this fraction of what is left."""
        if self.iterations is not None:
            return replace(self, iterations=math.ceil(fraction * self.iterations))
        return replace(self, deadline=time.monotonic() + fraction * self.seconds_left)

    def child(self) -> Self:
        """For a side task: it stops when this budget does, and can stop without stopping it."""
        return replace(self, stop=_Following(self.stop))

    def at_most(self, iterations: int) -> Self:
        if self.iterations is not None:
            iterations = min(iterations, self.iterations)
        return replace(self, iterations=iterations)

    def steps(self, iterations_per_step: float, least: int = 1) -> float:
        """How many of a phase's own steps the iterations are worth; infinite without a count."""
        if self.iterations is None:
            return math.inf
        return max(least, int(self.iterations / iterations_per_step))

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Inside the block, call `interrupt` once the run is stopped or well past its deadline."""
        left = threading.Event()

        def watch() -> None:
            while not left.wait(0.05):
                if self.stop.is_set() or time.monotonic() > self.deadline + 0.2:
                    interrupt()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            left.set()
            watcher.join()
