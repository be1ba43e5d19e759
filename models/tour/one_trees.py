"""The Held-Karp bound by 1-trees, in memory linear in the number of sessions.

A tour is a tree on the sessions plus two links to the depot. Penalties on the sessions push the
cheapest such 1-tree towards a tour. They are tuned on a sparse graph, and a bound counts only once
its tree has been held against every pair of sessions. An asymmetric link takes its cheaper way.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.changeovers import Changeovers, pair_costs, private_copy
from hybridsched.core.jit import inline, kernel
from hybridsched.core.neighbours import Neighbours
from hybridsched.core.problem import Problem
from hybridsched.models.tour.all_pairs import find_better, ranked
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "Held-Karp 1-trees"
_PAIRS_PER_SLICE = 10_000_000


class _Links(NamedTuple):
    """Both directions of each link: those of session s are `first[s]` to `first[s + 1]`."""

    first: Ints
    other: Ints
    cost: Ints


class _Tree(NamedTuple):
    sequence: Ints  # The sessions in the order in which Prim's method takes them.
    parent: Ints
    weight: Floats  # Of the link to the parent, penalties included.
    heap: Ints
    slot: Ints


class OneTrees:
    def __init__(self, problem: Problem, costs: Changeovers, near: Ints, order: Ints) -> None:
        self._problem, self._costs = problem, private_copy(costs)
        size = problem.sessions
        self._penalties = np.zeros(size)
        self._tree = _Tree(zeros(size), zeros(size), np.zeros(size), zeros(size), zeros(size))
        self._to_depot = self._cheaper_way(np.arange(size), ints(problem.depot))
        self._pairs = zeros(0)
        # A tour among the links keeps the graph connected and the ascent bounded.
        self._add_links(
            np.append(np.repeat(np.arange(size), near.shape[1]), order[:-1]),
            np.append(near[:size].ravel(), order[1:]),
        )

    def ascend(self, ceiling: int, steps: int, boldness: float, budget: Budget) -> None:
        """Subgradient steps with momentum, of Polyak's length, ever more timid."""
        penalties, direction = self._penalties.copy(), np.zeros(len(self._penalties))
        best = -np.inf
        for timidity in np.geomspace(1, 0.01, steps):
            value, excess = self._one_tree(penalties)
            if value > best:
                best, self._penalties = value, penalties.copy()
            if budget.over or not excess.any():
                return
            direction = 0.4 * excess + 0.6 * direction
            length = boldness * timidity * max(ceiling - best, 0) / (excess * excess).sum()
            penalties += length * direction

    def certify(self, incumbent: Incumbent, budget: Budget) -> None:
        """Add each pair that would make the tree cheaper; if none is left out, record the bound."""
        size, tree = self._problem.sessions, self._tree
        found = zeros(4 * size, 2)
        count = len(found)
        while count > len(found) - size:
            self._one_tree(self._penalties)
            in_order = ranked(self._problem, tree.sequence, self._penalties, tree.weight)
            row = count = 0
            while row < size and count <= len(found) - size:
                if budget.over:
                    return
                stop = min(size, row + 1 + _PAIRS_PER_SLICE // size)
                row, count = find_better(self._costs, in_order, row, stop, found, count)
            known = len(self._pairs)
            self._add_links(found[:count, 0], found[:count, 1])
            if len(self._pairs) == known:
                break
        value, _ = self._one_tree(self._penalties)
        noise = 1e-13 * (abs(value) + 4 * np.abs(self._penalties).sum())
        incumbent.raise_bound(value - noise, NAME)

    def candidates(self, count: int) -> Neighbours:
        """For each session, the links that would add least to the tree (Helsgaun's alpha)."""
        size, tree, links, penalties = (
            self._problem.sessions,
            self._tree,
            self._links,
            self._penalties,
        )
        self._one_tree(penalties)
        tails = np.repeat(np.arange(size), np.diff(links.first))
        place = np.argsort(tree.sequence)
        low, high = np.sort([place[tails], place[links.other]], axis=0)
        weights = links.cost + penalties[tails] + penalties[links.other]
        alpha = weights - _range_maxima(tree.weight[tree.sequence], low + 1, high + 1)
        ends = self._to_depot + penalties
        ends = np.maximum(ends - np.partition(ends, 1)[1], 0)
        sessions, depot = np.arange(size), zeros(size) + size
        tails = np.concatenate([tails, sessions, depot])
        heads = np.concatenate([links.other, depot, sessions])
        ranking = np.lexsort((np.r_[weights, ends, ends], np.r_[alpha, ends, ends], tails))
        count = min(count, int(np.bincount(tails).min()))
        starts = np.searchsorted(tails[ranking], np.arange(size + 1))
        near = ints(heads[ranking][starts[:, None] + np.arange(count)])
        return Neighbours(near, near)

    def _cheaper_way(self, a: Ints, b: Ints) -> Ints:
        there = pair_costs(self._costs, a, b)
        return (
            there if self._problem.symmetric else np.minimum(there, pair_costs(self._costs, b, a))
        )

    def _add_links(self, a: Ints, b: Ints) -> None:
        size = self._problem.sessions
        a, b = a[(a != b) & (b < size)], b[(a != b) & (b < size)]
        self._pairs = np.unique(np.concatenate([self._pairs, a * size + b, b * size + a]))
        tails, heads = np.divmod(self._pairs, size)
        first = ints(np.searchsorted(tails, np.arange(size + 1)))
        self._links = _Links(first, heads, self._cheaper_way(tails, heads))

    def _one_tree(self, penalties: Floats) -> tuple[float, Floats]:
        """The sparse graph's bound, and by how much each session's degree exceeds two."""
        tree, ends = self._tree, self._to_depot + penalties
        _span(self._links, penalties, tree)
        excess = np.bincount(tree.parent[1:], minlength=len(penalties)).astype(np.float64) - 1
        excess[0] -= 1
        nearest = np.argpartition(ends, 1)[:2]
        excess[nearest] += 1
        return float(tree.weight[1:].sum() + ends[nearest].sum() - 2 * penalties.sum()), excess


def _range_maxima(values: Floats, starts: Ints, stops: Ints) -> Floats:
    maxima, width = np.zeros(len(starts)), 1
    while width <= len(values):
        fits = np.flatnonzero((stops - starts >= width) & (stops - starts < 2 * width))
        maxima[fits] = np.maximum(values[starts[fits]], values[stops[fits] - width])
        values = np.maximum(values, np.roll(values, -width))
        width *= 2
    return maxima


@kernel
def _span(links: _Links, penalties: Floats, tree: _Tree) -> None:
    """Prim's method from session 0, with a binary heap."""
    weight, heap, slot = tree.weight, tree.heap, tree.slot
    for session in range(len(weight)):
        weight[session], slot[session] = np.inf, -1
    heap[0], waiting = 0, 1
    for taken in range(len(weight)):
        session = tree.sequence[taken] = heap[0]
        waiting -= 1
        _sink(tree, heap[waiting], waiting)
        slot[session] = -2
        for link in range(links.first[session], links.first[session + 1]):
            other = links.other[link]
            offer = links.cost[link] + penalties[session] + penalties[other]
            if offer < weight[other] and slot[other] != -2:
                weight[other], tree.parent[other] = offer, session
                place = slot[other] if slot[other] >= 0 else waiting
                waiting += slot[other] < 0
                while place and weight[heap[(place - 1) // 2]] > offer:
                    heap[place] = heap[(place - 1) // 2]
                    slot[heap[place]], place = place, (place - 1) // 2
                heap[place], slot[other] = other, place


@inline
def _sink(tree: _Tree, session: int, waiting: int) -> None:
    heap, weight, place = tree.heap, tree.weight, 0
    while 2 * place + 1 < waiting:
        child = 2 * place + 1
        child += child + 1 < waiting and weight[heap[child + 1]] < weight[heap[child]]
        if weight[heap[child]] >= weight[session]:
            break
        heap[place] = heap[child]
        tree.slot[heap[place]], place = place, child
    heap[place], tree.slot[session] = session, place
