"""Finds baselines that would close a network's gaps, as in the greedy construction of a spanner.

Errors add up along a horseshoe of stations, and one baseline across its mouth checks them all.
A move sees too few stations to notice that.
"""

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from hybridsched.core.arrays import Flags, Ints, ints
from hybridsched.core.design_problem import DesignProblem, Pair, baselines_in
from hybridsched.core.jit import kernel
from hybridsched.heuristics.design.graph import NONE, OBSERVED, Graph
from hybridsched.heuristics.design.paths import Bfs, new_bfs, shortest_path
from hybridsched.heuristics.design.solution import Solution
from hybridsched.runtime.budget import Budget

# A pair is a gap if the network needs more baselines than this to join it, and if the path is
# longer than this multiple of the straight line.
_MAX_HOPS, _MAX_STRETCH = 12, 5.0


def find_shortcuts(solution: Solution, budget: Budget) -> list[Pair]:
    """Allowed pairs that would close the gaps of a connected design, each at its narrowest."""
    problem = solution.problem
    if problem.station_count < 4:  # Too few for Qhull.
        return []
    pairs = _delaunay_edges(problem)
    is_far = np.zeros(len(pairs), dtype=np.bool_)
    _flag_far(solution.graph, new_bfs(problem.station_count), pairs, is_far)
    gaps, baselines = pairs[is_far & problem.allows(pairs)], baselines_in(solution.trees())
    graph, shortcuts = problem.graph(()), []
    for (a, b), km in zip(baselines, problem.km(baselines), strict=True):
        graph.add_edge(a, b, weight=km)
    for km, (a, b) in sorted(zip(problem.km(gaps).tolist(), gaps.tolist(), strict=True)):
        if budget.over:
            break
        is_still_far = nx.shortest_path_length(graph, a, b) > _MAX_HOPS
        if is_still_far and nx.bidirectional_dijkstra(graph, a, b)[0] > _MAX_STRETCH * km:
            graph.add_edge(a, b, weight=km)
            shortcuts.append((a, b))
    return shortcuts


def _delaunay_edges(problem: DesignProblem) -> Ints:
    """The edges (count, 2) of the triangulation in the plane that fits the stations best."""
    axes = np.linalg.eigh(problem.points.T @ problem.points)[1][:, 1:]
    # A millimetre of noise lets collinear and coincident stations make triangles too.
    noise = np.random.default_rng(0).normal(0, 1e-3, (problem.station_count, 2))
    corners = np.sort(Delaunay(problem.points @ axes + noise, qhull_options="QJ").simplices)
    return ints(np.unique(corners[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2), axis=0))


@kernel
def _flag_far(graph: Graph, bfs: Bfs, pairs: Ints, is_far: Flags) -> None:
    """Set `is_far` (count) for the `pairs` (count, 2) that are over _MAX_HOPS baselines apart."""
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        hops = shortest_path(graph, bfs, a, b, NONE, OBSERVED, _MAX_HOPS, len(graph.degree))
        is_far[i] = hops == 0
