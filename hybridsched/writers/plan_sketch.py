"""A sketch of each receiver's route, as PNG, SVG or PDF. A PDF also has a page for each day."""

import textwrap
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, offset_copy

from hybridsched.survey.errors import printable
from hybridsched.survey.result import Result
from hybridsched.writers import sketch
from hybridsched.writers.assessment import assessment_of
from hybridsched.writers.baseline_map import PERMANENT_COLOUR, BaselineMap
from hybridsched.writers.day_pages import DayPage, day_pages
from hybridsched.writers.day_sketch import INK, Shape, Text
from hybridsched.writers.plots import drawing_style
from hybridsched.writers.projection import Layout, plan_layout
from hybridsched.writers.routes import Route, for_whole_map, map_layers, receiver_routes
from hybridsched.writers.schedule import permanent_sessions
from hybridsched.writers.text import count_of, money, shortened, with_unit

_A4 = 842, 595  # This and the next two are in points.
_MARGIN, _HEAD = 28, 52
_CAPTION = "Under each mark, where there is room: the session, its start and the receiver."
_MAX_ARROWS, _MAX_LABELS = 400, 600
_ARROWHEAD = Outline([(0.5, 0), (-0.5, 0.3), (-0.25, 0), (-0.5, -0.3), (0.5, 0)], closed=True)


def write_plan_sketch(result: Result, path: Path) -> None:
    layout, routes = plan_layout(result), receiver_routes(result)
    with drawing_style():
        overview = _overview(result, layout, routes)
        if path.suffix.lower() != ".pdf":
            overview.savefig(path, dpi=sketch.DPI)
            return
        frames = [(a - 2 * _MARGIN, b - 2 * _MARGIN - _HEAD) for a, b in (_A4, _A4[::-1])]
        with PdfPages(path) as pdf:
            pdf.savefig(overview)
            for page in day_pages(result, routes, layout, lambda *_: frames):
                width, height = np.add(page.sketch.size, (2 * _MARGIN, 2 * _MARGIN + _HEAD))
                figure = Figure(figsize=(width / 72, height / 72))
                figure.add_artist(artist := _DayArtist(page, result._network.name, layout.note))
                # PDF's own fonts are much quicker to write, but have only Western letters.
                with mpl.rc_context({"pdf.use14corefonts": artist.is_ascii}):
                    pdf.savefig(figure)


def _overview(result: Result, layout: Layout, routes: list[Route]) -> Figure:
    """A designed network gets a second panel, of its baselines, on paper twice the size."""
    assessment = assessment_of(result)
    permanent = [name for name in permanent_sessions(result) if name in layout.points]
    baselines = BaselineMap(assessment) if assessment else None
    bases = [*dict.fromkeys(s.station for r in routes for s in r.stops if not s.position)]
    figure, panels = sketch.new_figure(layout, 2 if baselines else 1)
    _draw_routes(panels[0], layout, result, routes)
    symbols = (bases, "s", "black", "office"), (permanent, "D", PERMANENT_COLOUR, "permanent")
    for names, marker, colour, label in symbols:
        if names:
            east, north = np.array([layout.points[name] for name in names]).T
            panels[0].plot(east, north, marker, color=colour, markersize=8, label=label, zorder=4)
    sketch.add_title_and_legend(panels[0], result._network.name, _summary(result))
    if baselines:
        sketch.draw_baselines(panels[1], baselines)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # The labels rely on this layout, and another takes time.
    sketch.label_stations(panels[0], layout, bases + permanent, _MAX_LABELS)
    if baselines:
        weakest, limit = baselines.weakest, sketch.MAX_BASELINE_LABELS
        sketch.label_stations(panels[1], baselines.layout, weakest, limit)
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
    for name, layer in map_layers(result, routes).items():
        label = (
            f"{shortened(name, 20)}: {with_unit(sum(route.cost for route in layer), result.unit)}"
        )
        panel.plot([], [], color=layer[0].colour, label=label)
    for i, route in enumerate(for_whole_map(result, routes)):
        # Receivers often share a road, so each is drawn a little to one side.
        offset = 0 if is_crowded or route.party else i - (len(routes) - 1) / 2
        _draw_route(panel, layout, route, offset)
    panel.plot([], [], "o", color="grey", fillstyle="none", label="start")


def _draw_route(panel: Axes, layout: Layout, route: Route, offset: float) -> None:
    figure = panel.get_figure(root=True)
    transform = offset_copy(panel.transData, figure, 1.6 * offset, -1.1 * offset, units="points")
    style: dict[str, Any] = {"color": route.colour, "transform": transform}
    gap = [(np.nan, np.nan)]  # There is no drive from one day's base to another.
    parts = (gap + [layout.points[s] for s in part.stations] for part in route.unbroken_parts())
    points = np.array([point for part in parts for point in part][1:])
    has_arrows = len(points) <= _MAX_ARROWS
    panel.plot(*points.T, linewidth=1.3 if has_arrows else 0.6, **style)
    panel.plot(*points[0], "o", markersize=10, fillstyle="none", **style)
    legs = np.diff(points, axis=0)
    if has_arrows and (is_long := np.hypot(*legs.T) > layout.extent.max() / 40).any():
        east, north = (points[:-1] + 0.55 * legs)[is_long].T
        arrows: Any = panel.scatter(east, north, s=64, linewidths=0, **style)
        turns = (Affine2D().rotate(np.arctan2(dy, dx)) for dx, dy in legs[is_long])
        arrows.set_paths([_ARROWHEAD.transformed(turn) for turn in turns])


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
            Text(0, height + 12, _CAPTION, size=8),
            *page.sketch.texts,
        ]
        self.is_ascii = all(text.text.isascii() for text in self._texts)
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
        family, weight = (["Helvetica"], "medium") if self.is_ascii else (None, "normal")
        fonts = {
            (is_bold, size): FontProperties(
                family=family, weight="bold" if is_bold else weight, size=size
            )
            for is_bold, size in {(text.is_bold, text.size) for text in self._texts}
        }
        places = self._to_page.transform([text[:2] for text in self._texts]).tolist()
        for (x, y), text in zip(places, self._texts, strict=True):
            renderer.draw_text(pen, x, y, text.text, fonts[text.is_bold, text.size], 0)
