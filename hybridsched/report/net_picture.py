"""What a picture of the baselines shows, on the page and in the sketch alike."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from hybridsched.report.routes import Sheet, sheet_of
from hybridsched.survey.assessment import Assessment, BaselineForecast
from hybridsched.survey.errors import printable
from hybridsched.survey.standard import undirected

SHADES = "#fff7bc", "#fe9929", "#7f2704"
SHORT = "#d1002c"
_SIDE, _MARGIN, _LETTER, _MOST_LABELS = 640, 36, 7.5, 120


class Kind(NamedTuple):
    label: str
    colour: str
    width: float


_ONCE = Kind("baseline", "#4a86b0", 1.2)
_REPEATED = Kind("repeated", "#12395b", 2.8)
_UNCHECKED = Kind("unchecked", SHORT, 1.8)


class Screen(NamedTuple):
    """The picture in pixels. `bar` is the length of the scale."""

    width: float
    height: float
    points: dict[str, list[float]]
    labels: list[tuple[str, float, float]]
    bar: float
    bar_km: float


@dataclass(frozen=True)
class Picture:
    layout: Sheet
    lines: dict[Kind, list[BaselineForecast]]
    span: tuple[float, float]  # Of the standard deviations, from the palest to the darkest.
    size: float  # Of the symbols, which shrink until they leave the baselines in view.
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
        sd = [station.sd_mm for station in assessment.stations if station.sd_mm] or [0.0]
        layout = sheet_of(assessment.network, [station.station for station in assessment.stations])
        extent = np.ptp(list(layout.points.values()), axis=0).max() or 1
        usual = np.median([line.km for line in assessment.baselines] or [extent])
        return cls(
            layout,
            {kind: own for kind, own in lines.items() if own},
            (min(sd), max(*sd, min(sd) + 0.1)),
            round(float(np.clip(22 * usual / extent, 0.3 if len(sd) > 100 else 0.7, 1)), 2),
            list(dict.fromkeys(name for rule in assessment.rules for name in rule.short)),
            [station.station for station in assessment._weakest_stations()[:1]],
        )

    def shade(self, sd_mm: float | None) -> str:
        if sd_mm is None:
            return "#bbbbbb"
        return _palette(round((sd_mm - self.span[0]) / (self.span[1] - self.span[0]), 2))

    def on_screen(self) -> Screen:
        km = np.array(list(self.layout.points.values())) * [1, -1]
        extent = np.ptp(km, axis=0)
        scale = (_SIDE - 2 * _MARGIN) / (extent.max() or 1)
        height = round(max(extent[1] * scale + 2 * _MARGIN, _SIDE / 2))
        pixels = (km - km.min(axis=0) - extent / 2) * scale + [_SIDE / 2, height / 2]
        points = dict(zip(self.layout.points, pixels.round(1).tolist(), strict=True))
        power = 10 ** math.floor(math.log10(110 / scale))
        bar_km = power * next(n for n in (5, 2, 1) if n * power * scale <= 110.001)
        return Screen(_SIDE, height, points, self._labels(points), round(bar_km * scale, 1), bar_km)

    def _labels(self, points: dict[str, list[float]]) -> list[tuple[str, float, float]]:
        """Those that cover no earlier one, the weakest station's first."""
        labels: list[tuple[str, float, float]] = []
        for name in [*self.weakest, *(points if len(points) <= _MOST_LABELS else ())]:
            text, (x, y) = printable(name)[:24], points[name]
            width = _LETTER * len(text)
            x, y = round(x + 8 if x + 8 + width < _SIDE else x - 8 - width), round(y - 7)
            if all(
                abs(y - up) > 12 or not -width < x - left < _LETTER * len(other)
                for other, left, up in labels
            ):
                labels.append((text, x, y))
        return labels


@cache
def _palette(share: float) -> str:
    stops, colours = np.linspace(0, 1, len(SHADES)), [bytes.fromhex(s[1:]) for s in SHADES]
    channels = (np.interp(share, stops, own) for own in zip(*colours, strict=True))
    return "#" + bytes(map(round, channels)).hex()
