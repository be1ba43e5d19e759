"""The rules of parties in integers: the days that each has left, and who must wait for whom."""

from collections.abc import Mapping
from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.timing import ANY_DAY, Timing, to_ticks
from hybridsched.survey.resumption import Resumption
from hybridsched.survey.rules import Rules


class Parties(NamedTuple):
    """By default there is one party, which has no name and no limit."""

    names: tuple[str, ...] = ()
    # For each, the most shifts that it may still begin, or ANY_DAY.
    days_left: tuple[int, ...] = (ANY_DAY,)
    chooses_bases: bool = False  # If so, a shift whose home is NOWHERE has its party's base.

    @property
    def size(self) -> int:
        return len(self.days_left)

    @property
    def has_limits(self) -> bool:
        return min(self.days_left) < ANY_DAY


def new_parties(rules: Rules, resumption: Resumption | None) -> Parties:
    if not rules.parties:
        return Parties()
    spent = resumption.days_worked if resumption else {}
    left = (
        ANY_DAY if party.days is None else max(0, party.days - spent.get(party.name, 0))
        for party in rules.parties
    )
    return Parties(tuple(rules.receivers_by_party), tuple(left), not rules.bases)


def release_times(
    parties: Parties, timing: Timing, sessions: Mapping[str, int], resumption: Resumption | None
) -> Ints:
    """(sessions + 1, parties): each earliest start on day 0, after the others' past work."""
    times = zeros(len(sessions) + 1, parties.size)
    for (session, party), minutes in resumption.releases.items() if resumption else ():
        if session in sessions:
            times[sessions[session], parties.names.index(party)] = to_ticks(timing, minutes)
    return times
