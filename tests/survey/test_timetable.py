"""The times of a plan's sessions, and the rules of a working day."""

from hybridsched import Network, Plan, Session, Step, TravelTable
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import timing_violations, with_times

NETWORK = Network(
    [Session("S1", ["a"]), Session("S2", ["b"])],
    travel=TravelTable(["a", "b"], [[0, 20], [20, 0]], "minutes"),
    base="a",
)


def rules(day="08:00-12:00"):
    return Rules.of(NETWORK, day=day, session_minutes=60, setup_minutes=10)


def plan(days=(1, 1), second_start=None):
    second = Step("S2", {"R1": "b"}, day=days[1], start=second_start)
    return Plan([Step("S1", {"R1": "a"}, day=days[0]), second])


def test_a_session_starts_after_the_drive_and_the_setup():
    steps = with_times(plan(), rules()).steps
    assert [(step.start, step.end) for step in steps] == [(10, 70), (70 + 20 + 10, 160)]


def test_a_start_that_is_too_early_is_a_violation():
    assert timing_violations(plan(second_start="09:40"), rules()) == []
    assert timing_violations(plan(second_start="09:39"), rules()) == [
        'session "S2" starts at 09:39, but R1 cannot be ready on "b" until 09:40.'
    ]


def test_the_drive_back_to_the_base_must_fit_in_the_day():
    assert timing_violations(plan(), rules("08:00-10:50")) == [
        "day 1: R1 is back at the office at 11:00, but the day ends at 10:50."
    ]


def test_days_must_be_listed_in_order():
    assert timing_violations(plan(days=(2, 1)), rules()) == [
        'session "S2" is on day 1, but is listed after day 2.'
    ]
