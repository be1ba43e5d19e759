"""A plan: the sessions in order, and which receiver takes which station."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

DONE, FAILED = "done", "failed"
# The session of a step that only records a drive. It observed nothing, so its status is FAILED.
EXTRA_DRIVE = "(extra drive)"


class PlanFile(NamedTuple):
    """The table or workbook that a plan was read from, whose entries a later plan takes over."""

    name: str
    data: bytes


@dataclass(frozen=True)
class Step:
    """One session of a plan.

    Attributes:
        session: The session's name.
        receivers: The station of each receiver that is at work, by the receiver's name.
        day: With working days, its day, counted from 1.
        start: With working days, minutes after the day opens, or a time of day such as "08:30".
        end: When it ends, in either form of `start`.
        status: "done" or "failed" once the session has been tried, and empty before.
        party: With parties, the one that observes it; by default, the one that its receivers name.
    """

    session: str
    receivers: Mapping[str, str]
    _: KW_ONLY
    day: int | None = None
    start: float | str | None = None
    end: float | str | None = None
    status: str = ""
    party: str = ""
    # Such as 060A. Once the step has a status, it never changes.
    _label: str = field(default="", compare=False, repr=False)
    # As its file has it, until `with_agreed_days` makes it YYYY-MM-DD.
    _date: str = field(default="", compare=False, repr=False)
    # Whether a person has edited its day or date.
    _is_pinned: bool = field(default=False, compare=False, repr=False)
    # Its original position from 1, if its file has it. The user may have reordered the rows.
    _planned_position: int = field(default=0, compare=False, repr=False)
    _place: str = field(default="", compare=False, repr=False)

    @property
    def _is_drive(self) -> bool:
        """Whether it only records where receivers drove, as `replan` was told."""
        return self.session == EXTRA_DRIVE and self.status == FAILED

    @property
    def _minutes(self) -> tuple[float, float]:
        """The start and the end as numbers, which they always are in a result with days."""
        return float(self.start or 0), float(self.end or 0)


@dataclass(frozen=True)
class Plan:
    """The sessions of a campaign in order, with the receivers assigned to stations.

    Attributes:
        steps: A step for each session, first to last.
        dropped_stations: The stations that `replan` was told to do without.
        dropped_receivers: The receivers that `replan` was told to do without.
        bases: With parties, each one's usual base, by the party's name.
    """

    steps: Sequence[Step]
    _: KW_ONLY
    dropped_stations: Sequence[str] = ()
    dropped_receivers: Sequence[str] = ()
    bases: Mapping[str, str] = field(default_factory=dict)
    # For each permanent station that was dropped, how many sessions had been done by then.
    _off_air_after: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    _file: PlanFile | None = field(default=None, compare=False, repr=False)
    # Whether its file has dates, but no day numbers.
    _days_are_dates: bool = field(default=False, compare=False, repr=False)
    # Errors in a file's time and status columns, raised only if those columns are needed.
    _time_errors: Sequence[str] = field(default=(), compare=False, repr=False)
    _status_errors: Sequence[str] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(self.steps))
        for name in ("dropped_stations", "dropped_receivers"):
            object.__setattr__(self, name, tuple(dict.fromkeys(getattr(self, name))))

    @property
    def _days(self) -> int:
        """The number of the last day with work, or 0 without days."""
        return max((step.day or 0 for step in self.steps), default=0)

    @property
    def _days_worked(self) -> int:
        return len({step.day for step in self.steps} - {None})

    @property
    def _shifts_worked(self) -> int:
        """The days with work, counted for each party."""
        return len({(step.day, step.party) for step in self.steps if step.day is not None})

    @property
    def _is_reordered(self) -> bool:
        """Whether the rows of its file are no longer in the order in which they were written."""
        positions = [step._planned_position for step in self.steps if step._planned_position]
        return positions != sorted(positions)

    @property
    def _observations(self) -> int:
        """The number of steps that are not failed attempts."""
        return sum(step.status != FAILED for step in self.steps)

    @property
    def _has_drops(self) -> bool:
        return bool(self.dropped_stations or self.dropped_receivers)

    @property
    def _all_receivers(self) -> set[str]:
        """The receivers that are used or were dropped."""
        return {*self.receivers, *self.dropped_receivers}

    @property
    def receivers(self) -> tuple[str, ...]:
        """The names of the receivers that are used, in natural order: R2 comes before R10."""
        names = {receiver for step in self.steps for receiver in step.receivers}
        return tuple(sorted(names, key=lambda name: (re.sub(r"\d+", _zero_pad, name), name)))


def _zero_pad(digits: re.Match[str]) -> str:
    return digits[0].zfill(12)
