"""The part of a plan that lies in the past: its marked steps, checked, and the drives since."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import count

from hybridsched.solver.replanning.resuming import Resume, day_and_time
from hybridsched.solver.request import Past
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, warn
from hybridsched.survey.moves import Move
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, EXTRA_DRIVE, FAILED, Plan, Step
from hybridsched.survey.plan_checker import violations
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import in_time_order, with_times


def past_of(
    campaign: Network, plan: Plan, rules: Rules, resume: Resume | None, at: Mapping[str, str]
) -> Past:
    """The steps that the new plan must start with. `at` has the station of some receivers."""
    tried = sorted((step for step in plan.steps if step.status), key=lambda step: step.day or 0)
    if rules.day is None and (plan._days or resume is not None):
        raise InputError("this plan has working days, so give its --day and the other rules again.")
    if rules.day is not None and (step := next((s for s in tried if s.day is None), None)):
        cause = f"session {quoted(step.session)} is marked {step.status}, but has no day."
        raise error_at(step._place, cause)
    if rules.day is not None and rules.day.calendar is not None:
        _require_distinct_labels(plan)
    marked = replace(plan, steps=[replace(step, _planned_position=0) for step in tried])
    done = {step.session for step in tried if step.status == DONE}
    observed = campaign._with_sessions([s for s in campaign.sessions if s.name in done])
    if broken := [*violations(observed, marked, replace(rules, day=None))]:
        raise InputError(f"the sessions marked done break the rules: {' '.join(broken[:3])}")
    day, time = (1, None) if rules.day is None else day_and_time(resume, tried, rules.day)
    past = Past(in_time_order(with_times(marked, rules)), working_receivers(plan, rules), day, time)
    return _with_drives(_ended_in_time(past, rules), campaign, rules, at)


def _require_distinct_labels(plan: Plan) -> None:
    """Two attempts on one day would have field files of the same name."""
    used = Counter((s._label.upper(), s.day) for s in plan.steps if s.status and s._label)
    if repeated := [label for (label, _), rows in used.items() if rows > 1]:
        cause = f"more than one marked row has the label {quoted_list(repeated)}."
        raise InputError(f"{cause} Type the label that each was observed under, or clear it.")


def working_receivers(plan: Plan, rules: Rules) -> tuple[str, ...]:
    """The plan's receivers that were not dropped, and any spares that it has not used."""
    if rules.parties:
        return tuple(name for name in rules.receiver_names if name not in plan.dropped_receivers)
    taken = plan._all_receivers
    if len(taken) > rules.receivers:
        raise InputError(f"the plan has {len(plan.receivers)} receivers; give --receivers again.")
    spares = (name for number in count(1) if (name := f"R{number}") not in taken)
    working = [name for name in plan.receivers if name not in plan.dropped_receivers]
    return (*working, *(next(spares) for _ in range(rules.receivers - len(taken))))


def _ended_in_time(past: Past, rules: Rules) -> Past:
    """No marked step may end after work resumes. The last one, if it failed, is cut short.

    With parties, one that is observing then finishes its session, and resumes after it.
    """
    if past.time is None or rules.day is None:
        return past
    steps, time, text = list(past.plan.steps), past.time, rules.day.time_text
    last = {step.party: position for position, step in enumerate(steps)}
    for position, step in enumerate(steps):
        if step.day != past.next_day:
            continue
        start, end = step._minutes
        is_under_way = len(rules.parties) > 1 and step.status == DONE and start <= time
        if end < time + 1 or is_under_way:  # A table shows a time only to the minute.
            continue
        if position != last[step.party] or step.status == DONE or step._is_drive:
            what = "an extra drive" if step._is_drive else f"session {quoted(step.session)}"
            ends = f"{what} ends at {text(end)} on day {step.day}"
            way_out = "Give a later time, or correct its times in the plan."
            raise error_at(step._place, f"{ends}, so work cannot resume at {text(time)}. {way_out}")
        cause = f"it was planned until {text(end)}, and is recorded as given up at {text(time)}."
        warn(f"session {quoted(step.session)}", cause)
        steps[position] = replace(step, start=min(start, time), end=time)
    return replace(past, plan=replace(past.plan, steps=steps))


def _with_drives(past: Past, campaign: Network, rules: Rules, at: Mapping[str, str]) -> Past:
    """Record the drives that took these receivers from their last stations to where they are."""
    if not at:
        return past
    steps, known = past.plan.steps, [*past.receivers, *past.plan.dropped_receivers]
    for receiver, station in at.items():
        if receiver not in known:
            cause = f"the plan has no receiver {quoted(receiver)}; it has {quoted_list(known)}."
            raise error_at("--at", cause)
        campaign._require_station(station, "the station", "--at")
    day = None
    if rules.day is not None:
        if past.time is None and not steps:
            way_out = f'Give the time too, as in --resume "day {past.next_day} 08:30".'
            raise error_at("--at", f"no session is marked, so the drive has no day. {way_out}")
        day = steps[-1].day if past.time is None else past.next_day
    places = replace(past, next_day=day or 1).places(rules)
    for party in rules.receivers_by_party:
        base = rules.base_on(day, party)
        own = {r: station for r, station in at.items() if rules.party_of(r) == party}
        if moved := {r: station for r, station in own.items() if places.get(r, base) != station}:
            moves = [(places.get(receiver, base), station) for receiver, station in moved.items()]
            time = _time_of_drive(past, rules, day, party, moves)
            drive = Step(EXTRA_DRIVE, moved, day=day, start=time, end=time, status=FAILED)
            steps = [*steps, replace(drive, party=party)]
    return replace(past, plan=replace(past.plan, steps=steps))


def _time_of_drive(
    past: Past, rules: Rules, day: int | None, party: str, moves: list[Move]
) -> float | None:
    if rules.day is None:
        return None
    shift, packup = rules.day.shift(day), rules.day.packup
    ends = (step._minutes[1] for step in past.plan.steps if (step.day, step.party) == (day, party))
    since = max(ends, default=shift.opens)
    if past.time is None:  # It was the last drive of the last day.
        return shift.after_work(since, packup + float(rules.day.drives(moves).max()))
    # Every step is followed by packing up, which must be over when work resumes.
    return max(since, shift.before_work(past.time, packup))
