"""`replan`: fixes the part of a plan that has been observed, and solves for the rest."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hybridsched.solver.request import Past
from hybridsched.solver.solve import solve
from hybridsched.survey.amending import amend_network, is_unknown_session, parent_session
from hybridsched.survey.changes import describe_changes
from hybridsched.survey.clock import date_of
from hybridsched.survey.days import DayOptions
from hybridsched.survey.errors import InputError, quoted, quoted_list, suggestion
from hybridsched.survey.network import Network, Session
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.plan_checker import changeover_costs, sum_costs, violations
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules, receiver_count
from hybridsched.survey.timetable import with_times

DEFAULT_TIME_LIMIT = 10.0
_RULE_OPTIONS = ("objective", "base", *DayOptions.__annotations__)


def replan(
    network: Network,
    plan: Plan,
    *,
    done: Sequence[str] = (),
    failed: Sequence[str] = (),
    drop_stations: Sequence[str] = (),
    drop_receivers: Sequence[str] = (),
    resume: int | str | datetime.date | None = None,
    **options: Any,
) -> Result:
    """Plan what is left of a campaign, from where its receivers are now.

    Args:
        network: The network that the plan was made for.
        plan: The plan so far, with each step that was tried marked "done" or "failed".
        done: More sessions to mark as done. They stay as they are.
        failed: More sessions to mark as failed. They are planned again.
        drop_stations: Stations that the remaining sessions must do without.
        drop_receivers: Receivers that no longer work. Sessions that are now too large are split.
        resume: The number or the date of the next working day; by default, the day after the last
            one with a marked step.
        **options: Those of `solve`, except `start_from`. The time limit is 10 s by default.

    Returns:
        A result for the whole campaign, whose `changes` say what is different.

    Raises:
        InputError: The request is not valid, or the plan does not fit the network.
        NoPlanError: No plan for the rest keeps the rules, or none was found in time.
    """
    receivers = options["receivers"] = receiver_count(network, options.get("receivers"))
    if options.get("time_limit") is None and options.get("iterations") is None:
        options["time_limit"] = DEFAULT_TIME_LIMIT
    marked = _with_statuses(plan, _as_list(done), _as_list(failed))
    _require_known_steps(network, marked)
    marked = _with_drops(marked, _as_list(drop_stations), _as_list(drop_receivers))
    campaign = _in_planned_order(amend_network(network, marked, receivers), marked, network)
    if not campaign.sessions:
        raise InputError("without those stations, no session is left.")
    rule_options = {key: options[key] for key in _RULE_OPTIONS if key in options}
    rules = Rules.of(campaign, receivers, **rule_options)
    past = _past(campaign, marked, rules, resume)
    if sum(step.status == DONE for step in past.plan.steps) == len(campaign.sessions):
        result = _finished_result(campaign, rules, past.plan)
    else:
        result = solve(campaign, _past=past, **options)
    changes = tuple(describe_changes(network, plan, marked, result.plan))
    left = {session.name for session in campaign.sessions}
    superseded = tuple(step for step in plan.steps if step.session not in left and step.day)
    return replace(result, changes=changes, _superseded=superseded)


def _as_list(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _with_statuses(plan: Plan, done: list[str], failed: list[str]) -> Plan:
    if plan._status_errors:
        raise InputError(*plan._status_errors)
    if both := set(done) & set(failed):
        raise InputError(f"session {quoted(min(both))} is marked both done and failed.")
    steps = list(plan.steps)
    # A session that failed before has two steps, and a new status is for the later one.
    position = {step.session: n for n, step in enumerate(steps)}
    for status, names in ((DONE, done), (FAILED, failed)):
        for name in names:
            if name not in position:
                hint = suggestion(name, position)
                raise InputError(f"session {quoted(name)} is not in the plan.{hint}")
            steps[position[name]] = replace(steps[position[name]], status=status)
    return replace(plan, steps=steps)


def _require_known_steps(network: Network, plan: Plan) -> None:
    """Refuse a marked step with an unknown status, session or station."""
    sessions = {session.name for session in network.sessions}
    for step in (step for step in plan.steps if step.status):
        session = f"the plan's session {quoted(step.session)}"
        if step.status not in (DONE, FAILED):
            raise InputError(f"the status {quoted(step.status)} is neither done nor failed.")
        if is_unknown_session(step, plan, sessions):
            raise InputError(f"{session} is not in the network.")
        for station in step.receivers.values():
            network._require_station(station, "station", session)


def _with_drops(plan: Plan, stations: list[str], receivers: list[str]) -> Plan:
    if unknown := set(receivers) - plan._all_receivers:
        known = quoted_list(plan.receivers)
        raise InputError(f"the plan has no receiver {quoted(min(unknown))}; it has {known}.")
    return replace(
        plan,
        dropped_stations=[*plan.dropped_stations, *stations],
        dropped_receivers=[*plan.dropped_receivers, *receivers],
    )


def _in_planned_order(campaign: Network, plan: Plan, original: Network) -> Network:
    """Sort the sessions, so that the listed order repeats what failed and goes on as planned."""
    names = {session.name for session in original.sessions}
    position = {parent_session(step.session, names): n for n, step in enumerate(plan.steps)}

    def planned_position(session: Session) -> int:
        return position.get(parent_session(session.name, names), len(plan.steps))

    return campaign._with_sessions(sorted(campaign.sessions, key=planned_position))


def _past(
    campaign: Network, plan: Plan, rules: Rules, resume: int | str | datetime.date | None
) -> Past:
    """The steps that the new plan must start with, once they have been checked."""
    tried = sorted((step for step in plan.steps if step.status), key=lambda step: step.day or 0)
    if rules.day is None and (plan._days or resume is not None):
        raise InputError("this plan has working days, so give its --day and the other rules again.")
    if rules.day is not None:
        if plan._time_errors:
            raise InputError(*plan._time_errors)
        if step := next((step for step in tried if step.day is None), None):
            session = f"session {quoted(step.session)}"
            raise InputError(f"{session} is marked {step.status}, but has no day.")
    # A failed step is kept only while a receiver is still where that step left it.
    last_steps = {}
    if rules.day is None or rules.base is None:
        last_steps = {r: s for s in tried for r in s.receivers if r not in plan.dropped_receivers}
    kept = [s for s in tried if s.status == DONE or any(s is last for last in last_steps.values())]
    past = replace(plan, steps=kept, _planned_positions=())
    done = {step.session for step in kept if step.status == DONE}
    observed = campaign._with_sessions([s for s in campaign.sessions if s.name in done])
    if broken := [*violations(observed, past, replace(rules, day=None))]:
        raise InputError(f"the sessions marked done break the rules: {' '.join(broken[:3])}")
    if len(plan._all_receivers) > rules.receivers:
        raise InputError(f"the plan has {len(plan.receivers)} receivers; give --receivers again.")
    working = tuple(name for name in plan.receivers if name not in plan.dropped_receivers)
    return Past(past, working, _next_day(tried, kept, rules, resume))


def _next_day(
    tried: list[Step], kept: list[Step], rules: Rules, resume: int | str | datetime.date | None
) -> int:
    if resume is None:
        return 1 + max((step.day or 0 for step in tried), default=0)
    if isinstance(resume, int) or (str(resume).isdecimal() and len(str(resume)) < 6):
        day = int(str(resume))
    elif rules.day is None or rules.day.calendar is None:
        raise InputError("to resume on a date, give --start too; or give the number of the day.")
    else:
        day = rules.day.calendar.day(date_of(resume, "the day to resume"))
    if kept and day <= (kept[-1].day or 0):
        last = kept[-1]
        raise InputError(
            f"session {quoted(last.session)} is marked {last.status} on day {last.day}, "
            f"so work cannot resume on day {day}. Correct its day in the plan."
        )
    if not 1 <= day < 100_000:
        raise InputError(f"work cannot resume on day {day}; days are numbered from 1.")
    return day


def _finished_result(network: Network, rules: Rules, plan: Plan) -> Result:
    """The result for a plan whose sessions are all done."""
    costs, days = changeover_costs(network, plan, rules), plan._days or None
    return Result(
        plan=with_times(plan, rules),
        status="optimal",
        cost=sum_costs(costs),
        lower_bound=sum_costs(costs),
        listed_cost=None,
        days=days,
        days_lower_bound=days,
        unit=network.unit,
        objective=rules.objective,
        receivers=rules.receivers,
        base=rules.base,
        found_by="the work done",
        bound_by="nothing is left to choose",
        seconds=0.0,
        interrupted=False,
        changeovers=tuple(costs),
        search={},
        _network=network,
        _rules=rules,
        _trace=(),
    )
