"""The graph of the arc models, in which routes from a depot must visit every group of nodes.

It serves the TSP, the generalised TSP (whose literature calls groups clusters) and route covers.
Its rows are the degree and subtour constraints of Dantzig, Fulkerson and Johnson (1954).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from hybridsched.core.arrays import Flags, Floats, Ints, ints
from hybridsched.core.jit import kernel

_MAX_INSIDE_FORM_NODES = 24


class Cut(NamedTuple):
    """The routes must enter these sets of nodes at least `demand` times in all."""

    sets: Flags  # (sets, nodes)
    demand: int


class DegreeRows(NamedTuple):
    """Rows `lower <= A x <= upper`, where an arc's column is `leaving[tail] + entering[head]`."""

    leaving: sparse.csr_array  # (nodes, rows)
    entering: sparse.csr_array  # (nodes, rows)
    lower: Floats  # (rows)
    upper: Floats  # (rows)


@dataclass(frozen=True, eq=False)
class Graph:
    """Arcs are sorted by tail, then head. The depot is the last node, alone in the last group."""

    tails: Ints  # (arcs). An undirected edge is one arc, whose tail is the lower node.
    heads: Ints  # (arcs)
    costs: Ints  # (arcs)
    group: Ints  # (nodes)
    directed: bool
    max_visits: Ints  # (groups). Each group is also visited at least once.
    # Each entry is (nodes, k): k different routes must reach k different nodes of that set.
    terminals: tuple[tuple[Ints, int], ...] = ()

    @classmethod
    def complete(cls, matrix: Ints, directed: bool = True) -> Self:
        """The TSP with this matrix of costs (nodes, nodes)."""
        nodes = len(matrix)
        is_arc = ~np.eye(nodes, dtype=np.bool_) if directed else ~np.tri(nodes, dtype=np.bool_)
        tails, heads = map(ints, np.nonzero(is_arc))
        return cls(tails, heads, matrix[is_arc], np.arange(nodes), directed, ints([1] * nodes))

    @property
    def nodes(self) -> int:
        return len(self.group)

    @property
    def groups(self) -> int:
        return len(self.max_visits)

    @property
    def is_single_tour(self) -> bool:
        """Whether a solution is one route that visits each group exactly once."""
        return bool(self.max_visits.max() == 1)

    def subgraph(self, arcs: Flags | Ints) -> Self:
        return replace(self, tails=self.tails[arcs], heads=self.heads[arcs], costs=self.costs[arcs])

    def to_directed(self) -> Self:
        """The same graph with each undirected edge as two arcs."""
        if self.directed:
            return self
        tails, heads = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        costs = np.tile(self.costs, 2)
        doubled = replace(self, tails=tails, heads=heads, costs=costs, directed=True)
        return doubled.subgraph(np.lexsort((heads, tails)))

    def arcs_along(self, tour: Ints) -> Ints:
        """The arcs of a tour of nodes, leaving out any that the graph lacks."""
        tails, heads = tour, np.roll(tour, -1)
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        keys, wanted = self.tails * self.nodes + self.heads, tails * self.nodes + heads
        found = np.searchsorted(keys, wanted)
        in_range = found < len(keys)
        return ints(found[in_range][keys[found[in_range]] == wanted[in_range]])

    def route_from_depot(self, arcs: Ints) -> Ints:
        """The nodes on the cycle through the depot that these arcs form, with the depot last."""
        adjacent: dict[int, list[int]] = {}
        for tail, head in zip(self.tails[arcs].tolist(), self.heads[arcs].tolist(), strict=True):
            adjacent.setdefault(tail, []).append(head)
            if not self.directed:
                adjacent.setdefault(head, []).append(tail)
        depot = self.nodes - 1
        route = [depot, adjacent[depot][0]]
        while route[-1] != depot:
            choices = adjacent[route[-1]]
            route.append(choices[0] if self.directed or choices[0] != route[-2] else choices[1])
        return ints(route[1:])

    def degree_rows(self) -> DegreeRows:
        """Degree 2 at each node or, if directed, flow conservation and each group's visits."""
        each = sparse.csr_array(sparse.identity(self.nodes))
        if not self.directed:
            return DegreeRows(each, each, np.full(self.nodes, 2.0), np.full(self.nodes, 2.0))
        visits = sparse.csr_array((np.ones(self.nodes), (np.arange(self.nodes), self.group)))
        return DegreeRows(
            leaving=sparse.csr_array(sparse.hstack([-each, sparse.csr_array(visits.shape)])),
            entering=sparse.csr_array(sparse.hstack([each, visits])),
            lower=np.append(np.zeros(self.nodes), np.ones(self.groups)),
            upper=np.append(np.zeros(self.nodes), self.max_visits),
        )

    def uses_inside_form(self, sets: Flags) -> Flags:
        """Which sets S use the subtour elimination form x(E(S)) ≤ |S| − 1, and not the cut form.

        In a TSP the two are equivalent, and this one is sparser for a small set.
        """
        is_tsp = self.is_single_tour and self.nodes == self.groups
        return np.asarray(is_tsp & (sets.sum(axis=1) <= _MAX_INSIDE_FORM_NODES))

    def cut_rows(self, cuts: list[Cut], arcs: Ints) -> tuple[sparse.csr_array, Floats]:
        """The cuts' coefficients (cuts, arcs) on these arcs, and their right-hand sides."""
        sets, first = stack_sets(cuts, self.nodes)
        inside = self.uses_inside_form(sets)
        rows = np.zeros((len(cuts), len(arcs)), dtype=np.int16)
        _fill_rows(self.tails[arcs], self.heads[arcs], sets, first, inside, self.directed, rows)
        inside_nodes = np.diff(np.append(0, np.cumsum(inside * sets.sum(axis=1)))[first])
        demands = np.array([cut.demand for cut in cuts], dtype=np.float64) - inside_nodes
        # Without directions, each visit to a set crosses its boundary twice.
        return sparse.csr_array(rows, dtype=np.float64), demands * (1 if self.directed else 2)


def stack_sets(cuts: list[Cut], nodes: int) -> tuple[Flags, Ints]:
    """All the cuts' sets (sets, nodes), and the row at which each cut's begin (cuts + 1)."""
    sets = np.vstack([np.zeros((0, nodes), dtype=np.bool_), *(cut.sets for cut in cuts)])
    return np.ascontiguousarray(sets), ints(np.cumsum([0, *(len(cut.sets) for cut in cuts)]))


@kernel
def _fill_rows(
    tails: Ints,
    heads: Ints,
    sets: Flags,
    first: Ints,
    inside: Flags,
    directed: bool,
    rows: NDArray[np.int16],
) -> None:
    """Fill `rows` (cuts, arcs) from the results of `stack_sets` and `uses_inside_form`."""
    for cut in range(len(rows)):
        row = rows[cut]
        for number in range(first[cut], first[cut + 1]):
            members = sets[number]
            # The coefficient of an arc that is outside the set, enters it, leaves it, or is inside.
            if inside[number]:
                weights = (0, 0, 0, -1 if directed else -2)
            else:
                weights = (0, 1, 0 if directed else 1, 0)
            for arc in range(len(row)):
                row[arc] += weights[2 * members[tails[arc]] + members[heads[arc]]]
