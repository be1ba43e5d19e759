"""Sessions made from nothing: a first design, and more sessions where one falls short."""

import heapq
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order, minimum_spanning_tree

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.design_problem import DesignProblem, Tree, ordered


def tour(brief: DesignProblem) -> Ints:
    """The stations as a walk round their shortest spanning tree meets them."""
    pairs = ints(list(brief.backbone.edges)).astype(np.int32)
    lengths = 1 + np.linalg.norm(brief.points[pairs[:, 0]] - brief.points[pairs[:, 1]], axis=1)
    tree = minimum_spanning_tree(csr_array((lengths, tuple(pairs.T)), (brief.stations,) * 2))
    outermost = int(np.linalg.norm(brief.points, axis=1).argmax())
    return ints(depth_first_order(tree, outermost, directed=False)[0])


def leapfrog(brief: DesignProblem, sessions: int) -> list[Tree]:
    """The kept sessions, and others that overlap evenly along a tour of the stations in need.

    With none kept, that shares out the occupations and holds together, but is one long chain.
    """
    kept = ints([station for tree in brief.kept for station in tree.stations])
    order, size, new = tour(brief), brief.size, sessions - len(brief.kept)
    needy = order[np.bincount(kept, minlength=len(order))[order] < brief.standard.occupations]
    order = needy if len(needy) >= size else order
    starts = np.arange(new) * len(order) // max(new, 1)
    if new * (size - 1) < len(order):  # Too few to close the ring.
        starts = np.maximum(starts, np.minimum(np.arange(new) * (size - 1), len(order) - size))
        starts = np.minimum(starts, len(order) - size)
    windows = order[(starts[:, None] + np.arange(size)) % len(order)]
    allowed = brief.allows(np.stack([windows[:, :-1], windows[:, 1:]], axis=2))
    return brief.kept + [
        Tree(tuple(window), tuple(ordered(*pair) for pair in pairwise(window)))
        if is_allowed
        else grown(brief, [window[size // 2]])
        for window, is_allowed in zip(
            windows.tolist(), map(all, allowed.reshape(new, size - 1)), strict=True
        )
    ]


def grown(brief: DesignProblem, seed: Sequence[int]) -> Tree:
    """A full session round a station, or round an allowed pair, by Prim's rule."""
    stations, pairs = list(seed), [ordered(*seed)] if len(seed) == 2 else []
    offers: list[tuple[float, int, int]] = []
    for index in range(brief.size):
        while index == len(stations):
            _, here, there = heapq.heappop(offers)
            if there not in stations:
                stations.append(there)
                pairs.append(ordered(here, there))
        here = stations[index]
        for there in brief.backbone[here]:
            length = math.dist(brief.points[here], brief.points[there])
            heapq.heappush(offers, (length, here, there))
    return Tree(tuple(stations), tuple(pairs))
