"""The sparse pre-analysis, against a dense least-squares adjustment."""

import math

import numpy as np
import pytest

import hybridsched
from hybridsched import Standard
from hybridsched.core.preanalysis import preanalyse
from tests.solver.design.cases import (
    QUICK,
    names,
    random_stations,
)


@pytest.mark.parametrize("seed", range(10))
def test_the_pre_analysis_matches_the_dense_textbook_adjustment(seed):
    rng = np.random.default_rng(seed)
    stations = random_stations(int(rng.integers(5, 50)), seed)
    control = rng.choice(names(stations), seed % 4, replace=False).tolist()
    standard = Standard(error_mm=3, error_ppm=seed / 2)
    asked = {"receivers": 3 + seed % 3, "standard": standard, "control": control}
    assessment = hybridsched.design(stations, **asked, **QUICK).assessment
    held = [own.station for own in assessment.stations if own.held]
    assert sorted(held) == sorted(control) if control else len(held) == 1

    free, at = (
        [s for s in names(stations) if s not in held],
        {s.name: (s.easting, s.northing) for s in stations},
    )
    lines = assessment.baselines
    incidence = [[(s == line.end) - (s == line.start) for s in free] for line in lines]
    a = np.kron(incidence, np.eye(3))
    sd = [3 + seed / 2 * round(math.dist(at[line.start], at[line.end])) / 1000 for line in lines]
    p = np.diag(np.repeat(sd, 3) ** -2.0)
    q = np.linalg.inv(a.T @ p @ a)
    redundancy = np.diag(np.eye(len(p)) - a @ q @ a.T @ p)
    assert [s.sd_mm for s in assessment.stations if not s.held] == pytest.approx(
        np.sqrt(np.diag(q))[::3]
    )
    assert [line.redundancy for line in lines] == pytest.approx(redundancy[::3], abs=1e-9)
    assert sum(line.redundancy for line in lines) == pytest.approx(len(lines) - len(free))


def test_a_part_without_control_has_redundancy_but_no_precision():
    pairs, held = np.array([[0, 1], [2, 3], [3, 4], [4, 2]]), np.arange(6) == 0
    sd, redundancy = preanalyse(pairs, np.full(4, 5.0), held)
    assert sd[:2].tolist() == pytest.approx([0, 5])
    assert np.isnan(sd[2:]).all()
    assert redundancy == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])
