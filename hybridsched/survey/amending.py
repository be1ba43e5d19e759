"""The sessions that a campaign has once a plan has dropped stations or receivers.

A session exists to tie its stations together. One that is too large for the receivers that are
left becomes parts S/1, S/2, ..., each sharing a station with the last, which give as many
independent baselines. One that is left with a single station has none, and is dropped.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network, Session
from hybridsched.survey.plan import DONE, FAILED, Plan, Step


def amend_network(network: Network, plan: Plan, receivers: int) -> Network:
    """The sessions that the plan has observed, and those that it still has to."""
    if not (plan.dropped_stations or plan.dropped_receivers or any(s.status for s in plan.steps)):
        return network
    for station in plan.dropped_stations:
        network._require_station(station, "the dropped station", "")
    names, observed = {session.name for session in network.sessions}, defaultdict(list)
    for step in (step for step in plan.steps if step.status == DONE):
        observed[parent_session(step.session, names)].append(step)
    left, gone = receivers - len(plan.dropped_receivers), set(plan.dropped_stations)
    parts = {s.name: list(_parts(s, observed[s.name], gone, left, names)) for s in network.sessions}
    earlier = {session.name: session.after for session in network.sessions}

    def stand_ins(wanted: Sequence[str]) -> list[str]:
        """Whatever came before a session that is gone still comes before those after it."""
        found, waiting, seen = list[str](), list(wanted), set(wanted)
        for name in waiting:
            found += [part.name for part in parts[name]]
            if not parts[name]:
                waiting += [other for other in earlier[name] if other not in seen]
                seen.update(earlier[name])
        return found

    kept = [replace(part, after=stand_ins(part.after)) for own in parts.values() for part in own]
    return network._with_sessions(kept)


def parent_session(name: str, names: Collection[str]) -> str:
    """The session of which this is a part, or the name itself."""
    return name if name in names else re.sub(r"/\d+$", "", name)


def is_unknown_session(step: Step, plan: Plan, names: Collection[str]) -> bool:
    """Whether a step is of no session. What failed may since have been split up or given up."""
    is_excused = step.status == FAILED and (plan.dropped_stations or plan.dropped_receivers)
    return parent_session(step.session, names) not in names and not is_excused


def _parts(
    session: Session, observed: list[Step], gone: set[str], receivers: int, taken: Collection[str]
) -> Iterator[Session]:
    group = {station: station for station in session.stations}
    seen: set[str] = set()
    for step in {step.session: step for step in observed}.values():
        if stations := [s for s in session.stations if s in step.receivers.values()]:
            yield _part(session, step.session, stations)
            joined, seen = {group[station] for station in stations}, seen | {step.session}
            group = {s: stations[0] if tie in joined else tie for s, tie in group.items()}
    untied = list({group[s]: s for s in session.stations if s not in gone}.values())
    if len(untied) < (2 if seen or len(session.stations) > 1 else 1):
        return
    if not seen and len(untied) <= receivers:
        yield _part(session, session.name, untied)
        return
    if receivers < 2:
        left = "only one is" if receivers == 1 else "none is"
        raise error_at(
            session._place(), f"{session._display_name} needs 2 receivers or more, and {left} left."
        )
    names = (f"{session.name}/{number}" for number in range(1, 10**6))
    free = (name for name in names if name not in seen and name not in taken)
    for first in range(0, len(untied) - 1, receivers - 1):
        yield _part(session, next(free), untied[first : first + receivers])


def _part(session: Session, name: str, stations: list[str]) -> Session:
    """It keeps the session's baselines only if they still span it."""
    left = [pair for pair in session.baselines if set(pair) <= set(stations)]
    baselines = left if len(left) == len(stations) - 1 else []
    return replace(session, name=name, stations=stations, baselines=baselines)


amended = amend_network  # ALIAS
is_foreign = is_unknown_session  # ALIAS
