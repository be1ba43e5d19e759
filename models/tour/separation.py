"""Separation: finds subtour, blossom, comb and connectivity cuts that an LP solution violates."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, zeros
from hybridsched.models.tour import mincut
from hybridsched.models.tour.graph import Cut, Graph
from hybridsched.models.tour.tightening import tightened

TOLERANCE = 1e-6
# Up to this many nodes, combs and strong branching take more time than they save.
SMALL_GRAPH = 50
_MIN_VIOLATION = 1e-3
_MAX_BLOSSOMS = 30
_COMB_LEVELS = 2


class _Support(NamedTuple):
    """The support graph: the arcs that have a positive value `x` in a solution."""

    nodes: int
    tails: Ints
    heads: Ints
    x: Floats

    def shrink(self, label: Ints) -> "_Support":
        """The undirected support graph in which nodes with the same label are one node."""
        nodes = int(label.max()) + 1
        a, b = label[self.tails], label[self.heads]
        keys = np.minimum(a, b) * nodes + np.maximum(a, b)
        keys, edge = np.unique(keys[a != b], return_inverse=True)
        x = np.bincount(edge, self.x[a != b], len(keys)).astype(np.float64)
        return _Support(nodes, keys // nodes, keys % nodes, x)

    def components(self, edges: Flags) -> Ints:
        label = zeros(self.nodes)
        mincut.label_components(self.tails[edges], self.heads[edges], label)
        return label


def violated_cuts(
    graph: Graph, arcs: Ints, x: Floats, blossoms: bool = True, known_combs: list[Cut] | None = None
) -> list[Cut]:
    """Cuts that are violated if these arcs have the values `x`. `blossoms` includes combs."""
    used = x > TOLERANCE
    flow = _Support(graph.nodes, graph.tails[arcs[used]], graph.heads[arcs[used]], x[used])
    cuts = _connectivity_cuts(graph, flow)
    if graph.is_single_tour:
        # With each group shrunk to a node, a solution is a TSP tour, so the TSP's cuts hold.
        support = flow.shrink(graph.group)
        found = _subtours(support)
        if blossoms and not found and not cuts:
            found = _blossoms(support) + (_combs(support) if graph.nodes > SMALL_GRAPH else [])
            if known_combs and graph.groups == graph.nodes > SMALL_GRAPH:
                found += tightened(known_combs, mincut.new_residual_graph(*support, support.x))
        cuts += [Cut(cut.sets[:, graph.group], cut.demand) for cut in found]
    return list({cut.sets.tobytes(): cut for cut in cuts}.values())


def _smaller_side(side: Flags) -> Flags:
    """A set or its complement, whichever is smaller. In a tie, the one without node 0."""
    return ~side if (2 * side.sum(), side[0]) > (len(side), False) else side


def _shrunk_graphs(support: _Support) -> Iterator[tuple[_Support, Ints]]:
    """Shrink the edges of value 1 repeatedly. Yields each graph, and the original nodes' labels."""
    label = np.arange(support.nodes)
    while (is_one := support.x > 1 - TOLERANCE).any():
        step = support.components(is_one)
        support, label = support.shrink(step), step[label]
        yield support, label


def _subtours(support: _Support) -> list[Cut]:
    label = support.components(support.x > 0)
    sides = label == np.arange(label.max() + 1)[:, None]
    if len(sides) == 1:
        # If any subtour cut is violated, so is one that splits no edge of value 1 (Padberg and
        # Rinaldi). Shrinking stops at an edge heavier than 1, whose ends are a subtour already.
        levels = [(support, np.arange(support.nodes)), *_shrunk_graphs(support)]
        heavy = (level for level in levels if level[0].x.max(initial=0) > 1 + _MIN_VIOLATION)
        shrunk, label = next(heavy, levels[-1])
        sides = mincut.cuts_below(*shrunk, limit=2 - _MIN_VIOLATION)[:, label]
    return [Cut(_smaller_side(side)[None], 1) for side in sides]


def _combs(support: _Support) -> list[Cut]:
    """A blossom in a shrunk graph is a comb, provided that its teeth do not overlap."""
    return [
        Cut(cut.sets[:, label], cut.demand)
        for shrunk, label in islice(_shrunk_graphs(support), _COMB_LEVELS)
        for cut in _blossoms(shrunk)
        if cut.sets[:-1].sum(axis=0).max() == 1
    ]


def _blossoms(support: _Support) -> list[Cut]:
    """After Letchford, Reinelt and Theis (2008). A cut's sets are its teeth, then its handle."""
    weights = np.maximum(0, np.minimum(support.x, 1 - support.x))
    fractional = weights > TOLERANCE
    label = support.components(fractional)
    blocks = []
    for component in np.flatnonzero(np.bincount(label) > 2):
        members = np.flatnonzero(label == component)
        inside = fractional & (label[support.tails] == component)
        tails, heads = np.searchsorted(members, [support.tails[inside], support.heads[inside]])
        sides = mincut.cuts_below(len(members), tails, heads, weights[inside], 1 - _MIN_VIOLATION)
        block = np.zeros((2 * len(sides) + 1, support.nodes), dtype=np.bool_)
        block[:, members] = np.vstack([sides, ~sides, np.ones(len(members), dtype=np.bool_)])
        blocks.append(block)
    if not blocks:
        return []

    handles = np.vstack(blocks)
    crossing = handles[:, support.tails] != handles[:, support.heads]
    teeth = crossing & (support.x > 0.5)
    # An even number of teeth is made odd by switching the edge whose value is nearest to 0.5.
    switch_costs = np.where(crossing, np.abs(1 - 2 * support.x), np.inf)
    even = np.flatnonzero(teeth.sum(axis=1) % 2 == 0)
    left_sides = (crossing * weights).sum(axis=1)  # A blossom is violated if this is below 1.
    left_sides[even] += switch_costs[even].min(axis=1)
    teeth[even, switch_costs[even].argmin(axis=1)] ^= True

    cuts = []
    for row in np.argsort(left_sides, kind="stable")[:_MAX_BLOSSOMS]:
        edges = np.flatnonzero(teeth[row])
        if left_sides[row] < 1 - _MIN_VIOLATION and len(edges) >= 3:
            sets = np.zeros((len(edges) + 1, support.nodes), dtype=np.bool_)
            sets[np.arange(len(edges)), [support.tails[edges], support.heads[edges]]] = True
            sets[-1] = _smaller_side(handles[row])
            cuts.append(Cut(sets, (3 * len(edges) + 1) // 2))
    return cuts


def _connectivity_cuts(graph: Graph, flow: _Support) -> list[Cut]:
    """Sets of nodes that hold terminals, but receive too little flow from the depot."""
    if not graph.terminals:
        return []
    backwards = mincut.new_residual_graph(flow.nodes, flow.heads, flow.tails, flow.x, 0 * flow.x)
    cuts = []
    for nodes, routes in graph.terminals:
        supply, side = np.zeros(flow.nodes), np.zeros(flow.nodes, dtype=np.bool_)
        supply[nodes] = 1
        enough = routes - _MIN_VIOLATION
        if mincut.max_flow(backwards, supply, flow.nodes - 1, enough, side) < enough:
            cuts.append(Cut(side[None], min(routes, int(side[nodes].sum()))))
    return cuts
