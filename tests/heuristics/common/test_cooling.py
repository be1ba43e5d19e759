"""The starting temperature of simulated annealing."""

import numpy as np
import pytest

from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.cooling import temperature_for_sample


def test_the_temperature_gives_the_wanted_acceptance():
    # exp(-10 / T) = 0.05 at T = 10 / ln 20.
    temperature = temperature_for_sample(np.array([10, 10, 0]), 0.05)
    assert temperature == pytest.approx(10 / np.log(20), rel=0.01)
    assert acceptance_threshold(temperature, 0.05) == pytest.approx(10, rel=0.01)
