"""The papers' cooling schedules, and Metropolis chains that take their moves in sequence."""

import math
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.common.acceptance import is_accepted
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.published import neighbourhood
from hybridsched.heuristics.published.neighbourhood import Neighbourhood, OrderSolution

NOW, AT_BEST = range(2)
TRIED, UNCHANGED = range(2)


class Cooling(NamedTuple):
    """After move k, T becomes T / (1 + βT), where β = spread / (alpha + gamma √k).

    These are equations 3.11 and 3.12 of Osman (1991).
    """

    temperatures: Floats  # (2): NOW, and AT_BEST, when the best plan was found.
    counts: Ints  # (2): the moves TRIED, and those in a row that left the cost UNCHANGED.
    spread: float = 0.0  # 1 / the final temperature − 1 / the first.
    alpha: float = 1.0
    gamma: float = 0.0


def isothermal(temperature: float) -> Cooling:
    """A schedule that holds the temperature constant."""
    return Cooling(np.full(2, float(temperature)), zeros(2))


@inline
def metropolis_step(cooling: Cooling, change: int, rng: Ints) -> bool:
    """Decide whether to accept a move. Call `cool` after making it or dropping it."""
    accepted = is_accepted(change, cooling.temperatures[NOW], rng)
    cooling.counts[UNCHANGED] = 0 if accepted and change else cooling.counts[UNCHANGED] + 1
    return accepted


@inline
def cool(cooling: Cooling, found_best: bool) -> None:
    temperatures, counts = cooling.temperatures, cooling.counts
    if found_best:
        temperatures[AT_BEST] = temperatures[NOW]
    counts[TRIED] += 1
    beta = cooling.spread / (cooling.alpha + cooling.gamma * math.sqrt(counts[TRIED]))
    temperatures[NOW] /= 1 + beta * temperatures[NOW]


@kernel
def run_chain(
    solution: OrderSolution,
    moves: Neighbourhood,
    cooling: Cooling,
    rng: Ints,
    patience: int,
    count: int,
) -> int:
    """Try `count` moves, or fewer if `patience` in a row change no cost. Returns how many."""
    for tried in range(count):
        if cooling.counts[UNCHANGED] >= patience:
            return tried
        change, best = neighbourhood.evaluate(solution, moves.cursor), solution.costs[BEST]
        if metropolis_step(cooling, change, rng):
            neighbourhood.make_move(solution, moves.cursor, change)
        cool(cooling, solution.costs[BEST] < best)
        neighbourhood.advance(moves)
    return count
