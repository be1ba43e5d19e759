"""The rule of independent repeats in integer ticks: groups of sessions that each need a pair."""

from collections.abc import Mapping
from typing import NamedTuple

from hybridsched.core.timing import Timing, to_ticks
from hybridsched.survey.clock import MINUTES_IN_A_DAY
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.repeats import Subject, repeat_groups
from hybridsched.survey.resumption import Resumption


class Repeats(NamedTuple):
    """A member of a group is a session or, counting on from the last session, an observation."""

    groups: tuple[tuple[int, ...], ...] = ()  # Each has its members in rising order.
    subjects: tuple[Subject, ...] = ()  # For each group, a station or baseline that it serves.
    # The sessions that are done, as day, start and end. Their days are 0 or less.
    observed: tuple[tuple[int, int, int], ...] = ()
    by_days: bool = False
    gap: int = 0
    offset: int = 0
    clock: int = 0  # The ticks in 24 hours.


def new_repeats(
    day: WorkingDay, timing: Timing, sessions: Mapping[str, int], resumption: Resumption | None
) -> Repeats:
    """Leaves out each group that already has its pair, or that has no session left to plan."""
    rule, members = day.repeats, dict(sessions)
    done, lost = (resumption.observed, resumption.lost) if resumption else ({}, ())
    groups: dict[tuple[int, ...], Subject] = {}
    for subject, names in repeat_groups(day.network, rule).items():
        past = [done[name] for name in names if name in done]
        is_open = len(past) < len(names) and rule.independent_pair(past) is None
        if is_open and set(subject).isdisjoint(lost):
            group = sorted(members.setdefault(name, len(members)) for name in names)
            groups.setdefault(tuple(group), subject)
    first_day = resumption.day if resumption else 1
    partners = (done[name] for name in list(members)[len(sessions) :])
    observed = tuple(
        (own.day - first_day, to_ticks(timing, own.start), to_ticks(timing, own.end))
        for own in partners
    )
    gap, offset, clock = (
        round(minutes * timing.ticks_per_minute)
        for minutes in (rule.gap, rule.offset, MINUTES_IN_A_DAY)
    )
    return Repeats(tuple(groups), tuple(groups.values()), observed, rule.days, gap, offset, clock)
