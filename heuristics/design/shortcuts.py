"""Where a net lies open: stations that face each other, but are tied only the long way round.

A move sees a few stations, so it cannot tell a horseshoe from a ring. Errors add up along a
horseshoe, and a tie across its mouth checks them all.
"""

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from hybridsched.core.arrays import Flags, Ints, ints
from hybridsched.core.design_problem import DesignProblem, Pair
from hybridsched.core.jit import kernel
from hybridsched.heuristics.design.graph import NONE, OBSERVED, Net
from hybridsched.heuristics.design.paths import Trail, find_path, new_trail
from hybridsched.heuristics.design.solution import Draft
from hybridsched.runtime.budget import Budget

# The long way round has more baselines than the one, and is longer than the other times the gap.
_HOPS, _DETOUR = 12, 5.0


def braces(draft: Draft, budget: Budget) -> list[Pair]:
    """Allowed pairs that would close the gaps of a connected draft, each at its narrowest."""
    brief = draft.brief
    if brief.stations < 4:  # Too few for Qhull.
        return []
    facing = _facing(brief)
    is_far = np.zeros(len(facing), dtype=np.bool_)
    _find_far(draft.net, new_trail(brief.stations), facing, is_far)
    gaps = facing[is_far & brief.allows(facing)]
    pairs = [pair for tree in draft.trees() for pair in tree.pairs]
    graph, found = brief.graph(()), []
    graph.add_weighted_edges_from((*p, km) for p, km in zip(pairs, brief.km(pairs), strict=True))
    for km, (a, b) in sorted(zip(brief.km(gaps).tolist(), gaps.tolist(), strict=True)):
        if budget.over:
            break
        is_open = nx.shortest_path_length(graph, a, b) > _HOPS
        if is_open and nx.bidirectional_dijkstra(graph, a, b)[0] > _DETOUR * km:
            graph.add_edge(a, b, weight=km)
            found.append((a, b))
    return found


def _facing(brief: DesignProblem) -> Ints:
    """The sides of the Delaunay triangles, in the plane that fits the stations best."""
    axes = np.linalg.eigh(brief.points.T @ brief.points)[1][:, 1:]
    # A millimetre of noise lets stations on one line, or on one spot, make triangles too.
    noise = np.random.default_rng(0).normal(0, 1e-3, (brief.stations, 2))
    corners = np.sort(Delaunay(brief.points @ axes + noise, qhull_options="QJ").simplices)
    return ints(np.unique(corners[:, [0, 1, 1, 2, 0, 2]].reshape(-1, 2), axis=0))


@kernel
def _find_far(net: Net, trail: Trail, pairs: Ints, is_far: Flags) -> None:
    for index in range(len(pairs)):
        a, b = pairs[index, 0], pairs[index, 1]
        is_far[index] = find_path(net, trail, a, b, NONE, OBSERVED, _HOPS, len(net.head)) == 0
