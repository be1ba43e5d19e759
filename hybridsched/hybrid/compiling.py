"""Compiles or loads every kernel before the clock starts, by working on tiny made-up networks."""

import functools
import logging
import threading
import time
from typing import Any

from numba.core import event

from hybridsched.core.budget import Budget
from hybridsched.core.problem import Problem
from hybridsched.core.record import Record
from hybridsched.heuristics.tabu import tabu_search
from hybridsched.heuristics.walk import Walker
from hybridsched.hybrid.catalogue import method_for
from hybridsched.hybrid.methods import start
from hybridsched.hybrid.run import Run
from hybridsched.models import cover, mincut
from hybridsched.models.trees import OneTrees
from hybridsched.survey.network import Network, Session
from hybridsched.survey.rules import Rules
from hybridsched.survey.travel import TravelTable

_NOTICE = "Compiling the search kernels. This happens once, and can take half a minute."


class _Announcer(event.Listener):  # type: ignore[misc]
    compiled = False

    def on_start(self, _: Any) -> None:
        if not self.compiled:
            logging.getLogger("hybridsched").warning(_NOTICE)
        self.compiled = True

    def on_end(self, _: Any) -> None:
        pass


def compile_kernels(published: bool = False) -> float:
    """Returns the seconds spent compiling, which is none when every kernel was in the cache."""
    began, announcer = time.monotonic(), _Announcer()
    with event.install_listener("numba:compile", announcer):
        _exercise_kernels()
        if published:
            _exercise_published()
    return time.monotonic() - began if announcer.compiled else 0.0


def _tiny_run(receivers: int) -> Run:
    names = "abcd"
    table = TravelTable(names, [[abs(i - j) for j in range(4)] for i in range(4)])
    network = Network([Session(a + b, [a, b]) for a, b in ("ab", "cd", "ac")], travel=table)
    problem = Problem.of(network, Rules.of(network, receivers))
    return Run(problem, Record(problem, threading.Event()), bounded=False)


@functools.cache
def _exercise_published() -> None:
    """These are compiled apart, so that those who never use them do not wait for them."""
    for method in ("gps-sa", "gps-ts"):
        method_for(method, {})(_tiny_run(2), Budget(iterations=1))


@functools.cache
def _exercise_kernels() -> None:
    for receivers in (2, 3):
        run, budget = _tiny_run(receivers), Budget(iterations=2)
        problem, record = run.problem, run.record
        landscape = start(run, budget)
        if problem.has_idle:
            walker = Walker.start(landscape, record.best.schedule)
            tabu_search(walker, record, budget, run.new_stream())
            cover.bound_by_forest(problem, record, budget)
            cover.bound_by_cover(problem, record, budget)
        else:
            near, order = landscape.neighbours.after, record.best.schedule.order
            OneTrees(problem, run.costs, near, order).certify(record, budget)
    none = problem.sizes[:0].copy()
    mincut.cuts_below(1, none, none, none / 1, 1.0)
    mincut.label_components(none, none, none)
