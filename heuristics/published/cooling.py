"""Metropolis chains over a neighbourhood in sequence, and the papers' temperatures."""

import math
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.common.acceptance import is_accepted
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.published.neighbourhood import (
    Neighbourhood,
    Order,
    advance,
    change,
    make,
)

# The slots of Cooling.temperatures: now, and when the best plan was found.
NOW, FOUND = range(2)
# The slots of Cooling.counts: moves tried, and those tried since the cost last changed.
TRIED, UNCHANGED = range(2)


class Cooling(NamedTuple):
    """After move k, T becomes T / (1 + βT), where β = spread / (alpha + gamma √k).

    These are Osman's equations 3.11 and 3.12. With no spread the temperature holds.
    """

    temperatures: Floats
    counts: Ints
    spread: float = 0.0
    alpha: float = 1.0
    gamma: float = 0.0


def held_at(temperature: float) -> Cooling:
    return Cooling(np.full(2, float(temperature)), zeros(2))


def chain_length(sessions: int) -> int:
    return max(1, sessions * (sessions - 1) // 4)


def reset_temperature(previous_reset: float, now: float, found: float) -> float:
    """Osman's equation 3.13."""
    return previous_reset / 2 if previous_reset / 2 > now else found


@kernel
def run_chain(
    order: Order, moves: Neighbourhood, cooling: Cooling, rng: Ints, patience: int, count: int
) -> int:
    """Try `count` moves, or fewer if `patience` in a row change no cost. Returns how many."""
    for tried in range(count):
        if cooling.counts[UNCHANGED] >= patience:
            return tried
        rise, best = change(order, moves.cursor), order.scores[BEST]
        if accepts(cooling, rise, rng):
            make(order, moves.cursor, rise)
        cool(cooling, order.scores[BEST] < best)
        advance(moves)
    return count


@inline
def accepts(cooling: Cooling, rise: int, rng: Ints) -> bool:
    accepted = is_accepted(rise, cooling.temperatures[NOW], rng)
    cooling.counts[UNCHANGED] = 0 if accepted and rise else cooling.counts[UNCHANGED] + 1
    return accepted


@inline
def cool(cooling: Cooling, found_best: bool) -> None:
    """One step of the schedule, after a move has been tried."""
    temperatures, counts = cooling.temperatures, cooling.counts
    if found_best:
        temperatures[FOUND] = temperatures[NOW]
    counts[TRIED] += 1
    beta = cooling.spread / (cooling.alpha + cooling.gamma * math.sqrt(counts[TRIED]))
    temperatures[NOW] /= 1 + beta * temperatures[NOW]
