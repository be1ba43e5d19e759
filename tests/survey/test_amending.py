"""The sessions that are left after stations or receivers are dropped."""

from hybridsched import Network, Plan, Session, Step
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
