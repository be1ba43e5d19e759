"""Designs under a rule of repeats, a working day or a travel table."""

import threading
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import hybridsched
from hybridsched import Availability, InputError, InputWarning, NoPlanError, Standard, TravelTable
from tests.solver.design.cases import (
    QUICK,
    names,
    random_session,
    random_standard,
    random_stations,
    violations,
)

REPEATS = {"repeat_days": True, "repeat_offset": 180}
DAY = {"day": "08:00-17:00", "session_minutes": 45, "setup_minutes": 10, "speed": 25}
pytestmark = pytest.mark.slow


def test_with_an_offset_each_mark_is_in_an_early_session_and_a_late_one():
    design = hybridsched.design(random_stations(18), receivers=4, **REPEATS, **QUICK)
    # Nine sessions would hold the 36 occupations, but each half of the day needs five.
    assert (len(design.network.sessions), design.lower_bound, design.status) == (10, 9, "feasible")
    graph = nx.Graph()
    for name in names(random_stations(18)):
        own = [session.name for session in design.network.sessions if name in session.stations]
        graph.add_edges_from([own] if len(own) == 2 else [])
    assert nx.is_bipartite(graph)
    assert design.network.standard == replace(
        hybridsched.read_standard("double"), repeat_days=True, repeat_offset_minutes=180
    )


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
@pytest.mark.parametrize("seed", range(8))
def test_any_standard_is_met_under_repeats_even_with_no_time(seed):
    rng, stations = np.random.default_rng(seed), random_stations(9, seed)
    standard = random_standard(rng, stations)
    standard, keep = (
        replace(standard, forbid=()),
        [random_session(rng, stations, 3, "K")][: seed % 2],
    )
    limit = {"time_limit": 0} if seed > 5 else {"iterations": 5000}
    design = hybridsched.design(
        stations, receivers=2 + seed % 3, standard=standard, keep=keep, method="anneal",
        threads=1, **limit, **REPEATS,
    )  # fmt: skip
    assert violations(stations, design.network.sessions, standard) == []
    assert list(design.network.sessions[: len(keep)]) == keep


def test_repeats_of_baselines_observe_every_baseline_twice():
    design = hybridsched.design(
        random_stations(10), receivers=3, repeat_days=True, repeat_of="baselines", **QUICK
    )
    times = Counter(frozenset(pair) for s in design.network.sessions for pair in s.baselines)
    assert min(times.values()) == 2
    assert design.network.standard.repeated_percent == 100


def test_given_the_day_the_timetable_is_valid_and_beats_that_of_a_plain_design():
    stations, standard = random_stations(25, 1), Standard(skip=["m0"])
    rules, given = {"base": "m0", **DAY, **REPEATS}, {"receivers": 4, "standard": standard}
    design = hybridsched.design(stations, **given, **rules, iterations=200_000, threads=1)
    assert hybridsched.check(design.network, design.timetable.plan, **rules).valid
    assert design.to_dict()["travel"] == design.timetable.cost
    plain = hybridsched.design(stations, **given, **QUICK).network
    other = hybridsched.solve(plain, **rules, iterations=2000, threads=1)
    assert (design.timetable.days, design.timetable.cost) < (other.days, other.cost)


def test_sessions_seldom_cross_a_river_that_only_the_travel_table_knows():
    stations = random_stations(24, 2)
    points = np.array([(s.easting, s.northing) for s in stations]) / 1000
    bank = np.arange(24) % 2  # The banks are interleaved, so straight lines cross all the time.
    costs = np.linalg.norm(points[:, None] - points, axis=2) + 40 * (bank[:, None] != bank)
    table = TravelTable(names(stations), costs, "km")

    def driving(**travel):
        sessions = hybridsched.design(stations, receivers=3, **travel, **QUICK).network.sessions
        network = hybridsched.Network(sessions, travel=table)
        return hybridsched.solve(network, iterations=200, threads=1).cost

    assert driving(travel=table) < 0.8 * driving()


def test_marks_whose_hours_exclude_each_other_share_no_session():
    hours = {f"m{n}": Availability(latest="11:00") for n in (0, 1, 2)}
    hours |= {f"m{n}": Availability(earliest="14:00") for n in (3, 4, 5)}
    design = hybridsched.design(
        random_stations(14), receivers=3, _own_rules={"availability": hours}, **DAY, **QUICK
    )
    assert hybridsched.check(design.network, design.timetable.plan, **DAY).valid


@pytest.mark.filterwarnings("ignore:.*no timetable was found")
def test_a_stop_still_gives_a_design():
    (stop := threading.Event()).set()
    stations = random_stations(60)
    design = hybridsched.design(stations, receivers=4, stop=stop, threads=1, **DAY, **REPEATS)
    assert design.interrupted
    assert violations(stations, design.network.sessions, Standard()) == []


@pytest.mark.parametrize(
    ("options", "error", "said"),
    [
        ({"speed": 30}, InputError, "--speed needs a working day"),
        ({"repeat_offset": 900}, InputError, "--repeat-offset must be from 0 to 720"),
        ({"base": "nowhere"}, InputError, 'the base "nowhere" is not in'),
        ({"day": "08:00-17:00", "speed": 30}, InputError, "needs --session-minutes"),
        ({"travel": TravelTable(["m0"], [[0]])}, InputError, '"m1"'),
        ({**DAY, "day": "08:00-11:00", **REPEATS}, NoPlanError, "180"),
        ({"repeat_dais": True}, TypeError, "repeat_dais"),
    ],
)
def test_bad_options_are_refused_before_the_search(options, error, said):
    with pytest.raises(error, match=said):
        hybridsched.design(random_stations(6), receivers=3, iterations=10**15, **options)


def test_repeats_under_a_standard_of_one_occupation_get_a_warning():
    with pytest.warns(InputWarning, match="only some marks are repeated"):
        hybridsched.design(
            random_stations(7), receivers=3, standard="minimal", repeat_days=True, **QUICK
        )
