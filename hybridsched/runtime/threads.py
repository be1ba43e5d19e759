"""Threads that keep their exceptions, and the number of usable cores."""

import contextvars
import os
import threading
from collections.abc import Callable, Sequence


class Job(threading.Thread):
    """A daemon thread that starts at once, in its caller's context, and keeps any exception."""

    def __init__(self, task: Callable[[], object]) -> None:
        super().__init__(daemon=True, name="hybridsched")
        self._task, self._callers_context = task, contextvars.copy_context()
        self.error: BaseException | None = None
        # Thread.join is unreliable once Ctrl-C has interrupted it.
        self.done = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self._callers_context.run(self._task)
        except BaseException as error:
            self.error = error
        finally:
            self.done.set()


def run_in_threads(tasks: Sequence[Callable[[], object]]) -> None:
    """Run each task in a thread of its own, and wait for all."""
    jobs = [Job(task) for task in tasks[1:]]
    tasks[0]()
    for job in jobs:
        job.done.wait()
        if job.error is not None:
            raise job.error


def usable_cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1
