"""Minimum cuts by shortest augmenting paths (Edmonds and Karp, 1972), and connected components."""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.jit import inline, kernel

_EPSILON = 1e-9


class ResidualGraph(NamedTuple):
    first: Ints  # (nodes + 1): the arcs out of node v are `first[v]` to `first[v + 1]`.
    head: Ints  # (arcs)
    reverse: Ints  # (arcs): the arc in the opposite direction.
    capacity: Floats  # (arcs)
    residual: Floats  # (arcs): the capacity that the current flow leaves.
    queue: Ints  # (nodes), for breadth-first search.
    parent_arc: Ints  # (nodes): the arc by which that search reached the node, or -1 at a source.


def new_residual_graph(
    nodes: int, tails: Ints, heads: Ints, forward: Floats, backward: Floats
) -> ResidualGraph:
    """`forward` and `backward` are each edge's capacities in its two directions."""
    starts = np.append(tails, heads)
    by_tail = np.argsort(starts, kind="stable")
    reverse = ints(np.roll(np.argsort(by_tail), len(tails))[by_tail])
    first = ints(np.searchsorted(starts[by_tail], np.arange(nodes + 1)))
    capacity = np.append(forward, backward)[by_tail]
    head = ints(np.append(heads, tails)[by_tail])
    return ResidualGraph(first, head, reverse, capacity, capacity.copy(), *zeros(2, nodes))


@kernel
def max_flow(graph: ResidualGraph, supply: Floats, sink: int, limit: float, side: Flags) -> float:
    """Send `supply` (nodes) to the sink until the flow reaches `limit`, and return the flow.

    If it falls short, `side` (nodes) flags the smallest source side of a minimum cut.
    """
    for arc in range(len(graph.residual)):
        graph.residual[arc] = graph.capacity[arc]
    flow = 0.0
    while flow < limit and _find_path(graph, supply, sink, side):
        amount, node = np.inf, sink
        while graph.parent_arc[node] >= 0:
            amount = min(amount, graph.residual[graph.parent_arc[node]])
            node = graph.head[graph.reverse[graph.parent_arc[node]]]
        amount = min(amount, supply[node])
        supply[node] -= amount
        flow += amount
        node = sink
        while graph.parent_arc[node] >= 0:
            arc = graph.parent_arc[node]
            graph.residual[arc] -= amount
            graph.residual[graph.reverse[arc]] += amount
            node = graph.head[graph.reverse[arc]]
    return flow


@inline
def _find_path(graph: ResidualGraph, supply: Floats, sink: int, seen: Flags) -> bool:
    """Whether a breadth-first search from the nodes with supply reaches the sink."""
    done = count = 0
    for node in range(len(seen)):
        seen[node] = supply[node] > _EPSILON
        if seen[node]:
            graph.queue[count], graph.parent_arc[node] = node, -1
            count += 1
    while done < count:
        node = graph.queue[done]
        done += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            head = graph.head[arc]
            if not seen[head] and graph.residual[arc] > _EPSILON:
                seen[head], graph.queue[count], graph.parent_arc[head] = True, head, arc
                count += 1
                if head == sink:
                    return True
    return False


def cuts_below(nodes: int, tails: Ints, heads: Ints, weights: Floats, limit: float) -> Flags:
    """The cuts lighter than `limit` among those of Gusfield's (1990) tree, as (cuts, nodes)."""
    sides = np.zeros((nodes, nodes), dtype=np.bool_)
    graph = new_residual_graph(nodes, tails, heads, weights, weights)
    return sides[: _cut_tree(graph, limit, zeros(nodes), np.zeros(nodes), sides)]


@kernel
def _cut_tree(graph: ResidualGraph, limit: float, tree: Ints, supply: Floats, sides: Flags) -> int:
    """Fill rows of `sides`, and return how many. `tree` (nodes) has each node's parent."""
    found = 0
    for node in range(1, len(tree)):
        supply[node] = np.inf
        if max_flow(graph, supply, tree[node], limit, sides[found]) < limit:
            for later in range(node + 1, len(tree)):
                if sides[found, later] and tree[later] == tree[node]:
                    tree[later] = node
            found += 1
        supply[node] = 0
    return found


@kernel
def label_components(tails: Ints, heads: Ints, label: Ints) -> None:
    """Fill `label` (nodes) with each node's connected component, from 0, by union-find."""
    for node in range(len(label)):
        label[node] = node
    for arc in range(len(tails)):
        a, b = tails[arc], heads[arc]
        while label[a] != a:
            label[a] = a = label[label[a]]
        while label[b] != b:
            label[b] = b = label[label[b]]
        label[max(a, b)] = min(a, b)
    # A node's parent has a lower number, so it is labelled before the node is.
    count = 0
    for node in range(len(label)):
        is_root = label[node] == node
        label[node] = count if is_root else label[label[node]]
        count += is_root
