"""Amends a network's sessions after a plan has dropped stations or receivers.

A session exists to connect its stations by baselines. If it is too large for the receivers that
are left, it is split into parts S/1, S/2, ... Each part shares a station with the one before, so
together they give as many independent baselines. A session that is left with a single station
gives no baseline, and is dropped.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network, Session
from hybridsched.survey.plan import DONE, FAILED, Plan, Step


def amend_network(network: Network, plan: Plan, receivers: int) -> Network:
    """The network with the sessions as they were observed, or as they must now be observed."""
    if not (plan.dropped_stations or plan.dropped_receivers or any(s.status for s in plan.steps)):
        return network
    for station in plan.dropped_stations:
        network._require_station(station, "the dropped station", "")
    sessions = {session.name: session for session in network.sessions}
    done = defaultdict(list)
    for step in plan.steps:
        if step.status == DONE:
            done[parent_session(step.session, sessions)].append(step)
    left, dropped = receivers - len(plan.dropped_receivers), set(plan.dropped_stations)
    parts = {
        name: [*_split(s, done[name], dropped, left, sessions)] for name, s in sessions.items()
    }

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
    is_excused = step.status == FAILED and (plan.dropped_stations or plan.dropped_receivers)
    return parent_session(step.session, sessions) not in sessions and not is_excused


def _split(
    session: Session, done: list[Step], dropped: set[str], receivers: int, taken: Collection[str]
) -> Iterator[Session]:
    """The parts that were observed, and then those still needed. New names avoid `taken`."""
    component = {station: station for station in session.stations}
    observed: set[str] = set()
    for step in {step.session: step for step in done}.values():
        if stations := [s for s in session.stations if s in step.receivers.values()]:
            yield _part(session, step.session, stations)
            observed.add(step.session)
            joined = {component[station] for station in stations}
            component = {s: stations[0] if c in joined else c for s, c in component.items()}
    # It is enough to connect one station of each component.
    to_connect = list({component[s]: s for s in session.stations if s not in dropped}.values())
    if len(to_connect) < (2 if observed or len(session.stations) > 1 else 1):
        return
    if not observed and len(to_connect) <= receivers:
        yield _part(session, session.name, to_connect)
        return
    if receivers < 2:
        left = "only one is" if receivers == 1 else "none is"
        cause = f"{session._display_name} needs 2 receivers or more, and {left} left."
        raise error_at(session._place(), cause)
    names = (f"{session.name}/{number}" for number in count(1))
    free_names = (name for name in names if name not in observed and name not in taken)
    for first in range(0, len(to_connect) - 1, receivers - 1):
        yield _part(session, next(free_names), to_connect[first : first + receivers])


def _part(session: Session, name: str, stations: list[str]) -> Session:
    """A part keeps the session's baselines between its stations only if they span it."""
    inside = [pair for pair in session.baselines if set(pair) <= set(stations)]
    baselines = inside if len(inside) == len(stations) - 1 else []
    return replace(session, name=name, stations=stations, baselines=baselines)
