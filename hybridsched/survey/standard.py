"""A survey standard: the rules that a design must meet, and the precision of a baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Literal, get_args

from hybridsched.survey.errors import error_at, quoted

Baseline = tuple[str, str]
RepeatOf = Literal["stations", "baselines"]

# Each number's least and greatest value, and whether it is whole.
_RANGES = {
    "occupations": (1, 10, True),
    "three_times_percent": (0, 100, False),
    "baselines_per_station": (1, 20, True),
    "longest_loop": (0, 100, True),
    "repeated_percent": (0, 100, False),
    "longest_km": (0, 20_000, False),
    "session_minutes": (0, 100_000, False),
    "repeat_gap_minutes": (0, 1440, False),
    "repeat_offset_minutes": (0, 720, False),
    "error_mm": (0.01, 10_000, False),
    "error_ppm": (0, 1000, False),
}


@dataclass(frozen=True, kw_only=True)
class Standard:
    """The rules that a design must meet. The defaults are those of the standard "double".

    A limit or a percentage of 0 turns its rule off. `dataclasses.replace` gives a changed copy.

    Attributes:
        name: What reports call it.
        source: Where its rules come from.
        occupations: The least number of occupations of each station.
        three_times_percent: The least percentage of stations occupied three times or more.
        baselines_per_station: The least number of independent baselines at each station.
        survives_station_loss: Whether the network must stay connected without any one station.
        longest_loop: Each baseline must be on a loop of at most this many baselines.
        repeated_percent: The least percentage of distinct baselines observed twice or more.
        longest_km: The greatest length of a baseline.
        session_minutes: The least length of a session.
        repeat_gap_minutes: Of two independent sessions, the later starts at least this long after
            the earlier ends, or on another day.
        repeat_days: Whether two independent sessions must be on different days.
        repeat_offset_minutes: The least difference in time of day between their starts.
        repeat_of: What needs one independent pair of sessions, if it is in two or more:
            "stations" or "baselines".
        error_mm: The constant part of a baseline's standard deviation in each coordinate.
        error_ppm: The part that grows with its length, in mm for each km. The parts are added.
        require: Pairs of stations that must be among the independent baselines.
        forbid: Pairs that must not be among them. Their stations may still share a session.
        skip: Stations that need not be occupied, such as a base.
        lost: Marks that are destroyed. They count in no rule, even where they were observed.
    """

    name: str = "own"
    source: str = ""
    occupations: int = 2
    three_times_percent: float = 0
    baselines_per_station: int = 1
    survives_station_loss: bool = True
    longest_loop: int = 10
    repeated_percent: float = 0
    longest_km: float = 0
    session_minutes: float = 0
    repeat_gap_minutes: float = 0
    repeat_days: bool = False
    repeat_offset_minutes: float = 0
    repeat_of: RepeatOf = "stations"
    error_mm: float = 5
    error_ppm: float = 1
    require: Sequence[Baseline] = ()
    forbid: Sequence[Baseline] = ()
    skip: Sequence[str] = ()
    lost: Sequence[str] = ()
    _place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        for key, (least, most, whole) in _RANGES.items():
            value = getattr(self, key)
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if not (is_number and least <= value <= most and not (whole and value % 1)):
                kind = "a whole number" if whole else "a number"
                self._refuse(key, f"{kind} from {least:,} to {most:,}")
            object.__setattr__(self, key, int(value) if whole else float(value))
        if self.longest_loop == 1:
            self._refuse("longest_loop", "2 or more, or 0 for no rule")
        for key in ("survives_station_loss", "repeat_days"):
            if not isinstance(getattr(self, key), bool):
                self._refuse(key, "true or false")
        if self.repeat_of not in get_args(RepeatOf):
            self._refuse("repeat_of", '"stations" or "baselines"')
        for key in ("name", "source"):
            if not isinstance(getattr(self, key), str):
                self._refuse(key, "text in quotes")
        for key in ("require", "forbid"):
            pairs = getattr(self, key)
            if not (isinstance(pairs, list | tuple) and all(map(is_baseline, pairs))):
                self._refuse(key, 'pairs of two stations, as in [["A", "B"], ["B", "C"]]')
            object.__setattr__(self, key, tuple(dict.fromkeys(map(undirected, pairs))))
        for key, example in (("skip", "Hotel"), ("lost", "B7")):
            names = getattr(self, key)
            if not (isinstance(names, list | tuple) and all(isinstance(s, str) for s in names)):
                self._refuse(key, f'a list of stations, as in ["{example}"]')
            object.__setattr__(self, key, tuple(dict.fromkeys(names)))

    def _refuse(self, key: str, wanted: str) -> None:
        value = getattr(self, key)
        shown = quoted(value) if isinstance(value, str) else str(value)[:60]
        raise error_at(self._place, f"{key} must be {wanted}, not {shown}.")


def is_baseline(pair: object) -> bool:
    if not (isinstance(pair, list | tuple) and len(pair) == 2):
        return False
    return all(isinstance(end, str) for end in pair) and pair[0] != pair[1]


def undirected(pair: Sequence[str]) -> Baseline:
    return min(pair), max(pair)


def quoted_baseline(baseline: Baseline) -> str:
    return " to ".join(map(quoted, baseline))


def share_of(count: int, percent: float) -> int:
    """The fewest of `count` items that make up at least `percent` of them."""
    return math.ceil(count * percent / 100 - 1e-9)
