"""`replan`: fixes the part of a plan that has been observed, and solves for the rest."""

import datetime
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from hybridsched.solver.replanning.retiming import retime
from hybridsched.solver.reporting import finished_result
from hybridsched.solver.request import Past
from hybridsched.solver.solve import solve
from hybridsched.survey.amending import amend_network, is_unknown_session, parent_session
from hybridsched.survey.changes import describe_best_order, describe_changes
from hybridsched.survey.clock import Calendar, date_of
from hybridsched.survey.day_options import DayOptions, calendar_of
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)
from hybridsched.survey.labels import with_labels
from hybridsched.survey.marking import Mark, with_statuses
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.plan_checker import violations
from hybridsched.survey.plan_dates import (
    implied_start,
    require_no_pinned_steps,
    require_true_dates,
    with_agreed_days,
)
from hybridsched.survey.plan_names import matched_to_network
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules, receiver_count
from hybridsched.survey.session import Session

_Item = TypeVar("_Item")
DEFAULT_TIME_LIMIT = 10.0
_RULE_OPTIONS = ("objective", "base", *DayOptions.__annotations__)


def replan(
    network: Network,
    plan: Plan,
    *,
    done: Sequence[Mark] | Mark = (),
    failed: Sequence[Mark] | Mark = (),
    drop_stations: Sequence[str] = (),
    drop_receivers: Sequence[str] = (),
    resume: int | str | datetime.date | None = None,
    keep_order: bool = False,
    **options: Any,
) -> Result:
    """Plan what is left of a campaign, from where its receivers are now.

    Args:
        network: The network that the plan was made for.
        plan: The plan so far, with each step that was tried marked "done" or "failed".
        done: More steps to mark as done: sessions, labels such as "060A", or whole days, as
            "day 2" or a date. They stay as they are.
        failed: More steps to mark as failed. They stay on record, and are planned again.
        drop_stations: Stations that the remaining sessions must do without.
        drop_receivers: Receivers that no longer work. Sessions that are now too large are split.
        resume: The number or the date of the next working day; by default, the day after the last
            one with a marked step.
        keep_order: Keep the order and the receivers of the plan's steps, and only time them again.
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
    plan = _as_read(network, plan, options.get("day") is not None)
    calendar, is_marked = _calendar(network, plan, options), any(step.status for step in plan.steps)
    plan = with_agreed_days(plan, calendar, is_marked or bool(done or failed))
    marked = with_statuses(with_labels(plan, calendar), _as_list(done), _as_list(failed), calendar)
    require_true_dates(marked, calendar)
    if not keep_order:
        require_no_pinned_steps(marked, has_resume=resume is not None)
    elif drop_stations or drop_receivers:
        raise InputError("a drop changes the sessions, so re-plan with it before --keep-order.")
    _require_known_steps(network, marked)
    marked = _with_drops(network, marked, _as_list(drop_stations), _as_list(drop_receivers))
    campaign = _in_planned_order(amend_network(network, marked, receivers), marked, network)
    if not campaign.sessions:
        raise InputError("without those stations, no session is left.")
    rule_options = {key: options[key] for key in _RULE_OPTIONS if key in options}
    rules = Rules.of(campaign, receivers, **rule_options)
    past = _past(campaign, marked, rules, resume)
    comparison: list[str] = []
    if sum(step.status == DONE for step in past.plan.steps) == len(campaign.sessions):
        result = finished_result(campaign, rules, past.plan)
    elif keep_order:
        result, best = retime(campaign, marked, rules, past, options)
        comparison += describe_best_order(result, best) if best else ()
    else:
        result = solve(campaign, _past=past, **options)
    changes = describe_changes(network, plan, marked, result.plan)
    left = {session.name for session in campaign.sessions}
    superseded = tuple(step for step in marked.steps if step.session not in left and step.day)
    return replace(result, changes=(*changes, *comparison), _superseded=superseded)


def _as_list(given: Sequence[_Item] | _Item) -> list[_Item]:
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return cast(list[_Item], [given] if is_one else list(cast(Iterable[_Item], given)))


def _calendar(network: Network, plan: Plan, options: dict[str, Any]) -> Calendar | None:
    """The calendar of the options. If they lack the start that the plan has, they are given it."""
    if options.get("day") is not None and options.get("start") is None:
        options["start"] = implied_start(plan, options.get("weekdays"))
    if options.get("day") is None or options["start"] is None:
        return None
    with warnings.catch_warnings(action="ignore"):  # `Rules.of` gives them.
        return calendar_of(network, cast(DayOptions, options))


def _as_read(network: Network, plan: Plan, has_days: bool) -> Plan:
    """The plan with the network's names, once the columns that are needed have been checked."""
    plan = matched_to_network(plan, network)
    if errors := [*plan._status_errors, *(plan._time_errors if has_days else ())]:
        raise InputError(*errors)
    if plan._days_are_dates and not has_days:  # The dates are then the crew's notes.
        return replace(plan, steps=[replace(step, day=None) for step in plan.steps])
    return plan


