"""Verifies a minimum spanning tree of the sessions against all pairs, skipping the distant ones.

A pair improves the tree if it is lighter than the heaviest edge on the tree's path between the
two. That is the heaviest edge that Prim's algorithm added after the one and up to the other.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Floats, Ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover
from hybridsched.core.jit import inline, kernel
from hybridsched.core.matching import combine
from hybridsched.core.neighbours import centres
from hybridsched.core.problem import Problem

_BLOCK = 16  # This many consecutive sessions can be ruled out by one test.
# The columns of PrimOrder.blocks, after the x, y and z of a sphere around the block's centres.
_RADIUS, _MIN_PENALTY, _MAX_WEIGHT = 3, 4, 5


class PrimOrder(NamedTuple):
    """The sessions in the order in which Prim's algorithm added them to the tree."""

    session: Ints  # (sessions)
    stations: Ints  # (sessions, receivers)
    penalty: Floats  # (sessions)
    weight: Floats  # (sessions): that of the edge that added the session.
    # If legs come from points, a changeover is at least the distance between centres less `slack`.
    centre: Floats  # (sessions, 3), or empty.
    blocks: Floats  # (sessions // _BLOCK, 6), or empty.
    slack: float
    cheapest_leg: Ints  # (stations), or empty without a table: to or from the current session.


def new_prim_order(problem: Problem, order: Ints, penalties: Floats, weights: Floats) -> PrimOrder:
    penalty, weight = penalties[order], weights[order]
    legs = 1 if problem.elapsed else problem.receivers
    centre, blocks = np.zeros((0, 3)), np.zeros((0, 6))
    if len(problem.legs.points):
        centre = legs * centres(problem, problem.legs.points)[order]
        members = np.arange(len(order) // _BLOCK * _BLOCK).reshape(-1, _BLOCK)
        middle = centre[members].mean(axis=1)
        radius = np.linalg.norm(centre[members] - middle[:, None], axis=2).max(axis=1)
        extremes = penalty[members].min(axis=1), weight[members].max(axis=1)
        blocks = np.column_stack([middle, radius, *extremes])
    stations, cheapest_leg = problem.stations[order], zeros(len(problem.legs.table))
    return PrimOrder(order, stations, penalty, weight, centre, blocks, float(legs), cheapest_leg)


@kernel
def find_improving_pairs(
    costs: Changeovers, tree: PrimOrder, start: int, stop: int, found: Ints, count: int
) -> tuple[int, int]:
    """Check rows `start` to `stop` of the tree against all later rows, while `found` has room.

    `found` (capacity, 2) already holds `count` pairs. Returns the next row and the new count.
    """
    size = len(tree.session)
    for row in range(start, stop):
        if count > len(found) - size:
            return row, count
        if len(tree.cheapest_leg) and not len(costs.matrix):
            _fill_cheapest_legs(costs.legs.table, tree.stations[row], tree.cheapest_leg)
        heaviest, later = -np.inf, row + 1
        while later < size:
            if later % _BLOCK == 0 and later // _BLOCK < len(tree.blocks):
                block = tree.blocks[later // _BLOCK]
                limit = max(heaviest, block[_MAX_WEIGHT]) - tree.penalty[row] - block[_MIN_PENALTY]
                if _is_beyond(tree.centre[row], block, limit + tree.slack + block[_RADIUS]):
                    heaviest, later = max(heaviest, block[_MAX_WEIGHT]), later + _BLOCK
                    continue
            heaviest = max(heaviest, tree.weight[later])
            limit = heaviest - tree.penalty[row] - tree.penalty[later]
            if not _is_too_far(tree, row, later, limit, costs.elapsed):
                a, b = tree.session[row], tree.session[later]
                if min(changeover(costs, a, b), changeover(costs, b, a)) < limit:
                    found[count, 0], found[count, 1] = a, b
                    count += 1
            later += 1
    return stop, count


@inline
def _is_beyond(a: Floats, b: Floats, distance: float) -> bool:
    return bool((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2 > distance**2)


@inline
def _is_too_far(tree: PrimOrder, row: int, later: int, limit: float, elapsed: bool) -> bool:
    """Whether a quick lower bound shows that a changeover costs at least `limit`."""
    if len(tree.centre):
        return _is_beyond(tree.centre[row], tree.centre[later], limit + tree.slack)
    least = 0
    for receiver in range(tree.stations.shape[1]):
        least = combine(least, tree.cheapest_leg[tree.stations[later, receiver]], elapsed)
    return least >= limit


@inline
def _fill_cheapest_legs(table: Ints, stations: Ints, cheapest: Ints) -> None:
    for other in range(len(cheapest)):
        cheapest[other] = HUGE
        for station in stations:
            cheapest[other] = min(cheapest[other], table[station, other], table[other, station])
