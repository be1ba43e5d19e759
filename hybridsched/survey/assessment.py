"""What `assess` returns: the rules of a standard that a network meets, and its pre-analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hybridsched.survey.errors import quoted_list
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.network import Network
from hybridsched.survey.standard import Standard


class Finding(NamedTuple):
    """What one rule requires and what is achieved. `met` is None if the data to tell is missing."""

    rule: str
    required: str
    achieved: str
    met: bool | None
    short: tuple[str, ...] = ()  # The stations that fall short.

    def __str__(self) -> str:
        where = f" It falls short at {quoted_list(self.short)}." if self.short else ""
        return f"{self.rule}: required {self.required}, achieved {self.achieved}.{where}"


class StationForecast(NamedTuple):
    """`sd_mm` is the standard deviation of each coordinate, or None if it is not determined."""

    station: str
    occupations: int
    baselines: int
    held: bool
    sd_mm: float | None
    permanent: bool = False  # Its `occupations` are then the sessions that list it.

    def to_dict(self) -> dict[str, Any]:
        return {k: value for k, value in self._asdict().items() if k != "permanent" or value}


class BaselineForecast(NamedTuple):
    """`redundancy` is the share of a blunder in the baseline that would show in its residual."""

    session: str
    start: str
    end: str
    km: float
    redundancy: float

    def to_dict(self) -> dict[str, Any]:
        keys = "session", "from", "to", "km", "redundancy"
        return dict(zip(keys, self, strict=True))


@dataclass(frozen=True)
class Assessment:
    """A network checked against a standard, with the precision that a pre-analysis predicts.

    Only the library creates it, so it may gain attributes.

    Attributes:
        network: The network, with the baselines of every session filled in.
        rules: For each rule: `rule`, `required` and `achieved`, in words; `met`, which is None if
            the rule needs session lengths that are not given; and the stations that fall `short`.
        stations: For each `station`: its `occupations` and `baselines`, whether it is `held` fixed,
            `sd_mm`, which is None if no baselines connect it to a held station, and whether it is
            `permanent`.
        baselines: For each one: its `session`, `start`, `end`, `km` and `redundancy`.
    """

    network: Network
    rules: Sequence[Finding]
    stations: Sequence[StationForecast] = field(repr=False)
    baselines: Sequence[BaselineForecast] = field(repr=False)
    _chosen: int = field(default=0, repr=False)  # How many sessions came without baselines.

    @property
    def standard(self) -> Standard:
        """The standard that was applied."""
        assert self.network.standard is not None
        return self.network.standard

    @property
    def violations(self) -> list[str]:
        """A sentence for each rule that is broken."""
        return [str(rule) for rule in self.rules if rule.met is False]

    @property
    def valid(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations

    def _weakest_stations(self) -> list[StationForecast]:
        """The stations that are not held: undetermined ones first, then the least precise."""
        free = [station for station in self.stations if not station.held]
        return sorted(free, key=lambda s: (s.sd_mm is not None, -round(s.sd_mm or 0, 6)))

    def _weakest_baselines(self) -> list[BaselineForecast]:
        return sorted(self.baselines, key=lambda b: (round(b.redundancy, 6), -b.km))

    def to_dict(self) -> dict[str, Any]:
        """The object that `check --json` prints for a network."""
        stations, baselines = self._weakest_stations(), self._weakest_baselines()
        return {
            "format": FORMAT,
            "status": "valid" if self.valid else "invalid",
            "standard": self.standard.name,
            "source": self.standard.source,
            "sessions": len(self.network.sessions),
            "violations": self.violations,
            "rules": [rule._asdict() | {"short": list(rule.short)} for rule in self.rules],
            "weakest_station": stations[0].to_dict() if stations else None,
            "weakest_baseline": baselines[0].to_dict() if baselines else None,
            "stations": [station.to_dict() for station in self.stations],
            "baselines": [baseline.to_dict() for baseline in self.baselines],
        }
