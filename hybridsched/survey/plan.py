"""A plan: the sessions in order, and which receiver takes which station."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

DONE, FAILED = "done", "failed"


@dataclass(frozen=True)
class Step:
    """One session of a plan. `receivers` maps each receiver at work to its station.

    Days count from 1. `start` and `end` are minutes after the day begins or, as text, times of day.
    `status` is "done" or "failed" once the session has been tried.
    """

    session: str
    receivers: Mapping[str, str]
    _: KW_ONLY
    day: int | None = None
    start: float | str | None = None
    end: float | str | None = None
    status: str = ""

    @property
    def _minutes(self) -> tuple[float, float]:
        """The start and the end, of a step in a result with days."""
        return float(self.start or 0), float(self.end or 0)


@dataclass(frozen=True)
class Plan:
    """The steps of a campaign, first to last, and what it has had to give up."""

    steps: Sequence[Step]
    _: KW_ONLY
    dropped_stations: Sequence[str] = ()
    dropped_receivers: Sequence[str] = ()
    # Each step's place before a person reordered the rows of a file, if the file says.
    _planned: Sequence[int] = field(default=(), compare=False, repr=False)
    # Faults in a file's columns, which may be mere notes unless days or marks are wanted of them.
    _unread_times: Sequence[str] = field(default=(), compare=False, repr=False)
    _unread_marks: Sequence[str] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(self.steps))
        for name in ("dropped_stations", "dropped_receivers"):
            object.__setattr__(self, name, tuple(dict.fromkeys(getattr(self, name))))

    @property
    def _days(self) -> int:
        return len({step.day for step in self.steps} - {None})

    @property
    def _all_receivers(self) -> set[str]:
        """Every receiver that the campaign has had."""
        return {*self.receivers, *self.dropped_receivers}

    _fleet = _all_receivers  # ALIAS

    @property
    def receivers(self) -> tuple[str, ...]:
        """The receivers that are used, with R2 before R10."""
        names = {receiver for step in self.steps for receiver in step.receivers}
        return tuple(sorted(names, key=lambda name: (re.sub(r"\d+", _padded, name), name)))


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(12)
