"""Holds a spanning tree of the sessions against every pair, without pricing most of them.

A pair improves the tree if it is lighter than the heaviest link on the tree's path between the
two. With the sessions in Prim's order, that is the heaviest link taken from one to the other.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Floats, Ints, zeros
from hybridsched.core.changeovers import Changeovers, changeover
from hybridsched.core.jit import inline, kernel
from hybridsched.core.matching import combine
from hybridsched.core.neighbours import centres
from hybridsched.core.problem import Problem

_BLOCK = 16


class Ranked(NamedTuple):
    """The sessions in Prim's order."""

    session: Ints
    stations: Ints
    penalty: Floats
    weight: Floats
    # Where stations are points: each session's centre, scaled so that the distance between two
    # centres less `slack` is at most their changeover. Blocks of sessions are then ruled out
    # together, by rows of (x, y, z, radius, least penalty, greatest weight).
    centre: Floats
    blocks: Floats
    slack: float
    # Where they have a table: room for the cheapest move between one session and each station.
    reach: Ints


def ranked(problem: Problem, sequence: Ints, penalties: Floats, weights: Floats) -> Ranked:
    penalty, weight = penalties[sequence], weights[sequence]
    moves = 1 if problem.elapsed else problem.receivers
    centre, blocks = np.zeros((0, 3)), np.zeros((0, 6))
    if len(problem.legs.points):
        centre = moves * centres(problem, problem.legs.points)[sequence]
        members = np.arange(len(sequence) // _BLOCK * _BLOCK).reshape(-1, _BLOCK)
        middle = centre[members].mean(axis=1)
        radius = np.linalg.norm(centre[members] - middle[:, None], axis=2).max(axis=1)
        extremes = penalty[members].min(axis=1), weight[members].max(axis=1)
        blocks = np.column_stack([middle, radius, *extremes])
    stations, reach = problem.stations[sequence], zeros(len(problem.legs.table))
    return Ranked(sequence, stations, penalty, weight, centre, blocks, 1.0 * moves, reach)


@kernel
def find_better(
    costs: Changeovers, tree: Ranked, start: int, stop: int, found: Ints, count: int
) -> tuple[int, int]:
    """List the better pairs that begin in these rows, while there is room. Returns the next row."""
    size = len(tree.session)
    for row in range(start, stop):
        if count > len(found) - size:
            return row, count
        if len(tree.reach) and not len(costs.matrix):
            _cheapest_moves(costs.legs.table, tree.stations[row], tree.reach)
        heaviest, later = -np.inf, row + 1
        while later < size:
            if later % _BLOCK == 0 and later // _BLOCK < len(tree.blocks):
                block = tree.blocks[later // _BLOCK]
                allowance = max(heaviest, block[5]) - tree.penalty[row] - block[4]
                if _is_beyond(tree.centre[row], block, allowance + tree.slack + block[3]):
                    heaviest, later = max(heaviest, block[5]), later + _BLOCK
                    continue
            heaviest = max(heaviest, tree.weight[later])
            allowance = heaviest - tree.penalty[row] - tree.penalty[later]
            if not _is_too_far(tree, row, later, allowance, costs.elapsed):
                a, b = tree.session[row], tree.session[later]
                if min(changeover(costs, a, b), changeover(costs, b, a)) < allowance:
                    found[count, 0], found[count, 1] = a, b
                    count += 1
            later += 1
    return stop, count


@inline
def _is_beyond(a: Floats, b: Floats, distance: float) -> bool:
    return bool((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2 > distance**2)


@inline
def _is_too_far(tree: Ranked, row: int, later: int, allowance: float, longest: bool) -> bool:
    if len(tree.centre):
        return _is_beyond(tree.centre[row], tree.centre[later], allowance + tree.slack)
    least = 0
    for lane in range(tree.stations.shape[1]):
        least = combine(least, tree.reach[tree.stations[later, lane]], longest)
    return least >= allowance


@inline
def _cheapest_moves(table: Ints, stations: Ints, reach: Ints) -> None:
    for other in range(len(reach)):
        reach[other] = HUGE
        for station in stations:
            reach[other] = min(reach[other], table[station, other], table[other, station])
