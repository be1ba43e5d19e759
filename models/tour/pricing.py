"""Prices every arc of a graph with an LP's duals, for reduced costs and a Lagrangian bound.

Any duals give a valid bound, so it does not depend on the LP's arcs or on the solver's tolerances.
"""

from collections.abc import Mapping

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints
from hybridsched.core.jit import kernel
from hybridsched.models.tour.graph import Cut, DegreeRows, Graph, stack_sets

_RELATIVE_ERROR = 1e-13


def price_arcs(
    graph: Graph, degree: DegreeRows, cuts: list[Cut], cut_rhs: Floats, duals: Floats
) -> tuple[Floats, float, float]:
    """The reduced costs, the duals' own objective, and a margin for rounding error.

    `duals` are those of the degree rows and then of the cuts, whose right-hand sides are `cut_rhs`.
    """
    duals, cut_duals = np.split(duals, [len(degree.lower)])
    active = np.flatnonzero(cut_duals > 0)
    sets, first = stack_sets([cuts[i] for i in active], graph.nodes)
    set_duals = np.repeat(cut_duals[active], np.diff(first))
    # An arc is first charged for each set that holds its head (or, if undirected, either end).
    ends = 1 if graph.directed else 2
    by_node = np.einsum("s,sn->n", set_duals * ~graph.uses_inside_form(sets), sets)
    leaving = degree.leaving @ duals + (ends - 1) * by_node
    entering = degree.entering @ duals + by_node
    reduced = graph.costs - leaving[graph.tails] - entering[graph.heads]
    _add_inside(graph.tails, graph.heads, sets, ends * set_duals, np.zeros(graph.nodes), reduced)

    terms = duals * np.where(duals > 0, degree.lower, degree.upper)
    terms = np.append(terms, cut_duals[active] * cut_rhs[active])
    magnitude = np.abs(terms).sum() + np.abs(leaving).sum() + np.abs(entering).sum()
    return reduced, float(terms.sum()), float(_RELATIVE_ERROR * magnitude)


def least_reduced_total(graph: Graph, reduced: Floats, fixed: Mapping[int, int]) -> float:
    """A bound on the sum of a solution's reduced costs, with some arcs `fixed` at 0 or 1."""
    negative = np.setdiff1d(np.flatnonzero(reduced < 0), list(fixed))
    forced = sum(reduced[arc] for arc, value in fixed.items() if value)
    if not graph.directed:
        return float(forced + reduced[negative].sum())
    best_entry = np.zeros(graph.groups)
    np.minimum.at(best_entry, graph.group[graph.heads[negative]], reduced[negative])
    return float(forced + best_entry @ graph.max_visits)


def cheapest_arcs(graph: Graph, arcs: Ints, costs: Floats, count: int) -> Ints:
    """Of these arcs, the `count` cheapest out of each node and the `count` cheapest into it."""
    chosen = np.full((2, graph.nodes, count), -1, dtype=np.int64)
    _cheapest_by_node(graph.tails, arcs, costs, chosen[0])
    _cheapest_by_node(graph.heads, arcs, costs, chosen[1])
    return np.unique(chosen[chosen >= 0])


@kernel
def _add_inside(
    tails: Ints, heads: Ints, sets: Flags, weights: Floats, by_head: Floats, reduced: Floats
) -> None:
    """Add to `reduced` (arcs) the weight of each of `sets` (sets, nodes) that holds both ends.

    `by_head` (nodes) is a buffer, which has these sums for the arcs from the current tail.
    """
    for arc in range(len(tails)):
        if arc == 0 or tails[arc] != tails[arc - 1]:
            for node in range(len(by_head)):
                by_head[node] = 0
            for row in range(len(sets)):
                if sets[row, tails[arc]]:
                    weight, members = weights[row], sets[row]
                    for node in range(len(by_head)):
                        by_head[node] += weight * members[node]
        reduced[arc] += by_head[heads[arc]]


@kernel
def _cheapest_by_node(ends: Ints, arcs: Ints, costs: Floats, chosen: Ints) -> None:
    """Insertion-sort each arc into row `ends[arc]` of `chosen` (nodes, count), where -1 is free."""
    last = chosen.shape[1] - 1
    for arc in arcs:
        node, slot = ends[arc], last + 1
        while slot and (chosen[node, slot - 1] < 0 or costs[arc] < costs[chosen[node, slot - 1]]):
            if slot <= last:
                chosen[node, slot] = chosen[node, slot - 1]
            slot -= 1
        if slot <= last:
            chosen[node, slot] = arc
