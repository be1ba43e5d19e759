"""A MIP that says how often each candidate session is observed.

Beside those counts it has, for each pair, whether it is observed once and twice, and for each
station whether it is occupied three times. Connectivity and short loops come in as cuts, round by
round. Each round is a relaxation, so its bound holds for all designs made of the candidates.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.design_problem import DesignProblem, Pair, Tree, ordered
from hybridsched.models.backends.programme import Programme, Solver
from hybridsched.runtime.budget import Budget
from hybridsched.survey.standard import share_of

_FINE = 10_000  # A share is rounded down to so many parts.


class Selection:
    """`best` is always a valid design's new sessions. The kept ones are taken as they are."""

    def __init__(
        self, brief: DesignProblem, design: Sequence[Tree], offered: Sequence[Tree]
    ) -> None:
        self._brief, kept = brief, design[: len(brief.kept)]
        self.best = [_canonical(tree) for tree in design[len(kept) :]]
        self.trees = list(dict.fromkeys([*self.best, *map(_canonical, offered)]))
        self._occupied = Counter(station for tree in kept for station in tree.stations)
        self._observed = Counter(pair for tree in kept for pair in tree.pairs)
        pairs = sorted({pair for tree in self.trees for pair in tree.pairs} | set(self._observed))
        self._programme = Programme()
        self._uses = self._variables("uses", len(self.trees), len(self.best))
        self._once = dict(zip(pairs, self._variables("once", len(pairs)).tolist(), strict=True))
        self._twice = dict(zip(pairs, self._variables("twice", len(pairs)).tolist(), strict=True))
        self._thrice = self._variables("thrice", brief.stations)
        self._add_stations()
        self._add_pairs()

    def _variables(self, name: str, count: int, upper: int = 1) -> Ints:
        return self._programme.add_variables([f"{name}_{n}" for n in range(count)], 0, upper)

    def _add_stations(self) -> None:
        standard, add = self._brief.standard, self._programme.add_row
        degrees = defaultdict[int, Counter[int]](Counter)
        for use, tree in enumerate(self.trees):
            for end in (end for pair in tree.pairs for end in pair):
                degrees[end][use] += 1
        had = Counter(end for pair in self._observed.elements() for end in pair)
        for station, thrice in enumerate(self._thrice.tolist()):
            own, more = degrees[station], max(0, 3 - standard.occupations)
            least = standard.occupations - self._occupied[station]
            add([*own, thrice], [1] * len(own) + [-more], lower=least)
            add([*own], [*own.values()], lower=standard.baselines_per_station - had[station])
        add(self._thrice, lower=self._brief.thrice)

    def _add_pairs(self) -> None:
        add, uses = self._programme.add_row, defaultdict(list)
        for use, tree in enumerate(self.trees):
            for pair in tree.pairs:
                uses[pair].append(use)
        for pair, once in self._once.items():
            own, twice, had = uses[pair], self._twice[pair], self._observed[pair]
            add([*own, once, twice], [1] * len(own) + [-1, -1], lower=-had)
            add([*own, once], [1] * len(own) + [-len(self.best)], upper=0)
            add([once, twice], [1, -1], lower=0)
            if had or pair in self._brief.required:
                add([once], lower=1)
        if parts := math.floor(self._brief.standard.repeated_percent * _FINE / 100):
            weights = [_FINE] * len(self._twice) + [-parts] * len(self._once)
            add([*self._twice.values(), *self._once.values()], weights, lower=0)

    def fewest(self, at_least: int, solver: Solver, budget: Budget) -> int:
        """Take as few new sessions as can be found. Returns a bound on their number."""
        self._programme.add_row(self._uses, lower=at_least, upper=len(self.best))
        self._programme.costs[: len(self.trees)] = [1] * len(self.trees)
        return max(at_least, math.ceil(self._minimise(solver, budget)))

    def cheapest(self, costs: Ints, of_a_repeat: int, solver: Solver, budget: Budget) -> None:
        """With no more sessions than now, take the cheapest. There is a cost for each tree."""
        self._programme.add_row(self._uses, upper=len(self.best))
        baselines = self._brief.size - 1
        self._programme.costs[: len(self.trees)] = (costs + baselines * of_a_repeat).tolist()
        for once in self._once.values():
            self._programme.costs[once] = -of_a_repeat
        self._minimise(solver, budget)

    def _minimise(self, solver: Solver, budget: Budget) -> float:
        costs, hint, bound, rounds = ints(self._programme.costs), self._values(self.best), 0.0, 0
        while not budget.over and rounds < budget.steps(100):
            outcome, rounds = solver.solve(self._programme, hint, budget), rounds + 1
            bound = max(bound, outcome.bound)
            if outcome.values is None:
                break
            uses = np.rint(outcome.values[self._uses]).astype(int)
            chosen = [self.trees[use] for use in self._uses.repeat(uses)]
            if costs @ self._values(chosen) >= costs @ hint:
                break
            if not self._cut_off(times := self._times(chosen)):
                repeats = share_of(len(times), self._brief.standard.repeated_percent)
                if sum(count > 1 for count in times.values()) >= repeats:
                    self.best = chosen
                break
        return bound

    def _times(self, trees: Sequence[Tree]) -> Counter[Pair]:
        return self._observed + Counter(pair for tree in trees for pair in tree.pairs)

    def _values(self, trees: Sequence[Tree]) -> Ints:
        values, uses = zeros(len(self._programme.costs)), Counter(trees)
        values[self._uses] = [uses[tree] for tree in self.trees]
        for pair, count in self._times(trees).items():
            values[[self._once[pair], self._twice[pair]]] = 1, count > 1
        occupied = self._occupied + Counter(s for tree in trees for s in tree.stations)
        values[self._thrice] = [occupied[station] >= 3 for station in range(len(self._thrice))]
        return values

    def _cut_off(self, times: Counter[Pair]) -> bool:
        """Add the cuts that these baselines break, and say whether there were any."""
        graph, add, before = (
            self._brief.graph(times),
            self._programme.add_row,
            len(self._programme.rows),
        )
        for piece, hinge in self._brief.pieces(graph):
            across = [p for p in self._once if len(piece & set(p)) == 1 and not hinge & set(p)]
            add([self._once[pair] for pair in across], lower=1)
        for pair in (pair for pair, count in times.items() if count == 1):
            if self._brief.standard.longest_loop and (ways := [*self._shortcuts(graph, pair)]):
                add([*ways, self._once[pair]], [1] * len(ways) + [-1], lower=0)
        return len(self._programme.rows) > before

    def _shortcuts(self, graph: "nx.Graph[int]", pair: Pair) -> Iterator[int]:
        """What could put this baseline on a short loop, or nothing if it is on one.

        Put the stations in layers by their distance from one end, without the baseline. A short
        way to the other end must skip a layer. Or else the baseline is observed twice.
        """
        most, others = self._brief.standard.longest_loop, nx.restricted_view(graph, [], [pair])
        layer = nx.single_source_shortest_path_length(others, pair[0], most - 1)
        if pair[1] not in layer:
            yield self._twice[pair]
            for (a, b), once in self._once.items():
                if (a, b) != pair and abs(layer.get(a, most) - layer.get(b, most)) > 1:
                    yield once


def _canonical(tree: Tree) -> Tree:
    return Tree(tuple(sorted(tree.stations)), tuple(sorted(ordered(*p) for p in tree.pairs)))
