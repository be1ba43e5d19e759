"""The search of `auto`: a genetic algorithm where plans are tours, and simulated annealing."""

from collections.abc import Callable
from functools import partial

from hybridsched.core.arrays import Ints
from hybridsched.core.neighbours import Neighbours, SearchData, nearest
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.common.annealing import anneal
from hybridsched.heuristics.common.local_search import LocalSearch
from hybridsched.heuristics.idle.search import IdleSearch
from hybridsched.heuristics.tour.search import TourSearch
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.orders.genetic import GeneticAlgorithm
from hybridsched.solver.run import Run

Metaheuristic = Callable[[LocalSearch, Incumbent, Budget, Ints], None]

_NEIGHBOURS = 10
_MIN_GENETIC_SESSIONS = 9
# Up to about this size a proof comes within seconds. Above it, a good plan matters more.
_QUICK_PROOF_SESSIONS = 400
# Above this size the first population is slow to build, so annealing gives an early plan.
_SLOW_GENETIC_SESSIONS = 5000
_MAX_STALLED_RESTARTS = 3


def new_search_data(run: Run) -> SearchData:
    return SearchData(run.problem, run.costs, nearest(run.problem, run.costs, _NEIGHBOURS))


def new_local_search(data: SearchData, start: Schedule) -> LocalSearch:
    return (IdleSearch if data.problem.has_idle else TourSearch)(data, start)


def improve(run: Run, data: SearchData, metaheuristic: Metaheuristic, budget: Budget) -> None:
    """Run one search on this thread, starting from the incumbent."""
    if not budget.over:
        search = new_local_search(data, run.incumbent.best.schedule)
        metaheuristic(search, run.incumbent, budget, run.new_rng())


class AutoSearch:
    def __init__(self, run: Run, data: SearchData, candidates: Neighbours) -> None:
        self._run, self._data = run, data._replace(neighbours=candidates)
        is_genetic = not run.problem.has_idle and run.problem.sessions >= _MIN_GENETIC_SESSIONS
        self._genetic = GeneticAlgorithm(run, self._data, data.neighbours) if is_genetic else None

    def run_briefly(self, budget: Budget) -> None:
        """Search for just long enough to give the proof a good plan to prune with."""
        run, sessions = self._run, self._run.problem.sessions
        if self._genetic is None:
            moves = sessions * (2000 if run.problem.has_idle else 10)
            self.anneal(budget.share(0.15).at_most(moves), threads=1)
            return
        if sessions > _SLOW_GENETIC_SESSIONS:
            self.anneal(budget.share(0.1).at_most(sessions), threads=1)
        for _ in range(1 if sessions <= _QUICK_PROOF_SESSIONS else 3):
            self._genetic.restart(budget.share(0.9), run.threads)

    def run_to_end(self, budget: Budget, threads: int) -> None:
        """Evolve populations while they fit, and then anneal. On a stall, join branch and cut."""
        run, stalled = self._run, 0
        while self._genetic is not None:
            cost = run.incumbent.cost
            if not self._genetic.restart(budget, threads):
                break
            stalled = stalled + 1 if run.incumbent.cost == cost else 0
            if stalled >= _MAX_STALLED_RESTARTS and run.tree is not None and run.threads > 1:
                run_in_threads([partial(run.tree.explore, budget)] * threads)
        self.anneal(budget, threads)

    def anneal(self, budget: Budget, threads: int) -> None:
        run_in_threads([partial(improve, self._run, self._data, anneal, budget)] * threads)
