"""One run's shared state, and its threads."""

import copy
import os
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

from hybridsched.core.arrays import Ints
from hybridsched.core.changeovers import Changeovers, new_changeovers
from hybridsched.core.problem import Problem
from hybridsched.core.record import Aside, Record
from hybridsched.heuristics.chance import new_stream
from hybridsched.models.branching import Tree
from hybridsched.models.exact import SolverName


@dataclass
class Run:
    problem: Problem
    record: Record
    solver: SolverName | None = None
    threads: int = 1
    seed: int = 0
    has_start: bool = False  # Whether the user gave a plan to start from.
    bounded: bool = True  # A comparison bounds each network once, not in every run.
    tree: Tree | None = None  # Once the proof has begun to branch, other threads can help.
    _branches: "count[int]" = field(default_factory=count)

    @cached_property
    def costs(self) -> Changeovers:
        return new_changeovers(self.problem)

    def aside(self) -> "Run":
        """The same run, but with a record that keeps the plans offered to it to itself."""
        other = copy.copy(self)
        other.record = Aside(self.record)
        return other

    def new_stream(self) -> Ints:
        return new_stream(self.seed, next(self._branches))


class Job(threading.Thread):
    """A thread that keeps its exception, and never holds up the end of the program."""

    def __init__(self, task: Callable[[], object]) -> None:
        super().__init__(daemon=True, name="hybridsched")
        self._task = task
        self.error: BaseException | None = None
        # Thread.join is unreliable once Ctrl-C has interrupted it.
        self.done = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self._task()
        except BaseException as error:
            self.error = error
        finally:
            self.done.set()


def together(tasks: Sequence[Callable[[], object]]) -> None:
    """Run each task in a thread of its own, and wait for all."""
    jobs = [Job(task) for task in tasks[1:]]
    tasks[0]()
    for job in jobs:
        job.done.wait()
        if job.error is not None:
            raise job.error


def cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1
