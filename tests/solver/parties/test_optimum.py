"""Two parties against brute force: from the start, and from the middle of the first day."""

from dataclasses import replace
from functools import cache

import pytest

import hybridsched
from hybridsched import NoPlanError
from hybridsched.core.day_data import DayData
from hybridsched.core.plans import to_plan
from hybridsched.core.problem import Problem
from hybridsched.models.days.exact import prove_by_cp_sat
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.solver.days import bounds, construction
from hybridsched.survey.rules import Rules
from tests.oracles.days import clock
from tests.oracles.field_campaigns import REPEATS, some_rules
from tests.oracles.parties import PartyCampaign, PartyTimetables
from tests.oracles.timetables import Visit
from tests.solver.days.test_field_rules import AMPLE, assert_is_proven, score

pytestmark = pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")


@cache
def solved(seed, kind="listed", rules=None):
    sessions = (2, 2) if kind == "unplaced" else (2, 3)
    campaign = PartyCampaign(seed, some_rules(seed) if rules is None else rules, kind, sessions)
    return campaign, PartyTimetables(campaign).optimum()


def assert_solve_is_exact(campaign, best):
    def solve():
        return hybridsched.solve(campaign.network, **campaign.options, **AMPLE)

    if result := assert_is_proven(campaign, best, solve):
        visits = [(int(s.session[1:]), s.day, round(s.start), s.party) for s in result.plan.steps]
        assert PartyTimetables(campaign).is_valid((), visits)
        assert [visit[1:3] for visit in visits] == sorted(visit[1:3] for visit in visits)
        assert sum(work.travel for work in result.parties) == result._travel


@pytest.mark.parametrize("rules", [(), *((rule,) for rule in REPEATS), None])
@pytest.mark.parametrize("seed", range(8))
def test_listed_parties_are_proven_at_the_optimum(seed, rules):
    assert_solve_is_exact(*solved(seed, "listed", rules))


@pytest.mark.parametrize("kind", ["alike", "unplaced"])
@pytest.mark.parametrize("seed", range(6))
def test_parties_that_are_alike_are_proven_at_the_optimum(seed, kind):
    assert_solve_is_exact(*solved(seed, kind))


@pytest.mark.parametrize("kind", ["listed", "unplaced"])
@pytest.mark.parametrize("seed", range(6))
def test_the_model_needs_no_plan_to_start_from(seed, kind):
    campaign, best = solved(seed, kind)
    problem = Problem.of(campaign.network, Rules.of(campaign.network, **campaign.options))
    incumbent = Incumbent(problem, (budget := Budget()).stop)

    def offer(schedule):
        plan = to_plan(problem, schedule)
        assert hybridsched.check(campaign.network, plan, **campaign.options).violations == ()
        incumbent.offer(schedule, "the model")

    if best is None:
        with pytest.raises(NoPlanError, match="ruled out"):
            prove_by_cp_sat(DayData(problem), incumbent, budget, offer)
        return
    prove_by_cp_sat(DayData(problem), incumbent, budget, offer)
    assert (incumbent.best.days * problem.fewest_days, problem.in_units(incumbent.cost)) == best


@pytest.mark.parametrize("kind", ["listed", "alike", "unplaced"])
@pytest.mark.parametrize("seed", range(6))
def test_the_relaxations_hold_for_a_plan_that_is_not_the_best(seed, kind, monkeypatch):
    """A bound is capped at the plan's cost, so the search is left out to let a false one show."""
    campaign, best = solved(seed, kind)
    if best is None:
        return

    def bound_first_plan(run, budget):
        data = construction.construct(run, budget)
        bounds.solve_relaxations(run, data, budget)
        bounds.solve_without_rules(run, budget, 1)

    monkeypatch.setattr("hybridsched.solver.solve.method_for", lambda *_: bound_first_plan)
    result = hybridsched.solve(campaign.network, **campaign.options, **AMPLE)
    assert result.lower_bound <= best[1]
    assert result.days_lower_bound <= best[0] or campaign.objective != "days"


@pytest.mark.parametrize("drops", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_rest_of_a_campaign_is_proven_at_the_optimum(seed, drops):
    campaign = PartyCampaign(seed, some_rules(seed), "listed" if seed % 3 else "alike", (3, 3))
    try:
        plan = hybridsched.solve(campaign.network, **campaign.options, **AMPLE).plan
    except NoPlanError:
        return
    first, names = plan.steps[0], [crew.name for crew in campaign.crews]
    time, party = round(first.end), names.index(first.party)
    can_spare = campaign.crews[1 - party].receivers >= max(map(len, campaign.occupied))
    if first.day > 1 or time >= campaign.day(1).spans[-1][1] or (drops and not can_spare):
        return
    on = {station: int(name[-1]) - 1 for name, station in first.receivers.items()}
    session, done = int(first.session[1:]), [[], []]
    receivers = tuple(on[station] for station in campaign.occupied[session])
    done[party].append(Visit(session, 1, round(first.start), receivers))
    bases = [plan.bases[name] for name in names]
    best = PartyTimetables(campaign).optimum_after(bases, done, time, party if drops else None)

    def replan(**options):
        marked = replace(plan, steps=[replace(first, status="done"), *plan.steps[1:]])
        options |= {"resume": clock(time), "drop_parties": [first.party] * drops}
        return hybridsched.replan(campaign.network, marked, **campaign.options, **AMPLE, **options)

    if assert_is_proven(campaign, best, lambda: replan(afresh=True)):
        kept = replan()
        assert hybridsched.check(campaign.network, kept.plan, **campaign.options).violations == ()
        assert score(campaign, kept) >= best
