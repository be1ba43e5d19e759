"""`replan` with `keep_order` times the user's own order, and says truly how good it is."""

import numpy as np
import pytest

import hybridsched
from hybridsched import Network, NoPlanError, Plan, Session, Step, TravelTable, read_plan, write
from hybridsched.writers.plan_text import describe_verdict
from tests import field_job as job
from tests.oracles.orders import line_network


@pytest.fixture(scope="module")
def planned():
    return job.solve()


@pytest.fixture
def path(planned, tmp_path):
    write(planned, tmp_path / "plan.csv")
    return tmp_path / "plan.csv"


def assignments(plan):
    return [(step.session, step.receivers) for step in plan.steps]


@pytest.mark.parametrize(
    ("order", "cost", "status"), [("bac", 3, "feasible"), ("cba", 2, "optimal")]
)
def test_the_bound_is_that_of_all_orders(order, cost, status):
    plan = Plan([Step(f"S{'abc'.index(at) + 1}", {"R1": at}) for at in order])
    result = hybridsched.replan(line_network("a", "b", "c"), plan, keep_order=True)
    assert (result.plan, result.cost, result.lower_bound, result.status) == (plan, cost, 2, status)


def test_the_bound_holds_for_as_many_days_as_the_order_takes():
    # Going by the base costs 2 and going straight costs 9, so two days are cheaper than one.
    table = TravelTable("oab", [[0, 1, 1], [1, 0, 9], [1, 9, 0]], unit="minutes")
    network = Network([Session("A", ["a"]), Session("B", ["b"])], travel=table, base="o")
    plan = Plan([Step("A", {"R1": "a"}, day=1), Step("B", {"R1": "b"}, day=2)])
    result = hybridsched.replan(network, plan, keep_order=True, day="8:00-9:00", session_minutes=9)
    assert (result.days, result.days_lower_bound, result.status) == (2, 1, "feasible")
    assert (result.cost, result.lower_bound) == (4, 4)
    assert result.changes[-1].endswith("a plan in 1 day costs 11.")


@pytest.mark.parametrize("seed", range(6))
def test_shuffled_rows_are_timed_in_their_order(path, seed):
    rules = {"base": None} if seed % 2 else {}
    with job.editing(path) as rows:
        np.random.default_rng(seed).shuffle(rows)
    plan, verdict = read_plan(path), job.check(path, **rules)
    assert not verdict.valid
    assert "`replan --keep-order`" in describe_verdict(verdict, plan, "minutes")
    result = job.replan(plan, keep_order=True, **rules)
    assert assignments(result.plan) == assignments(plan)
    write(result, path := path.with_name("retimed.csv"))
    verdict = job.check(path, **rules)
    assert (verdict.valid, verdict.cost) == (True, result.cost)
    assert "keep-order" not in describe_verdict(verdict, read_plan(path), "minutes")


def test_an_unedited_plan_is_unchanged(planned, path):
    result = job.replan(path, keep_order=True)
    assert (result.plan, result.status) == (planned.plan, planned.status)


def test_a_failed_session_is_repeated_first(planned):
    result = job.replan(planned.plan, done="day 1", failed="060B", keep_order=True)
    before = assignments(planned.plan)
    assert assignments(result.plan) == [*before[:3], before[1], *before[3:]]


def test_an_edited_date_is_kept_or_refused(path):
    with job.editing(path) as rows:
        rows[-1]["date"] = "2027-03-09"
    assert job.schedule(job.replan(path, keep_order=True))[-1]["date"] == "2027-03-09"
    with job.editing(path) as rows:
        rows[-1]["date"] = "2027-03-01"
    with pytest.raises(NoPlanError, match="cannot be on 2027-03-01"):
        job.replan(path, keep_order=True)


def test_an_order_that_breaks_a_rule_is_refused():
    network = line_network("a", "b")
    network = network._with_sessions([Session("S1", ["a"], after=["S2"]), network.sessions[1]])
    plan = Plan([Step("S1", {"R1": "a"}), Step("S2", {"R1": "b"})])
    with pytest.raises(NoPlanError, match='In this order, session "S1" must come after "S2"'):
        hybridsched.replan(network, plan, keep_order=True)


def test_under_repeats_a_failed_session_may_take_a_day_at_its_old_time():
    # S1 and S3 are on one mark, and the window leaves S3 only the morning.
    sessions = [Session("S1", ["a"]), Session("S2", ["b"]), Session("S3", ["a"], latest="09:30")]
    network = Network(sessions, travel=TravelTable("ab", [[0, 1], [1, 0]], unit="minutes"))
    times = [(1, 120), (2, 10), (3, 10)]
    steps = [
        Step(session.name, {"R1": session.stations[0]}, day=day, start=start)
        for session, (day, start) in zip(sessions, times, strict=True)
    ]
    rules = {"day": "08:00-11:00", "session_minutes": 60, "repeat_offset": 100, **job.QUICK}
    result = hybridsched.replan(network, Plan(steps), failed="S1", keep_order=True, **rules)
    first, _, last = result.plan.steps[1:]
    assert [step.session for step in result.plan.steps] == ["S1", "S1", "S2", "S3"]
    assert first.start - last.start >= 100
