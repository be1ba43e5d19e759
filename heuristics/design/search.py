"""The search for a design: simulated annealing with adaptive penalties.

It anneals as many sessions as the lower bound, adds more until the rules hold, and then removes
sessions while the rest can be repaired. It ends after its moves. A deadline makes it cool faster.
"""

from copy import copy

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.heuristics.common.cooling import geometric
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.design.construction import initial_design, make_feasible
from hybridsched.heuristics.design.graph import WHOLE_NETWORK
from hybridsched.heuristics.design.shortcuts import find_shortcuts
from hybridsched.heuristics.design.solution import Solution
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.pacing import Pacer
from hybridsched.survey.errors import NoPlanError

_HOT, WARM, _COLD = 0.5, 0.3, 0.04  # Temperatures.
_LOW, _HIGH, PROHIBITIVE = 2.0, 6.0, 1e5  # Penalties.
_FIRST_MOVES_PER_STATION, _REPAIR_MOVES_PER_STATION = 40, 60
_COOLING_STAGES, _REPAIR_ROUNDS, _MAX_FAILED_REMOVALS = 40, 60, 6


class DesignSearch:
    """One thread's search. Each phase takes a share of `moves`."""

    def __init__(self, problem: DesignProblem, moves: int, seed: int, thread: int = 0) -> None:
        self._problem, self._moves = problem, moves
        self._rng, self._random = new_rng(seed, thread), np.random.default_rng([seed, thread])
        self._all_stations = np.arange(problem.station_count)
        self.sessions: int | None = None  # How many the best feasible design so far has.

    def run(self, bound: int, budget: Budget) -> Solution:
        """Returns a feasible design, however short the time."""
        solution = Solution(self._problem, initial_design(self._problem, bound))
        # A few moves for each station remove most violations, which matters most if time is short.
        solution.graph.penalty[:] = _HIGH
        moves = min(_FIRST_MOVES_PER_STATION * self._problem.station_count, self._moves)
        self._anneal(solution, self._all_stations, WARM, moves, budget.share(0.9))
        self.cool(solution, _HOT, (_LOW, _HIGH), budget.share(0.55))
        self.repair(solution, budget.share(0.3))
        solution = self._minimise_sessions(make_feasible(solution), bound, budget.share(0.7))
        return self.polish(solution, budget)

    def polish(self, solution: Solution, budget: Budget) -> Solution:
        """Close a feasible design's gaps, and lower its cost without breaking any rule."""
        solution = self.add_shortcuts(solution, budget.share(0.3))
        self.cool(solution, WARM, (PROHIBITIVE, PROHIBITIVE), budget)
        return make_feasible(solution)

    def cool(
        self, solution: Solution, temperature: float, penalties: tuple[float, float], budget: Budget
    ) -> None:
        """Cool from `temperature`, while the penalty goes from its first value to its last."""
        moves = self._moves // (2 * _COOLING_STAGES)
        for stage in range(_COOLING_STAGES):
            progress, share = stage / (_COOLING_STAGES - 1), 1 / (_COOLING_STAGES - stage)
            solution.graph.penalty[:] = geometric(*penalties, progress)
            current = geometric(temperature, _COLD, progress)
            self._anneal(solution, self._all_stations, current, moves, budget.share(share))
            if stage % 4 == 1 and not budget.over:
                solution.violated_pairs()  # Drop needless artificial edges before moves use them.

    def repair(self, solution: Solution, budget: Budget) -> bool:
        """Anneal around violations, with rising penalties there. Returns whether none is left."""
        penalty, moves_left = solution.graph.penalty, self._moves // 4
        penalty[:] = _HIGH
        for _ in range(_REPAIR_ROUNDS):
            violated = solution.violations() > 0
            if not violated.any() or budget.over or moves_left <= 0:
                break
            penalty[violated] = np.minimum(1.3 * penalty[violated], 10 * _HIGH)
            penalty[~violated] = np.maximum(0.95 * penalty[~violated], _HIGH)
            is_local = not violated[WHOLE_NETWORK]
            focus = solution.focus_around(violated[:-1]) if is_local else self._all_stations
            moves = min(_REPAIR_MOVES_PER_STATION * len(focus), self._moves // 40 + 1)
            self._anneal(solution, focus, _HOT, moves, budget)
            moves_left -= moves
        return not solution.violations().any()

    def _anneal(
        self, solution: Solution, focus: Ints, temperature: float, moves: int, budget: Budget
    ) -> None:
        def work(count: int) -> None:
            solution.anneal(focus, temperature, self._rng, count)

        Pacer(budget).run(work, moves)

    def _minimise_sessions(self, best: Solution, bound: int, budget: Budget) -> Solution:
        """Remove sessions and repair the rest, fewer at a time as it gets harder."""
        step, failures = best.sessions - bound, 0
        self.sessions = best.sessions
        while best.sessions > bound and failures < _MAX_FAILED_REMOVALS and not budget.over:
            step = min(step, best.sessions - bound)
            trial = Solution(self._problem, self._remove_sessions(best, step))
            self.repair(trial, budget)
            trial = make_feasible(trial)
            saved = best.sessions - trial.sessions
            failures = 0 if saved > 0 else failures + (step == 1)
            step = max(1, saved, step // 2)
            best = trial if saved >= 0 else best
            self.sessions = best.sessions
        return best

    def _remove_sessions(self, solution: Solution, count: int) -> list[SessionTree]:
        """The sessions without `count` disjoint new ones, chosen for their spare occupations."""
        problem, graph = self._problem, solution.graph
        trees, kept = solution.trees(), len(problem.kept)
        stations = graph.station[graph.first_slot[kept] :].reshape(-1, problem.session_size)
        spare = np.minimum(graph.occupations - problem.standard.occupations, 2)[stations]
        scores = spare.mean(axis=1) + self._random.random(len(stations))
        removed, vacated = set[int](), set[int]()
        for session in (kept + np.argsort(-scores)).tolist():
            if len(removed) < count and vacated.isdisjoint(trees[session].stations):
                removed.add(session)
                vacated.update(trees[session].stations)
        return [tree for session, tree in enumerate(trees) if session not in removed]

    def add_shortcuts(self, solution: Solution, budget: Budget) -> Solution:
        """Require baselines across the design's gaps, as far as that takes no more sessions."""
        standard = self._problem.standard
        if budget.over or not (standard.longest_loop or standard.survives_station_loss):
            return solution
        shortcuts = find_shortcuts(solution, budget.share(0.5))
        while shortcuts and not budget.over:
            problem = copy(self._problem)
            problem.required = [*problem.required, *shortcuts]
            if self.repair(trial := solution.under(problem), budget):
                return trial
            violated = trial.violations() > 0
            harmless = [(a, b) for a, b in shortcuts if not (violated[a] or violated[b])]
            shortcuts = harmless[: len(shortcuts) - 1]  # Give up at least one in each round.
        return solution


def choose_baselines(problem: DesignProblem, budget: Budget) -> list[SessionTree]:
    """The kept sessions. Those that are not fixed get other baselines, if fewer rules break."""
    try:
        solution = Solution(problem, problem.kept)
    except NoPlanError:  # No allowed baselines could connect these stations.
        return problem.kept
    violations = solution.violations().sum()
    search = DesignSearch(problem, moves=min(4000 * problem.station_count, 2_000_000), seed=0)
    search.repair(solution, budget.share(0.7))
    if solution.violations().sum() >= violations:
        return problem.kept
    search.cool(solution, WARM, (PROHIBITIVE, PROHIBITIVE), budget)
    return solution.trees()
