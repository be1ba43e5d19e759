"""`replan`: fixes the part of a plan that has been observed, and solves for the rest."""

import datetime
import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from hybridsched.solver.replanning.least_change import least_change
from hybridsched.solver.replanning.past import past_of
from hybridsched.solver.replanning.retiming import retime
from hybridsched.solver.reporting import finished_result
from hybridsched.survey.amending import amend_network, is_unknown_session, parent_session
from hybridsched.survey.changes import (
    describe_best_order,
    describe_changes,
    describe_lost_repeats,
    describe_resumption,
)
from hybridsched.survey.clock import Calendar
from hybridsched.survey.day_options import DayOptions, calendar_of
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)
from hybridsched.survey.exact_times import with_exact_times
from hybridsched.survey.labels import with_labels
from hybridsched.survey.marking import Mark, with_statuses
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.party_checker import require_own_parties, with_parties
from hybridsched.survey.party_options import parties_of, warn_of_overruled
from hybridsched.survey.plan import DONE, EXTRA_DRIVE, FAILED, Plan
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
    drop_parties: Sequence[str] = (),
    resume: int | str | datetime.date | datetime.time | None = None,
    at: Mapping[str, str] | None = None,
    keep_order: bool = False,
    afresh: bool = False,
    **options: Any,
) -> Result:
    """Plan what is left of a campaign, from where its receivers are now.

    The coming days are kept as far as possible, unless a new plan saves a day or more than 5 % of
    the cost that is left.

    Args:
        network: The network that the plan was made for.
        plan: The plan so far, with each step that was tried marked "done" or "failed".
        done: More steps to mark as done: sessions, labels such as "060A", or whole days, as
            "day 2" or a date. They stay as they are.
        failed: More steps to mark as failed. They stay on record, and are planned again.
        drop_stations: Stations that the remaining sessions must do without.
        drop_receivers: Receivers that no longer work. Sessions that are now too large are split.
        drop_parties: Parties that no longer work. This drops all their receivers.
        resume: When work goes on: a day's number or date; a day and a time, as "day 2 11:30" or a
            datetime; or a time on the day of the last marked step. By default, the morning after.
        at: The station of each receiver that has driven on since its last marked step.
        keep_order: Keep the order and the receivers of the plan's steps, and only time them again.
        afresh: Take the best plan that is found, however much it changes.
        **options: Those of `solve`, except `start_from`. The time limit is 10 s by default.

    Returns:
        A result for the whole campaign, whose `changes` say what is different.

    Raises:
        InputError: The request is not valid, or the plan does not fit the network.
        NoPlanError: No plan for the rest keeps the rules, or none was found in time.
    """
    began = time.monotonic()
    if keep_order and afresh:
        raise InputError("--keep-order keeps the plan and --afresh replaces it; give one of them.")
    days = cast(DayOptions, options)
    warn_of_overruled(network, options.get("receivers"), options.get("base"), days)
    receivers = options["receivers"] = receiver_count(network, options.get("receivers"), days)
    if options.get("time_limit") is None and options.get("iterations") is None:
        options["time_limit"] = DEFAULT_TIME_LIMIT
    plan = _as_read(network, plan, options.get("day") is not None)
    calendar, is_marked = _calendar(network, plan, options), any(step.status for step in plan.steps)
    plan = with_agreed_days(plan, calendar, is_marked or bool(done or failed))
    marked = with_statuses(with_labels(plan, calendar), _as_list(done), _as_list(failed), calendar)
    require_true_dates(marked, calendar)
    if not keep_order:
        require_no_pinned_steps(marked, has_resume=resume is not None)
    elif drop_stations or drop_receivers or drop_parties:
        raise InputError("a drop changes the sessions, so re-plan with it before --keep-order.")
    _require_known_steps(network, marked)
    base = options.get("base") or network.base
    parties = parties_of(network, days.get("parties"), receivers, base) if days.get("day") else ()
    lost = _lost_receivers(marked, parties, _as_list(drop_receivers), _as_list(drop_parties))
    marked = _with_drops(network, marked, _as_list(drop_stations), lost)
    campaign = _in_planned_order(amend_network(network, marked, receivers), marked, network)
    if not campaign.sessions:
        raise InputError("without those stations, no session is left.")
    rule_options = {key: options[key] for key in _RULE_OPTIONS if key in options}
    rules = Rules.of(campaign, receivers, **rule_options)
    require_own_parties(marked, rules)
    _require_same_bases(marked, rules)
    marked, rules = with_parties(marked, rules)
    marked = with_exact_times(marked, rules)
    past = past_of(campaign, marked, rules, resume, at or {})
    if rules.day and rules.day.sky:
        rules.day.sky.warn_if_stale(past.next_day)
    options["_began"] = options.get("_began") or began
    comparison: list[str] = []
    if sum(step.status == DONE for step in past.plan.steps) == len(campaign.sessions):
        result = finished_result(campaign, rules, past.plan)
    elif keep_order:
        result, best = retime(campaign, marked, rules, past, options)
        comparison += describe_best_order(result, best) if best else ()
    else:
        result, comparison = least_change(campaign, marked, rules, past, options, afresh)
    changes = [*describe_changes(network, plan, marked, result.plan, rules.parties)]
    changes[1:1] = describe_resumption(marked, result, past.next_day, past.time)
    changes += [*comparison, *describe_lost_repeats(result)]
    left = {EXTRA_DRIVE, *(session.name for session in campaign.sessions)}
    superseded = tuple(step for step in marked.steps if step.session not in left and step.day)
    if len(rules.parties) > 1:  # The listed order has no parties, so it is not the old plan.
        result = replace(result, listed_cost=None, listed_days=None)
    return replace(result, changes=tuple(changes), _superseded=superseded)


