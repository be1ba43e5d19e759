"""A sketch of each receiver's route, as PNG, SVG or PDF. A PDF also has a page for each day."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from hybridsched.survey.errors import printable
from hybridsched.survey.result import Result
from hybridsched.writers import sketch
from hybridsched.writers.assessment import assessment_of
from hybridsched.writers.baseline_map import BaselineMap
from hybridsched.writers.day_pages import DayPage, day_pages
from hybridsched.writers.day_sketch import INK, Shape, Text
from hybridsched.writers.plots import drawing_style
from hybridsched.writers.projection import Layout, plan_layout
from hybridsched.writers.routes import Route, receiver_routes
from hybridsched.writers.schedule import permanent_sessions
from hybridsched.writers.text import count_of, money, with_unit

_A4 = 842, 595  # This and the next two are in points.
_MARGIN, _HEAD = 28, 52


def write_plan_sketch(result: Result, path: Path) -> None:
    layout, routes = plan_layout(result), receiver_routes(result)
    with drawing_style():
        overview = _overview(result, layout, routes)
        if path.suffix.lower() != ".pdf":
            overview.savefig(path, dpi=sketch._DPI)
            return
        frames = [(a - 2 * _MARGIN, b - 2 * _MARGIN - _HEAD) for a, b in (_A4, _A4[::-1])]
        with PdfPages(path) as pdf:
            pdf.savefig(overview)
            for page in day_pages(result, routes, layout, lambda *_: frames):
                width, height = np.add(page.sketch.size, (2 * _MARGIN, 2 * _MARGIN + _HEAD))
                figure = Figure(figsize=(width / 72, height / 72))
                figure.add_artist(_DayArtist(page, result._network.name, layout.note))
                pdf.savefig(figure)


def _overview(result: Result, layout: Layout, routes: list[Route]) -> Figure:
    """A designed network gets a second panel, of its baselines, on paper twice the size."""
    assessment, permanent = assessment_of(result), [*permanent_sessions(result)]
    baselines = BaselineMap(assessment) if assessment else None
    bases = [*dict.fromkeys(s.station for r in routes for s in r.stops if not s.position)]
    figure, panels = sketch._new_figure(layout, 2 if baselines else 1)
    _draw_routes(panels[0], layout, result, routes)
    for names, marker, size, label in (bases, "s", 7, "office"), (permanent, "*", 14, "permanent"):
        if names:
            east, north = np.array([layout.points[name] for name in names]).T
            panels[0].plot(east, north, marker, color="black", markersize=size, label=label)
    sketch._add_title_and_legend(panels[0], result._network.name, _summary(result))
    if baselines:
        sketch._draw_baselines(panels[1], baselines)
    figure.draw_without_rendering()
    sketch._label_stations(panels[0], layout, bases + permanent, sketch._MAX_ROUTE_LABELS)
    if baselines:
        weakest, limit = baselines.weakest, sketch._MAX_BASELINE_LABELS
        sketch._label_stations(panels[1], baselines.layout, weakest, limit)
    return figure


def _summary(result: Result) -> str:
    days = f" in {count_of(result.days, 'day')}" if result.days else ""
    parts = [f"{count_of(result.plan._observations, 'session')}{days}"]
    parts.append(f"driving {with_unit(result._travel, result.unit)}")
    parts += [f"cost {money(result.cost)}"] * (result.objective == "money")
    return ", ".join(parts + ["proven optimal"] * (result.status == "optimal"))


def _draw_routes(panel: Axes, layout: Layout, result: Result, routes: list[Route]) -> None:
    is_crowded = len(result.plan.steps) > 300
    east, north = layout.array.T
    panel.scatter(east, north, s=3 if is_crowded else 22, color="#222222", marker="^", zorder=3)
    for i, route in enumerate(routes):
        # Receivers often share a road, so each is drawn a little to one side.
        offset = 0 if is_crowded else i - (len(routes) - 1) / 2
        sketch._draw_route(panel, layout, route, result.unit, offset)
    panel.plot([], [], "o", color="grey", fillstyle="none", label="start")


class _DayArtist(Artist):
    """Draws a day straight on the page. An artist for each line and label would be far slower."""

    def __init__(self, page: DayPage, name: str, note: str) -> None:
        super().__init__()
        width, height = page.sketch.size
        border = [(0.0, 0.0), (width, 0), (width, height), (0, height), (0, 0)]
        self._shapes = [*page.sketch.shapes, Shape([border], "#b9c4cf", 0.6)]
        title = f"{printable(name)[:40]}: {page.schedule.title}".lstrip(": ")
        facts = textwrap.wrap(printable(f"{page.facts} {note}"), int(width / 5.2), max_lines=2)
        self._texts = [
            Text(0, 12 - _HEAD, title, is_bold=True, size=14),
            *(Text(0, 29 + 12 * n - _HEAD, line) for n, line in enumerate(facts)),
            Text(
                0, height + 12, "Under each mark: the session, its start and the receiver.", size=8
            ),
            *page.sketch.texts,
        ]
        self._to_page = Affine2D().scale(1, -1).translate(_MARGIN, _MARGIN + height)

    def draw(self, renderer: Any) -> None:
        for outlines, colour, width, opacity in (shape for shape in self._shapes if shape.outlines):
            pen = renderer.new_gc()
            pen.set_foreground(colour)
            pen.set_linewidth(width)
            pen.set_joinstyle("round")
            codes = [
                Outline.LINETO if n else Outline.MOVETO for o in outlines for n in range(len(o))
            ]
            outline = Outline([point for o in outlines for point in o], codes)
            fill = None if width else to_rgba(colour, opacity)
            renderer.draw_path(pen, outline, self._to_page, fill)
        pen = renderer.new_gc()
        pen.set_foreground(INK)
        fonts = {
            (is_bold, size): FontProperties(weight="bold" if is_bold else "normal", size=size)
            for is_bold, size in {(text.is_bold, text.size) for text in self._texts}
        }
        places = self._to_page.transform([text[:2] for text in self._texts]).tolist()
        for (x, y), text in zip(places, self._texts, strict=True):
            renderer.draw_text(pen, x, y, text.text, fonts[text.is_bold, text.size], 0)
