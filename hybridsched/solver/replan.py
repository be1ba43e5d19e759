"""`replan`: keeps what a plan has observed, and solves for the rest."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from hybridsched.solver.request import Past
from hybridsched.solver.solve import solve
from hybridsched.survey.amending import amend_network, is_unknown_session, parent_session
from hybridsched.survey.checker import changeover_costs, total, violations
from hybridsched.survey.clock import date_of
from hybridsched.survey.days import DayOptions
from hybridsched.survey.errors import InputError, quoted, quoted_list, suggestion
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules, receiver_count
from hybridsched.survey.timetable import with_times

DEFAULT_TIME_LIMIT = 10.0
_RULES = ("objective", "base", *DayOptions.__annotations__)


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
    """Plan what is left of a campaign, from where its receivers stand.

    The result is the whole campaign, and its `changes` say what is different.

    Args:
        plan: The plan so far, with each step that was tried marked "done" or "failed".
        done, failed: More sessions to mark so.
        drop_stations, drop_receivers: Those that the rest must do without.
        resume: The number or the date of the next working day; by default, the day after the last
            that has a mark.
        options: Those of `solve`, but for `start_from`. The time limit is 10 s by default.
    """
    receivers = options["receivers"] = receiver_count(network, options.get("receivers"))
    if options.get("time_limit") is None and options.get("iterations") is None:
        options["time_limit"] = DEFAULT_TIME_LIMIT
    marked = _marked(network, plan, done, failed, drop_stations, drop_receivers)
    campaign = _in_planned_order(amend_network(network, marked, receivers), marked, network)
    if not campaign.sessions:
        raise InputError("without those stations, no session is left.")
    rules = Rules.of(campaign, receivers, **{key: options[key] for key in _RULES if key in options})
    past = _past(campaign, marked, rules, resume)
    observed = sum(step.status == DONE for step in past.plan.steps)
    if observed == len(campaign.sessions):
        result = _finished(campaign, rules, past)
    else:
        result = solve(campaign, _past=past, **options)
    return replace(result, changes=tuple(_changes(network, plan, marked, result)))


def _marked(
    network: Network,
    plan: Plan,
    done: Sequence[str],
    failed: Sequence[str],
    stations: Sequence[str],
    receivers: Sequence[str],
) -> Plan:
    if plan._unread_marks:
        raise InputError(plan._unread_marks[0])
    # A session that failed before has two rows, and a new mark is for the later one.
    last, steps = {step.session: n for n, step in enumerate(plan.steps)}, list(plan.steps)
    for name in set(done) & set(failed):
        raise InputError(f"session {quoted(name)} is marked both done and failed.")
    for status, names in ((DONE, done), (FAILED, failed)):
        for name in [names] if isinstance(names, str) else names:
            if name not in last:
                raise InputError(
                    f"session {quoted(name)} is not in the plan.{suggestion(name, last)}"
                )
            steps[last[name]] = replace(steps[last[name]], status=status)
    known = {session.name for session in network.sessions}
    for step in (step for step in steps if step.status):
        if step.status not in (DONE, FAILED):
            raise InputError(f"the status {quoted(step.status)} is neither done nor failed.")
        if is_unknown_session(step, plan, known):
            raise InputError(f"the plan's session {quoted(step.session)} is not in the network.")
        for station in step.receivers.values():
            network._require_station(
                station, "station", f"the plan's session {quoted(step.session)}"
            )
    stations, receivers = (
        [names] if isinstance(names, str) else names for names in (stations, receivers)
    )
    for name in set(receivers) - plan._all_receivers:
        raise InputError(
            f"the plan has no receiver {quoted(name)}; it has {quoted_list(plan.receivers)}."
        )
    return replace(
        plan,
        steps=steps,
        dropped_stations=[*plan.dropped_stations, *stations],
        dropped_receivers=[*plan.dropped_receivers, *receivers],
    )


def _in_planned_order(campaign: Network, plan: Plan, network: Network) -> Network:
    """The listed order is then to carry on as planned, with what failed coming first."""
    names = {session.name for session in network.sessions}
    place = {parent_session(step.session, names): n for n, step in enumerate(plan.steps)}
    return campaign._with_sessions(
        sorted(
            campaign.sessions,
            key=lambda s: place.get(parent_session(s.name, names), len(plan.steps)),
        )
    )


def _past(
    campaign: Network, plan: Plan, rules: Rules, resume: int | str | datetime.date | None
) -> Past:
    tried = [step for step in plan.steps if step.status]
    if rules.day is None and (plan._days or resume is not None):
        raise InputError("this plan has working days, so give its --day and the other rules again.")
    if rules.day is not None and plan._unread_times:
        raise InputError(plan._unread_times[0])
    for step in (step for step in tried if rules.day is not None and step.day is None):
        raise InputError(f"session {quoted(step.session)} is marked {step.status}, but has no day.")
    tried.sort(key=lambda step: step.day or 0)
    # An attempt that failed matters only for as long as a receiver stands where it left it.
    latest = {r: step for step in tried for r in step.receivers if r not in plan.dropped_receivers}
    stay_out = rules.day is None or rules.base is None
    kept = [
        s for s in tried if s.status == DONE or (stay_out and any(s is t for t in latest.values()))
    ]
    past = replace(plan, steps=kept, _planned=())
    observed = {step.session for step in kept if step.status == DONE}
    so_far = campaign._with_sessions(
        [session for session in campaign.sessions if session.name in observed]
    )
    if broken := [*violations(so_far, past, replace(rules, day=None))]:
        raise InputError(f"what is marked done cannot have been: {' '.join(broken[:3])}")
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
        mark = (
            f"session {quoted(kept[-1].session)} is marked {kept[-1].status} on day {kept[-1].day}"
        )
        raise InputError(
            f"{mark}, so work cannot resume on day {day}. Correct its day in the plan."
        )
    if not 1 <= day < 100_000:
        raise InputError(f"work cannot resume on day {day}; days are numbered from 1.")
    return day


def _finished(network: Network, rules: Rules, past: Past) -> Result:
    costs, days = changeover_costs(network, past.plan, rules), past.plan._days or None
    return Result(
        plan=with_times(past.plan, rules),
        status="optimal",
        cost=total(costs),
        lower_bound=total(costs),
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


def _changes(network: Network, given: Plan, marked: Plan, result: Result) -> Iterator[str]:
    names = {session.name: session for session in network.sessions}
    before = {step.session: step for step in marked.steps}
    rest = {step.session: step for step in result.plan.steps if not step.status}
    done = [step.session for step in marked.steps if step.status == DONE]
    yield f"Observed and kept: {len(done):,} of {len(done) + len(rest):,} sessions."
    for name in (name for name in marked.dropped_stations if name not in given.dropped_stations):
        yield f"Station {quoted(name)} is dropped."
    for name in (name for name in marked.dropped_receivers if name not in given.dropped_receivers):
        yield f"Receiver {quoted(name)} is dropped."
    for name, step in rest.items():
        if name in before and before[name].status == FAILED:
            when = (
                f"on day {step.day}"
                if step.day
                else f"as number {len(done) + [*rest].index(name) + 1}"
            )
            yield f"{quoted(name)} failed, and is planned again {when}."
    wholes = {parent_session(name, names) for name in (*rest, *done)}
    wholes |= {parent_session(name, ()) for name in wholes}  # A mended network lists parts itself.
    for what, sessions in (
        (
            "With no baseline left, dropped",
            [n for n in before if parent_session(n, names) not in wholes],
        ),
        ("New, or split to suit the receivers", [name for name in rest if name not in before]),
        ("With fewer stations", _fewer(before, rest)),
        ("On another day", _moved(before, rest)),
    ):
        if sessions:
            yield f"{what}: {quoted_list(sessions, 12)}."
    planned = [name for name, step in before.items() if name in rest and not step.status]
    if planned:
        is_same = planned == [name for name in rest if name in before and not before[name].status]
        order = "keep their order" if is_same else "have a new order"
        yield f"The sessions that were still to come {order}."
    if result.days is not None and given._days:
        was, now = (max(step.day or 0 for step in p.steps) for p in (given, result.plan))
        yield f"The last day is day {now}" + (
            ", as before." if was == now else f"; it was day {was}."
        )


def _fewer(before: dict[str, Step], rest: dict[str, Step]) -> list[str]:
    return [
        n for n, s in rest.items() if n in before and len(s.receivers) < len(before[n].receivers)
    ]


def _moved(before: dict[str, Step], rest: dict[str, Step]) -> list[str]:
    return [
        n
        for n, s in rest.items()
        if n in before and not before[n].status and before[n].day not in (None, s.day)
    ]
