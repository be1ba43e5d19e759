"""Runs independent searches on a Dask cluster in rounds, and recombines their tours by EAX."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from hybridsched.core.arrays import Ints
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.tour.array_tour import tour_of
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.cluster import Cluster, ClusterLostError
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


def auto_on_cluster(cluster: Cluster, run: Run, budget: Budget) -> None:
    """This machine runs `auto`, proof included, while the cluster searches."""
    run_in_threads([lambda: auto(run, budget), lambda: _run_rounds(cluster, run, budget)])


def search_on_worker(
    problem: Problem, start: Schedule, seed: int, seconds: float, iterations: int | None
) -> Schedule:
    """One round of the search of `auto`, on one thread and without the proof."""
    budget = Budget(time.monotonic() + seconds, iterations, threading.Event())
    compile_kernels()
    run = Run(problem, Incumbent(problem, budget.stop), seed=seed)
    run.incumbent.offer(start, NAME)
    data = construct(run, budget)
    candidates = relax(run, data, budget.share(_RELAXATION_SHARE))
    AutoSearch(run, data, candidates).run_to_end(budget, threads=1)
    return run.incumbent.best.schedule


@dataclass
class _Workers:
    cluster: Cluster
    run: Run

    def start_round(self, seconds: float, iterations: int | None) -> None:
        """Give each free thread of the cluster a search from the incumbent, with its own seed."""
        problem, best = self.run.problem, self.run.incumbent.best.schedule
        for worker in self.cluster.free_threads():
            seed = int(self.run.new_rng()[0]) % 2**63
            search = partial(search_on_worker, problem, best, seed, seconds, iterations)
            self.cluster.submit(worker, seed, search)

    def end_round(self, deadline: float, budget: Budget) -> Iterator[Schedule]:
        """The results that arrive by the deadline. A late thread gets no task until it is done.

        The search of a worker that fails is not repeated elsewhere.
        """
        while time.monotonic() < deadline and not budget.over:
            yield from self.cluster.collect().results.values()
            if not self.cluster.is_busy and self.cluster.free_threads():
                return


def _run_rounds(cluster: Cluster, run: Run, budget: Budget) -> None:
    incumbent, workers, genetic = run.incumbent, _Workers(cluster, run), None
    length = min(max(budget.seconds_left / _ROUNDS, _MIN_ROUND_SECONDS), _MAX_ROUND_SECONDS)
    iterations = None if budget.iterations is None else math.ceil(budget.iterations / _ROUNDS)
    max_rounds = math.inf if iterations is None else _ROUNDS
    tours: list[Ints] = []
    incumbent.details.update(rounds=0, remote_searches=0)
    while budget.seconds_left > _MIN_ROUND_SECONDS and incumbent.details["rounds"] < max_rounds:
        seconds = _SEARCH_SHARE * min(length, budget.seconds_left)
        seconds = seconds if iterations is None else math.inf
        found = []
        workers.start_round(seconds, iterations)
        try:
            for schedule in workers.end_round(time.monotonic() + _WAIT_FACTOR * seconds, budget):
                incumbent.offer(schedule, NAME)
                incumbent.details["remote_searches"] += 1
                found.append(schedule)
        except ClusterLostError as error:
            logging.getLogger("hybridsched").warning("%s Going on without the cluster.", error)
            return
        if found and not run.problem.has_idle and not budget.over:
            if genetic is None:
                data = new_search_data(run)
                genetic = GeneticAlgorithm(run, data, data.neighbours)
            tours = [*tours, *(tour_of(schedule.order) for schedule in found)][-_TOURS_KEPT:]
            # `evolve` offers any better tour to the incumbent.
            genetic.evolve([tour_of(incumbent.best.schedule.order), *tours], budget, 1)
        incumbent.details["rounds"] += 1
