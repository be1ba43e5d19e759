"""By default `replan` keeps the coming days, and says what that costs."""

import contextlib
import random
from dataclasses import replace

import pytest

import hybridsched
from hybridsched import InputError, Network, NoPlanError, Plan, Session, Step, TravelTable
from tests import field_job as job
from tests.oracles.field_campaigns import FieldCampaign, some_rules

HOURS = {"day": "08:00-12:00", "session_minutes": 60, **job.QUICK}
SEEDS = range(40)


def on_a_road(*sessions, **keywords):
    """Each session is one mark, named by its minutes along a road from the base "0"."""
    marks = sorted({0, *sessions})
    table = [[abs(a - b) for b in marks] for a in marks]
    travel = TravelTable([*map(str, marks)], table, unit="minutes")
    listed = [Session(f"S{n}", [str(mark)]) for n, mark in enumerate(sessions, 1)]
    return Network(listed, travel=travel, base="0", **keywords)


def plan_in_days(network, *days, **rules):
    """Each day is a string of the sessions' numbers."""
    steps = [
        Step(f"S{n}", {"R1": network.sessions[int(n) - 1].stations[0]}, day=day)
        for day, numbers in enumerate(days, 1)
        for n in numbers
    ]
    return hybridsched.replan(network, Plan(steps), keep_order=True, **HOURS | rules).plan


def coming_days(result):
    days = range(1, result.days + 1)
    steps = [step for step in result.plan.steps if not step.status]
    return ["".join(step.session[1:] for step in steps if step.day == day) for day in days]


@pytest.fixture(scope="module")
def planned():
    return job.solve()


@pytest.mark.parametrize("extension", ["csv", "json"])
def test_after_a_day_as_planned_the_rest_is_unchanged(planned, tmp_path, extension):
    hybridsched.write(planned, path := tmp_path / f"plan.{extension}")
    result = job.replan(path, done="day 1", seed=5)
    assert [replace(step, status="") for step in result.plan.steps] == [*planned.plan.steps]
    assert result.changes[-1].endswith("no plan found is better.")


@pytest.mark.parametrize("rain", [{"resume": 3}, {"failed": "day 2"}, {"days_off": ["2027-03-02"]}])
def test_a_lost_day_shifts_the_coming_days(planned, rain):
    result = job.replan(planned.plan, done="day 1", **rain)
    coming = [step for step in result.plan.steps if not step.status]
    assert [replace(step, day=0) for step in coming] == [
        replace(step, day=0) for step in planned.plan.steps[3:]
    ]
    assert [step._date for step in coming] == ["2027-03-03"] * 3 + ["2027-03-04"] * 3


def test_check_names_a_day_off_on_which_the_plan_has_sessions(planned):
    verdict = hybridsched.check(job.NETWORK, planned.plan, **job.RULES, days_off=["2027-03-02"])
    assert [text[:23] for text in verdict.violations] == ["2027-03-02 is a day off"]


def test_a_failed_session_goes_where_no_other_must_move():
    network = on_a_road(5, 6, 7, 8, 9, 10, 11, 12)
    before = plan_in_days(network, "123", "678", "45")
    result = hybridsched.replan(network, before, done="day 1", failed="S2", **HOURS)
    assert coming_days(result) == ["", "678", "452"]
    assert result.plan.steps[3:-1] == before.steps[3:]


@pytest.mark.parametrize(("near", "is_kept"), [(19, True), (17, False)])
def test_the_days_are_kept_unless_that_wastes_over_a_twentieth(near, is_kept):
    # As planned, both days go out to 20, for 80 minutes. With the two far marks on one day, the
    # other turns back at `near`: 78 minutes saves 2.5 %, and 74 saves 7.5 %.
    network = on_a_road(20, 20, near, near)
    hours = HOURS | {"day": "08:00-11:00"}
    before = plan_in_days(network, "13", "24", **hours)
    result = hybridsched.replan(network, before, **hours)
    assert (result.plan == before) == is_kept
    assert result.lower_bound == 40 + 2 * near
    assert result.status == ("feasible" if is_kept else "optimal")
    assert f"saves {40 - 2 * near} minutes" in result.changes[-1]
    assert hybridsched.replan(network, before, afresh=True, **hours).cost == 40 + 2 * near


@pytest.mark.parametrize(("day_rate", "cost"), [(100, 100 + 2 * 6), (0, 2 * 6)])
def test_under_money_the_saving_is_money(day_rate, cost):
    network = on_a_road(2, 3)
    money = {"objective": "money", "day_rate": day_rate, "travel_rate": 2}
    result = hybridsched.replan(network, plan_in_days(network, "1", "2"), **HOURS, **money)
    assert (result.days, result.travel, result.cost) == (1, 6, cost)
    assert "ends 1 day sooner, and costs" in result.changes[-1]
    finished = hybridsched.replan(network, result.plan, done="day 1", **HOURS, **money)
    assert (finished.cost, finished.lower_bound, finished.travel) == (cost, cost, 6)


