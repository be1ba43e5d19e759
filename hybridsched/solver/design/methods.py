"""The methods of `design`: simulated annealing on each thread, a MIP, and their hybrid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.heuristics.design.objective import REPEAT_COST
from hybridsched.heuristics.design.search import DesignSearch
from hybridsched.heuristics.design.solution import Solution, session_costs
from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.models.design.candidates import candidate_sessions
from hybridsched.models.design.counting import counting_bound
from hybridsched.models.design.mip import DesignMip
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.survey.errors import InputError

_MOVES_PER_STATION, _MIN_MOVES = 20_000, 400_000
MAX_FOR_HYBRID, _MAX_FOR_EXACT = 40, 1000  # The most stations for which a method uses the MIP.
_COST_SCALE = 1000  # The MIP's costs are whole numbers.
_ANNEALING = "annealing"


class DesignRun:
    """One run's best design and bound. Another thread may read `sessions` and `bound` meanwhile."""

    def __init__(self, problem: DesignProblem, solver: SolverName, threads: int, seed: int) -> None:
        self._problem, self._solver, self._threads, self._seed = problem, solver, threads, seed
        self._searches: list[DesignSearch] = []
        self.trees: Sequence[SessionTree] = ()
        self.bound, self.bound_by = counting_bound(problem)
        self.found_by, self.candidate_bound = _ANNEALING, 0

    @property
    def sessions(self) -> int | None:
        found = [len(self.trees), *(search.sessions for search in self._searches)]
        return min(filter(None, found), default=None)

    def auto(self, budget: Budget) -> None:
        """Anneal. If a small network is left with a gap, solve the MIP and polish its design."""
        is_small = self._problem.station_count <= MAX_FOR_HYBRID
        self.anneal(budget, time_share=0.6 if is_small else 1)
        if is_small and len(self.trees) > self.bound:
            self._solve_mip(budget.share(0.5), minimise_cost=False)
        if self.found_by != _ANNEALING:
            solution = Solution(self._problem, self.trees)
            self.trees = self._searches[0].polish(solution, _by_time(budget)).trees()

    def exact(self, budget: Budget) -> None:
        """Solve the MIP for the fewest sessions and then the least cost, from a brief annealing."""
        if self._problem.station_count > _MAX_FOR_EXACT:
            raise InputError(f"the method exact takes up to {_MAX_FOR_EXACT:,} stations; use auto.")
        self.anneal(budget, time_share=0.6, shorten_by=20)
        if len(self.trees) > len(self._problem.kept):
            self._solve_mip(budget, minimise_cost=True)

    def anneal(self, budget: Budget, time_share: float = 1, shorten_by: int = 1) -> None:
        """Run an independent search on each thread, and keep the best design."""
        default = max(_MOVES_PER_STATION * self._problem.station_count, _MIN_MOVES)
        moves = (default if budget.iterations is None else budget.iterations) // shorten_by
        threads, share = range(self._threads), _by_time(budget).share(time_share)
        self._searches = [DesignSearch(self._problem, moves, self._seed, t) for t in threads]
        solutions: dict[int, Solution] = {}

        def search(thread: int) -> None:
            solutions[thread] = self._searches[thread].run(self.bound, share)

        run_in_threads([partial(search, thread) for thread in threads])
        best = min((solutions[t] for t in threads), key=lambda s: (s.sessions, s.cost()))
        self.trees = best.trees()

    def _solve_mip(self, budget: Budget, minimise_cost: bool) -> None:
        problem, kept = self._problem, self.trees[: len(self._problem.kept)]
        candidates, is_complete = candidate_sessions(problem, budget)
        if budget.over:
            return
        # The MIP leaves the kept sessions' baselines alone, though some might have had others.
        is_complete &= all(len(tree.stations) <= 2 for tree in kept[problem.fixed_count :])
        mip = DesignMip(problem, self.trees, candidates)
        solver, start = new_solver(self._solver, self._threads, self._seed), mip.best
        name, bound = f"a MIP with {solver.name}", self.bound
        if len(self.trees) > bound:
            bound = len(kept) + mip.minimise_sessions(bound - len(kept), solver, budget)
        if is_complete and bound > self.bound:
            self.bound, self.bound_by = bound, f"{name}, over every possible session"
        self.candidate_bound = bound
        if minimise_cost:
            costs = np.rint(_COST_SCALE * session_costs(problem, mip.candidates)).astype(np.int64)
            mip.minimise_cost(costs, round(_COST_SCALE * REPEAT_COST), solver, budget)
        if mip.best is not start:
            self.trees, self.found_by = [*kept, *mip.best], name


def _by_time(budget: Budget) -> Budget:
    """A search counts its own moves, so its phases share out the time alone."""
    return replace(budget, iterations=None)
