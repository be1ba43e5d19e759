"""Re-planning in the middle of a day, from a given time and from where the receivers stand."""

import datetime
import json

import pytest

import hybridsched
from hybridsched import InputError, InputWarning
from hybridsched.solver.replanning import least_change
from hybridsched.writers.plan_text import describe_result
from tests.solver.replanning.test_least_change import HOURS, coming_days, on_a_road, plan_in_days

NETWORK = on_a_road(10, 20, 30, 5)
RULES = {"day": "08:00-13:00", "session_minutes": 60, "start": "2027-03-01"}


@pytest.fixture(scope="module")
def planned():
    """S1 is from 08:10 to 09:10, S2 from 09:20 to 10:20, and S3 from 10:30 to 11:30."""
    return plan_in_days(NETWORK, "123", "4", **RULES)


def replan(plan, **options):
    return hybridsched.replan(NETWORK, plan, **HOURS | RULES | options)


@pytest.mark.parametrize("keep_order", [False, True])
@pytest.mark.parametrize(
    "resume",
    [
        "9:30",
        "day 1 09:30",
        "1 9h30",
        "2027-03-01T09:30",
        "1 March 2027 at 9:30 am",
        datetime.time(9, 30),
        datetime.datetime(2027, 3, 1, 9, 30),
    ],
)
def test_work_resumes_at_the_time_from_the_last_station(planned, resume, keep_order):
    result = replan(planned, done="S1", resume=resume, keep_order=keep_order)
    assert [(s.day, s.start) for s in result.plan.steps] == [(1, 10), (1, 100), (1, 170), (2, 5)]
    assert "Work resumes on day 1 at 09:30." in result.changes


@pytest.mark.parametrize("resume", [3, "3", "day 3", "2027-03-03", datetime.datetime(2027, 3, 3)])
def test_a_day_alone_means_its_morning(planned, resume):
    last = replan(planned, done="day 1", resume=resume).plan.steps[-1]
    assert (last.day, last.start) == (3, 5)


def test_what_no_longer_fits_today_goes_to_another_day(planned):
    result = replan(planned, done="S1", resume="10:30", keep_order=True)
    assert coming_days(result) == ["2", "34"]


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_an_extra_drive_is_counted_and_stored(planned, tmp_path, extension):
    # R1 went back from 10 to the base, so it has 20 minutes to S2, and has driven 20 more.
    rules = {"packup_minutes": 5, "keep_order": True}
    result = replan(planned, done="S1", resume="9:30", at={"R1": "0"}, **rules)
    assert (result.plan.steps[2].start, result.cost) == (110, 70 + 20)
    assert [step._label for step in result.plan.steps] == ["060A", "", "060B", "060C", "061A"]
    assert "(extra drive)" in describe_result(result)
    hybridsched.write(result, path := tmp_path / f"plan.{extension}")
    verdict = hybridsched.check(NETWORK, hybridsched.read_plan(path), **RULES, packup_minutes=5)
    assert (verdict.violations, verdict.cost) == ((), 90)
    assert replan(hybridsched.read_plan(path), done="day 1", **rules).cost == 90


def test_without_a_base_the_morning_starts_where_the_receiver_was_left(planned):
    network = hybridsched.Network(NETWORK.sessions, travel=NETWORK._travel)
    marks = {"done": "day 1", "at": {"R1": "0"}}
    result = hybridsched.replan(network, planned, **marks, **HOURS | RULES)
    # From 10 to 30, back to 0 for the night, and on to 5.
    assert (result.plan.steps[-1].start, result.cost) == (5, 20 + 30 + 5)


def test_a_failed_attempt_is_given_up_when_work_resumes(planned):
    with pytest.warns(InputWarning, match="given up at 09:30"):
        result = replan(planned, done="S1", failed="S2", resume="9:30", drop_stations="20")
    assert [(s.start, s.end) for s in result.plan.steps[1:3]] == [(80, 90), (100, 160)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"resume": "9:00"}, '"S1" ends at 09:10 on day 1, so work cannot resume at 09:00'),
        ({"resume": "day 2 7:00"}, "day 2 has the hours 08:00-13:00.*--resume 2"),
        ({"resume": "13:00"}, "cannot resume at 13:00.*--resume 2"),
        ({"resume": "25:70"}, "not a time of day"),
        ({"resume": "noon"}, "give a day, a time or both"),
        ({"resume": "11.30"}, "give a day, a time or both"),
        ({"resume": 1}, "or give the time too"),
        ({"resume": 0}, "numbered from 1"),
        ({"resume": "2027-03-06 9:00"}, "not a working day"),
        ({"resume": "2027-02-26"}, "before the start"),
        ({"resume": "9:30", "done": ()}, "no session is marked"),
        ({"at": {"R1": "5"}, "done": ()}, "the drive has no day"),
        ({"at": {"R2": "5"}}, 'no receiver "R2"'),
        ({"at": {"R1": "55"}}, 'station "55" is not in'),
    ],
)
def test_a_time_or_a_place_that_cannot_be_is_refused(planned, options, message):
    with pytest.raises(InputError, match=message):
        replan(planned, **{"done": "S1"} | options)


@pytest.mark.slow
def test_the_command_takes_a_time_and_places(command, folder):
    job, day = folder(), ("--day", "08:00-17:00", "--session-minutes", 50, "--base", "a")
    first = json.loads(command("solve", job, *day, "--out", "plan.csv", "--json").stdout)
    marks = "replan", job, "plan.csv", *day, "--done", first["schedule"][0]["session"]
    done = command(*marks, "--resume", "11:30", "--at", "R1=c", "--out", "new.csv", "--json")
    result = json.loads(done.stdout)
    assert min(row["start"] for row in result["schedule"] if "status" not in row) >= 210
    checked = json.loads(command("check", job, "new.csv", *day, "--json").stdout)
    assert (checked["status"], checked["cost"]) == ("valid", result["cost"])
    assert command(*marks, "--at", "R1").returncode == 2


@pytest.mark.parametrize(("done", "is_said"), [("S1", True), ("day 1", False)])
def test_a_day_that_is_cut_short_without_a_time_is_pointed_out(planned, done, is_said):
    changes = " ".join(replan(planned, done=done).changes)
    assert ('Day 1 is taken to be over, without "S2", "S3".' in changes) == is_said


def test_without_a_search_the_past_still_bounds_the_plan(planned, monkeypatch):
    monkeypatch.setattr(least_change, "search", lambda *_: None)
    result = replan(planned, done="day 1")
    assert (result.days_lower_bound, result.lower_bound, result.cost) == (2, 60, 70)
