"""A set multicover MIP, whose `uses` say how often each candidate session is observed.

Binary variables say whether each pair is observed at least `once` and `twice`, and whether each
station is occupied `three_times`. Connectivity and short loops are lazy constraints, added between
solves. Each solve is a relaxation, so its bound holds for all designs made of the candidates.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.design_problem import DesignProblem, Pair, SessionTree, baselines_in, pair_of
from hybridsched.models.backends.programme import Programme, Solver
from hybridsched.runtime.budget import Budget
from hybridsched.survey.standard import share_of

_SHARE_SCALE = 10_000  # Weights are whole, so a share is rounded down to this many parts.


class DesignMip:
    """`best` is always the new sessions of a feasible design. Kept sessions are constants."""

    def __init__(
        self, problem: DesignProblem, start: Sequence[SessionTree], candidates: list[SessionTree]
    ) -> None:
        self._problem, kept = problem, start[: len(problem.kept)]
        self.best = [_canonical(tree) for tree in start[len(kept) :]]
        self.candidates = list(dict.fromkeys([*self.best, *map(_canonical, candidates)]))
        self._kept_baselines = Counter(baselines_in(kept))
        pairs = sorted({*baselines_in(self.candidates), *self._kept_baselines})
        self._programme = Programme()
        # These come first, so a candidate's index is also that of its variable.
        self._uses = self._variables("uses", len(self.candidates), upper=len(self.best))
        self._once = dict(zip(pairs, self._variables("once", len(pairs)).tolist(), strict=True))
        self._twice = dict(zip(pairs, self._variables("twice", len(pairs)).tolist(), strict=True))
        self._three_times = self._variables("thrice", problem.station_count)
        self._add_station_rows()
        self._add_pair_rows()

    def _variables(self, name: str, count: int, upper: int = 1) -> Ints:
        return self._programme.add_variables([f"{name}_{n}" for n in range(count)], 0, upper)

    def _add_station_rows(self) -> None:
        standard, add_row = self._problem.standard, self._programme.add_row
        degrees = defaultdict[int, Counter[int]](Counter)  # By station, and then by candidate.
        for candidate, tree in enumerate(self.candidates):
            for end in (end for pair in tree.baselines for end in pair):
                degrees[end][candidate] += 1
        kept_degree = Counter(end for pair in self._kept_baselines.elements() for end in pair)
        extra = max(0, 3 - standard.occupations)
        for station, three_times in enumerate(self._three_times.tolist()):
            uses = degrees[station]
            occupations = standard.occupations - int(self._problem.kept_occupations[station])
            add_row([*uses, three_times], [1] * len(uses) + [-extra], lower=occupations)
            baselines = standard.baselines_per_station - kept_degree[station]
            add_row([*uses], [*uses.values()], lower=baselines)
        add_row(self._three_times, lower=self._problem.min_occupied_thrice)

    def _add_pair_rows(self) -> None:
        add_row, containing = self._programme.add_row, defaultdict(list)
        for candidate, tree in enumerate(self.candidates):
            for pair in tree.baselines:
                containing[pair].append(candidate)
        for pair, once in self._once.items():
            uses, twice, kept = containing[pair], self._twice[pair], self._kept_baselines[pair]
            add_row([*uses, once, twice], [1] * len(uses) + [-1, -1], lower=-kept)
            add_row([*uses, once], [1] * len(uses) + [-len(self.best)], upper=0)
            add_row([once, twice], [1, -1], lower=0)
            if kept or pair in self._problem.required:
                add_row([once], lower=1)
        if share := math.floor(self._problem.standard.repeated_percent * _SHARE_SCALE / 100):
            weights = [_SHARE_SCALE] * len(self._twice) + [-share] * len(self._once)
            add_row([*self._twice.values(), *self._once.values()], weights, lower=0)

    def minimise_sessions(self, bound: int, solver: Solver, budget: Budget) -> int:
        """Look for fewer new sessions. Takes a lower bound on their number, and returns one."""
        self._programme.add_row(self._uses, lower=bound, upper=len(self.best))
        self._programme.costs[: len(self.candidates)] = [1] * len(self.candidates)
        return max(bound, math.ceil(self._solve(solver, budget)))

    def minimise_cost(self, costs: Ints, repeat_cost: int, solver: Solver, budget: Budget) -> None:
        """Look for a cheaper design with no more sessions. `costs` has one for each candidate."""
        self._programme.add_row(self._uses, upper=len(self.best))
        # Every baseline is charged as a repeat, and each pair's first observation is refunded.
        charged = costs + (self._problem.session_size - 1) * repeat_cost
        self._programme.costs[: len(self.candidates)] = charged.tolist()
        for once in self._once.values():
            self._programme.costs[once] = -repeat_cost
        self._solve(solver, budget)

    def _solve(self, solver: Solver, budget: Budget) -> float:
        """Solve and add cuts until none is violated. Updates `best`, and returns a bound."""
        costs, hint, bound, rounds = ints(self._programme.costs), self._values(self.best), 0.0, 0
        while not budget.over and rounds < budget.steps(100):
            outcome, rounds = solver.solve(self._programme, hint, budget), rounds + 1
            bound = max(bound, outcome.bound)
            if outcome.values is None:
                break
            uses = np.rint(outcome.values[self._uses]).astype(int)
            chosen = [self.candidates[index] for index in self._uses.repeat(uses)]
            if costs @ self._values(chosen) >= costs @ hint:
                break
            if not self._add_violated_cuts(times := self._times_observed(chosen)):
                # The share of repeats was rounded down in its row, so it is checked exactly here.
                repeats = share_of(len(times), self._problem.standard.repeated_percent)
                if sum(count > 1 for count in times.values()) >= repeats:
                    self.best = chosen
                break
        return bound

    def _times_observed(self, new: Sequence[SessionTree]) -> Counter[Pair]:
        return self._kept_baselines + Counter(baselines_in(new))

    def _values(self, new: Sequence[SessionTree]) -> Ints:
        """The value of every variable in the design with these new sessions."""
        values, uses = zeros(len(self._programme.costs)), Counter(new)
        values[self._uses] = [uses[tree] for tree in self.candidates]
        for pair, count in self._times_observed(new).items():
            values[[self._once[pair], self._twice[pair]]] = 1, count > 1
        occupied = ints([station for tree in new for station in tree.stations])
        occupations = np.bincount(occupied, minlength=self._problem.station_count)
        values[self._three_times] = self._problem.kept_occupations + occupations >= 3
        return values

    def _add_violated_cuts(self, times: Counter[Pair]) -> bool:
        """Add the cuts that these baselines violate. Returns whether there were any."""
        graph, programme = self._problem.graph(times), self._programme
        rows_before = len(programme.rows)
        for part, cut in self._problem.cut_off_parts(graph):
            leaving = [p for p in self._once if len(part & set(p)) == 1 and cut.isdisjoint(p)]
            programme.add_row([self._once[pair] for pair in leaving], lower=1)
        for pair in (pair for pair, count in times.items() if count == 1):
            if self._problem.standard.longest_loop and (jumps := [*self._jump_cut(graph, pair)]):
                programme.add_row([*jumps, self._once[pair]], [1] * len(jumps) + [-1], lower=0)
        return len(programme.rows) > rows_before

    def _jump_cut(self, graph: "nx.Graph[int]", pair: Pair) -> Iterator[int]:
        """The variables that could put a baseline on a short loop, or none if it is on one.

        Layer the stations by their hops from one end, without the baseline. A short path to the
        other end must then jump over a layer, unless the baseline is observed twice.
        """
        longest, others = self._problem.standard.longest_loop, nx.restricted_view(graph, [], [pair])
        layer = nx.single_source_shortest_path_length(others, pair[0], longest - 1)
        if pair[1] not in layer:
            yield self._twice[pair]
            for (a, b), once in self._once.items():
                if (a, b) != pair and abs(layer.get(a, longest) - layer.get(b, longest)) > 1:
                    yield once


def _canonical(tree: SessionTree) -> SessionTree:
    baselines = sorted(pair_of(a, b) for a, b in tree.baselines)
    return SessionTree(tuple(sorted(tree.stations)), tuple(baselines))
