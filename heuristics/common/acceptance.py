"""Annealing's rule for keeping a move, and the choice of its temperature."""

import math
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline
from hybridsched.heuristics.common.rng import random_below, uniform


class Metropolis(NamedTuple):
    temperature: float
    rises: Ints  # A sample of the rises in cost that were refused at temperature zero.


def greedy_rule(sample: int = 1) -> Metropolis:
    return Metropolis(0.0, zeros(sample))


@inline
def metropolis(heat: Metropolis, change: int, rng: Ints) -> bool:
    """Accept a rise in cost with probability exp(-rise / temperature)."""
    if change > 0 and heat.temperature == 0:
        heat.rises[random_below(rng, len(heat.rises))] = change
    return change <= 0 or change < -heat.temperature * math.log(uniform(rng))


def temperature_for(heat: Metropolis, acceptance: float) -> float:
    """The temperature at which this share of the sampled rises would be accepted."""
    rises = heat.rises[heat.rises > 0]
    if len(rises) == 0:
        return 1.0
    trials = np.geomspace(rises.min() / 10, rises.max(), 100)
    shares = np.exp(-rises / trials[:, None]).mean(axis=1)
    return float(np.interp(acceptance, shares, trials))
