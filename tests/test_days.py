"""Working days, windows and ordering rules, held against brute force."""

import itertools
import math
import random
from dataclasses import replace

import pytest
from day_oracle import Campaign

import hybridsched
from hybridsched import InputError, Network, NoPlanError, Plan, Session, TravelTable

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
def test_vehicle_routes_against_every_order_and_split(tmp_path, method, seed):
    chance = random.Random(seed)
    points = [(chance.randint(0, 30), chance.randint(0, 30)) for _ in range(7)]
    loads = [0, *(chance.randint(1, 5) for _ in range(6))]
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
            "S14.* needs 660 minutes from the base and back; the day has 540",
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
    assert "back at the base at 18:50" in violations(first, replace(second, start=470, end=530))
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
