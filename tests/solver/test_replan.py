"""Re-planning a campaign, and the files and settings that carry a plan from day to day."""

import json

import pytest

import hybridsched
from hybridsched import InputError, Plan, Step
from tests.oracles.orders import line_network

DAY = {"day": "08:00-12:00", "session_minutes": 60, "setup_minutes": 10}
QUICK = {"iterations": 500, "threads": 1}


@pytest.fixture(scope="module")
def network():
    return hybridsched.generate(8, 9, sizes=[3], travel="roads")


@pytest.fixture(scope="module", params=["from a base", "without a base"])
def rules(request, network):
    base = network.stations[0].name if request.param == "from a base" else None
    return {**DAY, "day": "08:00-14:00", "base": base, "start": "2027-03-01"}


@pytest.fixture(scope="module")
def planned(network, rules):
    return hybridsched.solve(network, **rules, **QUICK)


def test_one_name_may_stand_for_a_list(network, rules, planned):
    first, second = (step.session for step in planned.plan.steps[:2])
    result = hybridsched.replan(network, planned.plan, done=first, failed=second, **rules, **QUICK)
    assert [step.session for step in result.plan.steps if step.status == "done"] == [first]


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_a_new_plan_keeps_what_was_observed(tmp_path, network, rules, planned, extension):
    failed, *done = [step for step in planned.plan.steps if step.day == 1]
    hybridsched.write(planned, path := tmp_path / f"plan.{extension}")
    marks = {"done": [step.session for step in done], "failed": [failed.session]}
    result = hybridsched.replan(network, hybridsched.read_plan(path), **marks, **rules, **QUICK)
    kept = [step for step in result.plan.steps if step.status == "done"]
    assert [(s.session, s.receivers, s.day) for s in kept] == [
        (s.session, s.receivers, 1) for s in done
    ]
    rest = {step.session: step.day for step in result.plan.steps if not step.status}
    assert len(rest) == 9 - len(done)
    assert min(rest.values()) == 2
    assert failed.session in rest
    assert failed.session in " ".join(result.changes)
    hybridsched.write(result, path)
    assert hybridsched.check(network, hybridsched.read_plan(path), **rules).cost == result.cost


def test_the_rest_does_without_a_station_and_a_receiver(network, rules, planned):
    done = [step.session for step in planned.plan.steps if step.day == 1]
    lost = next(s for s in planned.plan.steps[-1].receivers.values() if s != rules["base"])
    drops = {"drop_stations": [lost], "drop_receivers": ["R2"]}
    result = hybridsched.replan(network, planned.plan, done=done, **drops, **rules, **QUICK)
    rest = [step.receivers for step in result.plan.steps if not step.status]
    assert rest
    assert not any("R2" in receivers or lost in receivers.values() for receivers in rest)
    assert hybridsched.check(network, result.plan, **rules).valid


TWO_STEPS = Plan([Step("S1", {"R1": "a", "R2": "b"}), Step("S2", {"R1": "c", "R2": "b"})])


def test_a_finished_campaign_is_returned_as_it_was_observed():
    result = hybridsched.replan(line_network("ab", "bc"), TWO_STEPS, done=["S1", "S2"])
    # R1 went from a to c, though moving both receivers by one would have cost the same.
    assert (result.status, result.cost) == ("optimal", 2)
    assert result.changes == ("Observed and kept: 2 of 2 sessions.",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"done": ["S1"], "failed": ["S1"]}, '"S1" is marked both done and failed'),
        ({"done": ["S9"]}, '"S9" is not in the plan'),
        ({"drop_receivers": ["R3"]}, 'no receiver "R3"'),
        ({"drop_stations": ["b"]}, "no session is left"),
        ({"resume": 2}, "give its --day"),
    ],
)
def test_a_request_that_does_not_fit_the_plan_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        hybridsched.replan(line_network("ab", "bc"), TWO_STEPS, **options)


def test_settings_are_remembered_and_flags_override_them(command, folder):
    job = folder()
    flags = "--day", "08:00-10:00", "--session-minutes", 50, "--base", "a"
    assert command("solve", job, *flags, "--save-settings", "--out", "plan.csv").returncode == 0
    assert json.loads(command("solve", job, "--json").stdout)["days"] == 2
    assert command("check", job, "plan.csv").returncode == 0
    again = command("replan", job, "plan.csv", "--failed", "S1")
    assert again.returncode == 0
    assert "S1" in again.stdout
    assert json.loads(command("solve", job, "--json", "--day", "08:00-17:00").stdout)["days"] == 1
    refused = command("solve", job, "--json", "--day", "08:00-08:30")
    assert (refused.returncode, json.loads(refused.stdout)["status"]) == (1, "infeasible")


def test_solving_again_keeps_a_marked_plan(command, folder, tmp_path):
    marked = "session,R1,R2,status\nS1,a,b,done\nS2,c,b,\nS3,c,a,\n"
    (tmp_path / "plan.csv").write_text(marked)
    assert command("solve", folder(), "--out", "plan.csv").returncode == 0
    assert (tmp_path / "plan.before-1.csv").read_text() == marked


def test_the_session_table_gives_lengths_windows_and_order(folder):
    table = "session,stations,minutes,earliest,after\nS1,a b,1:30,,S2\nS2,b c,,10:00,\n"
    result = hybridsched.solve(
        hybridsched.read(folder(sessions=table)), **DAY | {"day": "8:00-17:00"}
    )
    first, second = result.plan.steps
    assert (first.session, first.start, first.end) == ("S2", 120, 180)
    assert (second.session, second.end - second.start) == ("S1", 90)
