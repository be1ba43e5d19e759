"""One timed run in a process of its own, so that its peak memory is its own too."""

import contextlib
import importlib
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field

import numpy as np

import hybridsched
from benchmarks.peers import PEERS, Limits
from hybridsched.core.arrays import ints
from hybridsched.core.assignment import assign
from hybridsched.core.changeovers import changeover_table
from hybridsched.core.plans import to_plan
from hybridsched.core.problem import Problem
from hybridsched.heuristics.tour.array_tour import order_of
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.survey.rules import Rules

_MODULES = {
    "lkh": "elkai",
    "cpsat": "ortools.sat.python.cp_model",
    "routing": "ortools.constraint_solver.pywrapcp",
}


@dataclass
class Measurement:
    """Time runs from the files to the plan, without imports or compilation."""

    network: str
    solver: str
    seed: int
    threads: int
    time_limit: float
    cost: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    megabytes: float = 0.0
    costs: list[tuple[float, float]] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)

    @property
    def proven(self) -> bool:
        return self.cost is not None and self.bound is not None and self.bound >= self.cost - 1e-9


def measured(run: Measurement) -> Measurement:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_perform, run).result()


def _perform(run: Measurement) -> Measurement:
    compile_kernels()
    for name in ("read", "solve"):  # Each is imported on first use.
        getattr(hybridsched, name)
    importlib.import_module("pyproj")
    with contextlib.suppress(KeyError):
        importlib.import_module(_MODULES[run.solver])
    (_peer if run.solver in PEERS else _product)(run, time.monotonic())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    run.megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return run


def _product(run: Measurement, began: float) -> None:
    def note(progress: hybridsched.Progress) -> None:
        run.costs.append((time.monotonic() - began, progress.cost))
        run.bounds.append((time.monotonic() - began, progress.lower_bound))

    network = hybridsched.read(run.network)
    left = max(0, began + run.time_limit - time.monotonic())
    result = hybridsched.solve(
        network, time_limit=left, seed=run.seed, threads=run.threads, progress=note
    )
    run.cost, run.bound, run.seconds = result.cost, result.lower_bound, time.monotonic() - began


def _peer(run: Measurement, began: float) -> None:
    network = hybridsched.read(run.network)
    problem = Problem.of(network, Rules.of(network))
    matrix = changeover_table(problem, problem.stations, problem.stations, problem.symmetric)
    cycles = []

    def note(cycle: list[int] | None, bound: float | None) -> None:
        if cycle is not None:
            cycles.append((time.monotonic() - began, cycle))
        if bound is not None and not problem.has_idle:
            run.bound = problem.in_units(int(np.ceil(bound - 1e-6)))
            run.bounds.append((time.monotonic() - began, run.bound))

    PEERS[run.solver](matrix, Limits(began + run.time_limit, run.threads, run.seed), note)
    run.seconds = time.monotonic() - began
    # Scoring is off the clock, by the product's checker.
    for seconds, cycle in [*cycles[:-1][:: 1 + len(cycles) // 50], *cycles[-1:]]:
        plan = to_plan(problem, assign(problem, order_of(ints(cycle))))
        run.costs.append((seconds, hybridsched.check(network, plan).cost))
    run.cost = min((cost for _, cost in run.costs), default=None)
