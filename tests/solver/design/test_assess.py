"""Assessments of a user's own sessions, against an independent check."""

from dataclasses import replace

import numpy as np
import pytest

import hybridsched
from hybridsched import InputError, LocalStation, Network, Session, Standard
from tests.solver.design.cases import (
    random_session,
    random_standard,
    random_stations,
    violations,
)


@pytest.mark.parametrize("seed", range(60))
def test_the_audit_agrees_with_the_independent_check(seed):
    rng = np.random.default_rng(seed)
    stations = random_stations(int(rng.integers(4, 14)), seed)
    standard = replace(random_standard(rng, stations), longest_loop=int(rng.integers(2, 8)))
    count = rng.integers(len(stations) // 2, len(stations) + 3)
    sessions = [random_session(rng, stations, rng.integers(2, 4), f"S{n}") for n in range(count)]
    assessment = hybridsched.assess(Network(sessions, stations=stations), standard=standard)
    unmet = {rule.rule for rule in assessment.rules if not rule.met}
    real = violations(stations, sessions, standard)
    assert assessment.valid == (not real)
    for theirs, ours in {
        "occupations": "Occupations of each station",
        "three times": "Stations occupied three times",
        "repeats": "Baselines observed twice",
        "required": "Required baselines",
        "forbidden": "Forbidden baselines",
        "connected": "Connected parts",
        "loops": "Loop through each baseline",
    }.items():
        assert (theirs in real) == (ours in unmet)


def test_sessions_get_baselines_that_help_and_stations_that_fall_short_are_named():
    stations = [
        LocalStation(n, x, y)
        for n, x, y in zip("abcde", (0, 900, 1800, 900, 9000), (0, 0, 0, 99, 0), strict=True)
    ]
    # Their shortest baselines leave d with only three.
    sessions = [Session(s, list(s)) for s in ("abc", "cba", "bcd", "acd")]
    assert hybridsched.assess(
        Network(sessions, stations=stations[:4]), standard=Standard(baselines_per_station=4)
    ).valid
    assessment = hybridsched.assess(
        Network([*sessions, Session("x", ["c", "e"])], stations=stations)
    )
    short = {rule.rule: rule.short for rule in assessment.rules if not rule.met}
    assert short == {
        "Occupations of each station": ("e",),
        "Stations whose loss splits it": ("c",),
        "Loop through each baseline": ("c", "e"),
    }
    weakest = assessment.to_dict()
    assert weakest["weakest_station"]["station"] == "e"
    assert weakest["weakest_baseline"]["redundancy"] == pytest.approx(0, abs=1e-9)


def test_a_network_without_coordinates_is_reported_before_a_bad_standard():
    with pytest.raises(InputError, match="need the stations' coordinates"):
        hybridsched.assess(hybridsched.read("four-stations"), standard="no such standard")
