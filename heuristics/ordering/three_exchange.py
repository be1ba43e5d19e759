"""Simulated annealing with the SOP-3-exchange (Gambardella and Dorigo, 2000).

A move swaps two adjacent segments of the order, and reverses neither. It is feasible unless a
session of the left one must precede one of the right. Each move makes one cheap arc, which fixes
two of its three cuts, and takes the best feasible place for the third.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.core.precedence import Precedence
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.cooling import geometric
from hybridsched.heuristics.common.rng import random_below, uniform
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer

NAME = "annealing with the SOP-3-exchange"
_CANDIDATES = 16
_STAGES = 50
_HOT, _COLD = 0.9, 0.25  # As multiples of what a near arc costs beyond the cheapest.
_CURRENT, _BEST = range(2)


class Path(NamedTuple):
    """The depot is at both ends of an order."""

    orders: Ints  # (2, sessions + 2): the current and the best.
    costs: Ints  # (2): theirs.
    position: Ints  # (sessions + 1), in the current order. The depot's is 0.
    buffer: Ints  # (sessions + 2)
    matrix: Ints  # (sessions + 1, sessions + 1)
    candidates: Ints  # (sessions + 1, candidates): the cheapest arcs that each node may take.
    successors: Ints  # Offsets, and then each session's direct successors.


class ExchangeSearch:
    """Threads may share one, if each has its own `rng`."""

    def __init__(self, matrix: Ints, precedence: Precedence, incumbent: Incumbent) -> None:
        self._matrix, self._incumbent, allowed = matrix, incumbent, precedence.arcs
        ranked = np.argsort(np.where(allowed, matrix, HUGE), axis=1, kind="stable")
        ranks = np.arange(_CANDIDATES) % allowed.sum(axis=1)[:, None]
        self._candidates = ints(np.take_along_axis(ranked, ranks, axis=1))
        near = np.take_along_axis(matrix, self._candidates, axis=1)
        self._unit = max(1.0, float((near[:, :8].mean(axis=1) - near[:, 0]).mean()))
        earlier, later = np.nonzero(precedence.directly)
        offsets = np.searchsorted(earlier, np.arange(len(matrix)))
        self._successors = ints(np.append(len(offsets) + offsets, later))

    def anneal(self, budget: Budget, rng: Ints, moves: float, heat: float = 1.0) -> None:
        """Cool once from the best order, over so many moves or as many as the budget has."""
        incumbent, pacer, depot = self._incumbent, Pacer(budget), len(self._matrix) - 1
        order = ints([depot, *incumbent.best.schedule.order, depot])
        cost, position = self._matrix[order[:-1], order[1:]].sum(), ints(np.argsort(order[:-1]))
        tables = self._matrix, self._candidates, self._successors
        path = Path(ints([order, order]), zeros(2) + cost, position, zeros(len(order)), *tables)
        for stage in range(_STAGES):
            temperature = self._unit * geometric(heat * _HOT, _COLD, stage / (_STAGES - 1))
            share = min(moves / _STAGES, pacer.left / (_STAGES - stage))
            done = pacer.run(partial(run_moves, path, temperature, rng), max(1, share))
            if path.costs[_BEST] < incumbent.cost:
                incumbent.offer_order(path.orders[_BEST, 1:-1].copy(), NAME)
            incumbent.count_iterations(done, int(path.costs[_CURRENT]), temperature)


@kernel
def run_moves(path: Path, temperature: float, rng: Ints, moves: int) -> None:
    order, sessions = path.orders[_CURRENT], len(path.position) - 1
    for _ in range(moves):
        tail = random_below(rng, sessions + 1)
        # The lesser of two draws favours the cheapest arcs.
        rank = min(random_below(rng, _CANDIDATES), random_below(rng, _CANDIDATES))
        start, end = path.position[tail], path.position[path.candidates[tail, rank]]
        if end == 0 or end == start + 1:
            continue
        if end > start:
            first, middle = start, end - 1
            change, last = _best_end(path, first, middle)
        else:
            first, last = end - 1, start
            change, middle = _best_split(path, first, last)
        if change < HUGE and change <= acceptance_threshold(temperature, uniform(rng)):
            _swap(path, first, middle, last)
            path.costs[_CURRENT] += change
            if path.costs[_CURRENT] < path.costs[_BEST]:
                path.costs[_BEST] = path.costs[_CURRENT]
                for index in range(len(order)):
                    path.orders[_BEST, index] = order[index]


@inline
def _change(path: Path, first: int, middle: int, last: int) -> int:
    """What it costs to swap the segments after these positions: (first, middle] and the next."""
    order, costs = path.orders[_CURRENT], path.matrix
    a, b, c = order[first], order[middle], order[last]
    after_a, after_b, after_c = order[first + 1], order[middle + 1], order[last + 1]
    added = costs[a, after_b] + costs[c, after_a] + costs[b, after_c]
    return int(added - costs[a, after_a] - costs[b, after_b] - costs[c, after_c])


@inline
def _best_end(path: Path, first: int, middle: int) -> tuple[int, int]:
    """The right segment may grow until it meets a successor of the left one."""
    lists, limit = path.successors, len(path.position)
    for index in range(middle, first, -1):
        session = path.orders[_CURRENT, index]
        for entry in range(lists[session], lists[session + 1]):
            if path.position[lists[entry]] > middle:
                limit = min(limit, path.position[lists[entry]])
        if limit == middle + 1:
            break
    least, best = HUGE, 0
    for last in range(middle + 1, limit):
        change = _change(path, first, middle, last)
        if change < least:
            least, best = change, last
    return least, best


@inline
def _best_split(path: Path, first: int, last: int) -> tuple[int, int]:
    """The two segments may part wherever no constraint between them leads across."""
    lists, reach, least, best = path.successors, 0, HUGE, 0
    for middle in range(first + 1, last):
        session = path.orders[_CURRENT, middle]
        for entry in range(lists[session], lists[session + 1]):
            if path.position[lists[entry]] <= last:
                reach = max(reach, path.position[lists[entry]])
        if reach == last:
            break
        change = _change(path, first, middle, last) if reach <= middle else HUGE
        if change < least:
            least, best = change, middle
    return least, best


@inline
def _swap(path: Path, first: int, middle: int, last: int) -> None:
    order, size = path.orders[_CURRENT], last - first
    for index in range(size):
        path.buffer[index] = order[first + 1 + (middle - first + index) % size]
    for index in range(size):
        order[first + 1 + index] = path.buffer[index]
        path.position[path.buffer[index]] = first + 1 + index
