"""Describes what re-planning has changed, in sentences for `Result.changes`."""

from collections.abc import Iterator, Sequence
from operator import eq

from hybridsched.survey.amending import parent_session
from hybridsched.survey.errors import quoted, quoted_list
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.repeat_report import repeats_of
from hybridsched.survey.repeats import subject_text
from hybridsched.survey.result import Result


def describe_changes(
    network: Network, given: Plan, marked: Plan, new: Plan, parties: Sequence[Party] = ()
) -> Iterator[str]:
    """`marked` is the `given` plan with the caller's statuses and drops applied to it."""
    attempts = sorted(marked.steps, key=lambda step: step.status != FAILED)
    old = {step.session: step for step in attempts if not step._is_drive}
    rest = {step.session: step for step in new.steps if not step.status}
    done = [step.session for step in marked.steps if step.status == DONE]
    yield f"Observed and kept: {len(done):,} of {len(done) + len(rest):,} sessions."
    for name in marked.dropped_stations[len(given.dropped_stations) :]:
        yield f"Station {quoted(name)} is dropped."
    lost = marked.dropped_receivers[len(given.dropped_receivers) :]
    for party, own in ((party.name, party._receiver_names) for party in parties):
        if {*own} & {*lost} and {*own} <= {*marked.dropped_receivers}:
            lost = [name for name in lost if name not in own]
            yield f"Party {quoted(party)} is dropped."
    for name in lost:
        yield f"Receiver {quoted(name)} is dropped."
    for number, (name, step) in enumerate(rest.items(), len(new.steps) - len(rest) + 1):
        if name in old and old[name].status == FAILED:
            when = f"on day {step.day}" if step.day else f"as number {number}"
            by = f", by party {quoted(step.party)}" if step.party else ""
            yield f"{quoted(name)} failed, and is planned again {when}{by}."

    sessions = {session.name for session in network.sessions}
    kept = {parent_session(name, sessions) for name in (*rest, *done)}
    kept |= {parent_session(name, ()) for name in kept}  # `design --keep` lists parts as sessions.
    dropped = [name for name in old if parent_session(name, sessions) not in kept]
    in_both = [name for name in rest if name in old]
    untried = [name for name in in_both if not old[name].status]
    smaller = [name for name in in_both if len(rest[name].receivers) < len(old[name].receivers)]
    moved = [name for name in untried if old[name].day not in (None, rest[name].day)]
    delays = {(rest[name].day or 0) - (old[name].day or 0) for name in moved}
    since = min((old[name].day or 0 for name in moved), default=0)
    is_shift = len(moved) > 1 and moved == [n for n in untried if (old[n].day or 0) >= since]
    if is_shift := is_shift and len(delays) == 1:
        how = f"{_days(abs(delay := delays.pop()))} {'later' if delay > 0 else 'earlier'}"
        yield f"The sessions to come from day {since} on are {how}."
    stayed = untried if is_shift else [n for n in untried if old[n].day in (None, rest[n].day)]
    for change, names in (
        ("With no baseline left, dropped", dropped),
        ("New, or split to suit the receivers", [name for name in rest if name not in old]),
        ("With fewer stations", smaller),
        ("With another party", [name for name in untried if old[name].party != rest[name].party]),
        ("On another day", [] if is_shift else moved),
        ("At another time", [name for name in stayed if _has_new_start(old[name], rest[name])]),
        ("With other receivers", [n for n in stayed if _has_new_receivers(old[n], rest[n])]),
    ):
        if names:
            yield f"{change}: {quoted_list(names, 12)}."

    if untried:
        old_order = [s.session for s in marked.steps if s.session in rest and not s.status]
        orders = (sorted(own, key=lambda name: rest[name].party) for own in (untried, old_order))
        order = "keep their order" if eq(*orders) else "have a new order"
        yield f"The sessions that were still to come {order}."
    if new._days and given._days:
        was, now = (max(step.day or 0 for step in plan.steps) for plan in (given, new))
        comparison = ", as before" if was == now else f"; it was day {was}"
        yield f"The last day is day {now}{comparison}."


def _has_new_start(old: Step, new: Step) -> bool:
    return isinstance(old.start, int | float) and abs(old.start - new._minutes[0]) >= 1


def _has_new_receivers(old: Step, new: Step) -> bool:
    return new.party == old.party and not new.receivers.items() <= old.receivers.items()


def _days(count: int) -> str:
    return f"{count} {'day' if count == 1 else 'days'}"


def describe_resumption(marked: Plan, new: Result, day: int, time: float | None) -> Iterator[str]:
    """When work goes on, if a day is part done, and the drives that were reported."""
    working_day = new._rules.day
    day_before = [step for step in marked.steps if step.day == day - 1]
    unmarked = [step.session for step in day_before if not step.status]
    is_part_done = 0 < len(unmarked) < len(day_before)
    if working_day is not None and time is not None:
        yield f"Work resumes on day {day} at {working_day.time_text(time)}."
    elif working_day is not None and working_day.opens is not None and is_part_done:
        yield (
            f"Day {day - 1} is taken to be over, without {quoted_list(unmarked, 12)}. "
            "To go on with it, give --resume and the time."
        )
    drives = [step for step in new.plan.steps if step._is_drive]
    for drive in drives[sum(step._is_drive for step in marked.steps) :]:
        for receiver, station in drive.receivers.items():
            yield f"{receiver} has driven to {quoted(station)}, which counts as an extra drive."


def describe_lost_repeats(result: Result) -> Iterator[str]:
    """What has been observed without an independent repeat, and has no session left to give one."""
    if (day := result._rules.day) is None or not day.repeats:
        return
    done = {step.session for step in result.plan.steps if step.status == DONE}
    subjects = [
        subject_text(repeat.subject)
        for repeat in repeats_of(result.plan, result._rules)
        if len(repeat.observations) > 1
        and all(own.session in done for own in repeat.observations)
        and not repeat.is_independent
    ]
    if subjects:
        more = f", and {len(subjects) - 12:,} more" * (len(subjects) > 12)
        yield (
            f"Observed, but not in two sessions {day.repeats}: {', '.join(subjects[:12])}{more}. "
            "To observe one of those sessions again, mark it failed."
        )


def rank(result: Result) -> tuple[int, float]:
    """The lower, the better under the result's objective."""
    return (result.days or 0) * (result.objective == "days"), result.cost


def describe_best_order(kept: Result, best: Result) -> Iterator[str]:
    """What a search found, if that is better than the order that was kept."""
    if rank(best) < rank(kept):
        days = f" in {_days(best.days)}" if best.days else ""
        yield f"With a free choice of order and receivers, a plan{days} costs {best.cost:,.10g}."


def describe_saving(kept: Result, best: Result, cost_left: float) -> str:
    """What `best` saves over `kept`, of whose cost `cost_left` is still to come."""
    saving, days = kept.cost - best.cost, (kept.days or 0) - (best.days or 0)
    is_money = kept.objective == "money"
    amount = f"{abs(saving):,.{2 if is_money else 1 + 2 * (abs(saving) < 1)}f}"
    amount = amount if is_money else f"{amount.rstrip('0').rstrip('.')} {kept.unit}".strip()
    if days > 0:
        costs = "costs" if is_money else "drives"
        change = f", and {costs} {amount} {'less' if saving > 0 else 'more'}" if saving else ""
        return f"ends {_days(days)} sooner{change}"
    share = f"{100 * saving / cost_left:.1f} % of the {'cost' if is_money else 'driving'}"
    return f"saves {amount}, which is {share} that is left"
