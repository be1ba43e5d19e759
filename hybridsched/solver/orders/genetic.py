"""Breeds ever larger populations of tours, as far as the time allows."""

import time
from collections.abc import Sequence
from functools import partial

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.neighbours import SearchData
from hybridsched.heuristics.tour import chained_lk as tour
from hybridsched.heuristics.tour.construction import descend_from, random_tour
from hybridsched.heuristics.tour.population import new_eax_workspace, new_population, run_generation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.run import Run

NAME = "edge assembly"
_PATIENCE = 12
_GROWTH = 3
_FEWEST, _MOST = 8, 1000
_MAX_PLACES = 10_000_000  # Tours times sessions, at 24 bytes each.
# Below this many sessions in a thread's tours, starting the thread costs more than it saves.
_PLACES_PER_THREAD = 5000


class GeneticAlgorithm:
    """`landscape` has the candidates for descents, and `near` those for joining subtours."""

    def __init__(self, run: Run, data: SearchData, near: Ints) -> None:
        self._run, self._data = run, data
        problem, costs, neighbours = data
        threads = range(run.threads)
        self._nurseries = [
            new_eax_workspace(costs, near, problem.symmetric, run.new_rng()) for _ in threads
        ]
        self._tours = [tour.new_chained_lk(costs, neighbours, problem.symmetric) for _ in threads]
        self._random = np.random.default_rng(run.new_rng().view(np.uint64))
        self._elite: list[Ints] = []
        self._size = min(
            30, _FEWEST + problem.sessions // 8, max(_FEWEST, 200_000 // problem.sessions)
        )
        self._seconds_per_tour = 0.0
        self._bred = 0

    def round(self, budget: Budget, threads: int) -> bool:
        """Breed a new population, then its best with earlier ones. False if none would fit."""
        incumbent, began = self._run.incumbent, time.monotonic()
        if budget.iterations is not None:
            affordable = max((budget.iterations - self._bred) / 50, 0 if self._bred else _FEWEST)
        else:
            affordable = budget.seconds_left / (1.4 * self._seconds_per_tour + 1e-9)
        size = int(min(self._size, affordable, _MOST, _MAX_PLACES // self._run.problem.sessions))
        if size < _FEWEST or budget.over:
            return False
        cycles = self._fresh_cycles(size, budget.share(0.5), threads)
        best = np.append(incumbent.best.schedule.order, self._run.problem.depot)
        if cycles:
            self._elite = [*self._elite[-_FEWEST:], self.evolve(cycles, budget, threads)]
            self.evolve([best, *self._elite], budget, threads)
        self._seconds_per_tour = (time.monotonic() - began) / max(1, len(cycles))
        self._size, self._bred = _GROWTH * size, self._bred + 50 * size
        return True

    def evolve(self, cycles: Sequence[Ints], budget: Budget, threads: int) -> Ints:
        """Breed these tours until they stop improving. Returns the best."""
        incumbent, stalled = self._run.incumbent, 0
        population = new_population(self._nurseries[0].costs, list(cycles))
        nurseries = self._nurseries[: min(self._useful(threads, len(cycles)), 1 + len(cycles) // 8)]
        while stalled < _PATIENCE and not budget.over and np.ptp(population.costs):
            before = population.costs.sum()
            groups = np.array_split(self._random.permutation(len(cycles)), len(nurseries))
            run_in_threads(
                [
                    partial(run_generation, population, *work)
                    for work in zip(nurseries, groups, strict=True)
                ]
            )
            stalled = 0 if population.costs.sum() < before else stalled + 1
            self._offer(population.cycles[population.costs.argmin()], population.costs.min())
            incumbent.count_iterations(len(cycles), int(population.costs.min()))
        best = ints(population.cycles[population.costs.argmin()])
        self._offer(best, population.costs.min())
        return best

    def _offer(self, cycle: Ints, cost: int) -> None:
        if cost < self._run.incumbent.cost:
            self._run.incumbent.offer_order(tour.order_of(cycle), NAME)

    def _useful(self, threads: int, tours: int) -> int:
        return max(1, min(threads, tours * self._run.problem.sessions // _PLACES_PER_THREAD))

    def _fresh_cycles(self, count: int, budget: Budget, threads: int) -> list[Ints]:
        """Local optima from random starts; fewer if the budget runs out."""
        problem, _, neighbours = self._data
        guide = np.append(self._run.incumbent.best.schedule.order, problem.depot)
        threads = self._useful(threads, count)
        cycles: list[Ints] = []

        def make(thread: int) -> None:
            walk, rng = self._tours[thread], self._nurseries[thread].rng
            for _ in range(thread, count, threads):
                if not budget.over:
                    order = descend_from(walk, random_tour(neighbours.after, guide, rng), budget)
                    cycles.append(np.append(order, problem.depot))

        run_in_threads([partial(make, thread) for thread in range(threads)])
        return cycles
