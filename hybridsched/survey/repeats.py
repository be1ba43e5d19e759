"""The rule of independent repeats: when two sessions are independent, and which must be."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from hybridsched.survey.clock import MINUTES_IN_A_DAY, TOLERANCE, minutes_text
from hybridsched.survey.errors import quoted
from hybridsched.survey.network import Network
from hybridsched.survey.standard import RepeatOf, quoted_baseline, undirected

# What is repeated: one station, or the two ends of a baseline.
Subject = tuple[str, ...]


class Observation(NamedTuple):
    """A session with its times, in minutes after the usual day opens."""

    session: str
    day: int
    start: float
    end: float
    leeway: float = 0.0  # How much later it may have started: "08:30" covers a whole minute.


def offset_between(a: Observation, b: Observation) -> float:
    """The minutes between two starts in time of day, whichever way round the clock is shorter."""
    offset = abs(a.start - b.start)
    return min(offset, abs(MINUTES_IN_A_DAY - offset))


@dataclass(frozen=True)
class RepeatRule:
    """Two sessions are independent if they meet every part that is set. It is false if none is."""

    gap: float = 0.0
    days: bool = False
    offset: float = 0.0
    of: RepeatOf = "stations"

    def __bool__(self) -> bool:
        return bool(self.gap or self.days or self.offset)

    def __str__(self) -> str:
        """The words that follow "two sessions"."""
        parts = ["on different days"] * self.days
        if self.gap and not self.days:
            parts.append(f"at least {minutes_text(self.gap)} minutes apart or on different days")
        if self.offset:
            parts.append(f"with starts {minutes_text(self.offset)} minutes apart in time of day")
        return ", ".join(parts)

    def are_independent(self, a: Observation, b: Observation) -> bool:
        a, b = (a, b) if a.start <= b.start else (b, a)
        if a.day == b.day:
            is_too_soon = self.gap and b.start + b.leeway - a.end < self.gap - TOLERANCE
            if self.days or is_too_soon:
                return False
        is_far_enough = b.start + b.leeway - a.start >= self.offset - TOLERANCE
        round_the_clock = a.start + a.leeway + MINUTES_IN_A_DAY - b.start
        return not self.offset or (is_far_enough and round_the_clock >= self.offset - TOLERANCE)

    def independent_pair(
        self, observations: Iterable[Observation]
    ) -> tuple[Observation, Observation] | None:
        pairs = combinations(observations, 2)
        return next((pair for pair in pairs if self.are_independent(*pair)), None)

    def earliest_start(self, partner: Observation, day: int, time: float) -> float:
        """The first start from this time on that is independent of an earlier session, or inf."""
        if day == partner.day:
            time = math.inf if self.days else max(time, partner.end + self.gap)
        if not self.offset:
            return time
        time = max(time, partner.start + self.offset - MINUTES_IN_A_DAY)
        if abs(time - partner.start) < self.offset - TOLERANCE:
            time = partner.start + self.offset
        is_too_late = time > partner.start + MINUTES_IN_A_DAY - self.offset + TOLERANCE
        return math.inf if is_too_late else time


def sessions_by_subject(network: Network, of: RepeatOf) -> dict[Subject, list[str]]:
    """The sessions of each station that is not permanent, or of each listed baseline."""
    found = defaultdict[Subject, list[str]](list)
    for session in network.sessions:
        stations = [(station,) for station in network._occupied(session)]
        for subject in stations if of == "stations" else map(undirected, session.baselines):
            found[subject].append(session.name)
    return dict(found)


def repeat_groups(network: Network, rule: RepeatRule) -> dict[Subject, list[str]]:
    """The sets of sessions that each need one independent pair."""
    by_subject = sessions_by_subject(network, rule.of) if rule else {}
    return {subject: names for subject, names in by_subject.items() if len(names) > 1}


def subject_text(subject: Subject) -> str:
    if len(subject) == 1:
        return f"station {quoted(subject[0])}"
    return f"baseline {quoted_baseline((subject[0], subject[1]))}"
