"""How a network's sessions stand against a standard, and how precise they should turn out."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hybridsched.survey.errors import quoted_list
from hybridsched.survey.network import Network
from hybridsched.survey.standard import Standard


class Finding(NamedTuple):
    """One rule, required against achieved. `met` is None where there is nothing to judge by."""

    rule: str
    required: str
    achieved: str
    met: bool | None
    short: tuple[str, ...] = ()  # The stations that fall short.

    def __str__(self) -> str:
        where = f" It falls short at {quoted_list(self.short)}." if self.short else ""
        return f"{self.rule}: required {self.required}, achieved {self.achieved}.{where}"


class StationForecast(NamedTuple):
    """`sd_mm` is for each coordinate. It is None where no baselines lead to a held station."""

    station: str
    occupations: int
    baselines: int
    held: bool
    sd_mm: float | None


class BaselineForecast(NamedTuple):
    """`redundancy` is the share of a blunder in it that would show in its own residual."""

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
    """`network` has the sessions with all their baselines, and the standard that was applied."""

    network: Network
    rules: Sequence[Finding]
    stations: Sequence[StationForecast] = field(repr=False)
    baselines: Sequence[BaselineForecast] = field(repr=False)
    _chosen: int = field(default=0, repr=False)  # How many sessions came without baselines.

    @property
    def standard(self) -> Standard:
        assert self.network.standard is not None
        return self.network.standard

    @property
    def violations(self) -> list[str]:
        return [str(rule) for rule in self.rules if rule.met is False]

    @property
    def valid(self) -> bool:
        return not self.violations

    def _weakest_stations(self) -> list[StationForecast]:
        free = [station for station in self.stations if not station.held]
        return sorted(free, key=lambda s: (s.sd_mm is not None, -round(s.sd_mm or 0, 6)))

    def _weakest_baselines(self) -> list[BaselineForecast]:
        return sorted(self.baselines, key=lambda b: (round(b.redundancy, 6), -b.km))

    def to_dict(self) -> dict[str, Any]:
        """The object that `check --json` prints for a network."""
        stations, baselines = self._weakest_stations(), self._weakest_baselines()
        return {
            "format": 1,
            "status": "valid" if self.valid else "invalid",
            "standard": self.standard.name,
            "source": self.standard.source,
            "sessions": len(self.network.sessions),
            "violations": self.violations,
            "rules": [rule._asdict() | {"short": list(rule.short)} for rule in self.rules],
            "weakest_station": stations[0]._asdict() if stations else None,
            "weakest_baseline": baselines[0].to_dict() if baselines else None,
            "stations": [station._asdict() for station in self.stations],
            "baselines": [baseline.to_dict() for baseline in self.baselines],
        }
