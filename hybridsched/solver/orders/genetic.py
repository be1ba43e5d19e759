"""A genetic algorithm with edge assembly crossover (Nagata and Kobayashi, 2013), with restarts.

Each restart has a larger population, as far as the budget allows. Its best tour joins an elite
pool, which is then evolved together with the incumbent.
"""

import time
from functools import partial

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.neighbours import Neighbours, SearchData
from hybridsched.heuristics.tour.array_tour import order_of, tour_of
from hybridsched.heuristics.tour.chained_lk import new_chained_lk
from hybridsched.heuristics.tour.construction import random_tour
from hybridsched.heuristics.tour.population import new_population, new_workspace, run_generation
from hybridsched.heuristics.tour.search import descend_from
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.run import Run

NAME = "edge assembly"
_MAX_STALLED_GENERATIONS = 12
_GROWTH = 3
_MIN_SIZE, _MAX_SIZE = 8, 1000
_MAX_ELITE = 9
_ITERATIONS_PER_TOUR = 50  # What a tour is charged, if the budget counts iterations.
_MAX_GENES = 10_000_000  # Tours times sessions, at 24 bytes each.
_MIN_GENES_PER_THREAD = 5000  # With fewer, starting a thread costs more than it saves.


class GeneticAlgorithm:
    """`data` has the candidates for Lin–Kernighan, and `nearest` those for merging subtours."""

    def __init__(self, run: Run, data: SearchData, nearest: Neighbours) -> None:
        self._run, self._data = run, data
        self._workspaces = [
            new_workspace(data.costs, nearest.after, run.problem.symmetric, run.new_rng())
            for _ in range(run.threads)
        ]
        self._descents = [new_chained_lk(data) for _ in range(run.threads)]
        self._random = np.random.default_rng(run.new_rng().view(np.uint64))
        self._elite: list[Ints] = []
        sessions = run.problem.sessions
        self._next_size = min(30, _MIN_SIZE + sessions // 8, max(_MIN_SIZE, 200_000 // sessions))
        self._seconds_per_tour = 0.0
        self._tours_charged = 0

    def restart(self, budget: Budget, threads: int) -> bool:
        """Evolve a new population, and then the elite. Returns false if no population fits."""
        began, size = time.monotonic(), self._population_size(budget)
        if size < _MIN_SIZE or budget.over:
            return False
        tours = self._initial_tours(size, budget.share(0.5), threads)
        incumbent_tour = tour_of(self._run.incumbent.best.schedule.order)
        if tours:
            self._elite = [*self._elite, self.evolve(tours, budget, threads)][-_MAX_ELITE:]
            self.evolve([incumbent_tour, *self._elite], budget, threads)
        self._seconds_per_tour = (time.monotonic() - began) / max(1, len(tours))
        self._next_size = _GROWTH * size
        self._tours_charged += size
        return True

    def evolve(self, tours: list[Ints], budget: Budget, threads: int) -> Ints:
        """Run generations until the tours stop improving or all cost the same. Returns the best."""
        population, stalled = new_population(self._workspaces[0].changeovers, tours), 0
        costs = population.costs
        threads = min(self._useful_threads(threads, len(tours)), 1 + len(tours) // _MIN_SIZE)
        while stalled < _MAX_STALLED_GENERATIONS and not budget.over and np.ptp(costs):
            total_before = costs.sum()
            groups = np.array_split(self._random.permutation(len(tours)), threads)
            shares = zip(self._workspaces, groups, strict=False)
            run_in_threads([partial(run_generation, population, *share) for share in shares])
            stalled = 0 if costs.sum() < total_before else stalled + 1
            self._offer(population.tours[costs.argmin()], costs.min())
            self._run.incumbent.count_iterations(len(tours), int(costs.min()))
        best = ints(population.tours[costs.argmin()])
        self._offer(best, costs.min())
        return best

    def _offer(self, tour: Ints, cost: int) -> None:
        if cost < self._run.incumbent.cost:
            self._run.incumbent.offer_order(order_of(tour), NAME)

    def _population_size(self, budget: Budget) -> int:
        if budget.iterations is None:
            affordable = budget.seconds_left / (1.4 * self._seconds_per_tour + 1e-9)
        else:
            affordable = budget.iterations / _ITERATIONS_PER_TOUR - self._tours_charged
            if self._tours_charged == 0:  # However few the iterations, there is one population.
                affordable = max(affordable, _MIN_SIZE)
        fit_in_memory = _MAX_GENES // self._run.problem.sessions
        return int(min(self._next_size, affordable, _MAX_SIZE, fit_in_memory))

    def _useful_threads(self, threads: int, tours: int) -> int:
        return max(1, min(threads, tours * self._run.problem.sessions // _MIN_GENES_PER_THREAD))

    def _initial_tours(self, count: int, budget: Budget, threads: int) -> list[Ints]:
        """Local optima from random starts. There are fewer than `count` if the budget runs out."""
        guide = tour_of(self._run.incumbent.best.schedule.order)
        threads = self._useful_threads(threads, count)
        tours: list[Ints] = []

        def add_tours(thread: int) -> None:
            solution, rng = self._descents[thread], self._workspaces[thread].rng
            for _ in range(thread, count, threads):
                if not budget.over:
                    start = random_tour(self._data.neighbours.after, guide, rng)
                    tours.append(tour_of(descend_from(solution, start, budget)))

        run_in_threads([partial(add_tours, thread) for thread in range(threads)])
        return tours
