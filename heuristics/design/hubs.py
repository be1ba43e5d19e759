"""Baselines for sessions that include permanent stations, which serve as their hubs.

Each mark is joined to its nearest hub, and each further hub to one of the session's marks.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
from networkx.utils import UnionFind
from scipy.spatial import KDTree

from hybridsched.core.arrays import Floats, ints
from hybridsched.core.design_problem import DesignProblem, Pair, SessionTree, baselines_in, pair_of
from hybridsched.survey.limits import MAX_RECEIVERS

# A session takes the nearest hub of each of its marks, and then others up to this number.
HUBS_PER_SESSION = 2
_HUBS_CONSIDERED = 8


class Hubs:
    """`hubs` are the permanent stations among the problem's, and all others are its `marks`."""

    def __init__(
        self, problem: DesignProblem, hubs: Sequence[int], off_air: Iterable[int] = ()
    ) -> None:
        """Hubs that are `off_air` are only in kept sessions."""
        self.problem, self.hubs = problem, frozenset(hubs)
        self.marks = [s for s in range(problem.station_count) if s not in self.hubs]
        self._times = Counter[Pair]()  # The observations of each baseline.
        self._degree, self._spokes = Counter[int](), Counter[int]()  # All baselines, and to hubs.
        self._unobserved = set(problem.required)
        # For each mark, the hubs that it may have a baseline to, nearest first.
        self.in_reach: dict[int, list[int]] = {mark: [] for mark in self.marks}
        if (usable := ints(sorted(self.hubs.difference(off_air)))).size and self.marks:
            count = min(len(usable), _HUBS_CONSIDERED + len(problem.forbidden))
            found = KDTree(problem.points[usable]).query(problem.points[self.marks], count)[1]
            pairs = np.column_stack([np.repeat(self.marks, count), usable[np.ravel(found)]])
            for mark, hub in pairs[problem.allows(pairs)].tolist():
                self.in_reach[mark].append(hub)

    def kept_trees(self) -> list[SessionTree]:
        """The kept sessions. Each that came without baselines, and has a hub, gets spokes."""
        trees = list(self.problem.kept)
        for index, tree in enumerate(trees):
            hubs = [station for station in tree.stations if station in self.hubs]
            if index >= self.problem.fixed_count and hubs:
                marks = [station for station in tree.stations if station not in self.hubs]
                spokes = self._connect(marks, hubs, ())
                trees[index] = spokes if len(spokes.stations) == len(tree.stations) else tree
            self._count(trees[index].baselines, 1)
        return trees

    def new_session(self, marks: Sequence[int], baselines: Sequence[Pair] = ()) -> SessionTree:
        """A session of these marks and their nearest hubs, with these baselines among its own."""
        own = set(marks)
        required = [
            p for p in sorted(self._unobserved) if own & set(p) and set(p) <= own | self.hubs
        ]
        needed = [end for pair in baselines for end in pair if end in self.hubs]
        needed += [self.in_reach[mark][0] for mark in marks if self.in_reach[mark]]
        needed += [end for pair in required for end in pair if end in self.hubs]
        others = {hub for mark in marks for hub in self.in_reach[mark]}
        middle = self.problem.points[list(marks)].mean(axis=0)
        nearest = sorted(others, key=lambda hub: (self._metres(hub, middle), hub))
        count = min(max(HUBS_PER_SESSION, len(set(needed))), MAX_RECEIVERS - len(marks))
        tree = self._connect(marks, list(dict.fromkeys(needed + nearest))[:count], baselines)
        self._count(tree.baselines, 1)
        return tree

    def _metres(self, station: int, point: Floats) -> float:
        return float(np.linalg.norm(self.problem.points[station] - point))

    def _connect(
        self, marks: Sequence[int], hubs: Sequence[int], given: Sequence[Pair]
    ) -> SessionTree:
        """A spanning tree by Kruskal's algorithm, of the stations that allowed pairs can reach."""
        stations, standard = [*marks, *hubs], self.problem.standard
        parts, baselines = UnionFind(stations), []

        def join(pairs: Iterable[Pair]) -> None:
            for a, b in pairs:
                if a in parts.parents and b in parts.parents and parts[a] != parts[b]:
                    parts.union(a, b)
                    baselines.append(pair_of(a, b))

        join([*given, *sorted(self._unobserved)])
        spokes = [(mark, hub) for mark in marks for hub in self.in_reach[mark] if hub in hubs]
        tied = {parts[hub] for hub in hubs}
        for mark, hub in sorted(spokes, key=lambda spoke: self._spokes[spoke[0]]):
            if parts[mark] not in tied:
                join([(mark, hub)])
                tied.add(parts[mark])

        def preference(spoke: Pair) -> tuple[bool, int, float]:
            is_new = bool(standard.repeated_percent) and self._times[pair_of(*spoke)] != 1
            return is_new, self._degree[spoke[0]], self._metres(spoke[0], points[spoke[1]])

        points = self.problem.points
        if standard.repeated_percent and len(marks) > 1:  # Every such session repeats these.
            join(self._allowed(hubs))
        join(sorted(spokes, key=preference))
        if len(baselines) < len(stations) - 1:
            join(self._allowed(stations))
        reached = [station for station in stations if parts[station] == parts[marks[0]]]
        return SessionTree(tuple(reached), tuple(p for p in baselines if p[0] in reached))

    def _allowed(self, stations: Sequence[int]) -> list[Pair]:
        """The allowed pairs of these stations, shortest first."""
        if not (pairs := list(combinations(stations, 2))):
            return []
        allowed, order = (
            self.problem.allows(pairs),
            np.argsort(self.problem.km(pairs), kind="stable"),
        )
        return [pairs[index] for index in order.tolist() if allowed[index]]

    def _count(self, baselines: Iterable[Pair], sign: int) -> None:
        for pair in baselines:
            self._times[pair] += sign
            self._unobserved.discard(pair)
            for end, other in (pair, pair[::-1]):
                self._degree[end] += sign
                self._spokes[end] += sign * (other in self.hubs)

    def raise_degrees(self, trees: Sequence[SessionTree]) -> list[SessionTree]:
        """Give each mark that has too few baselines those of others, in place of their spokes.

        Every mark keeps one spoke, so each new baseline is on a loop of three.
        """
        standard, changed = self.problem.standard, []
        if standard.repeated_percent or standard.longest_loop == 2:
            return list(trees)
        for tree in trees:
            baselines, marks = (
                list(tree.baselines),
                [s for s in tree.stations if s not in self.hubs],
            )
            for mark in marks:
                for leaf in marks:
                    if (
                        self._degree[mark] >= standard.baselines_per_station
                        or not self._spokes[mark]
                    ):
                        break
                    own, pair = [p for p in baselines if leaf in p], pair_of(mark, leaf)
                    is_spare = len(own) == 1 and self._spokes[leaf] > 1 and self.hubs & set(own[0])
                    is_free = leaf != mark and own[0] not in self.problem.required
                    if is_spare and is_free and self.problem.allows([pair])[0]:
                        baselines[baselines.index(own[0])] = pair
                        self._count(own, -1)
                        self._count([pair], 1)
            changed.append(SessionTree(tree.stations, tuple(baselines)))
        return changed

    def without_spokes(self, trees: Sequence[SessionTree], around: set[int]) -> set[int]:
        """The marks that have a baseline to one of these, and none to a hub."""
        adjacent = {end for pair in baselines_in(trees) if around & set(pair) for end in pair}
        return {mark for mark in adjacent - self.hubs if not self._spokes[mark]}
