"""Osman's tenures and cooling schedules."""

from itertools import islice

import numpy as np
import pytest

from hybridsched.heuristics.published import osman
from tests.heuristics.published.support import temperatures


def test_osmans_tenures():
    assert osman.OsmanBa().default_tenure(71, 71, 1) == 42  # -40 + 9.6 ln 5041 = 41.8
    assert osman.OsmanFba().default_tenure(71, 71, 1) == 63  # 8 + 0.011 × 5041 = 63.5 less a little
    tenures = osman.varying_tenures(10, 0.1, np.random.default_rng(0))
    assert list(islice(tenures, 60)) == [9] * 18 + [10] * 20 + [11] * 22


def test_lundy_and_mees_reach_the_final_temperature_in_alpha_moves():
    parameters = {"schedule": "lundy-mees", "temperature": 50, "final": 2, "alpha": 30_000}
    result, trace = temperatures("osman-sa", **parameters)
    assert (result.search["iterations"], trace[-1]) == (30_000, pytest.approx(2))
    assert (np.diff(trace) < 0).all()


def test_osman_sa_resets_its_temperature():
    assert osman.reset_temperature(100, now=10, at_best=7) == 50
    assert osman.reset_temperature(16, now=10, at_best=7) == 7
    assert (np.diff(temperatures("osman-sa", alpha=5000, gamma=1)[1]) > 0).any()
