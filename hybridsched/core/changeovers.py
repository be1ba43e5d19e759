"""The cost of the cheapest changeover between two sessions: the TSP's distance matrix.

With idle receivers it is only a lower bound, because it lets an idle receiver move for free.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.core.legs import Legs, leg
from hybridsched.core.matching import Matcher, match, new_matcher
from hybridsched.core.problem import Problem

_MAX_MATRIX_NODES = 3000
# The most work to spend on filling a matrix, which is about one second.
_MAX_MATRIX_WORK = 1.5e8
_MEMO_SLOTS = 2**18


class Changeovers(NamedTuple):
    """Costs between sessions and the depot. Each thread needs its own `private_copy`."""

    matrix: Ints  # (sessions + 1, sessions + 1), or empty on a large network.
    memo: Ints  # (slots, 2): a direct-mapped cache of (pair, cost), used if there is no matrix.
    stations: Ints  # As in Problem.
    legs: Legs
    elapsed: bool  # Whether a changeover costs its longest leg, and not the sum of its legs.
    matcher: Matcher


def new_changeovers(problem: Problem) -> Changeovers:
    stations, matrix = problem.stations, zeros(0, 0)
    if len(stations) <= _MAX_MATRIX_NODES and matrix_work(problem) <= _MAX_MATRIX_WORK:
        matrix = changeover_table(problem, stations, stations, mirror=problem.symmetric)
    matcher = new_matcher(problem.receivers)
    shared = Changeovers(matrix, zeros(0, 2), stations, problem.legs, problem.elapsed, matcher)
    return private_copy(shared)


def matrix_work(problem: Problem) -> float:
    """The work of computing the changeover between all pairs of sessions, in look-ups of a leg."""
    nodes, receivers = problem.stations.shape
    return float(nodes**2 * receivers**2 * max(1, receivers / 4))


def private_copy(costs: Changeovers) -> Changeovers:
    memo = np.full((0 if len(costs.matrix) else _MEMO_SLOTS, 2), -1, dtype=np.int64)
    return costs._replace(memo=memo, matcher=new_matcher(costs.stations.shape[1]))


@inline
def changeover(costs: Changeovers, before: int, after: int) -> int:
    if len(costs.matrix):
        return int(costs.matrix[before, after])
    return _cached(costs, before, after)


@inner
def _cached(costs: Changeovers, before: int, after: int) -> int:
    pair = before * len(costs.stations) + after
    slot = (before * 40503 + after) & (_MEMO_SLOTS - 1)
    if costs.memo[slot, 0] != pair:
        origins, destinations = costs.stations[before], costs.stations[after]
        costs.memo[slot, 0] = pair
        costs.memo[slot, 1] = match_receivers(
            costs.legs, origins, destinations, costs.matcher, costs.elapsed
        )
    return int(costs.memo[slot, 1])


@inline
def match_receivers(
    legs: Legs, origins: Ints, destinations: Ints, matcher: Matcher, bottleneck: bool
) -> int:
    """The least cost of moving receivers between two rows of stations. `matched` has the pairs."""
    for row in range(len(origins)):
        for column in range(len(origins)):
            matcher.costs[row, column] = leg(legs, origins[row], destinations[column])
    return match(matcher, bottleneck)


def changeover_table(
    problem: Problem, origins: Ints, destinations: Ints, mirror: bool = False
) -> Ints:
    """The changeover from each row of stations in `origins` to each row in `destinations`."""
    table = zeros(len(origins), len(destinations))
    matcher = new_matcher(origins.shape[1])
    _fill(problem.legs, ints(origins), ints(destinations), matcher, problem.elapsed, mirror, table)
    return table + table.T if mirror else table


@kernel
def _fill(
    legs: Legs,
    origins: Ints,
    destinations: Ints,
    matcher: Matcher,
    bottleneck: bool,
    upper_half: bool,
    table: Ints,
) -> None:
    """Fill `table` (origins, destinations). Each origin and destination is a row of stations."""
    for row in range(len(origins)):
        for column in range(row + 1 if upper_half else 0, len(destinations)):
            table[row, column] = match_receivers(
                legs, origins[row], destinations[column], matcher, bottleneck
            )


def pair_costs(costs: Changeovers, befores: Ints, afters: Ints) -> Ints:
    """The changeover for each pair of sessions in two arrays, which are broadcast together."""
    befores, afters = np.broadcast_arrays(befores, afters)
    found = zeros(befores.size)
    _look_up(costs, ints(befores).ravel(), ints(afters).ravel(), found)
    return found.reshape(befores.shape)


@kernel
def _look_up(costs: Changeovers, befores: Ints, afters: Ints, found: Ints) -> None:
    for i in range(len(found)):
        found[i] = changeover(costs, befores[i], afters[i])
