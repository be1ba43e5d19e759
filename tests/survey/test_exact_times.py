"""A table shows times to the minute, and a repeat may depend on their seconds."""

import pytest

import hybridsched
from hybridsched import Network, Plan, Session, Step, TravelTable

NETWORK = Network(
    [Session("S1", ["a"]), Session("S2", ["a"])],
    travel=TravelTable("oa", [[0, 10.75], [10.75, 0]], unit="minutes"),
    base="o",
)
RULES = {"day": "08:00-13:00", "session_minutes": 60, "repeat_days": True, "repeat_offset": 180}
# S2 cannot start before 08:10:45, so S1 waited until 11:10:45.
PLAN = Plan(
    [
        Step("S1", {"R1": "a"}, day=1, start="11:10", end="12:10"),
        Step("S2", {"R1": "a"}, day=2, start="08:10", end="09:10"),
    ]
)


@pytest.mark.parametrize("options", [{}, {"done": "S1"}, {"keep_order": True}])
def test_a_wait_keeps_its_seconds_in_a_new_plan(options):
    result = hybridsched.replan(NETWORK, PLAN, iterations=10, **RULES, **options)
    assert [step.start for step in result.plan.steps] == pytest.approx([190.75, 10.75])


def test_a_plan_whose_times_wait_can_be_started_from():
    result = hybridsched.solve(NETWORK, start_from=PLAN, iterations=0, **RULES)
    assert hybridsched.check(NETWORK, result.plan, **RULES).valid
