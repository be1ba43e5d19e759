"""A labelled sketch of one day, as shapes and texts that the page and the PDF both draw."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import printable
from hybridsched.survey.travel import Floats
from hybridsched.writers.baseline_map import PERMANENT_COLOUR
from hybridsched.writers.label_placement import Box, LabelPlacer, Point
from hybridsched.writers.projection import Layout
from hybridsched.writers.routes import Route

INK, _FAINT = "#1c2733", "#b9c4cf"
FONT_SIZE, _LINE_HEIGHT = 9.0, 10.5
_MARGIN = 62, 52  # Room for the labels of the outermost marks.
_MAX_LABELS, _MAX_LINES, _MAX_OTHER_MARKS, _MAX_NAME = 120, 4, 300, 24
_MAX_COVER = 0.3  # The share of the routes' area that labels with times may take.
# The outline of each symbol, about its centre.
_MARK = (0, -5), (4.5, 3), (-4.5, 3)
_OFFICE = (-5, -5), (5, -5), (5, 5), (-5, 5)
_PERMANENT = (0, -7), (7, 0), (0, 7), (-7, 0)
_DOT = (0, -2), (1.8, 1.2), (-1.8, 1.2)


class Shape(NamedTuple):
    outlines: list[list[Point]]  # From the top left corner, with y downwards.
    colour: str
    width: float = 0.0  # That of the lines. At 0, the outlines are filled instead.
    opacity: float = 1.0


class Text(NamedTuple):
    x: float
    y: float  # Of the baseline.
    text: str
    is_bold: bool = False
    size: float = FONT_SIZE


class DaySketch:
    """The day's routes fill the frame that suits them best of those in `sizes`.

    The shapes are drawn first, then the texts.
    """

    def __init__(
        self,
        layout: Layout,
        day: WorkingDay,
        routes: Sequence[Route],
        base: str | None,
        permanent: Iterable[str],
        sizes: Sequence[Point],
    ) -> None:
        self.shapes, self.texts, self._layout = list[Shape](), list[Text](), layout
        visited = dict.fromkeys(station for route in routes for station in route.stations)
        places = np.array([layout.points[station] for station in visited])
        self._centre = (places.min(axis=0) + places.max(axis=0)) / 2
        # A day on one mark has no extent, and so shows a part of the network around it.
        extent = np.ptp(places, axis=0)
        extent = np.maximum(extent, 1e-9 if extent.any() else layout.extent.max() / 4 or 1)
        scales = ((np.array(sizes) - 2 * np.array(_MARGIN)) / extent).min(axis=1)
        self.size, self._scale = sizes[int(scales.argmax())], float(scales.max())
        self._placer = LabelPlacer(self.size)
        self._at = dict(zip(visited, map(tuple, self._pixels(places).tolist()), strict=True))

        self._draw_other_marks()
        for index, route in enumerate(routes):
            # Receivers often share a road, so each is drawn a little to one side.
            self._draw_route(route, (index - (len(routes) - 1) / 2) * min(2, 7 / len(routes)))
        labels = _label_lines(routes, day, base)
        marks = [self._at[station] for station in visited if station != base]
        self._draw_symbols(_MARK, marks)
        self._draw_symbols(_OFFICE, [self._at[base]] if base is not None else [])
        permanent = [name for name in permanent if name in layout.points]
        labels |= {name: self._draw_permanent(name) for name in permanent}
        if not layout.note:
            self._draw_scale()
        self._draw_key(routes, base is not None, bool(permanent))
        # In a crowded sketch, times would push the names away from their marks.
        lines_area = _LINE_HEIGHT * _width("060A 08:00 R1") * sum(map(len, labels.values()))
        width, height = extent * self._scale + 2 * np.array(_MARGIN)
        is_crowded = lines_area > _MAX_COVER * width * height
        for station, lines in [*labels.items()][:_MAX_LABELS]:
            is_short = is_crowded and station not in permanent
            self._draw_label(self._at[station], lines[:1] if is_short else lines)

    def _pixels(self, places: Floats) -> Floats:
        return np.asarray((places - self._centre) * self._scale * (1, -1) + np.array(self.size) / 2)

    def _draw_other_marks(self) -> None:
        pixels = self._pixels(self._layout.array)
        inside = pixels[((pixels > 4) & (pixels < np.array(self.size) - (4, 24))).all(axis=1)]
        if len(inside) <= _MAX_OTHER_MARKS:
            self.shapes.append(Shape([_moved(_DOT, at) for at in inside.tolist()], _FAINT))

    def _draw_route(self, route: Route, offset: float) -> None:
        line = [
            (x + offset, y + 0.7 * offset) for x, y in map(self._at.__getitem__, route.stations)
        ]
        arrows = []
        for (x0, y0), (x1, y1) in pairwise(line):
            if (length := math.hypot(x1 - x0, y1 - y0)) > 22:
                x, y = x0 + 0.58 * (x1 - x0), y0 + 0.58 * (y1 - y0)
                dx, dy = 8 * (x1 - x0) / length, 8 * (y1 - y0) / length
                wings = [(x - dx + side * dy, y - dy - side * dx) for side in (0.42, -0.42)]
                arrows.append([(x, y), *wings])
        self.shapes += [Shape([line], route.colour, 1.4), Shape(arrows, route.colour)]

    def _draw_symbols(
        self, outline: Sequence[Point], places: Sequence[Point], colour: str = INK
    ) -> None:
        self.shapes.append(Shape([_moved(outline, place) for place in places], colour))
        for x, y in places:
            self._placer.reserve(Box(x - 5, y - 5, x + 5, y + 5))

    def _draw_permanent(self, name: str) -> list[str]:
        """Returns its label. One that lies outside the frame is drawn at the edge, towards it."""
        place, middle = np.array(self._layout.points[name]), np.array(self.size) / 2
        away = self._pixels(place) - middle
        excess = max(1.0, float((abs(away) / (middle - (14, 34))).max()))
        x, y = (middle + away / excess).tolist()
        self._at[name] = x, y
        self._draw_symbols(_PERMANENT, [(x, y)], PERMANENT_COLOUR)
        if excess == 1:
            return [name]
        beyond = math.hypot(*away) * (1 - 1 / excess) / self._scale
        return [name, "off the sketch" if self._layout.note else f"{beyond:,.1f} km further"]

    def _draw_scale(self) -> None:
        most = 90 / self._scale
        power = 10 ** math.floor(math.log10(most))
        km = next(n * power for n in (5, 2, 1) if n * power <= most)
        right, y = 8 + km * self._scale, 32
        self.shapes.append(Shape([[(8, y - 4), (8, y), (right, y), (right, y - 4)]], INK, 1))
        length = f"{1000 * km:g} m" if km < 1 else f"{km:g} km"
        self.texts += [Text(8, 13, "North is up"), Text(12, y - 4, length)]
        self._placer.reserve(Box(0, 0, max(right, 64), y + 2))

    def _draw_key(self, routes: Sequence[Route], has_base: bool, has_permanent: bool) -> None:
        keys = [(Shape([[(-7, 0), (7, 0)]], r.colour, 3), r.short_name) for r in routes]
        keys += [(Shape([[*_OFFICE]], INK), "start and end")] * has_base
        keys += [(Shape([[*_PERMANENT]], PERMANENT_COLOUR), "permanent")] * has_permanent
        x, y = 15.0, self.size[1] - 10
        for shape, name in keys:
            text = _shortened(name)
            if x + 12 + _width(text) > self.size[0]:
                x, y = 15, y - 14
            self.shapes.append(shape._replace(outlines=[_moved(shape.outlines[0], (x, y))]))
            self.texts.append(Text(x + 11, y + 3, text))
            self._placer.reserve(Box(x - 8, y - 7, x + 12 + _width(text), y + 7))
            x += 28 + _width(text)

    def _draw_label(self, at: Point, lines: list[str]) -> None:
        """Where the times do not fit, the name is written alone."""
        lines = [_shortened(lines[0]), *lines[1:]]
        for shown in (lines, lines[:1]):
            width = max(1.1 * _width(shown[0]), *map(_width, shown))
            if box := self._placer.place(at, width, _LINE_HEIGHT * len(shown)):
                break
        else:
            return
        left, top, right, bottom = box
        nearest = min(max(at[0], left), right), min(max(at[1], top), bottom)
        if math.dist(at, nearest) > 8:
            self.shapes.append(Shape([[at, nearest]], INK, 0.7))
        corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
        self.shapes.append(Shape([corners], "#ffffff", opacity=0.75))
        for n, line in enumerate(shown):
            self.texts.append(Text(left, top + _LINE_HEIGHT * (n + 0.8), line, is_bold=not n))


def _label_lines(
    routes: Sequence[Route], day: WorkingDay, base: str | None
) -> dict[str, list[str]]:
    """Each station's name, and under it the session, start and receiver of each occupation."""
    stops = sorted((s.position, r.short_name, s) for r in routes for s in r.stops if s.position)
    lines = defaultdict[str, list[str]](list, {base: []} if base is not None else {})
    for _, receiver, stop in stops:
        parts = stop.label or _shortened(stop.session), day.time_text(stop.times.start)
        lines[stop.station].append(f"{' '.join(parts)} {_shortened(receiver)}")
    for route in routes if base is None else ():
        if route.stops[0].action == "move":
            lines[route.stations[0]].insert(0, f"{_shortened(route.short_name)} starts here")
    for own in lines.values():
        if len(own) > _MAX_LINES:
            own[_MAX_LINES - 1 :] = [f"and {len(own) - _MAX_LINES + 1} more"]
    return {station: [station, *own] for station, own in lines.items()}


def _moved(outline: Sequence[Point], to: Sequence[float]) -> list[Point]:
    return [(to[0] + x, to[1] + y) for x, y in outline]


def _shortened(name: str) -> str:
    text = printable(name)
    return text if len(text) <= _MAX_NAME else f"{text[: _MAX_NAME - 1]}…"


def _width(text: str) -> float:
    """An estimate that is enough for a wide sans-serif font."""
    return 0.6 * FONT_SIZE * cell_len(text)
