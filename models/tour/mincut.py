"""Minimum cuts in small graphs with fractional capacities, by augmenting paths."""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.jit import inline, kernel

_EMPTY = 1e-9


class Pipes(NamedTuple):
    """Arcs by tail: those of node v are `first[v]` to `first[v + 1]`. Each has a reverse twin."""

    first: Ints
    head: Ints
    twin: Ints
    capacity: Floats
    room: Floats
    queue: Ints
    via: Ints


def new_pipes(nodes: int, tails: Ints, heads: Ints, forward: Floats, backward: Floats) -> Pipes:
    starts = np.append(tails, heads)
    by_tail = np.argsort(starts, kind="stable")
    twin = np.roll(np.argsort(by_tail), len(tails))[by_tail]
    first = np.searchsorted(starts[by_tail], np.arange(nodes + 1))
    capacity = np.append(forward, backward)[by_tail]
    head = ints(np.append(heads, tails)[by_tail])
    return Pipes(
        ints(first), head, ints(twin), capacity, capacity.copy(), zeros(nodes), zeros(nodes)
    )


@kernel
def min_cut(pipes: Pipes, supply: Floats, sink: int, enough: float, side: Flags) -> float:
    """Send the supplies to the sink, and return the flow.

    If it is less than `enough`, `side` flags the smallest source side of a minimum cut.
    """
    for arc in range(len(pipes.room)):
        pipes.room[arc] = pipes.capacity[arc]
    flow = 0.0
    while flow < enough and _reach(pipes, supply, sink, side):
        amount, node = np.inf, sink
        while pipes.via[node] >= 0:
            amount = min(amount, pipes.room[pipes.via[node]])
            node = pipes.head[pipes.twin[pipes.via[node]]]
        amount = min(amount, supply[node])
        supply[node] -= amount
        flow += amount
        node = sink
        while pipes.via[node] >= 0:
            arc = pipes.via[node]
            pipes.room[arc] -= amount
            pipes.room[pipes.twin[arc]] += amount
            node = pipes.head[pipes.twin[arc]]
    return flow


@inline
def _reach(pipes: Pipes, supply: Floats, sink: int, seen: Flags) -> bool:
    done = count = 0
    for node in range(len(seen)):
        seen[node] = supply[node] > _EMPTY
        if seen[node]:
            pipes.queue[count], pipes.via[node] = node, -1
            count += 1
    while done < count:
        node = pipes.queue[done]
        done += 1
        for arc in range(pipes.first[node], pipes.first[node + 1]):
            head = pipes.head[arc]
            if not seen[head] and pipes.room[arc] > _EMPTY:
                seen[head], pipes.queue[count], pipes.via[head] = True, head, arc
                count += 1
                if head == sink:
                    return True
    return False


def cuts_below(nodes: int, tails: Ints, heads: Ints, weights: Floats, limit: float) -> Flags:
    """The cuts lighter than `limit` among those of Gusfield's (1990) tree, as rows of flags."""
    sides = np.zeros((nodes, nodes), dtype=np.bool_)
    pipes = new_pipes(nodes, tails, heads, weights, weights)
    return sides[: _gusfield(pipes, limit, zeros(nodes), np.zeros(nodes), sides)]


@kernel
def _gusfield(pipes: Pipes, limit: float, parent: Ints, supply: Floats, sides: Flags) -> int:
    found = 0
    for node in range(1, len(parent)):
        supply[node] = np.inf
        if min_cut(pipes, supply, parent[node], limit, sides[found]) < limit:
            for later in range(node + 1, len(parent)):
                if sides[found, later] and parent[later] == parent[node]:
                    parent[later] = node
            found += 1
        supply[node] = 0
    return found


@kernel
def label_components(tails: Ints, heads: Ints, label: Ints) -> int:
    """Number each node's connected component from 0. Returns how many there are."""
    for node in range(len(label)):
        label[node] = node
    for arc in range(len(tails)):
        a, b = tails[arc], heads[arc]
        while label[a] != a:
            label[a] = a = label[label[a]]
        while label[b] != b:
            label[b] = b = label[label[b]]
        label[max(a, b)] = min(a, b)
    count = 0
    for node in range(len(label)):
        is_root = label[node] == node
        label[node] = count if is_root else label[label[node]]
        count += is_root
    return count
