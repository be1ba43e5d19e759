"""The state in which a campaign that is under way goes on."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from hybridsched.survey.repeats import Observation


@dataclass(frozen=True)
class Resumption:
    """Times are minutes after the usual day opens."""

    day: int  # The day on which work goes on.
    # Where each working receiver is then, by name. It is None for one that has yet to be placed.
    locations: Mapping[str, str | None]
    # By party, when its work goes on, if that is in the middle of the day. One alone is named "".
    times: Mapping[str, float] = field(default_factory=dict)
    ready: Mapping[str, float] = field(default_factory=dict)  # When a receiver is packed up.
    at_work: Collection[str] = ()  # The parties that have worked on this day, which is then paid.
    days_worked: Mapping[str, int] = field(default_factory=dict)  # By party, with this day.
    # By session and party, a time on this day before which another party's work forbids a start.
    releases: Mapping[tuple[str, str], float] = field(default_factory=dict)
    done: Collection[str] = ()  # The sessions that have been observed.
    observed: Mapping[str, Observation] = field(default_factory=dict)  # Their times, if timed.
    lost: Collection[str] = ()  # The stations that need no repeat any more.
