"""The field rules, alone and combined, against a brute force that also tries waiting."""

import random
from dataclasses import replace
from functools import cache

import pytest

import hybridsched
from hybridsched import CalendarDay, LocalStation, Network, NoPlanError, Plan, Session, Step
from hybridsched.core.day_data import DayData
from hybridsched.core.plans import to_plan
from hybridsched.core.problem import Problem
from hybridsched.models.days.exact import prove_by_cp_sat
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.survey.rules import Rules
from tests.oracles.days import clock
from tests.oracles.field_campaigns import GRID, RULES, FieldCampaign, some_rules
from tests.oracles.timetables import Timetables, Visit

AMPLE = {"threads": 1, "iterations": 300_000}  # A proof ends the run long before this.


@cache
def solved(seed, *rules):
    """A campaign under these rules or some others, its best score, and a plan with that score."""
    campaign = FieldCampaign(seed, rules or some_rules(seed))
    return campaign, *Timetables(campaign).optimum()


def plan_of(campaign, visits):
    steps = []
    for session, day, start, receivers in visits:
        names, end = (f"R{number + 1}" for number in receivers), start + campaign.minutes[session]
        stations = dict(zip(names, campaign.occupied[session], strict=True))
        steps.append(Step(f"s{session}", stations, day=day, start=start, end=end))
    return Plan(steps)


def visits_of(campaign, plan):
    visits = []
    for step in plan.steps:
        session, on = int(step.session[1:]), {v: int(r[1:]) - 1 for r, v in step.receivers.items()}
        receivers = tuple(on[station] for station in campaign.occupied[session])
        visits.append(Visit(session, step.day, round(step.start), receivers))
    return visits


def score(campaign, result):
    return result.days if campaign.objective == "days" else 0, result.cost


def assert_is_proven(campaign, best, solve):
    """Returns the result, or None if the campaign is rightly refused."""
    if best is None:
        with pytest.raises(NoPlanError) as refusal:
            solve()
        assert refusal.value.status == "infeasible"
        return None
    result = solve()
    assert (score(campaign, result), result.status) == (best, "optimal")
    verdict = hybridsched.check(campaign.network, result.plan, **campaign.options)
    assert (verdict.violations, verdict.cost) == ((), best[1])
    return result


def assert_solve_is_exact(campaign, best):
    def solve():
        return hybridsched.solve(campaign.network, **campaign.options, **AMPLE)

    if result := assert_is_proven(campaign, best, solve):
        assert Timetables(campaign).score(visits_of(campaign, result.plan)) == best


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_each_rule_alone_is_proven_at_the_optimum(rule, seed):
    assert_solve_is_exact(*solved(seed, rule)[:2])


@pytest.mark.parametrize("seed", range(30))
def test_combined_rules_are_proven_at_the_optimum(seed):
    assert_solve_is_exact(*solved(seed)[:2])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_all_rules_at_once_are_proven_at_the_optimum(seed):
    assert_solve_is_exact(*solved(seed, *RULES)[:2])


# OR-Tools 9.15 finds no plan for the seed 136 unless one of its inferences is turned off.
@pytest.mark.parametrize("seed", [*range(30), 136])
def test_the_model_needs_no_plan_to_start_from(seed):
    campaign, best, _ = solved(seed)
    problem = Problem.of(campaign.network, Rules.of(campaign.network, **campaign.options))
    incumbent = Incumbent(problem, (budget := Budget()).stop)

    def offer(schedule):
        plan = to_plan(problem, schedule)
        assert hybridsched.check(campaign.network, plan, **campaign.options).valid
        incumbent.offer(schedule, "the model")

    if best is None:
        with pytest.raises(NoPlanError, match="ruled out"):
            prove_by_cp_sat(DayData(problem), incumbent, budget, offer)
        return
    prove_by_cp_sat(DayData(problem), incumbent, budget, offer)
    assert (incumbent.best.days * problem.fewest_days, problem.in_units(incumbent.cost)) == best
    assert incumbent.bound == incumbent.cost
    assert not incumbent.may_save_a_day


@pytest.mark.parametrize(
    ("method", "iterations"), [("tabu", 300), ("anneal", 300), ("auto", 20), ("exact", 200)]
)
@pytest.mark.parametrize("seed", range(20))
def test_no_bound_is_above_the_optimum(method, iterations, seed):
    campaign, best, visits = solved(seed)
    options = {**campaign.options, "method": method, "iterations": iterations, "threads": 1}
    try:
        result, status = hybridsched.solve(campaign.network, **options), "found"
    except NoPlanError as refusal:
        result, status = None, refusal.status
    assert status in ("unknown", "found" if best else "infeasible")
    if result is not None:
        assert result.lower_bound <= best[1]
        assert result.days_lower_bound <= visits[-1].day
        assert best <= score(campaign, result)
        assert result.status != "optimal" or best == score(campaign, result)


