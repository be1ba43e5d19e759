"""The hybrid for designs: annealing on each thread, and a MIP where that leaves a gap."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hybridsched.core.design_problem import DesignProblem, Tree
from hybridsched.heuristics.design.graph import REPEAT
from hybridsched.heuristics.design.search import Search
from hybridsched.heuristics.design.solution import Draft, tree_costs
from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.models.design.candidates import candidates
from hybridsched.models.design.counting import fewest_sessions
from hybridsched.models.design.mip import Selection
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.survey.errors import InputError

METHODS = "auto", "anneal", "exact"
_MOVES_PER_STATION, _LEAST_MOVES = 20_000, 400_000
_SMALL, _MOST_FOR_EXACT = 40, 1000
_COST_SCALE = 1000


class Choice:
    """One run. Others may read `sessions` and `bound` while it goes on."""

    def __init__(self, brief: DesignProblem, solver: SolverName, threads: int, seed: int) -> None:
        self._brief, self._solver, self._threads, self._seed = brief, solver, threads, seed
        self._searches: list[Search] = []
        self.trees: Sequence[Tree] = ()
        self.bound, self.bound_by = fewest_sessions(brief)
        self.found_by, self.candidate_bound = "annealing", 0

    @property
    def sessions(self) -> int | None:
        found = [len(self.trees), *(search.sessions for search in self._searches)]
        return min(filter(None, found), default=None)

    def run(self, method: str, budget: Budget) -> None:
        count = self._brief.stations
        if method == "exact" and count > _MOST_FOR_EXACT:
            raise InputError(
                f"the method exact takes up to {_MOST_FOR_EXACT:,} stations; use auto."
            )
        has_mip = method == "exact" or (method == "auto" and count <= _SMALL)
        moves = max(_MOVES_PER_STATION * count, _LEAST_MOVES)
        moves = moves if budget.iterations is None else budget.iterations
        searching = replace(budget, iterations=None).share(0.6 if has_mip else 1)
        if method == "exact":
            self._anneal(moves // 20, searching)  # The MIP needs a design to start from.
        else:
            self._anneal(moves, searching)
        has_gap = len(self.trees) > self.bound
        if has_mip and (has_gap or method == "exact") and len(self.trees) > len(self._brief.kept):
            self._select(budget if method == "exact" else budget.share(0.5), method == "exact")
        if self.found_by != "annealing" and method == "auto":
            draft = Draft(self._brief, self.trees)
            self.trees = self._searches[0].polished(draft, replace(budget, iterations=None)).trees()

    def _anneal(self, moves: int, budget: Budget) -> None:
        drafts: dict[int, Draft] = {}

        def search(branch: int) -> None:
            drafts[branch] = self._searches[branch].run(self.bound, budget)

        branches = range(self._threads)
        self._searches = [Search(self._brief, moves, self._seed, branch) for branch in branches]
        run_in_threads([partial(search, branch) for branch in branches])
        self.trees = min(
            map(drafts.__getitem__, branches), key=lambda d: (d.sessions, d.cost())
        ).trees()

    def _select(self, budget: Budget, also_costs: bool) -> None:
        brief, kept = self._brief, self.trees[: len(self._brief.kept)]
        offered, is_complete = candidates(brief, budget)
        if budget.over:
            return
        # The MIP leaves the kept sessions' baselines alone, though some might have had others.
        is_complete &= all(len(tree.stations) <= 2 for tree in kept[brief.fixed :])
        selection = Selection(brief, self.trees, offered)
        solver, start = new_solver(self._solver, self._threads, self._seed), selection.best
        name, bound = f"a MIP with {solver.name}", self.bound
        if len(self.trees) > bound:
            bound = len(kept) + selection.fewest(bound - len(kept), solver, budget)
        if is_complete and bound > self.bound:
            self.bound, self.bound_by = bound, f"{name}, over every possible session"
        self.candidate_bound = bound
        if also_costs:
            costs = np.rint(_COST_SCALE * tree_costs(brief, selection.trees)).astype(np.int64)
            selection.cheapest(costs, round(_COST_SCALE * REPEAT), solver, budget)
        if selection.best is not start:
            self.trees, self.found_by = [*kept, *selection.best], name
