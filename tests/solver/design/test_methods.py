"""The methods' designs and bounds, against brute force and counting."""

import math
from itertools import combinations

import numpy as np
import pytest

import hybridsched
from hybridsched import NoPlanError, Session, Standard
from hybridsched.readers.standard_toml import SHIPPED
from tests.oracles.designs import Requirements
from tests.solver.design.cases import (
    every_design,
    names,
    random_session,
    random_standard,
    random_stations,
    requirements_of,
    violations,
)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(36))
def test_the_fewest_sessions_and_their_proof_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    count, size = [(4, 2), (4, 3), (5, 3), (4, 4)][seed % 4]
    stations = random_stations(count, seed)
    standard = random_standard(rng, stations)
    kept = [random_session(rng, stations, 2, "kept")] if seed % 5 == 0 else []
    asked = {"receivers": size, "standard": standard, "keep": kept, "threads": 1}
    try:
        solver = ("cpsat", "highs", "cbc")[seed % 3]
        design = hybridsched.design(stations, method="exact", solver=solver, **asked)
    except NoPlanError:
        allowed = [p for p in combinations(names(stations), 2) if p not in standard.forbid]
        everything = [Session("s", pair, baselines=[pair]) for pair in allowed * 3]
        assert violations(stations, kept + everything, standard)
        return
    sessions = design.network.sessions
    assert not violations(stations, sessions, standard)
    assert design.status == "optimal"
    assert not any(every_design(stations, size, len(sessions) - len(kept) - 1, standard, kept))
    assert len(hybridsched.design(stations, **asked).network.sessions) == len(sessions)


@pytest.mark.slow
def test_a_proof_among_some_candidates_is_not_called_optimal():
    standard = Standard(longest_loop=3, repeated_percent=60)  # Counting sees each rule alone.
    unfixed = [Session("kept", ["m0", "m1", "m2"])]
    design = hybridsched.design(
        random_stations(5), receivers=3, standard=standard, keep=unfixed, threads=1
    )
    assert design.status == "feasible"
    assert design.lower_bound < design.candidate_bound == len(design.network.sessions)


@pytest.mark.parametrize("name", SHIPPED)
@pytest.mark.parametrize("receivers", [3, pytest.param(5, marks=pytest.mark.slow)])
def test_the_shipped_standards_are_met_at_the_counting_bound(name, receivers):
    stations, standard = random_stations(47), hybridsched.read_standard(name)
    design = hybridsched.design(
        stations, receivers=receivers, standard=name, threads=1, iterations=200_000
    )
    percent, ends, minutes = {
        "icsm-3a": (50, 3, 180),
        "icsm-2a": (40, 3, 120),
        "icsm-a": (20, 2, 60),
        "icsm-b": (10, 2, 30),
        "icsm-c": (0, 2, 30),
    }.get(name, (0, 1, None))
    fewest = math.ceil((2 * 47 + math.ceil(47 * percent / 100)) / receivers)
    expected = Requirements(three_times_percent=percent, baselines_per_station=ends)
    if name == "minimal":
        fewest, expected = math.ceil(46 / (receivers - 1)), Requirements(1, 0, 1, False, 0)
    assert requirements_of(standard) == expected
    assert ("1994" in standard.source) == name.startswith("icsm")
    # An early half and a late half may each round up.
    assert design.lower_bound == fewest
    assert len(design.network.sessions) <= fewest + (name == "independent")
    assert (design.status == "optimal") == (len(design.network.sessions) == fewest)
    assert {session.minutes for session in design.network.sessions} == {minutes}
    assert not violations(stations, design.network.sessions, standard)
