"""Describes what re-planning has changed, in sentences for `Result.changes`."""

from collections.abc import Iterator

from hybridsched.survey.amending import parent_session
from hybridsched.survey.errors import quoted, quoted_list
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED, Plan
from hybridsched.survey.result import Result


def describe_changes(network: Network, given: Plan, marked: Plan, new: Plan) -> Iterator[str]:
    """`marked` is the `given` plan with the caller's statuses and drops applied to it."""
    old = {step.session: step for step in marked.steps}
    rest = {step.session: step for step in new.steps if not step.status}
    done = [step.session for step in marked.steps if step.status == DONE]
    yield f"Observed and kept: {len(done):,} of {len(done) + len(rest):,} sessions."
    for name in marked.dropped_stations[len(given.dropped_stations) :]:
        yield f"Station {quoted(name)} is dropped."
    for name in marked.dropped_receivers[len(given.dropped_receivers) :]:
        yield f"Receiver {quoted(name)} is dropped."
    for number, (name, step) in enumerate(rest.items(), len(new.steps) - len(rest) + 1):
        if name in old and old[name].status == FAILED:
            when = f"on day {step.day}" if step.day else f"as number {number}"
            yield f"{quoted(name)} failed, and is planned again {when}."

    sessions = {session.name for session in network.sessions}
    kept = {parent_session(name, sessions) for name in (*rest, *done)}
    kept |= {parent_session(name, ()) for name in kept}  # `design --keep` lists parts as sessions.
    dropped = [name for name in old if parent_session(name, sessions) not in kept]
    in_both = [name for name in rest if name in old]
    untried = [name for name in in_both if not old[name].status]
    smaller = [name for name in in_both if len(rest[name].receivers) < len(old[name].receivers)]
    for change, names in (
        ("With no baseline left, dropped", dropped),
        ("New, or split to suit the receivers", [name for name in rest if name not in old]),
        ("With fewer stations", smaller),
        ("On another day", [n for n in untried if old[n].day not in (None, rest[n].day)]),
    ):
        if names:
            yield f"{change}: {quoted_list(names, 12)}."

    if untried:
        old_order = [name for name in old if name in rest and not old[name].status]
        order = "keep their order" if untried == old_order else "have a new order"
        yield f"The sessions that were still to come {order}."
    if new._days and given._days:
        was, now = (max(step.day or 0 for step in plan.steps) for plan in (given, new))
        comparison = ", as before" if was == now else f"; it was day {was}"
        yield f"The last day is day {now}{comparison}."


def describe_best_order(kept: Result, best: Result) -> Iterator[str]:
    """What a search found, if that is better than the order that was kept."""
    by_days = kept.objective == "days"
    if ((best.days or 0) * by_days, best.cost) < ((kept.days or 0) * by_days, kept.cost):
        days = f" in {best.days} {'day' if best.days == 1 else 'days'}" if best.days else ""
        yield f"With a free choice of order and receivers, a plan{days} costs {best.cost:,.10g}."
