"""What a picture of the baselines shows, on the page and in the sketch alike."""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from hybridsched.survey.assessment import Assessment, BaselineForecast
from hybridsched.survey.standard import undirected
from hybridsched.writers import assessment as net
from hybridsched.writers.routes import Sheet, sheet_of

SHADES = "#fff7bc", "#fe9929", "#7f2704"
SHORT = "#d1002c"


class Kind(NamedTuple):
    label: str
    colour: str
    width: float


_ONCE = Kind("baseline", "#4a86b0", 1.2)
_REPEATED = Kind("repeated", "#12395b", 2.8)
_UNCHECKED = Kind("unchecked", SHORT, 1.8)


@dataclass(frozen=True)
class Picture:
    layout: Sheet
    lines: dict[Kind, list[BaselineForecast]]
    span: tuple[float, float, float]  # The least, median and greatest standard deviation.
    usual_km: float
    short: list[str]
    weakest: list[str]  # One, unless all are held.

    @classmethod
    def of(cls, assessment: Assessment) -> Self:
        times = Counter(undirected((line.start, line.end)) for line in assessment.baselines)
        lines: dict[Kind, list[BaselineForecast]] = {_ONCE: [], _REPEATED: [], _UNCHECKED: []}
        for line in assessment.baselines:
            is_repeated = times[undirected((line.start, line.end))] > 1
            kind = _REPEATED if is_repeated else _ONCE if line.redundancy > 1e-6 else _UNCHECKED
            lines[kind].append(line)
        sd = [station.sd_mm for station in assessment.stations if station.sd_mm] or [1.0]
        median = float(np.median(sd))
        return cls(
            sheet_of(assessment.network, [station.station for station in assessment.stations]),
            {kind: own for kind, own in lines.items() if own},
            (min(*sd, median - 0.01), median, max(*sd, median + 0.01)),
            float(np.median([line.km for line in assessment.baselines] or [0])),
            list(dict.fromkeys(name for rule in assessment.rules for name in rule.short)),
            [station.station for station in assessment._weakest_stations()[:1]],
        )

    def shade(self, sd_mm: float | None) -> str:
        """The median has the middle shade, so that a remote station does not wash out the rest."""
        if not sd_mm:
            return "#bbbbbb"
        return _palette(round(float(np.interp(sd_mm, self.span, [0, 0.5, 1])), 2))

    def drawing(self, assessment: Assessment) -> dict[str, Any]:
        """What the page's script draws. Stations go by their numbers."""
        number = {name: i for i, name in enumerate(self.layout.points)}

        def lines(own: list[BaselineForecast]) -> list[tuple[int, int, str]]:
            return [(number[line.start], number[line.end], net.baseline(line)) for line in own]

        return self.layout.drawing() | {
            "stations": [
                {"shade": self.shade(own.sd_mm), "held": own.held, "text": net.station(own)}
                for own in assessment.stations
            ],
            "kinds": [kind._asdict() | {"lines": lines(own)} for kind, own in self.lines.items()],
            "short": [number[name] for name in self.short],
            "weakest": [number[name] for name in self.weakest],
            "shortColour": SHORT,
            "usualKm": self.usual_km,
            "leastSize": self._least_size,
        }

    @property
    def size(self) -> float:
        """Of the symbols in a view of the whole. They shrink to leave the baselines in view."""
        extent = np.ptp(list(self.layout.points.values()), axis=0).max() or 1
        return float(np.clip(22 * self.usual_km / extent, self._least_size, 1))

    @property
    def _least_size(self) -> float:
        return 0.3 if len(self.layout.points) > 100 else 0.7


@cache
def _palette(share: float) -> str:
    stops, colours = np.linspace(0, 1, len(SHADES)), [bytes.fromhex(s[1:]) for s in SHADES]
    channels = (np.interp(share, stops, own) for own in zip(*colours, strict=True))
    return "#" + bytes(map(round, channels)).hex()
