"""Temperatures for simulated annealing: where to start, and geometric cooling."""

import math

import numpy as np

from hybridsched.core.arrays import Ints


def geometric(first: float, last: float, progress: float) -> float:
    """The temperature when a geometric cooling schedule has made `progress`, from 0 to 1."""
    return float(first * (last / first) ** progress)


def temperature_for_rise(rise: float, acceptance: float) -> float:
    """The temperature at which this rise in cost is accepted with the given probability."""
    return -rise / math.log(acceptance)


def temperature_for_sample(changes: Ints, acceptance: float) -> float:
    """The temperature at which the given share of a sample's uphill moves would be accepted."""
    rises = changes[changes > 0]
    if len(rises) == 0:
        return 1.0
    trials = np.geomspace(rises.min() / 10, rises.max(), 100)
    shares = np.exp(-rises / trials[:, None]).mean(axis=1)
    return float(np.interp(acceptance, shares, trials))
