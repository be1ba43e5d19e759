"""The search side of `auto`: breeding where plans are tours, and annealing for the rest."""

from collections.abc import Callable
from functools import partial

from hybridsched.core.arrays import Ints
from hybridsched.core.neighbours import SearchData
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

Search = Callable[[LocalSearch, Incumbent, Budget, Ints], None]

# A proof comes within seconds up to about this size. Above it, the plan comes first.
_SOON_PROVEN = 400
_TOO_FEW_TO_BREED = 8
_FRUITLESS_ROUNDS = 3
_SLOW_TO_BREED = 5000


def new_local_search(data: SearchData, start: Schedule) -> LocalSearch:
    return (IdleSearch if data.problem.has_idle else TourSearch)(data, start)


def walk(run: Run, data: SearchData, search: Search, budget: Budget) -> None:
    """One search on this thread, from the best plan so far."""
    if not budget.over:
        search(
            new_local_search(data, run.incumbent.best.schedule),
            run.incumbent,
            budget,
            run.new_rng(),
        )


class AutoSearch:
    def __init__(self, run: Run, data: SearchData, near: Ints) -> None:
        self._run, self._data = run, data
        breeds = not run.problem.has_idle and run.problem.sessions > _TOO_FEW_TO_BREED
        self.breeder = GeneticAlgorithm(run, data, near) if breeds else None

    def run_briefly(self, budget: Budget) -> None:
        """Enough search to give the exact side a good plan to prune with."""
        run, sessions = self._run, self._run.problem.sessions
        if self.breeder is None:
            moves = sessions * (2000 if run.problem.has_idle else 10)
            self.anneal(budget.share(0.15).at_most(moves), threads=1)
            return
        if sessions > _SLOW_TO_BREED:
            self.anneal(budget.share(0.1).at_most(sessions), threads=1)
        for _ in range(1 if sessions <= _SOON_PROVEN else 3):
            self.breeder.round(budget.share(0.9), run.threads)

    def run_to_end(self, budget: Budget, threads: int) -> None:
        """Search for as long as it pays, and then help the proof if it is branching."""
        run, fruitless = self._run, 0
        while self.breeder is not None:
            cost = run.incumbent.cost
            if not self.breeder.round(budget, threads):
                break
            fruitless = fruitless + 1 if run.incumbent.cost == cost else 0
            if fruitless >= _FRUITLESS_ROUNDS and run.tree is not None and run.threads > 1:
                run_in_threads([partial(run.tree.explore, budget)] * threads)
        self.anneal(budget, threads)

    def anneal(self, budget: Budget, threads: int) -> None:
        run_in_threads([partial(walk, self._run, self._data, anneal, budget)] * threads)
