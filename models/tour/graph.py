"""The form that the linear models share: routes from a home node that visit every group."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from hybridsched.core.arrays import Flags, Floats, Ints, ints
from hybridsched.core.jit import kernel

_SMALL_SET = 24


class Cut(NamedTuple):
    """Routes enter these sets of nodes (rows of flags) at least `demand` times in all."""

    sets: Flags
    demand: int


class Target(NamedTuple):
    """So many routes from home must reach these nodes, each a different node."""

    nodes: Ints
    routes: int


class Balance(NamedTuple):
    """Rows `lower <= A x <= upper`, where an arc's column is `leaving[tail] + entering[head]`."""

    leaving: sparse.csr_array
    entering: sparse.csr_array
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class Graph:
    """Arcs are sorted by tail, then head. Home is the last node, alone in the last group."""

    tails: Ints
    heads: Ints
    costs: Ints
    group: Ints
    directed: bool
    most_visits: Ints  # By group. Each is visited at least once.
    targets: tuple[Target, ...] = ()

    @property
    def nodes(self) -> int:
        return len(self.group)

    @property
    def groups(self) -> int:
        return len(self.most_visits)

    @property
    def is_cycle(self) -> bool:
        """Whether the answer is one route that visits each group exactly once."""
        return bool(self.most_visits.max() == 1)

    def only(self, arcs: Flags | Ints) -> Self:
        return replace(self, tails=self.tails[arcs], heads=self.heads[arcs], costs=self.costs[arcs])

    def both_ways(self) -> Self:
        """The same graph with each undirected edge as two arcs."""
        if self.directed:
            return self
        tails, heads = np.append(self.tails, self.heads), np.append(self.heads, self.tails)
        doubled = replace(
            self, tails=tails, heads=heads, costs=np.tile(self.costs, 2), directed=True
        )
        return doubled.only(np.lexsort((heads, tails)))

    def arcs_along(self, cycle: Ints) -> Ints:
        """The arcs of a cycle of nodes, leaving out any that the graph lacks."""
        tails, heads = cycle, np.roll(cycle, -1)
        if not self.directed:
            tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
        keys, wanted = self.tails * self.nodes + self.heads, tails * self.nodes + heads
        found = np.searchsorted(keys, wanted)
        inside = found < len(keys)
        return ints(found[inside][keys[found[inside]] == wanted[inside]])

    def route_from_home(self, arcs: Ints) -> Ints:
        """The nodes on the cycle through home that these arcs form, home last."""
        onward: dict[int, list[int]] = {}
        for tail, head in zip(self.tails[arcs].tolist(), self.heads[arcs].tolist(), strict=True):
            onward.setdefault(tail, []).append(head)
            if not self.directed:
                onward.setdefault(head, []).append(tail)
        previous = home = self.nodes - 1
        route = [onward[home][0]]
        while route[-1] != home:
            choices = onward[route[-1]]
            following = choices[0] if self.directed else sum(choices) - previous
            previous = route[-1]
            route.append(following)
        return ints(route)

    def balance(self) -> Balance:
        each = sparse.csr_array(sparse.identity(self.nodes))
        if not self.directed:
            return Balance(each, each, np.full(self.nodes, 2.0), np.full(self.nodes, 2.0))
        visits = sparse.csr_array((np.ones(self.nodes), (np.arange(self.nodes), self.group)))
        return Balance(
            leaving=sparse.csr_array(sparse.hstack([-each, sparse.csr_array(visits.shape)])),
            entering=sparse.csr_array(sparse.hstack([each, visits])),
            lower=np.append(np.zeros(self.nodes), np.ones(self.groups)),
            upper=np.append(np.zeros(self.nodes), self.most_visits),
        )

    def counts_inside(self, sets: Flags) -> Flags:
        """Which sets a row counts by the arcs within them, which are few in a small set.

        Where each node is entered once, entries into a set and arcs within it add up to its size.
        """
        is_tour = self.is_cycle and self.nodes == self.groups
        return np.asarray(is_tour & (sets.sum(axis=1) <= _SMALL_SET))

    def cut_rows(self, cuts: list[Cut], arcs: Ints) -> tuple[sparse.csr_array, Floats]:
        """The cuts' coefficients on these arcs, and their right-hand sides."""
        sets, first = stacked(cuts, self.nodes)
        inside, ends = self.counts_inside(sets), 1 if self.directed else 2
        rows = np.zeros((len(cuts), len(arcs)), dtype=np.int16)
        _fill_rows(self.tails[arcs], self.heads[arcs], sets, first, inside, self.directed, rows)
        sizes = np.diff(np.append(0, np.cumsum(inside * sets.sum(axis=1)))[first])
        demands = ends * (np.array([cut.demand for cut in cuts], dtype=np.float64) - sizes)
        return sparse.csr_array(rows, dtype=np.float64), demands


def stacked(cuts: list[Cut], nodes: int) -> tuple[Flags, Ints]:
    """All the cuts' sets, and where those of each cut begin."""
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
    for cut in range(len(rows)):
        row = rows[cut]
        for number in range(first[cut], first[cut + 1]):
            members = sets[number]
            # An arc's coefficient, by whether its tail and its head are members.
            crossing = 0 if inside[number] else 1
            within = (crossing - 1) * (1 if directed else 2)
            weights = (0, crossing, 0 if directed else crossing, within)
            for arc in range(len(row)):
                row[arc] += weights[2 * members[tails[arc]] + members[heads[arc]]]
