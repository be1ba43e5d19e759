"""`design` gives a valid design whatever the rules, the stations and the time."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest

import hybridsched
from hybridsched import LocalStation, Session, Standard, Station
from tests.solver.design.cases import (
    QUICK,
    names,
    random_standard,
    random_stations,
    violations,
)


@pytest.mark.parametrize("seed", range(24))
def test_any_rules_give_a_valid_design_even_with_no_time(seed):
    rng = np.random.default_rng(100 + seed)
    stations = random_stations(int(rng.integers(6, 60)), seed)
    standard = random_standard(rng, stations)
    standard = replace(standard, longest_km=7, require=()) if seed % 2 else standard
    kept = [Session(f"S{n}", rng.choice(names(stations), n, False).tolist()) for n in (1, 3)]
    kept = kept if seed % 4 == 0 else []
    effort = {"time_limit": 0} if seed % 3 == 0 else QUICK
    receivers = int(rng.integers(3, 7))
    design = hybridsched.design(
        stations, receivers=receivers, standard=standard, keep=kept, method="anneal", **effort
    )
    sessions = design.network.sessions
    assert not violations(stations, sessions, standard)
    assert design.lower_bound <= len(sessions)
    assert [(s.name, s.stations) for s in sessions[: len(kept)]] == [
        (s.name, s.stations) for s in kept
    ]
    at = {s.name: (s.easting, s.northing) for s in stations}
    longest = max(math.dist(at[a], at[b]) for session in sessions for a, b in session.baselines)
    assert longest <= 1000 * (standard.longest_km or math.inf) + 0.5


def test_a_seed_repeats_and_a_stop_still_gives_a_design():
    runs = [
        hybridsched.design(random_stations(50), receivers=4, seed=seed, **QUICK)
        for seed in (1, 1, 2)
    ]
    assert runs[0].network.sessions == runs[1].network.sessions != runs[2].network.sessions
    stop = threading.Event()
    stop.set()
    design = hybridsched.design(random_stations(50), receivers=4, stop=stop)
    assert design.interrupted
    assert not violations(random_stations(50), design.network.sessions, Standard())


@pytest.mark.parametrize(
    "stations",
    [
        [LocalStation(f"m{n}", 5, 5) for n in range(7)],
        [LocalStation(f"m{n}", 100 * n + 1e6 * (n > 20), 0) for n in range(40)],
        [Station(f"m{n}", n % 3, (179.8 + 0.05 * n + 180) % 360 - 180) for n in range(9)],
        random_stations(2),
    ],
    ids=["one spot", "two far lines", "180th meridian", "two"],
)
def test_degenerate_layouts_of_stations_get_valid_designs(stations):
    design = hybridsched.design(stations, receivers=min(3, len(stations)), **QUICK)
    assert not violations(stations, design.network.sessions, Standard())
