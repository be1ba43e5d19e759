"""What the map of baselines shows, on the page and in the sketch alike."""

from collections import Counter
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from hybridsched.survey.assessment import Assessment, BaselineForecast
from hybridsched.survey.standard import undirected
from hybridsched.writers.assessment import describe_baseline, describe_station
from hybridsched.writers.projection import station_layout

SD_COLOURS = "#fff7bc", "#fe9929", "#7f2704"  # For the least, median and greatest.
WARNING_COLOUR, PERMANENT_COLOUR = "#d1002c", "#00795c"


class LineStyle(NamedTuple):
    label: str
    colour: str
    width: float


_SINGLE = LineStyle("baseline", "#4a86b0", 1.2)
_REPEATED = LineStyle("repeated", "#12395b", 2.8)
_UNCHECKED = LineStyle("unchecked", WARNING_COLOUR, 1.8)


class BaselineMap:
    """Baselines by style, and stations coloured by their predicted standard deviation (sd)."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        self.layout = station_layout(
            assessment.network.stations,
            [s.station for s in assessment.stations],
            assessment.network._travel,
        )
        self.lines = _lines_by_style(assessment)
        sd = [station.sd_mm for station in assessment.stations if station.sd_mm] or [1.0]
        # The median has the middle colour, so that a remote station does not make the rest pale.
        median = float(np.median(sd))
        self.sd_scale = min(*sd, median - 0.01), median, max(*sd, median + 0.01)
        self.median_km = float(np.median([line.km for line in assessment.baselines] or [0]))
        self.failing = list(dict.fromkeys(name for rule in assessment.rules for name in rule.short))
        self.permanent = [station.station for station in assessment.stations if station.permanent]
        self.held = [s.station for s in assessment.stations if s.held and not s.permanent]
        self.weakest = [station.station for station in assessment._weakest_stations()[:1]]
        self.min_symbol_scale = 0.3 if len(assessment.stations) > 100 else 0.7

    def script_data(self) -> dict[str, Any]:
        """The input of baselines.js, which refers to stations by number."""
        number = {name: i for i, name in enumerate(self.layout.points)}

        def line_data(line: BaselineForecast) -> tuple[int, int, str]:
            return number[line.start], number[line.end], describe_baseline(line)

        return self.layout.script_data() | {
            "stations": [
                {"shade": self._colour(s.sd_mm), "text": describe_station(s)}
                for s in self.assessment.stations
            ],
            "kinds": [
                style._asdict() | {"lines": list(map(line_data, lines))}
                for style, lines in self.lines.items()
            ],
            "short": [number[name] for name in self.failing],
            "held": [number[name] for name in self.held],
            "permanent": [number[name] for name in self.permanent],
            "permanentColour": PERMANENT_COLOUR,
            "weakest": [number[name] for name in self.weakest],
            "shortColour": WARNING_COLOUR,
            "usualKm": self.median_km,
            "leastSize": self.min_symbol_scale,
        }

    def _colour(self, sd_mm: float | None) -> str:
        if not sd_mm:
            return "#bbbbbb"
        return _colour_ramp(round(float(np.interp(sd_mm, self.sd_scale, [0, 0.5, 1])), 2))


def _lines_by_style(assessment: Assessment) -> dict[LineStyle, list[BaselineForecast]]:
    counts = Counter(undirected((line.start, line.end)) for line in assessment.baselines)
    groups: dict[LineStyle, list[BaselineForecast]] = {_SINGLE: [], _REPEATED: [], _UNCHECKED: []}
    for line in assessment.baselines:
        is_repeated = counts[undirected((line.start, line.end))] > 1
        style = _REPEATED if is_repeated else _SINGLE if line.redundancy > 1e-6 else _UNCHECKED
        groups[style].append(line)
    return {style: lines for style, lines in groups.items() if lines}


@cache
def _colour_ramp(fraction: float) -> str:
    channels = zip(*(bytes.fromhex(colour[1:]) for colour in SD_COLOURS), strict=True)
    return "#" + bytes(round(np.interp(fraction, [0, 0.5, 1], values)) for values in channels).hex()
