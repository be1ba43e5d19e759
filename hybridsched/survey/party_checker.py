"""The rules that hold between parties, and on which party may do what."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import InputError, collecting_errors, quoted, quoted_list, warn
from hybridsched.survey.plan import FAILED, Plan, Step
from hybridsched.survey.rules import Rules


class Wait(NamedTuple):
    """One step must wait for another party's on the same day. Both are positions in the plan."""

    first: int
    second: int
    until: float
    station: str | None  # The mark that both need, or None for an ordering rule.


def require_own_parties(plan: Plan, rules: Rules) -> None:
    """Refuse to go on from a plan whose parties the rules do not have."""
    if not rules.parties:
        return
    names = [party.name for party in rules.parties]
    for name in (name for name in plan.bases if name not in names):
        cause = f"the plan has the party {quoted(name)}, which is not among {quoted_list(names)}."
        way_out = "Give the parties that it was made for. If one has left, `replan --drop-party`"
        raise InputError(f"{cause} {way_out} drops it.")
    if set(plan.receivers).isdisjoint(rules.receiver_names):
        cause = f"this plan has no receivers such as {rules.receiver_names[0]}, so it is not for"
        raise InputError(f"{cause} these parties. `solve` without it makes one that is.")
    if not (rules.bases or plan.bases):
        raise InputError("the plan does not give the parties' bases; give --base.")


def with_parties(plan: Plan, rules: Rules) -> tuple[Plan, Rules]:
    """The plan with a party for each step, and the rules with the bases that the plan chose."""
    if not rules.parties:
        if plan.bases:
            cause = f"this plan is for the parties {quoted_list([*plan.bases])}."
            are_made = [*plan.bases] == [f"P{n + 1}" for n in range(len(plan.bases))]
            given = f"--parties {len(plan.bases)}" if are_made else "their table"
            raise InputError(f"{cause} Give {'--day and ' * (rules.day is None)}{given} again.")
        return plan, rules
    owner = {name: party.name for party in rules.parties for name in party._receiver_names}
    steps = [
        replace(step, party=step.party or next(filter(None, map(owner.get, step.receivers)), ""))
        for step in plan.steps
    ]
    used = {step.party for step in steps}
    with collecting_errors() as errors:
        for party in rules.parties:
            own, whose = plan.bases.get(party.name), f"party {quoted(party.name)}"
            if party.base is None and own is not None:
                with errors:
                    assert rules.day is not None
                    rules.day.network._require_station(own, f"the base of {whose}", "the plan")
            elif party.base is None and party.name in used:
                errors.add(InputError(f"the plan does not give the base of {whose}; give --base."))
            elif party.base is None and plan.bases:
                warn(whose, "it is new, and works from the same base as the plan's first party.")
            elif own not in (None, party.base):
                warn(whose, f"its base is {quoted(party.base)}, not the plan's {quoted(own)}.")
    # A party that the plan does not have joins it at the first one's base.
    first = next(filter(None, (plan.bases.get(party.name) for party in rules.parties)), None)
    rules = rules.with_bases([plan.bases.get(party.name, first) for party in rules.parties])
    return replace(plan, steps=steps, bases=rules.bases), rules


def party_violations(plan: Plan, rules: Rules) -> Iterator[str]:
    """One party observes all of a session, and works on no more days than it may."""
    receivers = {party.name: party._receiver_names for party in rules.parties}
    for step in plan.steps:
        session, own = f"session {quoted(step.session)}", receivers.get(step.party)
        if own is None:
            known = f"The parties are {quoted_list([*receivers])}, with receivers such as"
            whose = f"the unknown party {quoted(step.party)}" if step.party else "no party"
            yield f"{session} is given to {whose}. {known} {rules.receiver_names[0]}."
        elif others := [name for name in step.receivers if name not in own]:
            yield (
                f"{session} is given to party {quoted(step.party)}, whose {len(own)} receivers "
                f"do not include {quoted_list(others)}."
            )
    pinned = {s.name: s._party for s in rules.day.network.sessions if s._party} if rules.day else {}
    for step in (
        s for s in plan.steps if not s.status and pinned.get(s.session, s.party) != s.party
    ):
        yield f"session {quoted(step.session)} is pinned to party {quoted(pinned[step.session])}."
    for party in (party for party in rules.parties if party.days is not None):
        steps = [step for step in plan.steps if step.party == party.name]
        days, spent = {s.day for s in steps}, {s.day for s in steps if s.status}
        if len(days) > max(party.days or 0, len(spent)):
            works = f"works on {len(days)} day{'s' * (len(days) > 1)}"
            yield f"party {quoted(party.name)} {works}; it has {party.days}."


def waits_between_parties(steps: Sequence[Step], day: WorkingDay) -> Iterator[Wait]:
    """The steps must have their times in minutes."""
    visits = defaultdict[tuple[int | None, str], list[int]](list)
    for position in sorted(range(len(steps)), key=lambda position: steps[position]._minutes):
        for station in () if steps[position]._is_drive else steps[position].receivers.values():
            visits[steps[position].day, station].append(position)
    for (_, station), positions in visits.items():
        for a, b in combinations(positions, 2):
            if steps[a].party != steps[b].party:
                yield Wait(a, b, steps[a]._minutes[1] + day.turnover(station), station)
    observed = {step.session: n for n, step in enumerate(steps) if step.status != FAILED}
    for session in day.network.sessions:
        for name in session.after if session.name in observed else ():
            if name in observed:
                a, b = observed[name], observed[session.name]
                if steps[a].day == steps[b].day and steps[a].party != steps[b].party:
                    yield Wait(a, b, steps[a]._minutes[1], None)
