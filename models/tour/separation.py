"""Finds inequalities that every plan satisfies and a fractional solution does not."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, zeros
from hybridsched.models.tour.graph import Cut, Graph
from hybridsched.models.tour.mincut import cuts_below, label_components, min_cut, new_pipes

TOLERANCE = 1e-6
# Up to this many nodes, plain branching is done sooner than the means of shortening it.
SMALL_GRAPH = 50
_VIOLATION = 1e-3
_MAX_BLOSSOMS = 30
_COMB_LEVELS = 2


class _Support(NamedTuple):
    """The undirected edges that a solution uses, with their amounts."""

    nodes: int
    tails: Ints
    heads: Ints
    amounts: Floats

    def merged(self, label: Ints) -> "_Support":
        """The same solution once nodes with equal labels are one."""
        nodes = int(label.max()) + 1
        a, b = label[self.tails], label[self.heads]
        keys, edge = np.unique(
            (np.minimum(a, b) * nodes + np.maximum(a, b))[a != b], return_inverse=True
        )
        amounts = np.bincount(edge, self.amounts[a != b], len(keys)).astype(np.float64)
        return _Support(nodes, keys // nodes, keys % nodes, amounts)

    def components(self, edges: Flags) -> Ints:
        label = zeros(self.nodes)
        label_components(self.tails[edges], self.heads[edges], label)
        return label


def violated_cuts(graph: Graph, arcs: Ints, amounts: Floats, blossoms: bool = True) -> list[Cut]:
    """Cuts violated by sending these amounts along these arcs."""
    used = amounts > TOLERANCE
    flow = _Support(graph.nodes, graph.tails[arcs[used]], graph.heads[arcs[used]], amounts[used])
    cuts = _unreached_targets(graph, flow)
    if graph.is_cycle:
        # Whatever holds for tours holds for the cycle's path through the groups.
        tour = flow.merged(graph.group)
        found = _subtours(tour)
        if blossoms and not found and not cuts:
            found = _blossoms(tour) + (_combs(tour) if graph.nodes > SMALL_GRAPH else [])
        cuts += [Cut(cut.sets[:, graph.group], cut.demand) for cut in found]
    return list({cut.sets.tobytes(): cut for cut in cuts}.values())


def _smaller_side(side: Flags) -> Flags:
    return ~side if (2 * side.sum(), side[0]) > (len(side), False) else side


def _contractions(tour: _Support) -> Iterator[tuple[_Support, Ints]]:
    """The solution with its whole edges contracted, again and again, and each node's new label."""
    label = np.arange(tour.nodes)
    while (whole := tour.amounts > 1 - TOLERANCE).any():
        step = tour.components(whole)
        tour, label = tour.merged(step), step[label]
        yield tour, label


def _subtours(tour: _Support) -> list[Cut]:
    label = tour.components(tour.amounts > 0)
    sides = label == np.arange(label.max() + 1)[:, None]
    if len(sides) == 1:
        # If any subtour cut is violated, so is one that splits no whole edge (Padberg and Rinaldi).
        # Where a contraction makes an edge heavier than one, its ends are a subtour already.
        levels = [(tour, np.arange(tour.nodes)), *_contractions(tour)]
        heavy = (level for level in levels if level[0].amounts.max(initial=0) > 1 + _VIOLATION)
        smallest, label = next(heavy, levels[-1])
        sides = cuts_below(*smallest, limit=2 - _VIOLATION)[:, label]
    return [Cut(_smaller_side(side)[None], 1) for side in sides]


def _combs(tour: _Support) -> list[Cut]:
    """A blossom among contracted nodes is a comb, provided that its teeth do not overlap."""
    return [
        Cut(cut.sets[:, label], cut.demand)
        for contracted, label in islice(_contractions(tour), _COMB_LEVELS)
        for cut in _blossoms(contracted)
        if cut.sets[:-1].sum(axis=0).max() == 1
    ]


def _blossoms(tour: _Support) -> list[Cut]:
    """Blossoms, after Letchford, Reinelt and Theis (2008): a handle and an odd number of edges."""
    slack = np.maximum(0, np.minimum(tour.amounts, 1 - tour.amounts))
    fractional = slack > TOLERANCE
    label = tour.components(fractional)
    handles = []
    for component in np.flatnonzero(np.bincount(label) > 2):
        members = np.flatnonzero(label == component)
        inside = fractional & (label[tour.tails] == component)
        ends = np.searchsorted(members, [tour.tails[inside], tour.heads[inside]])
        sides = cuts_below(len(members), ends[0], ends[1], slack[inside], limit=1 - _VIOLATION)
        block = np.zeros((2 * len(sides) + 1, tour.nodes), dtype=np.bool_)
        block[:, members] = np.vstack([sides, ~sides, np.ones(len(members), dtype=np.bool_)])
        handles.append(block)
    if not handles:
        return []

    sides = np.vstack(handles)
    crossing = sides[:, tour.tails] != sides[:, tour.heads]
    teeth = crossing & (tour.amounts > 0.5)
    # An even number of teeth is made odd by switching the edge nearest to one half.
    switch_costs = np.where(crossing, np.abs(1 - 2 * tour.amounts), np.inf)
    even = np.flatnonzero(teeth.sum(axis=1) % 2 == 0)
    values = (crossing * slack).sum(axis=1)
    values[even] += switch_costs[even].min(axis=1)
    teeth[even, switch_costs[even].argmin(axis=1)] ^= True

    cuts = []
    for row in np.argsort(values, kind="stable")[:_MAX_BLOSSOMS]:
        edges = np.flatnonzero(teeth[row])
        if values[row] < 1 - _VIOLATION and len(edges) >= 3:
            sets = np.zeros((len(edges) + 1, tour.nodes), dtype=np.bool_)
            sets[np.arange(len(edges)), [tour.tails[edges], tour.heads[edges]]] = True
            sets[-1] = _smaller_side(sides[row])
            cuts.append(Cut(sets, (3 * len(edges) + 1) // 2))
    return cuts


def _unreached_targets(graph: Graph, flow: _Support) -> list[Cut]:
    """Sets of nodes that hold a target but take in too little of the flow from home."""
    if not graph.targets:
        return []
    backwards = new_pipes(flow.nodes, flow.heads, flow.tails, flow.amounts, 0 * flow.amounts)
    cuts = []
    for nodes, routes in graph.targets:
        supply, side = np.zeros(flow.nodes), np.zeros(flow.nodes, dtype=np.bool_)
        supply[nodes] = 1
        enough = routes - _VIOLATION
        if min_cut(backwards, supply, flow.nodes - 1, enough, side) < enough:
            cuts.append(Cut(side[None], min(routes, int(side[nodes].sum()))))
    return cuts
