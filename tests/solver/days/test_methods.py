"""Working days, windows and ordering rules, checked against brute force."""

import itertools
import math
import random
from dataclasses import replace

import icalendar
import numpy as np
import pytest

import hybridsched
from hybridsched import InputError, LocalStation, Network, NoPlanError, Plan, Session, TravelTable
from tests.oracles.days import Campaign

DAY = {"day": "08:00-17:00", "session_minutes": 60, "base": "a"}


def on_a_line(*sessions):
    """Stations a, b, c, ... an hour apart."""
    hours = [[60 * abs(i - j) for j in range(6)] for i in range(6)]
    return Network(sessions, travel=TravelTable("abcdef", hours, unit="minutes"))


def score(campaign, result):
    return result.days if campaign.objective == "days" else 0, result.cost


@pytest.mark.parametrize("seed", range(150))
def test_a_proof_agrees_with_brute_force(seed):
    campaign = Campaign(seed)
    options = {**campaign.options, "threads": 1, "iterations": 3000}
    if (best := campaign.optimum()) is None:
        with pytest.raises(NoPlanError) as refusal:
            hybridsched.solve(campaign.network, **options)
        assert refusal.value.status == "infeasible"
    else:
        result = hybridsched.solve(campaign.network, **options)
        assert (score(campaign, result), result.status) == (best, "optimal")
        assert hybridsched.check(campaign.network, result.plan, **campaign.options).cost == best[1]


@pytest.mark.parametrize("method", ["tabu", "anneal"])
@pytest.mark.parametrize("seed", range(200, 250))
def test_a_heuristic_and_its_bounds_enclose_the_optimum(method, seed):
    campaign = Campaign(seed, sessions=(4, 6))
    options = {**campaign.options, "method": method, "threads": 1, "iterations": 1500}
    if (best := campaign.optimum()) is None:
        with pytest.raises(NoPlanError):
            hybridsched.solve(campaign.network, **options)
        return
    result = hybridsched.solve(campaign.network, **options)
    assert result.lower_bound <= best[1]
    assert best <= score(campaign, result)
    assert campaign.objective != "days" or result.days_lower_bound <= best[0]