def _require_known_steps(network: Network, plan: Plan) -> None:
    """Refuse a marked step with an unknown status, session or station."""
    sessions = {session.name for session in network.sessions}
    with collecting_errors() as errors:
        for step in (step for step in plan.steps if step.status):
            session = f"the plan's session {quoted(step.session)}"
            with errors:
                if step.status not in (DONE, FAILED):
                    cause = f"the status {quoted(step.status)} is neither done nor failed."
                    raise InputError(cause)
                if is_unknown_session(step, plan, sessions):
                    if step.status == DONE:
                        raise error_at(step._place, f"{session} is not in the network.")
                    warn(session, "it failed and is not in the network, so it is not repeated.")
                for station in step.receivers.values():
                    network._require_station(station, "station", session)


def _require_distinct_labels(plan: Plan) -> None:
    """Two attempts on one day would have field files of the same name."""
    used = Counter((s._label.upper(), s.day) for s in plan.steps if s.status and s._label)
    if repeated := [label for (label, _), count in used.items() if count > 1]:
        cause = f"more than one marked row has the label {quoted_list(repeated)}."
        raise InputError(f"{cause} Type the label that each was observed under, or clear it.")


def _with_drops(network: Network, plan: Plan, stations: list[str], receivers: list[str]) -> Plan:
    if unknown := set(receivers) - plan._all_receivers:
        known = quoted_list(plan.receivers)
        raise InputError(f"the plan has no receiver {quoted(min(unknown))}; it has {known}.")
    done = sum(step.status == DONE for step in plan.steps)
    off_air = network._permanent.intersection(stations).difference(plan.dropped_stations)
    return replace(
        plan,
        _off_air_after={**plan._off_air_after, **dict.fromkeys(sorted(off_air), done)},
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
    if rules.day is not None and (step := next((s for s in tried if s.day is None), None)):
        cause = f"session {quoted(step.session)} is marked {step.status}, but has no day."
        raise error_at(step._place, cause)
    if rules.day is not None and rules.day.calendar is not None:
        _require_distinct_labels(plan)
    past = replace(plan, steps=[replace(step, _planned_position=0) for step in tried])
    done = {step.session for step in tried if step.status == DONE}
    observed = campaign._with_sessions([s for s in campaign.sessions if s.name in done])
    if broken := [*violations(observed, past, replace(rules, day=None))]:
        raise InputError(f"the sessions marked done break the rules: {' '.join(broken[:3])}")
    if len(plan._all_receivers) > rules.receivers:
        raise InputError(f"the plan has {len(plan.receivers)} receivers; give --receivers again.")
    working = tuple(name for name in plan.receivers if name not in plan.dropped_receivers)
    return Past(past, working, _next_day(tried, rules, resume))


def _next_day(tried: list[Step], rules: Rules, resume: int | str | datetime.date | None) -> int:
    if resume is None:
        return 1 + max((step.day or 0 for step in tried), default=0)
    if isinstance(resume, int) or (str(resume).isdecimal() and len(str(resume)) < 6):
        day = int(str(resume))
    elif rules.day is None or rules.day.calendar is None:
        raise InputError("to resume on a date, give --start too; or give the number of the day.")
    else:
        day = rules.day.calendar.day(date_of(resume, "the day to resume"))
    if tried and day <= (tried[-1].day or 0):
        last = tried[-1]
        raise InputError(
            f"session {quoted(last.session)} is marked {last.status} on day {last.day}, "
            f"so work cannot resume on day {day}. Correct its day in the plan."
        )
    if not 1 <= day < 100_000:
        raise InputError(f"work cannot resume on day {day}; days are numbered from 1.")
    return day
