"""The cheapest changeover between two sessions, from a matrix or on demand.

With idle receivers it counts only the moves that no idle one could spare, so it is not the cost.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.core.legs import Legs, leg
from hybridsched.core.matching import Matcher, match, new_matcher
from hybridsched.core.problem import Problem

_MAX_MATRIX_NODES = 3000
# Legs looked up to fill a matrix: about a second's work.
_MAX_MATRIX_WORK = 1.5e8
_MEMO_SLOTS = 2**18


class Changeovers(NamedTuple):
    """Costs between sessions and the depot. Each thread needs its own `private_copy`."""

    matrix: Ints  # Empty where the network is too large for one.
    memo: Ints  # Then: rows of (pair, cost), the latest pair to fall in each slot.
    stations: Ints
    legs: Legs
    elapsed: bool
    matcher: Matcher


def new_changeovers(problem: Problem) -> Changeovers:
    stations, nodes = problem.stations, len(problem.stations)
    matrix = zeros(0, 0)
    work = nodes**2 * problem.receivers**2 * max(1, problem.receivers / 4)
    if nodes <= _MAX_MATRIX_NODES and work <= _MAX_MATRIX_WORK:
        matrix = changeover_table(problem, stations, stations, mirror=problem.symmetric)
    matcher = new_matcher(problem.receivers)
    shared = Changeovers(matrix, zeros(0, 2), stations, problem.legs, problem.elapsed, matcher)
    return private_copy(shared)


def private_copy(costs: Changeovers) -> Changeovers:
    memo = np.full((0 if len(costs.matrix) else _MEMO_SLOTS, 2), -1, dtype=np.int64)
    return costs._replace(memo=memo, matcher=new_matcher(costs.stations.shape[1]))


@inline
def changeover(costs: Changeovers, before: int, after: int) -> int:
    if len(costs.matrix):
        return int(costs.matrix[before, after])
    return _remembered(costs, before, after)


@inner
def _remembered(costs: Changeovers, before: int, after: int) -> int:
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
    """The cost of taking a receiver from each origin to a destination. The matcher says which."""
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
