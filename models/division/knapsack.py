"""The 0-1 knapsack problem by dynamic programming, with the price of forcing each item in or out.

Only profitable items are listed. The programme takes them all, and finds the least profit that
must be lost to shed the excess weight. Near the best multipliers that excess is small.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, zeros
from hybridsched.core.jit import inline, inner

_TABLE_SIZE = 1 << 20


class Knapsack(NamedTuple):
    items: Ints  # (items): the caller's number for each listed item.
    profits: Floats  # (items)
    weights: Ints  # (items)
    is_shed: Ints  # (items): set by `shed`.
    loss_if_in: Floats  # (items): set by `price_items`, as is the next.
    loss_if_out: Floats
    table: Floats  # By row r and column e, the least loss to shed e units among the first r items.
    suffix: Floats  # One such row for the items after a given one.


def new_knapsack(items: int) -> Knapsack:
    size, (profits, if_in, if_out) = max(_TABLE_SIZE, 8 * (items + 1)), np.zeros((3, items))
    table, suffix = np.zeros(size), np.zeros(size)
    return Knapsack(zeros(items), profits, zeros(items), zeros(items), if_in, if_out, table, suffix)


@inner
def dantzig_bound(knapsack: Knapsack, size: int, capacity: int) -> tuple[float, float]:
    """The profit for each unit of weight at which the knapsack fills, and the bound that it gives.

    Any such ratio gives a valid bound, so it is found only roughly, by bisection.
    """
    profits, weights, low, high = knapsack.profits[:size], knapsack.weights[:size], 0.0, 0.0
    for row in range(size):
        high = max(high, profits[row] / max(1, weights[row]))
    for _ in range(14):
        ratio, weight = (low + high) / 2, 0
        for row in range(size):
            weight += weights[row] * (profits[row] > ratio * weights[row])
        low, high = (ratio, high) if weight > capacity else (low, ratio)
    bound = low * capacity
    for row in range(size):
        bound += max(0.0, profits[row] - low * weights[row])
    return low, bound


@inline
def _in_units(weight: int, unit: int) -> int:
    """Rounding up both the weights and the excess relaxes the problem, so bounds stay valid."""
    return max(0, weight) if unit == 1 else max(0, (weight + unit - 1) // unit)


@inner
def fill_table(knapsack: Knapsack, size: int, most: int) -> tuple[int, int]:
    """Fill the table for up to this much excess. Returns its width, and its unit of weight."""
    table = knapsack.table
    unit = 1 + max(most, 0) // (len(table) // (size + 1) - 1)
    width = _in_units(most, unit) + 1
    table[0] = 0.0
    for excess in range(1, width):
        table[excess] = np.inf
    for row in range(size):
        profit, weight = knapsack.profits[row], min(_in_units(knapsack.weights[row], unit), width)
        old, new = table[row * width :], table[(row + 1) * width :]
        for excess in range(weight):
            new[excess] = min(old[excess], profit)
        old_rest, new_rest = old[weight:], new[weight:]
        for excess in range(width - weight):
            new_rest[excess] = min(old_rest[excess], old[excess] + profit)
    return width, unit


@inline
def least_loss(knapsack: Knapsack, size: int, excess: int, width: int, unit: int) -> float:
    return float(knapsack.table[size * width + _in_units(excess, unit)])


@inner
def shed(knapsack: Knapsack, size: int, excess: int) -> float:
    """Solve the problem for the first `size` items. Returns the profit that is lost."""
    if excess <= 0:
        for row in range(size):
            knapsack.is_shed[row] = False
        return 0.0
    width, unit = fill_table(knapsack, size, excess)
    table, left = knapsack.table, width - 1
    for row in range(size - 1, -1, -1):
        knapsack.is_shed[row] = table[(row + 1) * width + left] < table[row * width + left]
        if knapsack.is_shed[row]:
            left = max(0, left - _in_units(knapsack.weights[row], unit))
    return least_loss(knapsack, size, excess, width, unit)


@inner
def price_items(knapsack: Knapsack, size: int, excess: int, width: int, unit: int) -> None:
    """After `fill_table`, find the least loss with each item kept, and with it shed."""
    suffix, needed = knapsack.suffix, _in_units(excess, unit)
    suffix[0] = 0.0
    for amount in range(1, needed + 1):
        suffix[amount] = np.inf
    for row in range(size - 1, -1, -1):
        profit, weight = knapsack.profits[row], _in_units(knapsack.weights[row], unit)
        prefix = knapsack.table[row * width :]
        knapsack.loss_if_in[row] = _best_split(prefix, suffix, needed)
        knapsack.loss_if_out[row] = profit + _best_split(prefix, suffix, max(0, needed - weight))
        for amount in range(needed, 0, -1):
            suffix[amount] = min(suffix[amount], suffix[max(0, amount - weight)] + profit)


@inline
def _best_split(prefix: Floats, suffix: Floats, amount: int) -> float:
    best = np.inf
    for first in range(amount + 1):
        best = min(best, prefix[first] + suffix[amount - first])
    return best
