"""A mark that is lost counts in no rule, even where it was observed."""

from dataclasses import replace

import pytest

import hybridsched
from hybridsched import Network, Plan, Session, Standard, Step
from hybridsched.writers.assessment import assess_plan
from tests.solver.design.cases import QUICK, random_stations

STAR = [("m0", "m1"), ("m0", "m2"), ("m0", "m3")]
SESSIONS = [
    Session("S1", ["m0", "m1", "m2", "m3"], baselines=STAR),
    Session("S2", ["m0", "m1", "m2", "m3"], baselines=STAR),
    Session("S3", ["m1", "m2", "m3"], baselines=[("m1", "m2"), ("m2", "m3")]),
]


def test_a_mark_that_was_observed_once_and_then_lost_breaks_no_rule():
    standard = Standard(three_times_percent=100, baselines_per_station=3, require=[("m0", "m1")])
    done = Step("S1", {f"R{n + 1}": f"m{n}" for n in range(4)}, status="done")
    network = Network(SESSIONS, stations=random_stations(4), standard=standard)
    assessment = assess_plan(network, Plan([done], dropped_stations=["m0"]), 4, None)
    assert assessment.violations == []
    assert [station.station for station in assessment.stations] == ["m1", "m2", "m3"]
    assert assessment.rules[1].achieved == "3 (100 %)"


@pytest.mark.parametrize("baselines", [STAR, ()])
def test_a_new_design_keeps_the_lost_mark_in_its_old_session_and_never_returns(baselines):
    keep, standard = [replace(SESSIONS[0], baselines=baselines)], Standard(lost=["m0"])
    design = hybridsched.design(
        random_stations(7), receivers=4, standard=standard, keep=keep, **QUICK
    )
    first, *new = design.network.sessions
    assert first.stations == keep[0].stations
    assert all("m0" not in session.stations for session in new)
    assert hybridsched.assess(design.network).valid
