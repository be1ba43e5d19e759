"""Runs a search in another thread, so that Ctrl-C, a stop and the deadline always get through."""

import threading
from collections.abc import Callable

from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import Job

_POLL_SECONDS = 0.1


class Supervisor:
    def __init__(self, stop: threading.Event | None) -> None:
        self._stop = stop or threading.Event()  # The caller's event, which is only read.
        self._budget = Budget()
        self.halt = threading.Event()  # The run's own event, for its budget.
        self.interrupted = False

    def enforce(self, budget: Budget) -> None:
        """End the run when this budget is over. A task calls this once it has a result to give."""
        self._budget = budget

    def run(
        self, task: Callable[[], object], report: Callable[[], object], grace: float | None
    ) -> None:
        """Run `task`, and call `report` in this thread ten times a second.

        A task that is told to halt is waited for during `grace` seconds, or with None to its end.
        """
        job = Job(task)
        try:
            while not job.done.wait(_POLL_SECONDS):
                self.interrupted = self._stop.is_set()
                if self.interrupted or self._budget.over:
                    break
                report()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.halt.set()
            job.done.wait(grace)
        if job.error is not None:
            raise job.error
