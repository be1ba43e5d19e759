"""Plans under the sky, against a brute force that tries every minute under an independent sky."""

import datetime
import random
import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

import hybridsched
from hybridsched import Horizon, InputError, Network, NoPlanError, Plan, Session, Station, Step
from hybridsched.core.problem import Problem
from hybridsched.solver.days.sky import is_mostly_open
from hybridsched.survey.rules import Rules
from tests.oracles import sky
from tests.oracles.sky_campaigns import ZONE, SkyCampaign, SkyTimetables
from tests.solver.days.test_field_rules import AMPLE, assert_is_proven, plan_of, visits_of

OTHER_RULES = "permanent", "packup", "break", "hours", "absent", "session_days", "money", "bases"
GORGE = [(0, 15), (60, 34), (120, 34), (180, 15), (240, 34), (300, 34)]
pytestmark = pytest.mark.filterwarnings("ignore:.*this almanac is for")
QUICK = {"threads": 1, "iterations": 3000}


def assert_solve_is_exact(campaign):
    oracle = SkyTimetables(campaign)
    best, _ = oracle.optimum()
    result = assert_is_proven(
        campaign, best, lambda: hybridsched.solve(campaign.network, **campaign.options, **AMPLE)
    )
    assert result is None or oracle.score(visits_of(campaign, result.plan)) == best


@pytest.mark.parametrize("seed", range(24))
def test_tiny_campaigns_are_proven_at_the_optimum(almanac, seed):
    assert_solve_is_exact(
        SkyCampaign(seed, almanac, random.Random(seed).sample(OTHER_RULES, seed % 3))
    )


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["repeat_gap", "repeat_days", "repeat_offset"])
@pytest.mark.parametrize("seed", range(2))
def test_repeats_under_the_sky_are_proven_at_the_optimum(almanac, rule, seed):
    assert_solve_is_exact(SkyCampaign(seed, almanac, [rule], sessions=(2, 3)))


def test_the_tiny_campaigns_have_several_windows_a_day(almanac):
    def openings(campaign, session):
        allowed = [campaign.sky_allows(session, 1, start) for start in range(campaign.length)]
        return sum(now > before for before, now in zip([False, *allowed], allowed, strict=False))

    campaigns = [SkyCampaign(seed, almanac) for seed in range(24)]
    assert sum(openings(own, n) > 1 for own in campaigns for n in range(3)) > 10


@pytest.mark.parametrize("seed", range(4))
def test_check_agrees_with_the_oracle_at_every_start(almanac, seed):
    campaign = SkyCampaign(seed, almanac)
    receivers = tuple(range(len(campaign.occupied[0])))
    for start in range(0, campaign.length - campaign.minutes[0], 3):
        plan = plan_of(campaign, [(0, 2, start, receivers)])
        found = hybridsched.check(campaign.network, plan, **campaign.options).violations
        assert any(" at station " in own for own in found) != campaign.sky_allows(0, 2, start)


def valley(sessions=12, horizon=GORGE, seed=0):
    rng = random.Random(seed)
    marks = [Station(f"M{n}", 45 + rng.random() / 9, 6 + rng.random() / 9) for n in range(9)]
    marks[1] = replace(marks[1], name="GORGE")
    lists = [[own.name for own in rng.sample(marks[1:], 2)] for _ in range(sessions - 1)]
    listed = [Session(f"S{n}", own) for n, own in enumerate([["GORGE", "M2"], *lists], 1)]
    return Network(listed, stations=marks, base="M0", horizons={"GORGE": Horizon(horizon)})


@pytest.fixture
def rules(almanac):
    day = {"day": "08:00-17:00", "session_minutes": 45, "setup_minutes": 10, "speed": 37}
    return day | {"almanac": almanac, "start": "2027-03-25", "timezone": ZONE}


def assert_is_under_clear_sky(network, result):
    """By the oracle, at the exact times and on both sides of the change of the clocks."""
    places, sessions = (
        {own.name: own for own in group} for group in (network.stations, network.sessions)
    )
    for entry in (own for own in result.to_dict()["schedule"] if "status" not in own):
        opens = datetime.datetime.fromisoformat(f"{entry['date']}T08:00").replace(
            tzinfo=ZoneInfo(ZONE)
        )
        start, end = entry["start"], entry["end"]
        for minutes in (start, end, *(m for m in range(0, 540, 5) if start < m < end)):
            time = (opens + datetime.timedelta(minutes=minutes)).astimezone(datetime.UTC)
            for name in sessions[entry["session"]].stations:
                points = name in network.horizons and network.horizons[name].points
                satellites, pdop = sky.gps_sky(places[name], points, time)
                assert (satellites >= 5, pdop <= 6) == (True, True)


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "tabu"}, {"method": "osman-sa"}, {"parties": 2}, {"objective": "travel"}],
)
def test_every_kind_of_run_keeps_to_the_sky(rules, options):
    result = hybridsched.solve(network := valley(24), **rules, **options, **QUICK)
    assert result.days > 2 - len(result.parties)
    assert_is_under_clear_sky(network, result)


