"""Designs and assessments with permanent stations."""

import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import hybridsched
from hybridsched import InputError, InputWarning, Network, NoPlanError, Session, Standard
from tests.solver.design.cases import QUICK, random_standard, random_stations


def with_hubs(marks, hubs, seed=0):
    """The first stations are permanent."""
    stations = random_stations(marks + hubs, seed)
    return [replace(station, permanent=n < hubs) for n, station in enumerate(stations)]


def test_twenty_marks_two_hubs_and_one_receiver_make_forty_sessions():
    design = hybridsched.design(with_hubs(20, 2), receivers=1)
    assert (len(design.network.sessions), design.status) == (40, "optimal")
    for session in design.network.sessions:
        (mark,) = design.network._occupied(session)
        assert {*map(frozenset, session.baselines)} == {frozenset((mark, h)) for h in ("m0", "m1")}
    assert [s.station for s in design.assessment.stations if s.held] == ["m0", "m1"]
    # Each mark has two baselines from each hub, of 5 mm + 1 ppm, and nothing else bears on it.
    lines = [line for line in design.assessment.baselines if "m5" in (line.start, line.end)]
    expected = sum((5 + line.km) ** -2 for line in lines) ** -0.5
    assert design.assessment.stations[5].sd_mm == pytest.approx(expected)


@pytest.mark.parametrize(("receivers", "standard"), [(1, "double"), (3, "double"), (4, "minimal")])
def test_each_session_has_the_nearest_hub_of_each_of_its_marks(receivers, standard):
    stations = with_hubs(24, 5)
    place = {s.name: (s.easting, s.northing) for s in stations}
    design = hybridsched.design(stations, receivers=receivers, standard=standard, **QUICK)
    assert design.status == "optimal"
    for session in design.network.sessions:
        marks = design.network._occupied(session)
        assert len(marks) == receivers
        for mark in marks:
            nearest = min(design.network.permanent, key=lambda h: math.dist(place[h], place[mark]))
            assert nearest in session.stations


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
@pytest.mark.parametrize("seed", range(12))
def test_any_standard_is_met_with_the_hubs_taken_as_one_station(seed):
    rng, hubs, receivers = np.random.default_rng(seed), 1 + seed % 3, 2 + seed % 2
    stations = with_hubs(8, hubs, seed)
    standard = random_standard(rng, stations)
    design = hybridsched.design(
        stations,
        receivers=receivers,
        standard=standard,
        method="anneal",
        iterations=2000,
        threads=1,
    )
    network, marks = design.network, [station.name for station in stations[hubs:]]
    pairs = [tuple(sorted(pair)) for session in network.sessions for pair in session.baselines]
    assert set(standard.require) <= set(pairs)
    assert set(standard.forbid).isdisjoint(pairs)
    graph = nx.MultiGraph([[end if end in marks else "hubs" for end in pair] for pair in pairs])
    occupations = Counter(mark for s in network.sessions for mark in network._occupied(s))
    assert min(occupations[mark] for mark in marks) >= standard.occupations
    assert min(graph.degree[mark] for mark in marks) >= standard.baselines_per_station
    assert nx.is_connected(graph)
    assert not (standard.longest_loop and any(nx.bridges(graph)))
    cut = set(nx.articulation_points(nx.Graph(graph))) - {"hubs"}
    assert not (standard.survives_station_loss and cut)
    assert max(len(network._occupied(session)) for session in network.sessions) <= receivers


def test_marks_out_of_reach_of_every_hub_need_two_receivers():
    stations, standard = with_hubs(25, 1), Standard(longest_km=5.5)
    with pytest.raises(NoPlanError, match="no baseline to a permanent station, so it needs two"):
        hybridsched.design(stations, receivers=1, standard=standard)
    with pytest.warns(InputWarning, match="the marks are designed as a mesh"):
        design = hybridsched.design(
            stations, receivers=3, standard=standard, method="anneal", **QUICK
        )
    assert max(line.km for line in design.assessment.baselines) <= 5.5
    assert any("m0" in session.stations for session in design.network.sessions)


def test_kept_sessions_count_and_only_what_is_missing_is_added():
    keep = [Session(f"K{n}", [f"m{n}", "m0"]) for n in (2, 3, 4)]
    design = hybridsched.design(with_hubs(4, 2), receivers=1, keep=keep)
    assert (len(design.network.sessions), design.status) == (8, "optimal")


def test_a_hub_needs_no_occupations_and_a_list_needs_a_mark():
    # m0 is in one session, and m2 in none.
    sessions = [Session("A", ["m3", "m0"]), Session("B", ["m3", "m1"])]
    assessment = hybridsched.assess(Network(sessions, stations=with_hubs(1, 3)))
    assert assessment.violations == []
    assert [station.station for station in assessment.stations] == ["m0", "m1", "m3"]
    with pytest.raises(InputError, match="nothing to occupy"):
        hybridsched.design(with_hubs(0, 3), receivers=1)