def spoiled(campaign, visits, rng):
    """The plan with one session moved in time, to another day, or to other receivers."""
    visits, position = list(visits), rng.randrange(len(visits))
    visit = visits[position]
    receivers = tuple(rng.sample(range(campaign.receivers), len(visit.receivers)))
    visits[position] = rng.choice(
        [
            visit._replace(start=visit.start + GRID * rng.randint(-6, 10)),
            visit._replace(day=rng.randint(1, visits[-1].day + 1)),
            visit._replace(receivers=receivers),
        ]
    )
    return sorted(visits, key=lambda visit: (visit.day, visit.start))


@pytest.mark.parametrize("seed", range(30))
def test_the_checker_agrees_with_the_oracle_on_spoiled_plans(seed):
    campaign, _, best_plan = solved(seed)
    oracle, rng = Timetables(campaign), random.Random(seed)
    one_a_day = [Visit(n, n + 1, 60, range(len(own))) for n, own in enumerate(campaign.occupied)]
    valid = best_plan or one_a_day
    for _ in range(25):
        visits = spoiled(campaign, valid, rng)
        verdict = hybridsched.check(campaign.network, plan_of(campaign, visits), **campaign.options)
        assert (score(campaign, verdict) if verdict.valid else None) == oracle.score(visits)
        valid = visits if verdict.valid else valid


@pytest.mark.parametrize("is_midday", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_a_replan_is_proven_at_the_optimum(is_midday, seed):
    """The sessions that are done count as partners in the repeats."""
    campaign, _, visits = solved(seed)
    if visits is None:
        return assert_solve_is_exact(campaign, None)
    oracle, rng = Timetables(campaign), random.Random(seed)
    done = visits[: rng.randrange(1, len(visits))]
    day, time = done[-1].day, oracle.after(done).now + GRID * rng.randint(0, 2)
    resume = f"day {day} {clock(time)}"
    if not is_midday or time >= campaign.day(day).spans[-1][1]:
        day, time, resume = day + 1, None, None
    state = oracle.resumed(done, day, time)
    if time is not None and not oracle.can_end_day(state):
        state = oracle.resumed(done, day, time=24 * 60)  # It is too late for any more work today.
    steps = plan_of(campaign, visits).steps
    plan = Plan([replace(s, status="done" * (n < len(done))) for n, s in enumerate(steps)])

    def replan():
        options = {**campaign.options, **AMPLE}
        return hybridsched.replan(campaign.network, plan, resume=resume, afresh=True, **options)

    assert_is_proven(campaign, oracle.optimum(state)[0], replan)
    return None


def real_campaign(seed, receivers, sessions=5):
    """A network and options with real-valued driving times, and most of the rules at once."""
    rng, has_idle = random.Random(seed), seed % 2
    count = 2 + max(receivers + 2, sessions * receivers // 2)
    marks = [
        LocalStation(f"m{n}", rng.uniform(0, 25e3), rng.uniform(0, 25e3)) for n in range(count)
    ]
    names, base = [mark.name for mark in marks[2:]], rng.choice(["m0", "m0", None])
    sizes = [max(1, receivers - has_idle * rng.randint(0, 3)) for _ in range(sessions)]
    listed = [Session(f"s{n}", rng.sample(names, size)) for n, size in enumerate(sizes)]
    calendar = [
        CalendarDay(1, hours="08:00-13:00"),
        CalendarDay(2, base=base and "m1", absent="R1"),
    ]
    options = {"day": "08:00-12:00,13:00-17:00", "session_minutes": 45, "setup_minutes": 10}
    options |= {"speed": 37, "packup_minutes": 7, "base": base, "receivers": receivers}
    options["objective"] = ["days", "money", "elapsed", "travel"][seed // 2 % 4]
    if options["objective"] == "money":
        options |= {"day_rate": 300, "travel_rate": 0.7}
    options |= rng.choice([{"repeat_gap": 90}, {"repeat_days": True}, {"repeat_offset": 100}])
    return Network(
        listed, stations=marks, calendar=rng.sample(calendar, rng.randint(0, 2))
    ), options


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_five_sessions_of_four_receivers_are_proven(seed):
    network, options = real_campaign(seed, receivers=4)
    assert hybridsched.solve(network, **options, **AMPLE).status == "optimal"