@pytest.mark.parametrize("how", [{}, {"keep_order": True}, {"afresh": True}])
def test_a_replan_keeps_to_the_sky_of_its_new_days(rules, how):
    plan = hybridsched.solve(network := valley(), **rules, **QUICK).plan
    result = hybridsched.replan(network, plan, failed="day 1", resume=4, **how, **rules, **QUICK)
    assert_is_under_clear_sky(network, result)
    assert hybridsched.check(network, result.plan, **rules).valid


@pytest.mark.parametrize("minutes", [45, 33.4])
def test_a_plan_is_still_valid_with_its_times_cut_to_the_minute(rules, tmp_path, minutes):
    rules["session_minutes"] = minutes
    hybridsched.write(
        hybridsched.solve(network := valley(24), **rules, **QUICK), tmp_path / "p.csv"
    )
    assert hybridsched.check(network, hybridsched.read_plan(tmp_path / "p.csv"), **rules).valid


def test_an_open_sky_changes_nothing(rules):
    network, generous = valley(24, [(0, 0)]), {"mask": 5, "max_pdop": 20}
    result = hybridsched.solve(network, **rules, **generous, **QUICK)
    network.horizons = {}
    assert result.plan == hybridsched.solve(network, **rules | {"almanac": None}, **QUICK).plan


def test_check_names_the_station_the_time_and_the_figure(rules):
    network = valley(1, [(0, 55)])
    plan = Plan([Step("S1", {"R1": "GORGE", "R2": "M2"}, day=3, start="10:05")])
    time = datetime.datetime(2027, 3, 29, 8, 5, tzinfo=datetime.UTC)  # Summer time has begun.
    count, _ = sky.gps_sky(network.stations[1], [(0, 55)], time)
    (violation,) = hybridsched.check(network, plan, **rules).violations
    assert violation.startswith(f'session "S1" has {count} satellite')
    assert violation.endswith('at station "GORGE" at 10:05 on 2027-03-29, but needs 5.')


def test_a_session_that_no_day_allows_is_refused_with_its_longest_spell(rules):
    network = valley(1, [(0, 33)])
    with pytest.raises(NoPlanError) as refusal:
        hybridsched.solve(network, **rules | {"session_minutes": 200}, **QUICK)
    first, second = refusal.value.reasons
    pattern = (
        r'"S1" needs 200 minutes at "GORGE"; the longest clear spell is (\d+), on (.*) from (.*)\.'
    )
    spell, date, time = re.fullmatch(pattern, first).groups()
    assert "up to day 60" in second
    # A session of just that length fits then.
    date = datetime.datetime.strptime(f"{date} 2027", "%d %B %Y").date()
    plan = Plan([Step("S1", {"R1": "GORGE", "R2": "M2"}, day=1, start=time)])
    rules |= {"session_minutes": int(spell), "start": date}
    assert hybridsched.check(network, plan, **rules).valid


def test_no_session_is_planned_while_the_clocks_change(rules):
    rules |= {"day": "01:00-05:00", "start": "2027-03-28", "weekdays": "all", "max_pdop": 50}
    with pytest.warns(hybridsched.InputWarning, match="the clocks change"):
        steps = hybridsched.solve(valley(3, [(0, 0)]), **rules, **QUICK).plan.steps
    assert all(step.end < 60 or step.start >= 120 for step in steps if step.day == 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": None}, "--almanac: .* give the date of day 1"),
        ({"timezone": None}, "--almanac: .* --timezone Europe/Paris"),
        ({"almanac": None, "mask": 0}, "--mask needs the satellites"),
        ({"almanac": "gps.alm"}, "what `read_almanac` gives"),
        ({"sky_days": 5000}, "the limits are 1,000 days"),
    ],
)
def test_a_bad_option_is_named(rules, options, message):
    with pytest.raises(InputError, match=message):
        hybridsched.solve(valley(), **rules | options)


@pytest.mark.slow
def test_a_mostly_open_sky_keeps_the_bound_and_nearly_the_cost_of_no_sky(rules):
    network, options = valley(20, [(0, 21)]), rules | {"threads": 1, "iterations": 20_000}
    assert is_mostly_open(Problem.of(network, Rules.of(network, **rules)))
    result = hybridsched.solve(network, **options)
    assert_is_under_clear_sky(network, result)
    network.horizons = {}
    without = hybridsched.solve(network, **options | {"almanac": None})
    assert without.lower_bound <= result.cost <= 1.05 * without.cost
    assert 0.8 * result.cost < result.lower_bound <= without.cost


@pytest.mark.slow
def test_compare_and_the_bound_take_the_sky(rules):
    network = valley(5)
    best = hybridsched.solve(network, **rules, **AMPLE)
    runs = hybridsched.compare(
        [network], methods=["auto"], seeds=1, iterations=2000, workers=1, **rules
    ).runs
    assert [own["cost"] for own in runs] == [best.cost]
    assert hybridsched.lower_bound(network, objective="days", **rules) == best.days
