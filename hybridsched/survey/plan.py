"""A plan: the sessions in order, and which receiver takes which station."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Step:
    """One session of a plan. `receivers` maps each receiver at work to its station."""

    session: str
    receivers: Mapping[str, str]


@dataclass(frozen=True)
class Plan:
    """The steps of a campaign, first to last."""

    steps: Sequence[Step]
    # Each step's place before a person reordered the rows of a file, if the file says.
    _planned: Sequence[int] = field(default=(), compare=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(self.steps))

    @property
    def receivers(self) -> tuple[str, ...]:
        """The receivers that are used, with R2 before R10."""
        names = {receiver for step in self.steps for receiver in step.receivers}
        return tuple(sorted(names, key=lambda name: (re.sub(r"\d+", _padded, name), name)))


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(12)
