"""Times a plan's remaining sessions in the user's own order, and bounds how good that plan is."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hybridsched.runtime.incumbent import TRIVIAL_BOUND
from hybridsched.solver.reporting import finished_result
from hybridsched.solver.request import Past
from hybridsched.solver.solve import solve
from hybridsched.survey.errors import NoPlanError, quoted
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.plan_checker import violations
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.timetable import timing_violations


def retime(
    campaign: Network, plan: Plan, rules: Rules, past: Past, options: dict[str, Any]
) -> tuple[Result, Result | None]:
    """The result for the plan's own order and receivers, and the best that a search finds."""
    rest = _steps_to_come(plan)
    timed = replace(past.plan, steps=[*past.plan.steps, *rest])
    broken = [*violations(campaign, timed, replace(rules, day=None))]
    if rules.day is not None and not broken:
        timed = _in_days(campaign, rest, rules, past)
        broken = timing_violations(timed, rules)
    if broken:
        raise NoPlanError("infeasible", [f"In this order, {cause}" for cause in broken])
    result = replace(finished_result(campaign, rules, timed), found_by="the order of the rows")
    return _with_bounds(result, past, options)


def _steps_to_come(plan: Plan) -> list[Step]:
    """The rows that are not done, without times. A failed one stands for its own repeat."""
    done = {step.session for step in plan.steps if step.status == DONE}
    failed = {step.session: step for step in plan.steps if step.status == FAILED}
    listed = {step.session for step in plan.steps if not step.status}
    listed |= {name.rpartition("/")[0] for name in listed | done}  # It may have been split.
    dropped, steps = {*plan.dropped_stations, *plan.dropped_receivers}, []
    for step in (step for step in plan.steps if step.session not in done):
        if not step.status:
            steps.append(replace(step, start=None, end=None, _planned_position=0))
        elif step is failed[step.session] and step.session not in listed:
            receivers = {r: at for r, at in step.receivers.items() if at not in dropped}
            if len(receivers) >= min(2, len(step.receivers)):
                steps.append(Step(step.session, receivers))
    return steps


def _in_days(campaign: Network, rest: list[Step], rules: Rules, past: Past) -> Plan:
    """Fill the days in order. If the rows' own days still rise, none gets an earlier day."""
    given = [step.day for step in rest if step.day]
    keeps_days, sessions = given == sorted(given), {s.name: s for s in campaign.sessions}
    as_given = replace(past.plan, steps=[*past.plan.steps, *rest])
    if min(given, default=0) >= past.next_day and not timing_violations(as_given, rules):
        return as_given
    steps, today, day = list(past.plan.steps), list[Step](), past.next_day
    places = {r: station for step in steps for r, station in step.receivers.items()}
    for step in rest:
        first_day = max(day, step.day or 0) if keeps_days or step._is_pinned else day
        longer = [*today, replace(step, day=day)]
        if today and (first_day > day or not _fits(longer, places, sessions, rules)):
            places |= {r: station for own in today for r, station in own.receivers.items()}
            today, day = [], day + 1
        day = max(day, first_day)
        if step._is_pinned and step.day != day:
            cause = f"session {quoted(step.session)} cannot be on {step._date}, as its row says."
            way_out = f"It comes on day {day} at the earliest. Move the row, or change the date."
            raise NoPlanError("infeasible", [f"In this order, {cause} {way_out}"])
        today.append(replace(step, day=day))
        steps.append(today[-1])
    return replace(past.plan, steps=steps)


def _fits(
    steps: Sequence[Step], places: dict[str, str], sessions: dict[str, Session], rules: Rules
) -> bool:
    """Whether one day can hold these steps, if the receivers ended the day before at `places`."""
    assert rules.day is not None
    network = rules.day.network._with_sessions([sessions[step.session] for step in steps])
    day_before = Step("", places, day=0, status=DONE)
    one_day = replace(rules, day=replace(rules.day, network=network))
    return not timing_violations(Plan([day_before, *steps]), one_day)


def _with_bounds(
    result: Result, past: Past, options: dict[str, Any]
) -> tuple[Result, Result | None]:
    """Take the bounds from a search over all orders, so that they mean what they always do."""
    began, by_days = time.monotonic(), result.objective == "days"
    limit, since = options.get("time_limit"), options.get("_began") or began
    options = options | {"_began": since}
    first_share = {"time_limit": limit / 2} if by_days and limit else {}
    best = bounding = _search(result._network, past, options | first_share)
    if by_days and (best is None or (best.days or 0) < (result.days or 0)):
        # That bound holds only for plans of as few days. This one holds for any number of days.
        bounding = _search(result._network, past, options | {"objective": "travel"})
    bound = min(bounding.lower_bound, result.cost) if bounding else 0.0
    fewest = best.days_lower_bound if best else result.days and 1
    is_optimal = bound == result.cost and (fewest == result.days or not by_days)
    bounded = replace(
        result,
        status="optimal" if is_optimal else "feasible",
        lower_bound=bound,
        days_lower_bound=fewest,
        bound_by=bounding.bound_by if bounding else TRIVIAL_BOUND,
        seconds=sum(run.seconds for run in {id(r): r for r in (best, bounding) if r}.values()),
        interrupted=any(run.interrupted for run in (best, bounding) if run),
    )
    return bounded, best


def _search(network: Network, past: Past, options: dict[str, Any]) -> Result | None:
    try:
        return solve(network, _past=past, **options)
    except NoPlanError:
        return None
