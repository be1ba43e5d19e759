"""Compiles or loads every kernel before the clock starts, by working on tiny made-up networks."""

import contextlib
import functools
import subprocess
import sys
import threading
import time
from typing import Any

from numba.core import event

from hybridsched.core.arrays import ints
from hybridsched.core.day_data import DayData
from hybridsched.core.neighbours import nearest
from hybridsched.core.problem import Problem
from hybridsched.core.timing import drive_table
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.days.conversion import laid_out, schedule_of
from hybridsched.heuristics.days.savings import savings
from hybridsched.heuristics.days.search import DaySearch, Rebuilder
from hybridsched.heuristics.tour.construction import random_cycle
from hybridsched.heuristics.tour.population import breed, new_nursery, new_population
from hybridsched.models.days.pricing import Resource, best_days, new_pricer
from hybridsched.models.idle import cover
from hybridsched.models.tour import mincut
from hybridsched.models.tour.one_trees import OneTrees
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.compiling import Notice
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.orders.methods import start
from hybridsched.solver.orders.search import walk
from hybridsched.solver.registry import method_for
from hybridsched.solver.run import Run
from hybridsched.survey.network import Network, Session
from hybridsched.survey.rules import Rules
from hybridsched.survey.travel import TravelTable

_BRIEFLY = Budget(iterations=2)


class _FirstCompilation(Notice):
    """Says that compiling has begun, and has a second process fill part of the cache meanwhile."""

    def __init__(self, published: bool, days: bool) -> None:
        super().__init__()
        wanted = [*["published"] * published, *["days"] * days]
        self._command = [sys.executable, "-P", "-m", __name__, *wanted]
        self.helper: subprocess.Popen[bytes] | None = None

    def on_start(self, _: Any) -> None:
        if not self.began and usable_cores() > 1 and not _exercise_walks.cache_info().currsize:
            quiet = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                self.helper = subprocess.Popen(
                    self._command, stdin=quiet, stdout=quiet, stderr=quiet
                )
        super().on_start(_)


def compile_kernels(published: bool = False, days: bool = False) -> float:
    """Returns the seconds spent compiling, which is none when every kernel was in the cache.

    The published methods and working days are left out unless asked for, to spare others the wait.
    """
    began, compilation = time.monotonic(), _FirstCompilation(published, days)
    with event.install_listener("numba:compile", compilation):
        _exercise_walks()
        if days:
            _exercise_day_searches()
        if compilation.helper is not None:
            compilation.helper.wait()
        _exercise_the_rest(published, days)
    return time.monotonic() - began if compilation.began else 0.0


def _exercise_the_rest(published: bool, days: bool) -> None:
    _exercise_breeding()
    _exercise_bounds()
    if published:
        _exercise_published()
    if days:
        _exercise_day_starts_and_bounds()
    if days and published:
        _exercise_published_on_days()


def _tiny_run(receivers: int, days: bool = False) -> Run:
    names = "abcd"
    table = TravelTable(names, [[abs(i - j) for j in range(4)] for i in range(4)], "minutes")
    network = Network([Session(a + b, [a, b]) for a, b in ("ab", "cd", "ac")], travel=table)
    rules = Rules.of(network, receivers)
    if days:
        rules = Rules.of(network, receivers, None, "a", day="08:00-09:00", session_minutes=20)
    problem = Problem.of(network, rules)
    return Run(problem, Incumbent(problem, threading.Event()), bounded=False)


@functools.cache
def _exercise_walks() -> None:
    for run in (_tiny_run(2), _tiny_run(3)):
        walk(run, start(run, _BRIEFLY), tabu_search, _BRIEFLY)


@functools.cache
def _exercise_breeding() -> None:
    run, cycle = _tiny_run(2), ints([0, 1, 2, 3])
    near, rng = nearest(run.problem, run.costs, 2).after, run.new_rng()
    tours = new_population(run.costs, [cycle, random_cycle(near, cycle, rng)])
    breed(tours, new_nursery(run.costs, near, True, rng), ints([0, 1]))


@functools.cache
def _exercise_bounds() -> None:
    run, none = _tiny_run(2), ints([])
    order = run.incumbent.best.schedule.order
    OneTrees(run.problem, run.costs, order[:, None], order).certify(run.incumbent, _BRIEFLY)
    run = _tiny_run(3)
    cover.bound_by_forest(run.problem, run.incumbent, _BRIEFLY)
    cover.bound_by_cover(run.problem, run.incumbent, _BRIEFLY)
    mincut.cuts_below(1, none, none, none / 1, 1.0)
    mincut.label_components(none, none, none)


@functools.cache
def _exercise_published() -> None:
    for method in ("gps-sa", "gps-ts"):
        run = _tiny_run(2)
        method_for(method, {}, run.problem)(run, _BRIEFLY)


def _tiny_days() -> tuple[Run, DayData]:
    run = _tiny_run(2, days=True)
    run.incumbent.offer(run.problem.as_listed()._replace(days=ints([0, 1, 2])), "")
    return run, DayData(run.problem)


@functools.cache
def _exercise_day_searches() -> None:
    run, work = _tiny_days()
    Rebuilder(work, run.incumbent).cool(1, _BRIEFLY, run.new_rng())
    schedule_of(run.problem, laid_out(work, ints([0, 1, 2])).nodes)


@functools.cache
def _exercise_day_starts_and_bounds() -> None:
    run, work = _tiny_days()
    resource = Resource.of(work)
    assert resource is not None
    best_days(new_pricer(work, resource), work.cheapest / 1, 1)
    drive_table(work.timing, ints([0]), ints([0]))
    savings(work, _BRIEFLY)
    tabu_search(DaySearch(work, run.incumbent), run.incumbent, _BRIEFLY, run.new_rng())


@functools.cache
def _exercise_published_on_days() -> None:
    for method in ("osman-sa", "osman-ba"):
        run, _ = _tiny_days()
        run.has_start = True
        method_for(method, {}, run.problem)(run, _BRIEFLY)


if __name__ == "__main__":
    _exercise_the_rest("published" in sys.argv, "days" in sys.argv)
