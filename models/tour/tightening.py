"""Tightening (Applegate and others, 2006): a local search from known combs to violated ones."""

import numpy as np

from hybridsched.core.arrays import Flags, Ints, ints
from hybridsched.core.jit import inline, kernel
from hybridsched.models.tour.graph import Cut
from hybridsched.models.tour.mincut import ResidualGraph

_SWEEPS, _MAX_TIGHTENED = 10, 50
_MIN_VIOLATION, _TOLERANCE = 0.01, 1e-6
_MAX_KNOWN = 500


def with_new_combs(known: list[Cut], cuts: list[Cut]) -> list[Cut]:
    """The newest combs of both lists. Blossoms whose teeth overlap cannot be tightened."""
    new = [cut for cut in cuts if len(cut.sets) > 1 and cut.sets[:-1].sum(axis=0).max() == 1]
    return [*known, *new][-_MAX_KNOWN:]


def tightened(combs: list[Cut], support: ResidualGraph) -> list[Cut]:
    """The most violated combs near these. A comb's sets are its disjoint teeth, then its handle."""
    coins, found = np.random.default_rng(len(support.head)).random(1009) < 0.5, []
    for comb in combs:
        numbers = np.arange(1, len(comb.sets))
        parts = ints(2 * (numbers @ comb.sets[:-1]) + comb.sets[-1])
        sizes = ints(np.bincount(parts, minlength=2 * len(comb.sets)))
        if sizes[2:].min() > 0:
            slack = _descend(support, parts, sizes, coins) - 2 * comb.demand
            if slack < -_MIN_VIOLATION:
                found.append((slack, numbers, parts, comb.demand))
    found.sort(key=lambda entry: entry[0])
    return [
        Cut(np.vstack([parts // 2 == numbers[:, None], parts % 2 == 1]), demand)
        for _, numbers, parts, demand in found[:_MAX_TIGHTENED]
    ]


@kernel
def _descend(support: ResidualGraph, parts: Ints, sizes: Ints, coins: Flags) -> float:
    """Move nodes to their neighbours' parts. Returns the flow across the comb's boundaries.

    A node's part is twice its tooth, from 1, plus 1 in the handle. No part of a tooth is emptied.
    """
    tossed = 0
    for _ in range(_SWEEPS):
        for node in range(len(parts)):
            for arc in range(support.first[node], support.first[node + 1]):
                old, new = parts[node], parts[support.head[arc]]
                if old == new or (old > 1 and sizes[old] == 1):
                    continue
                change = _crossing(support, parts, node, new) - _crossing(support, parts, node, old)
                tossed += 1
                if change < -_TOLERANCE or (change < _TOLERANCE and coins[tossed % len(coins)]):
                    parts[node], sizes[old], sizes[new] = new, sizes[old] - 1, sizes[new] + 1
    total = 0.0
    for node in range(len(parts)):
        total += _crossing(support, parts, node, parts[node]) / 2
    return total


@inline
def _crossing(support: ResidualGraph, parts: Ints, node: int, part: int) -> float:
    """The flow on a node's edges, times the boundaries that each crosses if it is in this part."""
    total = 0.0
    for arc in range(support.first[node], support.first[node + 1]):
        other = parts[support.head[arc]]
        boundaries = part % 2 != other % 2
        teeth = (part // 2 != other // 2) * (int(part > 1) + int(other > 1))
        total += support.capacity[arc] * (boundaries + teeth)
    return total
