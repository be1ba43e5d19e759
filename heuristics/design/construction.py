"""Construction heuristics: an initial design, and more sessions for one that breaks rules."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.design_problem import DesignProblem, Pair, SessionTree, baselines_in, pair_of
from hybridsched.heuristics.design.graph import THREE_TIMES
from hybridsched.heuristics.design.solution import Solution


def station_tour(problem: DesignProblem) -> Ints:
    """The stations in depth-first order of a minimum spanning tree: the double-tree heuristic."""
    a, b = ints(list(problem.sparse_graph.edges)).astype(np.int32).T
    lengths = 1 + np.linalg.norm(problem.points[a] - problem.points[b], axis=1)  # 0 is no edge.
    tree = minimum_spanning_tree(csr_array((lengths, (a, b)), (problem.station_count,) * 2))
    outermost = int(np.linalg.norm(problem.points, axis=1).argmax())
    return ints(depth_first_order(tree, outermost, directed=False)[0])


def initial_design(problem: DesignProblem, sessions: int) -> list[SessionTree]:
    """The kept sessions, then evenly spaced windows on a tour of stations that lack occupations.

    With none kept, that shares out the occupations and is connected, but is one long chain.
    """
    tour, size, new = station_tour(problem), problem.session_size, sessions - len(problem.kept)
    lacking = tour[problem.kept_occupations[tour] < problem.standard.occupations]
    tour = lacking if len(lacking) >= size else tour
    starts = np.arange(new) * len(tour) // max(new, 1)
    if new * (size - 1) < len(tour):  # Too few to go right round, so overlap by one station.
        starts = np.minimum(np.maximum(starts, np.arange(new) * (size - 1)), len(tour) - size)
    windows = tour[(starts[:, None] + np.arange(size)) % len(tour)]
    allowed = problem.allows(np.stack([windows[:, :-1], windows[:, 1:]], axis=2))
    trees = list(problem.kept)
    for window, is_allowed in zip(windows.tolist(), allowed.reshape(new, size - 1), strict=True):
        path = SessionTree(tuple(window), tuple(pair_of(a, b) for a, b in pairwise(window)))
        trees.append(path if all(is_allowed) else _grow_session(problem, [window[size // 2]]))
    return trees


def make_feasible(solution: Solution) -> Solution:
    """Add sessions wherever a rule is broken, until none is."""
    while (violations := solution.violations()).any():
        added = _sessions_from(solution.problem, _seeds(solution, violations))
        solution = Solution(solution.problem, [*solution.trees(), *added])
    return solution


def _seeds(solution: Solution, violations: Ints) -> list[list[int]]:
    """The pairs and the single stations at which another session would reduce the violations."""
    graph, size = solution.graph, solution.problem.session_size
    if local := [*solution.violated_pairs().tolist(), *np.argwhere(violations[:-1]).tolist()]:
        return local
    if missing := solution.missing_three_times():
        nearly = np.argsort(-graph.occupations, kind="stable")[graph.counts[THREE_TIMES] :]
        return [[station] for station in nearly[:missing:size].tolist()]
    times = Counter(baselines_in(solution.trees()))
    unrepeated = [list(pair) for pair in times if times[pair] == 1]
    return unrepeated[: solution.missing_repeats() : size - 1]


def _sessions_from(problem: DesignProblem, seeds: list[list[int]]) -> Iterator[SessionTree]:
    """A session for each seed that the sessions before it have not covered."""
    occupied, observed = set[int](), set[Pair]()
    for seed in seeds:
        is_covered = pair_of(*seed) in observed if len(seed) == 2 else seed[0] in occupied
        if not is_covered:
            yield (tree := _grow_session(problem, seed))
            occupied.update(tree.stations)
            observed.update(tree.baselines)


def _grow_session(problem: DesignProblem, seed: Sequence[int]) -> SessionTree:
    """Grow a full session from a station or an allowed pair, by Prim's algorithm."""
    stations, baselines = list(seed), [pair_of(*seed)] if len(seed) == 2 else []
    heap: list[tuple[float, int, int]] = []
    for index in range(problem.session_size):
        while index == len(stations):
            _, here, there = heapq.heappop(heap)
            if there not in stations:
                stations.append(there)
                baselines.append(pair_of(here, there))
        here = stations[index]
        for there in problem.sparse_graph[here]:
            length = math.dist(problem.points[here], problem.points[there])
            heapq.heappush(heap, (length, here, there))
    return SessionTree(tuple(stations), tuple(baselines))
