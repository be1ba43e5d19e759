"""Runs independent searches on a Dask cluster in rounds, and recombines their tours by EAX."""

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

from hybridsched.core.arrays import Ints
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.tour.array_tour import tour_of
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.orders.genetic import GeneticAlgorithm
from hybridsched.solver.orders.methods import auto, construct, relax
from hybridsched.solver.orders.search import AutoSearch, new_search_data
from hybridsched.solver.run import Run
from hybridsched.solver.warm_up import compile_kernels

NAME = "search on the cluster"
_ROUNDS = 4
_MIN_ROUND_SECONDS, _MAX_ROUND_SECONDS = 0.3, 60.0
_TOURS_KEPT = 100
_RELAXATION_SHARE = 0.4  # Of a worker's time.
_SEARCH_SHARE = 0.8  # Of a round. The rest is for sending results and recombining them.
_WAIT_FACTOR = 1.2  # A result is late after this many times its search's length.


def auto_on_cluster(client: Any, run: Run, budget: Budget) -> None:
    """This machine runs `auto`, proof included, while the cluster searches."""
    run_in_threads([lambda: auto(run, budget), lambda: _run_rounds(client, run, budget)])


def search_on_worker(
    pickled_problem: bytes, start: Schedule, seed: int, seconds: float, iterations: int | None
) -> Schedule:
    """One round of the search of `auto`, on one thread and without the proof."""
    budget = Budget(time.monotonic() + seconds, iterations, threading.Event())
    compile_kernels()
    problem = pickle.loads(pickled_problem)
    run = Run(problem, Incumbent(problem, budget.stop), seed=seed)
    run.incumbent.offer(start, NAME)
    data = construct(run, budget)
    candidates = relax(run, data, budget.share(_RELAXATION_SHARE))
    AutoSearch(run, data, candidates).run_to_end(budget, threads=1)
    return run.incumbent.best.schedule


@dataclass
class _Workers:
    client: Any
    run: Run
    # The worker of each unfinished future. If it is lost, its search is not repeated elsewhere.
    _busy: dict[Any, str] = field(default_factory=dict)

    def start_round(self, seconds: float, iterations: int | None) -> None:
        """Give each free thread of the cluster a search from the incumbent, with its own seed."""
        problem, best = pickle.dumps(self.run.problem), self.run.incumbent.best.schedule
        for worker, threads in self.client.nthreads().items():
            for _ in range(threads - list(self._busy.values()).count(worker)):
                seed = int(self.run.new_rng()[0]) % 2**63
                task = search_on_worker, problem, best, seed, seconds, iterations
                # Dask warns about the size of a large problem.
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    self._busy[self.client.submit(*task, workers=[worker], pure=False)] = worker

    def end_round(self, deadline: float, budget: Budget) -> list[Schedule]:
        """The results that arrive by the deadline. A late thread gets no task until it is done."""
        found = []
        while self._busy and time.monotonic() < deadline and not budget.over:
            budget.stop.wait(0.05)
            alive = self.client.nthreads()
            for future, worker in list(self._busy.items()):
                if future.done() or worker not in alive:
                    del self._busy[future]
                    if future.status == "error":
                        raise future.exception()
                    if future.status == "finished":
                        # The worker may be lost before its result is fetched.
                        with contextlib.suppress(TimeoutError, CancelledError):
                            found.append(future.result(timeout=5))
        return found


def _run_rounds(client: Any, run: Run, budget: Budget) -> None:
    incumbent, workers, genetic = run.incumbent, _Workers(client, run), None
    length = min(max(budget.seconds_left / _ROUNDS, _MIN_ROUND_SECONDS), _MAX_ROUND_SECONDS)
    iterations = None if budget.iterations is None else math.ceil(budget.iterations / _ROUNDS)
    max_rounds = math.inf if iterations is None else _ROUNDS
    tours: list[Ints] = []
    incumbent.details.update(rounds=0, remote_searches=0)
    while budget.seconds_left > _MIN_ROUND_SECONDS and incumbent.details["rounds"] < max_rounds:
        seconds = _SEARCH_SHARE * min(length, budget.seconds_left)
        seconds = seconds if iterations is None else math.inf
        try:
            workers.start_round(seconds, iterations)
            found = workers.end_round(time.monotonic() + _WAIT_FACTOR * seconds, budget)
        except Exception as error:  # However the cluster fails, this machine still has a plan.
            if not budget.over:
                logging.getLogger("hybridsched").warning("Going on without the cluster: %r", error)
            return
        for schedule in found:
            incumbent.offer(schedule, NAME)
        if not found:
            budget.stop.wait(0.1)
        elif not run.problem.has_idle and not budget.over:
            if genetic is None:
                data = new_search_data(run)
                genetic = GeneticAlgorithm(run, data, data.neighbours)
            tours = [*tours, *(tour_of(schedule.order) for schedule in found)][-_TOURS_KEPT:]
            # `evolve` offers any better tour to the incumbent.
            genetic.evolve([tour_of(incumbent.best.schedule.order), *tours], budget, 1)
        incumbent.details["rounds"] += 1
        incumbent.details["remote_searches"] += len(found)
