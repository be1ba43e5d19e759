"""Amends a network's sessions after a plan has dropped stations or receivers.

A session exists to connect its stations by baselines. If it is too large for the receivers that
are left, it is split into parts S/1, S/2, ... that together give the same baselines. A session
that is left with a single station gives no baseline, and is dropped.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise

from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.session import Session
from hybridsched.survey.splitting import Components, Part, split_forest


def amend_network(network: Network, plan: Plan, receivers: int) -> Network:
    """The network with the sessions as they were observed, or as they must now be observed."""
    if not (plan._has_drops or any(s.status for s in plan.steps)):
        return network
    for station in plan.dropped_stations:
        network._require_station(station, "the dropped station", "")
    sessions = {session.name: session for session in network.sessions}
    steps = defaultdict(list)
    for step in plan.steps:
        steps[parent_session(step.session, sessions)].append(step)
    left, dropped = receivers - len(plan.dropped_receivers), set(plan.dropped_stations)
    # Two sessions on the same stations would be planned back to back, which is not an independent
    # repeat.
    in_use = {frozenset(session.stations) for session in network.sessions}
    parts = {}
    for name, session in sessions.items():
        parts[name] = [*_split(session, steps[name], dropped, left, sessions, in_use)]
        in_use.update(frozenset(part.stations) for part in parts[name])

    def predecessors(after: Sequence[str]) -> list[str]:
        """The parts of these sessions. A dropped session is replaced by its own predecessors."""
        found, queue, seen = list[str](), list(after), set(after)
        for name in queue:
            found += [part.name for part in parts[name]]
            if not parts[name]:
                queue += [other for other in sessions[name].after if other not in seen]
                seen.update(sessions[name].after)
        return found

    kept = [replace(part, after=predecessors(part.after)) for own in parts.values() for part in own]
    return network._with_sessions(kept)


def parent_session(name: str, sessions: Collection[str]) -> str:
    """S for a part named S/1, unless S/1 is itself one of the `sessions`."""
    return name if name in sessions else re.sub(r"/\d+$", "", name)


def is_unknown_session(step: Step, plan: Plan, sessions: Collection[str]) -> bool:
    """Whether a step names neither one of the `sessions` nor a part of one."""
    # A session that failed may since have been split or dropped.
    is_excused = step.status == FAILED and plan._has_drops
    return parent_session(step.session, sessions) not in sessions and not is_excused


def _split(
    session: Session,
    steps: list[Step],
    dropped: set[str],
    receivers: int,
    taken: Collection[str],
    in_use: set[Part],
) -> Iterator[Session]:
    """The parts that were observed, and then those still needed. New names avoid `taken`."""
    done = {s.session: _stations(s) & {*session.stations} for s in steps if s.status == DONE}
    observed = {name: part for name, part in done.items() if part}
    yield from (_part(session, name, part) for name, part in observed.items())
    usable = [station for station in session.stations if station not in dropped]
    components = Components(session.stations, observed.values())
    if len(components.representatives(usable)) < min(2, len(session.stations) + len(observed)):
        return
    if not observed and len(usable) <= receivers:
        yield _part(session, session.name, usable)
        return
    if receivers < 2:
        left = "only one is" if receivers == 1 else "none is"
        cause = f"{session._display_name} needs 2 receivers or more, and {left} left."
        raise error_at(session._place(), cause)

    # Keep the plan's own parts if they connect the stations. A part that failed may have been
    # replaced since, so they are tried with the failed parts and then without.
    for statuses in (("", FAILED), ("",)):
        planned = {s.session: _stations(s) for s in steps if s.status in statuses}
        planned = {name: part for name, part in planned.items() if name not in observed}
        so_far = Components(session.stations, observed.values())
        if _connects(planned.values(), usable, receivers, so_far):
            yield from (_part(session, name, part) for name, part in planned.items())
            return

    needed = [p for p in session.baselines if dropped.isdisjoint(p) and components.join_if_apart(p)]
    needed += pairwise(components.representatives(usable))
    names = (f"{session.name}/{number}" for number in count(1))
    free_names = (name for name in names if name not in observed and name not in taken)
    for part in split_forest(needed, receivers, in_use):
        yield _part(session, next(free_names), part)


def _stations(step: Step) -> Part:
    return frozenset(step.receivers.values())


def _connects(
    parts: Collection[Part], usable: list[str], receivers: int, components: Components
) -> bool:
    """Whether the parts fit the receivers, and connect the stations without repeating a link."""
    for part in parts:
        fits = 2 <= len(part) <= receivers and part.issubset(usable)
        if not (fits and components.join_if_apart(part)):
            return False
    return len(components.representatives(usable)) == 1


def _part(session: Session, name: str, members: Collection[str]) -> Session:
    """A part keeps the session's baselines between its stations only if they span it."""
    stations = [station for station in session.stations if station in members]
    inside = [pair for pair in session.baselines if set(pair) <= set(stations)]
    baselines = inside if len(inside) == len(stations) - 1 else []
    return replace(session, name=name, stations=stations, baselines=baselines)