def _as_list(given: Sequence[_Item] | _Item) -> list[_Item]:
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    return cast(list[_Item], [given] if is_one else list(cast(Iterable[_Item], given)))


def _calendar(network: Network, plan: Plan, options: dict[str, Any]) -> Calendar | None:
    """The calendar of the options. If they lack the start that the plan has, they are given it."""

    def calendar_from(start: str | datetime.date) -> Calendar | None:
        with warnings.catch_warnings(action="ignore"):  # `Rules.of` gives them.
            return calendar_of(network, cast(DayOptions, options | {"start": start}))

    if options.get("day") is None:
        return None
    if options.get("start") is None:
        options["start"] = implied_start(plan, calendar_from)
    return None if options["start"] is None else calendar_from(options["start"])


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


def _require_same_bases(plan: Plan, rules: Rules) -> None:
    """A party has one base, so another would change the drives of the days that are done."""
    worked = {rules.party_of(name) for step in plan.steps if step.status for name in step.receivers}
    for party, base in rules.bases.items():
        if party in worked and (old := plan.bases.get(party, base)) != base:
            cause = f"party {quoted(party)} has worked from {quoted(old)}, so its base must stay."
            way_out = f"To go on from {quoted(base)}, list a new party there, and drop this one."
            raise InputError(f"{cause} {way_out}")


def _lost_receivers(
    plan: Plan, parties: Sequence[Party], receivers: list[str], dropped_parties: list[str]
) -> list[str]:
    """The receivers that are dropped, alone or with their party. Raises InputError."""
    by_party = {party.name: party._receiver_names for party in parties}
    known = [name for own in by_party.values() for name in own] or plan.receivers
    if unknown := set(receivers) - {*known, *plan.dropped_receivers}:
        cause = f"the plan has no receiver {quoted(min(unknown))}"
        raise InputError(f"{cause}; it has {quoted_list(known)}.")
    if unknown := set(dropped_parties) - by_party.keys():
        cause = f"the plan has no party {quoted(min(unknown))}"
        raise InputError(f"{cause}; it has {quoted_list([*by_party]) or 'none'}.")
    lost = [*receivers, *(name for party in dropped_parties for name in by_party[party])]
    if parties and {*known} <= {*lost, *plan.dropped_receivers}:
        raise InputError("every party is dropped, so none is left to observe.")
    return lost


def _with_drops(network: Network, plan: Plan, stations: list[str], receivers: list[str]) -> Plan:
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
