"""Amends a network's sessions after a plan has dropped stations or receivers.

A session exists to connect its stations by baselines. If it is too large for the receivers that
are left, it is split into parts S/1, S/2, ... that together give the same baselines. A session
that is left with a single station gives no baseline, and is dropped. A permanent station takes no
receiver, so it is in every part, and those parts need no other station in common.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise

from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network
from hybridsched.survey.party import RECEIVER_OF_PARTY
from hybridsched.survey.plan import DONE, FAILED, Plan, Step
from hybridsched.survey.session import Session
from hybridsched.survey.splitting import Components, Part, split_forest, split_marks
from hybridsched.survey.station import require_station


def amend_network(network: Network, plan: Plan, receivers: int) -> Network:
    """The network with the sessions as they were observed, or as they must now be observed.

    With parties, `receivers` is the size of each that the network does not give one.
    """
    if not (plan._has_drops or any(s.status for s in plan.steps)):
        return network
    for station in plan.dropped_stations:
        require_station(
            station, "the dropped station", network._station_names, network._travel._source
        )
    sessions = {session.name: session for session in network.sessions}
    steps = defaultdict(list)
    for step in plan.steps:
        steps[parent_session(step.session, sessions)].append(step)
    left, dropped = _receivers_left(network, plan, receivers), set(plan.dropped_stations)
    # Two sessions on the same stations would be planned back to back, which is not an independent
    # repeat.
    in_use = {frozenset(session.stations) for session in network.sessions}
    in_order = sorted((s for s in plan.steps if s.status == DONE), key=lambda s: s.day or 0)
    done = {step.session: n for n, step in enumerate(in_order)}
    # A permanent station that was dropped is in the sessions that were done before that.
    last_done = {station: plan._off_air_after.get(station, 0) for station in dropped}
    parts = {}
    for name, session in sessions.items():
        permanent = [station for station in session.stations if station in network._permanent]
        observed = {}
        for step in (step for step in steps[name] if step.status == DONE):
            if marks := _stations(step).intersection(session.stations):
                on_air = (p for p in permanent if done[step.session] < last_done.get(p, math.inf))
                observed[step.session] = marks.union(on_air)
        hubs = frozenset(permanent) - dropped
        rest = _Rest(session, steps[name], observed, dropped, hubs, left)
        own = observed | rest.parts(sessions, in_use)
        parts[name] = [_part(session, part, members, permanent) for part, members in own.items()]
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


def _receivers_left(network: Network, plan: Plan, receivers: int) -> int:
    """The most that can still observe one session together."""
    listed = {party.name: party.receivers or receivers for party in network.parties}
    used = {own[1] for own in map(RECEIVER_OF_PARTY.fullmatch, plan._all_receivers) if own}
    sizes = listed if used and used <= listed.keys() else dict.fromkeys(plan.bases, receivers)
    lost = Counter(name.rpartition("-R")[0] for name in plan.dropped_receivers)
    left = (size - lost[party] for party, size in sizes.items())
    return max(left, default=receivers - len(plan.dropped_receivers))


def parent_session(name: str, sessions: Collection[str]) -> str:
    """S for a part named S/1, unless S/1 is itself one of the `sessions`."""
    return name if name in sessions else re.sub(r"/\d+$", "", name)


def is_unknown_session(step: Step, plan: Plan, sessions: Collection[str]) -> bool:
    """Whether a step names neither one of the `sessions` nor a part of one."""
    # A session that failed may since have been split or dropped.
    is_excused = step._is_drive or (step.status == FAILED and plan._has_drops)
    return parent_session(step.session, sessions) not in sessions and not is_excused


@dataclass(frozen=True)
class _Rest:
    """What is left to observe of one session."""

    session: Session
    steps: list[Step]
    observed: dict[str, Part]  # The parts that are done, by name.
    dropped: set[str]
    hubs: Part  # Its permanent stations that still observe.
    receivers: int

    @property
    def _usable(self) -> list[str]:
        return [station for station in self.session.stations if station not in self.dropped]

    def _components(self) -> Components:
        """Permanent stations need no part to connect them to each other."""
        return Components(self.session.stations, filter(None, [*self.observed.values(), self.hubs]))

    def parts(self, taken: Collection[str], in_use: set[Part]) -> dict[str, Part]:
        """The parts that are still needed, by name. New names avoid `taken`."""
        session, usable, observed = self.session, self._usable, self.observed
        apart = len(self._components().representatives(usable))
        if apart < min(2, len(session.stations) + len(observed)):
            return {}
        if not observed and len(usable) - len(self.hubs) <= self.receivers:
            return {session.name: frozenset(usable)}
        if self.receivers < (1 if self.hubs else 2):
            needs = "a receiver" if self.hubs else "2 receivers or more"
            left = "only one is" if self.receivers == 1 else "none is"
            cause = f"{session._display_name} needs {needs}, and {left} left."
            raise error_at(session._place(), cause)

        # Keep the plan's own parts if they connect the stations. A part that failed may have been
        # replaced since, so they are tried with the failed parts and then without.
        for statuses in (("", FAILED), ("",)):
            steps = (s for s in self.steps if s.status in statuses and s.session not in observed)
            planned = {step.session: _stations(step) for step in steps}
            if self._connects(planned.values()):
                return {name: part | self.hubs for name, part in planned.items()}
        names = (f"{session.name}/{number}" for number in count(1))
        free_names = (name for name in names if name not in observed and name not in taken)
        return {next(free_names): part for part in self._new_parts(in_use)}

    def _connects(self, parts: Collection[Part]) -> bool:
        """Whether the parts fit the receivers and connect the stations, with no link repeated."""
        components, usable, hub = self._components(), self._usable, sorted(self.hubs)[:1]
        for part in parts:
            fits = 2 - len(hub) <= len(part) <= self.receivers and part.issubset(usable)
            if not (fits and components.join_if_apart([*part, *hub])):
                return False
        return len(components.representatives(usable)) == 1

    def _new_parts(self, in_use: set[Part]) -> list[Part]:
        components, usable = self._components(), self._usable
        baselines = [pair for pair in self.session.baselines if self.dropped.isdisjoint(pair)]
        if self.hubs:
            # The hubs come last, so that one of them stands for all that is connected to them.
            apart = components.representatives([*usable, *self.hubs])
            marks = [station for station in apart if station not in self.hubs]
            return [part | self.hubs for part in split_marks(marks, baselines, self.receivers)]
        needed = [pair for pair in baselines if components.join_if_apart(pair)]
        needed += pairwise(components.representatives(usable))
        return split_forest(needed, self.receivers, in_use)


def _stations(step: Step) -> Part:
    return frozenset(step.receivers.values())


def _part(session: Session, name: str, members: Part, permanent: list[str]) -> Session:
    """A part keeps the session's baselines between its stations only if they span it.

    If it has a permanent station, baselines from that station complete them.
    """
    stations = [station for station in session.stations if station in members]
    inside = [pair for pair in session.baselines if members.issuperset(pair)]
    if session.baselines and (hub := next((p for p in permanent if p in members), None)):
        components = Components(stations, inside)
        inside += [(hub, s) for s in stations if components.join_if_apart([hub, s])]
    baselines = inside if len(inside) == len(stations) - 1 else []
    return replace(session, name=name, stations=stations, baselines=baselines)
