"""Recovers the seconds of a plan's times, which a table shows only to the minute."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from hybridsched.survey.clock import MINUTES_IN_A_DAY, TOLERANCE
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.party_checker import waits_between_parties
from hybridsched.survey.plan import FAILED, Plan
from hybridsched.survey.repeats import Observation, RepeatRule, repeat_groups
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import observations, with_times

# A round passes a wait on to the sessions that wait for that one, and such chains are short.
_MAX_ROUNDS = 30


def with_exact_times(plan: Plan, rules: Rules) -> Plan:
    """The plan with its times of day as minutes. A step that cannot be timed loses them.

    A session at "13:30" starts as early in that minute as it can, unless it must wait some seconds
    more to be independent of a repeat, or for another party.
    """
    day, steps = rules.day, list(plan.steps)
    texts = [n for n, s in enumerate(steps) if isinstance(s.start, str) or isinstance(s.end, str)]
    if day is None or not texts:
        return plan
    known = day.network._travel._index.keys()
    usable = [n for n, step in enumerate(steps) if step.day and known >= {*step.receivers.values()}]
    usable.sort(key=lambda n: steps[n].day or 0)
    # Other sessions were timed to suit a session's last row, even if that has failed since.
    last = {steps[n].session: n for n in usable}
    as_planned = [
        replace(steps[n], status="" if last[steps[n].session] == n else FAILED) for n in usable
    ]
    in_days = _with_waits(replace(plan, steps=as_planned), rules, day)
    timed = dict(zip(usable, with_times(in_days, rules).steps, strict=True))
    for n in texts:
        start, end = (timed[n].start, timed[n].end) if n in timed else (None, None)
        steps[n] = replace(steps[n], start=start, end=end)
    return replace(plan, steps=steps)


def _with_waits(plan: Plan, rules: Rules, day: WorkingDay) -> Plan:
    groups = repeat_groups(day.network, day.repeats).values()
    for _ in range(_MAX_ROUNDS if groups or rules.parties else 0):
        timed, starts = observations(plan, rules), dict[str, float]()
        waits = [_wait([timed[n] for n in names if n in timed], day.repeats) for names in groups]
        waits += _waits_for_parties(with_times(plan, rules), day, timed) if rules.parties else ()
        for wait in filter(None, waits):
            starts[wait.session] = max(wait.start, starts.get(wait.session, wait.start))
        if not starts:
            break
        steps = [
            replace(step, start=_text((day.opens or 0) + starts[step.session]))
            if step.session in starts and not step.status
            else step
            for step in plan.steps
        ]
        plan = replace(plan, steps=steps)
    return plan


def _wait(group: list[Observation], rule: RepeatRule) -> Observation | None:
    """A session with its later start, if the group has an independent pair only by its seconds."""
    pair = rule.independent_pair(group)
    if pair is None or rule.independent_pair(own._replace(leeway=0.0) for own in group):
        return None
    first, second = sorted(pair, key=lambda own: own.start)
    start = rule.earliest_start(first, second.day, second.start)
    is_within_minute = TOLERANCE < start - second.start <= second.leeway + TOLERANCE
    return second._replace(start=start) if is_within_minute else None


def _waits_for_parties(
    plan: Plan, day: WorkingDay, timed: Mapping[str, Observation]
) -> Iterator[Observation]:
    """Each session with its later start, if it is clear of another party only by its seconds."""
    for wait in waits_between_parties(plan.steps, day):
        if not (step := plan.steps[wait.second]).status:
            own = timed[step.session]
            if TOLERANCE < wait.until - own.start <= own.leeway + TOLERANCE:
                yield own._replace(start=wait.until)


def _text(minutes: float) -> str:
    """A time with its seconds. As text it can still give way to the session before it."""
    whole, microseconds = divmod(round(minutes % MINUTES_IN_A_DAY * 60e6), 60_000_000)
    return f"{whole // 60:02}:{whole % 60:02}:{microseconds / 1e6:09.6f}"
