"""The 1-tree bound of Held and Karp (1970, 1971), in memory linear in the number of sessions.

A 1-tree is a spanning tree of the sessions with two edges to the depot, so every tour is one.
Subgradient ascent finds node penalties on a sparse graph, and a bound counts only once its tree
has been verified against all pairs. An asymmetric edge costs the cheaper of its two directions.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, pair_costs, private_copy
from hybridsched.core.jit import inline, kernel
from hybridsched.core.neighbours import Neighbours
from hybridsched.core.problem import Problem
from hybridsched.models.tour.all_pairs import find_improving_pairs, new_prim_order
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "Held-Karp 1-trees"
_PAIRS_PER_SLICE = 10_000_000
_UNSEEN, _IN_TREE = -1, -2


class _SparseGraph(NamedTuple):
    first: Ints  # (sessions + 1): the arcs out of session s are `first[s]` to `first[s + 1]`.
    head: Ints  # (arcs). Each edge is there in both directions.
    cost: Ints  # (arcs)


class _SpanningTree(NamedTuple):
    order: Ints  # (sessions), as Prim's algorithm adds them.
    parent: Ints  # (sessions)
    weight: Floats  # (sessions): that of the edge to the parent, penalties included.
    heap: Ints  # (sessions): a binary heap, by weight, of the sessions next to the tree.
    slot: Ints  # (sessions): the session's index in the heap, or _UNSEEN or _IN_TREE.


class OneTrees:
    def __init__(self, problem: Problem, costs: Changeovers, near: Ints, order: Ints) -> None:
        """The sparse graph joins each session to its row of `near`, and to the next in `order`."""
        self._problem, self._costs = problem, private_copy(costs)
        size = problem.sessions
        self._penalties = np.zeros(size)
        self._tree = _SpanningTree(zeros(size), zeros(size), np.zeros(size), *zeros(2, size))
        self._to_depot = self._edge_costs(np.arange(size), ints(problem.depot))
        self._pairs = zeros(0)
        # With a tour in it, the sparse graph is connected and the ascent is bounded.
        tails = np.append(np.repeat(np.arange(size), near.shape[1]), order[:-1])
        self._add_edges(tails, np.append(near[:size].ravel(), order[1:]))

    def ascend(self, upper_bound: int, steps: int, step_scale: float, budget: Budget) -> None:
        """Subgradient ascent with momentum. Polyak's step length decays to a hundredth."""
        penalties, direction = self._penalties.copy(), np.zeros(len(self._penalties))
        best = -np.inf
        for decay in np.geomspace(1, 0.01, steps):
            value, subgradient = self._one_tree(penalties)
            if value > best:
                best, self._penalties = value, penalties.copy()
            if budget.over or not subgradient.any():
                return
            direction = 0.4 * subgradient + 0.6 * direction
            length = step_scale * decay * max(upper_bound - best, 0) / (subgradient**2).sum()
            penalties += length * direction

    def certify(self, incumbent: Incumbent, budget: Budget) -> None:
        """Add every pair that improves the tree, and then pass the bound to the incumbent."""
        size, tree = self._problem.sessions, self._tree
        found = zeros(4 * size, 2)
        row = count = 0
        while row < size:
            if row == 0:
                self._one_tree(self._penalties)
                in_order = new_prim_order(self._problem, tree.order, self._penalties, tree.weight)
            if budget.over:
                return
            stop = min(size, row + 1 + _PAIRS_PER_SLICE // size)
            row, count = find_improving_pairs(self._costs, in_order, row, stop, found, count)
            is_full, known = count > len(found) - size, len(self._pairs)
            if is_full or row == size:
                self._add_edges(found[:count, 0], found[:count, 1])
                count = 0
            if is_full and len(self._pairs) > known:
                row = 0  # A better tree rules out more pairs, so start again with it.
        value, _ = self._one_tree(self._penalties)
        rounding_margin = 1e-13 * (abs(value) + 4 * np.abs(self._penalties).sum())
        incumbent.raise_bound(value - rounding_margin, NAME)

    def candidates(self, count: int) -> Neighbours:
        """For each node, the edges that would add least to the 1-tree (Helsgaun's alpha, 2000)."""
        size, penalties = self._problem.sessions, self._penalties
        tree, graph = self._tree, self._graph
        self._one_tree(penalties)
        tails = np.repeat(np.arange(size), np.diff(graph.first))
        rank = np.argsort(tree.order)
        low, high = np.sort([rank[tails], rank[graph.head]], axis=0)
        weights = graph.cost + penalties[tails] + penalties[graph.head]
        alpha = weights - _range_maxima(tree.weight[tree.order], low + 1, high + 1)
        to_depot = self._to_depot + penalties
        depot_alpha = np.tile(np.maximum(to_depot - np.partition(to_depot, 1)[1], 0), 2)
        sessions, depot = np.arange(size), np.full(size, size)
        tails = np.concatenate([tails, sessions, depot])
        heads = np.concatenate([graph.head, depot, sessions])
        by_alpha = np.lexsort((np.r_[weights, depot_alpha], np.r_[alpha, depot_alpha], tails))
        count = min(count, int(np.bincount(tails).min()))
        starts = np.searchsorted(tails[by_alpha], np.arange(size + 1))
        near = ints(heads[by_alpha][starts[:, None] + np.arange(count)])
        return Neighbours(near, near)

    def _edge_costs(self, a: Ints, b: Ints) -> Ints:
        costs = pair_costs(self._costs, a, b)
        if self._problem.symmetric:
            return costs
        return np.minimum(costs, pair_costs(self._costs, b, a))

    def _add_edges(self, a: Ints, b: Ints) -> None:
        size = self._problem.sessions
        a, b = a[(a != b) & (b < size)], b[(a != b) & (b < size)]
        self._pairs = np.unique(np.concatenate([self._pairs, a * size + b, b * size + a]))
        tails, heads = np.divmod(self._pairs, size)
        first = ints(np.searchsorted(tails, np.arange(size + 1)))
        self._graph = _SparseGraph(first, heads, self._edge_costs(tails, heads))

    def _one_tree(self, penalties: Floats) -> tuple[float, Floats]:
        """The sparse graph's bound, and its subgradient, which is each session's degree less 2."""
        tree, to_depot = self._tree, self._to_depot + penalties
        _prim(self._graph, penalties, tree)
        degrees = np.bincount(tree.parent[1:], minlength=len(penalties))
        degrees[1:] += 1  # Every session but the root also has an edge to its parent.
        ends = np.argpartition(to_depot, 1)[:2]
        degrees[ends] += 1
        value = tree.weight[1:].sum() + to_depot[ends].sum() - 2 * penalties.sum()
        return float(value), degrees.astype(np.float64) - 2


def _range_maxima(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """The maximum of each slice `values[start:stop]`, from a sparse table built level by level."""
    maxima, width = np.zeros(len(starts)), 1
    while width <= len(values):
        fits = np.flatnonzero((stops - starts >= width) & (stops - starts < 2 * width))
        maxima[fits] = np.maximum(values[starts[fits]], values[stops[fits] - width])
        values = np.maximum(values, np.roll(values, -width))
        width *= 2
    return maxima


@kernel
def _prim(graph: _SparseGraph, penalties: Floats, tree: _SpanningTree) -> None:
    """Fill `tree` by Prim's algorithm from session 0. An edge also pays its ends' `penalties`."""
    weight, heap, slot = tree.weight, tree.heap, tree.slot
    for session in range(len(weight)):
        weight[session], slot[session] = np.inf, _UNSEEN
    heap[0], heap_size = 0, 1
    for added in range(len(weight)):
        session = tree.order[added] = heap[0]
        heap_size -= 1
        _sift_down(tree, heap[heap_size], heap_size)
        slot[session] = _IN_TREE
        for arc in range(graph.first[session], graph.first[session + 1]):
            other = graph.head[arc]
            new_weight = graph.cost[arc] + penalties[session] + penalties[other]
            if new_weight < weight[other] and slot[other] != _IN_TREE:
                weight[other], tree.parent[other] = new_weight, session
                i = heap_size if slot[other] == _UNSEEN else slot[other]
                heap_size += slot[other] == _UNSEEN
                while i and weight[heap[(i - 1) // 2]] > new_weight:
                    heap[i] = heap[(i - 1) // 2]
                    slot[heap[i]], i = i, (i - 1) // 2
                heap[i], slot[other] = other, i


@inline
def _sift_down(tree: _SpanningTree, session: int, heap_size: int) -> None:
    heap, weight, i = tree.heap, tree.weight, 0
    while 2 * i + 1 < heap_size:
        child = 2 * i + 1
        child += child + 1 < heap_size and weight[heap[child + 1]] < weight[heap[child]]
        if weight[heap[child]] >= weight[session]:
            break
        heap[i] = heap[child]
        tree.slot[heap[i]], i = i, child
    heap[i], tree.slot[session] = session, i
