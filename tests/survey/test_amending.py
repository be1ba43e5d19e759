"""The sessions that are left after stations or receivers are dropped."""

import random
from itertools import combinations

import pytest

import hybridsched
from hybridsched import LocalStation, Network, Plan, Session, Step
from hybridsched.survey.amending import amend_network
from tests.oracles.orders import line_network


def stations_by_session(network):
    return {session.name: "".join(session.stations) for session in network.sessions}


def test_a_session_that_is_too_large_is_split_into_overlapping_parts():
    amended = amend_network(line_network("abcd"), Plan([], dropped_receivers=["R4"]), 4)
    # Two baselines and one more make the three that four stations give.
    assert stations_by_session(amended) == {"S1/1": "abc", "S1/2": "cd"}


def test_a_part_that_is_done_is_not_split_again():
    done = Step("S1/1", {"R1": "a", "R2": "b", "R3": "c"}, status="done")
    plan = Plan([done], dropped_receivers=["R4", "R3"])
    amended = amend_network(line_network("abcd"), plan, 4)
    assert stations_by_session(amended) == {"S1/1": "abc", "S1/2": "cd"}


def test_precedence_passes_through_a_dropped_session():
    sessions = [
        Session("S1", ["a", "b"]),
        Session("S2", ["b", "c"], after=["S1"]),
        Session("S3", ["a", "d"], after=["S2"]),
    ]
    network = Network(sessions, travel=line_network("a")._travel)
    amended = amend_network(network, Plan([], dropped_stations=["c"]), 2)
    assert {s.name: s.after for s in amended.sessions} == {"S1": (), "S3": ("S1",)}


def random_design(rng, size, sessions=6):
    """Sessions on a few stations, each with a random spanning tree of baselines."""
    made = []
    for number in range(1, sessions + 1):
        stations = rng.sample("abcdefgh", size)
        tree = [(rng.choice(stations[:n]), stations[n]) for n in range(1, size)]
        made.append(Session(f"S{number}", sorted(stations), baselines=tree))
    return Network(made, stations=[LocalStation(s, 100 * ord(s), 0) for s in "abcdefgh"])


def plan_of(network, done=(), **drops):
    steps = [
        Step(s.name, {f"R{n}": name for n, name in enumerate(s.stations, 1)}, status=status)
        for s in network.sessions
        for status in ["done" if s.name in done else ""]
    ]
    return Plan(steps, **drops)


def baselines_of(network):
    return sorted((s.name[:2], sorted(pair)) for s in network.sessions for pair in s.baselines)


@pytest.mark.parametrize("seed", range(40))
def test_parts_give_each_designed_baseline_once_as_receivers_are_lost(seed):
    rng = random.Random(seed)
    size = rng.randint(3, 8)
    current = network = random_design(rng, size)
    done = set()
    for left in range(size - 1, 1, -1):
        done |= {session.name for session in current.sessions if rng.random() < 0.3}
        lost = [f"R{n}" for n in range(left + 1, size + 1)]
        current = amend_network(network, plan_of(current, done, dropped_receivers=lost), size)
        assert baselines_of(current) == baselines_of(network)
        for a, b in combinations(current.sessions, 2):
            assert a.name[:2] != b.name[:2] or len({*a.stations} & {*b.stations}) <= 1
        assert all(len(s.stations) <= left or s.name in done for s in current.sessions)
        # `check` must arrive at the same parts from the new plan.
        again = amend_network(network, plan_of(current, done, dropped_receivers=lost), size)
        assert again.sessions == current.sessions


def test_two_sessions_do_not_leave_the_same_pair_over():
    amended = amend_network(line_network("abef", "cdef"), Plan([], dropped_receivers=["R4"]), 4)
    assert len(set(stations_by_session(amended).values())) == 4


def test_any_parts_that_connect_the_stations_stand_as_planned():
    steps = [Step("S1/1", {"R1": "a", "R2": "d"}), Step("S1/2", {"R1": "a", "R2": "b", "R3": "c"})]
    amended = amend_network(line_network("abcd"), Plan(steps, dropped_receivers=["R4"]), 4)
    assert stations_by_session(amended) == {"S1/1": "ad", "S1/2": "abc"}


def test_planned_parts_that_repeat_a_baseline_are_replaced():
    steps = [
        Step("S1/1", {"R1": "a", "R2": "b", "R3": "c"}),
        Step("S1/2", {"R1": "d", "R2": "b", "R3": "c"}),
    ]
    amended = amend_network(line_network("abcd"), Plan(steps, dropped_receivers=["R4"]), 4)
    assert stations_by_session(amended) == {"S1/1": "abc", "S1/2": "cd"}


def hub_network():
    """One session of four marks, with the permanent stations p and q."""
    tree = ["pq", "pa", "ac", "qb", "bd"]
    stations = [LocalStation(s, 100 * ord(s), 0) for s in "abcdpq"]
    session = Session("S1", list("abcdpq"), baselines=[tuple(pair) for pair in tree])
    return Network([session], stations=stations, permanent=["p", "q"])


@pytest.mark.parametrize(
    ("left", "parts"), [(2, ["acpq", "bdpq"]), (1, ["apq", "cpq", "bpq", "dpq"])]
)
def test_permanent_stations_are_in_every_part_and_take_no_receiver(left, parts):
    lost = [f"R{n}" for n in range(left + 1, 5)]
    amended = amend_network(hub_network(), Plan([], dropped_receivers=lost), 4)
    assert list(stations_by_session(amended).values()) == parts
    assert all(len(s.baselines) == len(s.stations) - 1 for s in amended.sessions)
    # `check` must arrive at the same parts from a plan in which the first is done.
    steps = [
        Step(s.name, {f"R{n}": at for n, at in enumerate(s.stations[:-2], 1)}, status=status)
        for s, status in zip(amended.sessions, ["done", "", "", ""], strict=False)
    ]
    again = amend_network(hub_network(), Plan(steps, dropped_receivers=lost), 4)
    assert again.sessions == amended.sessions


@pytest.mark.parametrize(
    ("lost", "left"), [("abc", {"S1": "dpq"}), ("abcd", {}), ("pq", {"S1": "abcd"}), ("abcpq", {})]
)
def test_a_session_needs_a_mark_and_one_other_station(lost, left):
    amended = amend_network(hub_network(), Plan([], dropped_stations=list(lost)), 4)
    assert stations_by_session(amended) == left


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_a_permanent_station_counts_only_until_it_goes_off_the_air(tmp_path, extension):
    sessions = [Session(f"S{n}", [mark, "p", "q"]) for n, mark in enumerate("ab", 1)]
    network = Network(sessions, stations=hub_network().stations, permanent=["p", "q"])
    plan = Plan([Step("S1", {"R1": "a"}), Step("S2", {"R1": "b"})])
    result = hybridsched.replan(network, plan, done="S1", drop_stations="p", iterations=9)
    hybridsched.write(result, path := tmp_path / f"plan.{extension}")
    finished = hybridsched.replan(network, hybridsched.read_plan(path), done="S2")
    assert finished.plan.dropped_stations == ("p",)
    assert stations_by_session(amend_network(network, finished.plan, 1)) == {
        "S1": "apq",
        "S2": "bq",
    }