@pytest.mark.parametrize("method", ["auto", "osman-sa", "osman-fba", "osman-ba"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_vehicle_routes_against_every_order_and_split(tmp_path, method, seed):
    rng = random.Random(seed)
    points = [(rng.randint(0, 30), rng.randint(0, 30)) for _ in range(7)]
    loads = [0, *(rng.randint(1, 5) for _ in range(6))]
    lines = ["TYPE: CVRP", "DIMENSION: 7", "EDGE_WEIGHT_TYPE: EUC_2D", "CAPACITY: 9"]
    lines += ["DISTANCE: 95", "SERVICE_TIME: 10", "NODE_COORD_SECTION"]
    lines += [f"{n} {x} {y}" for n, (x, y) in enumerate(points, 1)]
    lines += ["DEMAND_SECTION", *(f"{n} {load}" for n, load in enumerate(loads, 1))]
    (tmp_path / "tiny.vrp").write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF"]))

    def route(stops):
        cost = sum(math.dist(points[a], points[b]) for a, b in itertools.pairwise([0, *stops, 0]))
        fits = sum(loads[stop] for stop in stops) <= 9 and cost + 10 * len(stops) <= 95
        return cost if fits else math.inf

    def split(order):
        cuts = range(1, min(len(order), 6) + 1)
        return min((route(order[:cut]) + split(order[cut:]) for cut in cuts), default=0)

    best = min(map(split, itertools.permutations(range(1, 7))))
    network = hybridsched.read(tmp_path / "tiny.vrp", unrounded=True)
    result = hybridsched.solve(network, method=method, iterations=2000, threads=1)
    assert result.lower_bound - 1e-4 <= best <= result.cost + 1e-4
    assert method != "auto" or result.cost == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(
    ("sessions", "words"),
    [
        (
            [Session("S14", ["f"])],
            "S14.* needs 660 minutes from the office and back; the day has 540",
        ),
        ([Session("S1", ["b"], earliest="10:00", latest="10:30")], "S1.* needs 60 minutes.*window"),
        ([Session("S1", ["b"], after=["S2"]), Session("S2", ["c"], after=["S1"])], "circle"),
    ],
)
def test_an_impossible_job_is_refused_by_name_and_number(sessions, words):
    with pytest.raises(NoPlanError, match=words) as refusal:
        hybridsched.solve(on_a_line(*sessions), **DAY)
    assert refusal.value.status == "infeasible"


def test_check_names_each_broken_rule():
    network = on_a_line(Session("S1", ["b"]), Session("S2", ["c"], after=["S1"]))
    first, second = hybridsched.solve(network, **DAY).plan.steps

    def violations(*steps):
        return " ".join(hybridsched.check(network, Plan(steps), **DAY).violations)

    assert not violations(first, second)
    assert "S2" in violations(first, replace(second, start=first.end, end=first.end + 60))
    assert "back at the office at 18:50" in violations(first, replace(second, start=470, end=530))
    assert "S1" in violations(
        replace(second, start=120, end=180), replace(first, start=240, end=300)
    )


def test_days_become_dates_on_working_weekdays():
    network = on_a_line(Session("S1", ["e"]), Session("S2", ["e"]))
    schedule = hybridsched.solve(network, start="2027-02-26", **DAY).to_dict()["schedule"]
    dates = [(step["date"], step["label"]) for step in schedule]
    assert dates == [("2027-02-26", "057A"), ("2027-03-01", "060A")]
    with pytest.raises(InputError, match="03/04/2027"):
        hybridsched.solve(network, start="03/04/2027", **DAY)


def test_a_walk_in_is_taken_on_arriving_and_on_leaving():
    table = TravelTable("abc", [[0, 10, 20], [10, 0, 10], [20, 10, 0]], unit="minutes")
    sessions = [Session("S1", ["b"]), Session("S2", ["c"], after=["S1"])]
    network = Network(sessions, travel=table, walk_minutes={"b": 15}, setup_minutes={"c": 7})
    steps = hybridsched.solve(network, setup_minutes=2, **DAY).plan.steps
    assert [step.start for step in steps] == [10 + 15 + 2, 87 + 15 + 10 + 7]


@pytest.mark.parametrize(("rule", "minutes"), [("single", 10 + 40), ("dual", 5 + 20)])
def test_a_session_can_last_as_its_longest_baseline_asks(rule, minutes):
    marks = [LocalStation("a", 0, 0), LocalStation("b", 40_000, 0), LocalStation("c", 9000, 500)]
    network = Network([Session("S1", ["a", "b", "c"])], stations=marks)
    (step,) = hybridsched.solve(network, day="08:00-17:00", session_rule=rule, speed=50).plan.steps
    assert step.end - step.start == minutes


def test_names_stay_text_in_the_timeline_and_the_calendar(tmp_path):
    name = "<b>x</b>;,"
    table = TravelTable(["a", name], [[0, 5], [5, 0]], unit="minutes")
    network = Network([Session(name, [name])], travel=table)
    result = hybridsched.solve(network, start="2027-03-01", **DAY)
    for path in tmp_path / "plan.html", tmp_path / "plan.ics":
        hybridsched.write(result, path)
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x" in page.partition('id="timeline"')[2]
    assert "<b>x" not in page
    (event,) = icalendar.Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")
    assert event["LOCATION"] == name


def test_a_search_that_finds_no_plan_claims_no_proof():
    """Two far marks are in reach only by way of the same session, among too many to list."""
    names = ["a", "gate", "far", "farther", *(f"m{n}" for n in range(30))]
    minutes = np.full((len(names), len(names)), 10)
    minutes[:, 2:4] = 600
    minutes[1, 2:4] = 10
    sessions = [Session(name, [name]) for name in names[1:]]
    network = Network(sessions, travel=TravelTable(names, minutes, unit="minutes"))
    with pytest.raises(NoPlanError) as refusal:
        hybridsched.solve(network, iterations=200, threads=1, **DAY)
    assert refusal.value.status == "unknown"