@pytest.mark.parametrize("names", [("R1", "R2"), ("R2", "R1")])
def test_in_a_new_plan_receivers_keep_their_stations_where_they_can(names):
    # The ordering rule forbids the plan's own order, and so every repair.
    sessions = [Session("S1", ["5", "30"], after=["S2"]), Session("S2", ["6", "31"])]
    network = on_a_road(5, 6, 30, 31)._with_sessions(sessions)
    steps = [
        Step(session.name, dict(zip(names, session.stations, strict=True)), day=day)
        for day, session in enumerate(sessions, 1)
    ]
    result = hybridsched.replan(network, Plan(steps), **HOURS)
    assert [step.receivers for step in result.plan.steps] == [s.receivers for s in steps[::-1]]


@pytest.mark.parametrize("days", [("123", "456", "7"), ("456", "123", "7")])
def test_in_a_new_plan_sessions_keep_their_days_where_they_can(days):
    network = on_a_road(1, 1, 1, 2, 2, 2, 2)
    hours = HOURS | {"day": "08:00-12:05"}
    result = hybridsched.replan(network, plan_in_days(network, *days, **hours), **hours)
    assert ["".join(sorted(own))[:3] for own in coming_days(result)] == [*days[:2]]


def test_keeping_the_order_and_planning_afresh_exclude_each_other(planned):
    with pytest.raises(InputError, match="give one of them"):
        job.replan(planned.plan, keep_order=True, afresh=True)


def test_a_repeat_waits_for_a_partner_that_is_done():
    network, rules = on_a_road(5, 5), HOURS | {"repeat_days": True, "repeat_offset": 90}
    before = plan_in_days(network, "1", "2", **rules)
    late = replace(before.steps[0], start="08:40", end="09:40", status="done")
    result = hybridsched.replan(network, Plan([late, before.steps[1]]), **rules)
    assert (before.steps[1].start, result.plan.steps[1].start) == (95, 130)


def test_a_partner_that_leaves_no_time_for_the_repeat_is_named():
    network, rules = on_a_road(5, 5), HOURS | {"repeat_days": True, "repeat_offset": 120}
    first, second = plan_in_days(network, "1", "2", **rules).steps
    plan = Plan([replace(first, start="09:30", end="10:30", status="done"), second])
    with pytest.raises(NoPlanError, match=r'"5".*observed at 09:30') as refusal:
        hybridsched.replan(network, plan, **rules)
    assert refusal.value.status == "infeasible"


def test_marks_that_were_observed_without_an_independent_repeat_are_named():
    network = on_a_road(5, 5, 6, 6)
    plan = plan_in_days(network, "12", "34")
    rules = HOURS | {"repeat_days": True}
    result = hybridsched.replan(network, plan, done=["day 1", "day 2"], drop_stations="6", **rules)
    assert 'not in two sessions on different days: station "5". ' in result.changes[-1]
    assert hybridsched.check(network, result.plan, day=rules["day"], session_minutes=60).valid


def setback(rng, plan, campaign):
    """The keywords of `replan` for a random point of the campaign, with something gone wrong."""
    coming = [step for step in plan.steps if not step.status]
    tried = coming[: rng.randint(1, max(1, len(coming) // 2))]
    failed = [step.session for step in tried if rng.random() < 0.3]
    marks = {"done": [s.session for s in tried if s.session not in failed], "failed": failed}
    if rng.random() < 0.5:
        time = 8 * 60 + int(tried[-1].end) + rng.choice([0, 10])
        marks["resume"] = f"{time // 60}:{time % 60:02}"
    if rng.random() < 0.3:
        marks["at"] = {rng.choice(plan.receivers): rng.choice(campaign.marks)}
    if rng.random() < 0.2:
        marks["drop_stations"] = [rng.choice(campaign.names)]
    if rng.random() < 0.15:
        marks["drop_receivers"] = [rng.choice(plan.receivers)]
    return marks


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
def test_random_campaigns_stay_valid_and_truly_bounded(tmp_path):
    replanned = 0
    for seed in SEEDS:
        rng, campaign = random.Random(seed), FieldCampaign(seed, some_rules(seed), (4, 7), (1, 3))
        network, rules = campaign.network, campaign.options
        # Some campaigns and some setbacks leave no plan, or no session.
        with contextlib.suppress(NoPlanError, InputError):
            plan = hybridsched.solve(network, **rules, **job.QUICK).plan
            while any(not step.status for step in plan.steps):
                marks = setback(rng, plan, campaign) | rules | job.QUICK
                result = hybridsched.replan(network, plan, **marks)
                hybridsched.write(result, path := tmp_path / f"{seed}-{replanned}.csv")
                verdict = hybridsched.check(network, hybridsched.read_plan(path), **rules)
                assert (verdict.violations, verdict.cost) == ((), result.cost), seed
                best = hybridsched.replan(network, plan, afresh=True, **marks)
                assert result.lower_bound <= best.cost <= result.cost, seed
                assert result.days_lower_bound <= best.days, seed
                plan, replanned = result.plan, replanned + 1
    assert replanned >= len(SEEDS)
