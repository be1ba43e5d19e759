"""How long a phase of a run may last: until a deadline, a number of iterations, or a stop."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self


class _ChildEvent(threading.Event):
    """An event that also counts as set when its parent is."""

    def __init__(self, parent: threading.Event) -> None:
        super().__init__()
        self._parent = parent

    def is_set(self) -> bool:
        return super().is_set() or self._parent.is_set()


@dataclass(frozen=True)
class Budget:
    """With `iterations`, phases count their work instead of their time, so a run can repeat."""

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
        """A budget for one phase, with this fraction of the iterations or of the time left."""
        if self.iterations is not None:
            return replace(self, iterations=math.ceil(fraction * self.iterations))
        return replace(self, deadline=time.monotonic() + fraction * self.seconds_left)

    def child(self) -> Self:
        """A budget that stops when this one does, and that can also be stopped on its own."""
        return replace(self, stop=_ChildEvent(self.stop))

    def at_most(self, iterations: int) -> Self:
        if self.iterations is not None:
            iterations = min(iterations, self.iterations)
        return replace(self, iterations=iterations)

    def steps(self, iterations_per_step: float, least: int = 1) -> float:
        """The limit in a phase's own steps, such as nodes. It is infinite without `iterations`."""
        if self.iterations is None:
            return math.inf
        return max(least, int(self.iterations / iterations_per_step))

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Inside the block, call `interrupt` once the run is stopped or well past its deadline."""
        finished = threading.Event()

        def watch() -> None:
            while not finished.wait(0.05):
                if self.stop.is_set() or time.monotonic() > self.deadline + 0.2:
                    interrupt()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()
