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
    time: float | None = None  # When work goes on, if that is in the middle of the day.
    ready: Mapping[str, float] = field(default_factory=dict)  # When a receiver is packed up.
    has_worked_today: bool = False  # If so, the price of the day has already been paid.
    done: Collection[str] = ()  # The sessions that have been observed.
    observed: Mapping[str, Observation] = field(default_factory=dict)  # Their times, if timed.
    lost: Collection[str] = ()  # The stations that need no repeat any more.
