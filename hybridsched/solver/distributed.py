"""Runs independent searches on a Dask cluster in rounds, and recombines what they find.

Tours are recombined by edge assembly crossover, and days by set partitioning.
"""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from hybridsched.core.arrays import Ints
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.tour.array_tour import tour_of
from hybridsched.models.days.partition import Column
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.cluster import Cluster, ClusterLostError
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.days.methods import recombine, search_without_proof
from hybridsched.solver.orders.genetic import GeneticAlgorithm
from hybridsched.solver.orders.methods import construct, relax
from hybridsched.solver.orders.search import AutoSearch, new_search_data
from hybridsched.solver.registry import method_for
from hybridsched.solver.run import Run
from hybridsched.solver.warm_up import compile_for
from hybridsched.survey.errors import NoPlanError

NAME = "search on the cluster"
_ROUNDS = 4
_MIN_ROUND_SECONDS, _MAX_ROUND_SECONDS = 0.3, 60.0
_TOURS_KEPT, _DAYS_SENT = 100, 3000
_PARTITIONING_SHARE = 0.1  # Of the time left.
_RELAXATION_SHARE = 0.4  # Of a worker's time.
_SEARCH_SHARE = 0.8  # Of a round. The rest is for sending results and recombining them.
_WAIT_FACTOR = 1.2  # A result is late after this many times its search's length.


class Found(NamedTuple):
    """What a worker sends back."""

    schedule: Schedule | None
    days: list[Column]  # The newest in its pool, if it has one.


def auto_on_cluster(cluster: Cluster, run: Run, budget: Budget) -> None:
    """This machine runs `auto`, proof included, while the cluster searches."""
    auto, rounds = method_for("auto", {}, run.problem), budget.child()

    def on_this_machine() -> None:
        try:
            auto(run, budget)
        except BaseException:  # It may have proven that there is no plan.
            rounds.stop.set()
            raise

    run_in_threads([on_this_machine, lambda: _run_rounds(cluster, run, rounds)])


def search_on_worker(
    problem: Problem, start: Schedule | None, seed: int, seconds: float, iterations: int | None
) -> Found:
    """One round of the search of `auto`, on one thread and without the proof."""
    budget = Budget(time.monotonic() + seconds, iterations, threading.Event())
    compile_for(problem, "auto")
    run = Run(problem, incumbent := Incumbent(problem, budget.stop), seed=seed)
    if start is not None:
        incumbent.offer(start, NAME)
    if problem.is_plain:
        data = construct(run, budget)
        candidates = relax(run, data, budget.share(_RELAXATION_SHARE))
        AutoSearch(run, data, candidates).run_to_end(budget, threads=1)
    else:
        with suppress(NoPlanError):  # The user's machine finds that too, and reports it.
            search_without_proof(run, budget)
    schedule = incumbent.best.schedule if incumbent.has_plan else None
    return Found(schedule, run.pool.newest(_DAYS_SENT) if run.pool else [])


@dataclass
class _Workers:
    cluster: Cluster
    run: Run

    def start_round(self, seconds: float, iterations: int | None) -> None:
        """Give each free thread of the cluster a search from the incumbent, with its own seed."""
        problem, incumbent = self.run.problem, self.run.incumbent
        best = incumbent.best.schedule if incumbent.has_plan else None
        for worker in self.cluster.free_threads():
            seed = int(self.run.new_rng()[0]) % 2**63
            search = partial(search_on_worker, problem, best, seed, seconds, iterations)
            self.cluster.submit(worker, seed, search)

    def end_round(self, deadline: float, budget: Budget) -> Iterator[Found]:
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
            for result in workers.end_round(time.monotonic() + _WAIT_FACTOR * seconds, budget):
                incumbent.details["remote_searches"] += 1
                if result.schedule is not None:
                    incumbent.offer(result.schedule, NAME)
                    found.append(result.schedule)
                if run.pool is not None:
                    for day in result.days:
                        run.pool.add(day)
        except ClusterLostError as error:
            logging.getLogger("hybridsched").warning("%s Going on without the cluster.", error)
            return
        if found and not run.problem.is_plain:
            recombine(run, budget.share(_PARTITIONING_SHARE))
        elif found and not run.problem.has_idle and not budget.over:
            if genetic is None:
                data = new_search_data(run)
                genetic = GeneticAlgorithm(run, data, data.neighbours)
            tours = [*tours, *(tour_of(schedule.order) for schedule in found)][-_TOURS_KEPT:]
            # `evolve` offers any better tour to the incumbent.
            genetic.evolve([tour_of(incumbent.best.schedule.order), *tours], budget, 1)
        incumbent.details["rounds"] += 1
