"""Spreads independent searches over a Dask cluster in rounds, and recombines their tours."""

import contextlib
import logging
import math
import pickle
import threading
import time
import warnings
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.neighbours import SearchData, nearest
from hybridsched.core.problem import Schedule
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.orders.genetic import GeneticAlgorithm
from hybridsched.solver.orders.methods import auto, prepared
from hybridsched.solver.run import Run
from hybridsched.solver.warm_up import compile_kernels

NAME = "search on the cluster"
_ROUNDS = 4
_LONGEST_ROUND_SECONDS = 60.0
_SHORTEST_ROUND_SECONDS = 0.3
_TOURS_KEPT = 100


def auto_on_cluster(client: Any, run: Run, budget: Budget) -> None:
    """This machine goes on as in `auto`, proof included, while the cluster searches."""
    run_in_threads(
        [lambda: auto(run, budget), lambda: _coordinate(_Workers(client, run), run, budget)]
    )


def search_once(
    task: bytes, start: Schedule, seed: int, seconds: float, iterations: int | None
) -> Schedule:
    """One worker's round."""
    budget = Budget(time.monotonic() + seconds, iterations, threading.Event())
    compile_kernels()
    problem = pickle.loads(task)
    run = Run(problem, Incumbent(problem, budget.stop), seed=seed)
    run.incumbent.offer(start, NAME)
    prepared(run, budget).run_to_end(budget, threads=1)
    return run.incumbent.best.schedule


@dataclass
class _Workers:
    client: Any
    run: Run
    # A search is tied to its worker. If that is lost, the search is not repeated elsewhere.
    _busy: dict[Any, str] = field(default_factory=dict)

    def start_round(self, seconds: float, iterations: int | None) -> None:
        task, best = pickle.dumps(self.run.problem), self.run.incumbent.best.schedule
        for worker, threads in self.client.nthreads().items():
            for _ in range(threads - list(self._busy.values()).count(worker)):
                work = task, best, int(self.run.new_rng()[0]) % 2**63, seconds, iterations
                with warnings.catch_warnings(action="ignore", category=UserWarning):  # Of its size.
                    future = self.client.submit(search_once, *work, workers=[worker], pure=False)
                self._busy[future] = worker

    def end_round(self, latest: float, budget: Budget) -> list[Schedule]:
        """What has come back. A worker that is late sits out rounds until it is done."""
        found = []
        while self._busy and time.monotonic() < latest and not budget.over:
            budget.stop.wait(0.05)
            alive = self.client.nthreads()
            for future, worker in list(self._busy.items()):
                if future.done() or worker not in alive:
                    del self._busy[future]
                    if future.status == "error":
                        raise future.exception()
                    if future.status == "finished":
                        with contextlib.suppress(TimeoutError, CancelledError):  # Lost just now.
                            found.append(future.result(timeout=5))
        return found


def _coordinate(workers: _Workers, run: Run, budget: Budget) -> None:
    problem, incumbent, breeder = run.problem, run.incumbent, None
    length = min(budget.seconds_left / _ROUNDS, _LONGEST_ROUND_SECONDS)
    iterations = None if budget.iterations is None else math.ceil(budget.iterations / _ROUNDS)
    tours: list[Ints] = []
    rounds = incumbent.details["rounds"] = incumbent.details["remote_searches"] = 0
    while budget.seconds_left > _SHORTEST_ROUND_SECONDS and (
        iterations is None or rounds < _ROUNDS
    ):
        seconds = 0.8 * min(max(length, _SHORTEST_ROUND_SECONDS), budget.seconds_left)
        try:
            workers.start_round(seconds if iterations is None else math.inf, iterations)
            latest = time.monotonic() + 1.2 * seconds if iterations is None else math.inf
            found = workers.end_round(latest, budget)
        except Exception as error:  # Whatever the cluster does, the local search has a plan.
            if not budget.over:
                logging.getLogger("hybridsched").warning("Going on without the cluster: %r", error)
            return
        for schedule in found:
            incumbent.offer(schedule, NAME)
        if found and not problem.has_idle and not budget.over:
            breeder = breeder or _new_breeder(run)
            tours = [*tours, *(np.append(s.order, problem.depot) for s in found)][-_TOURS_KEPT:]
            breeder.evolve(
                [np.append(incumbent.best.schedule.order, problem.depot), *tours], budget, 1
            )
        elif not found:
            budget.stop.wait(0.1)
        rounds += 1
        incumbent.details["rounds"] = rounds
        incumbent.details["remote_searches"] += len(found)


def _new_breeder(run: Run) -> GeneticAlgorithm:
    neighbours = nearest(run.problem, run.costs, 10)
    return GeneticAlgorithm(run, SearchData(run.problem, run.costs, neighbours), neighbours.after)
