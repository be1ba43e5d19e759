"""A sketch of the network with each receiver's route, or with its baselines, as PNG, SVG or PDF."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, TwoSlopeNorm
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, offset_copy

from hybridsched.survey.assessment import Assessment
from hybridsched.survey.errors import printable
from hybridsched.survey.result import Result
from hybridsched.writers.assessment import assessment_of, describe_compliance
from hybridsched.writers.baseline_map import (
    PERMANENT_COLOUR,
    SD_COLOURS,
    WARNING_COLOUR,
    BaselineMap,
)
from hybridsched.writers.plots import drawing_style
from hybridsched.writers.projection import Layout, plan_layout
from hybridsched.writers.routes import Route, receiver_routes
from hybridsched.writers.text import count_of, percent, with_unit

_A4_LONG, _A4_SHORT, _DPI = 11.69, 8.27, 150  # The sides are in inches.
_MAX_ARROWS, _MAX_ROUTE_LABELS, _MAX_BASELINE_LABELS = 400, 600, 150
_ARROWHEAD = Outline([(1, 0), (-1, 0.6), (-0.5, 0), (-1, -0.6), (1, 0)], closed=True)


def write_plan_sketch(result: Result, path: Path) -> None:
    """A designed network gets a second panel, of its baselines, on paper twice the size."""
    layout, assessment = plan_layout(result), assessment_of(result)
    baselines = BaselineMap(assessment) if assessment else None
    with drawing_style():
        figure, panels = _new_figure(layout, 2 if baselines else 1)
        _draw_routes(panels[0], layout, result)
        if baselines:
            _draw_baselines(panels[1], baselines)
        figure.draw_without_rendering()
        _label_stations(panels[0], layout, [result.base] if result.base else [], _MAX_ROUTE_LABELS)
        if baselines:
            _label_stations(panels[1], baselines.layout, baselines.weakest, _MAX_BASELINE_LABELS)
        figure.savefig(path, dpi=_DPI)


def write_assessment_sketch(assessment: Assessment, path: Path) -> None:
    baselines = BaselineMap(assessment)
    with drawing_style():
        figure, (panel,) = _new_figure(baselines.layout, 1)
        _draw_baselines(panel, baselines)
        figure.draw_without_rendering()
        _label_stations(panel, baselines.layout, baselines.weakest, _MAX_BASELINE_LABELS)
        figure.savefig(path, dpi=_DPI)


def _new_figure(layout: Layout, count: int) -> tuple[Figure, list[Axes]]:
    """A figure of `count` A4 panels: landscape ones in a column, or portrait ones in a row."""
    width, height = layout.extent
    is_landscape = width >= 0.9 * height
    size = (_A4_LONG, _A4_SHORT * count) if is_landscape else (_A4_SHORT * count, _A4_LONG)
    rows, columns = (count, 1) if is_landscape else (1, count)
    figure = Figure(figsize=size, layout="constrained")
    panels = [part.add_subplot() for part in figure.subfigures(rows, columns, squeeze=False).flat]
    for panel in panels:
        panel.set_aspect("equal", adjustable="datalim")
        panel.margins(0.07)
        if layout.note:
            panel.set(xticks=[], yticks=[], xlabel=layout.note)
        else:
            panel.set(xlabel="km east", ylabel="km north")
    return figure, panels


def _add_title_and_legend(panel: Axes, name: str, summary: str) -> None:
    panel.set_title(f"{printable(name)}: {summary}".lstrip(": "), loc="left", size=13)
    panel.figure.legend(loc="outside lower center", ncols=5, frameon=False)


def _draw_routes(panel: Axes, layout: Layout, result: Result) -> None:
    routes, is_crowded = receiver_routes(result), len(result.plan.steps) > 300
    east, north = np.array(list(layout.points.values())).T
    panel.scatter(east, north, s=3 if is_crowded else 22, color="#222222", marker="^", zorder=3)
    for i, route in enumerate(routes):
        # Receivers often share a road, so each is drawn a little to one side.
        offset = 0 if is_crowded else i - (len(routes) - 1) / 2
        _draw_route(panel, layout, route, result.unit, offset)
    panel.plot([], [], "o", color="grey", fillstyle="none", label="start")
    if result.base is not None:
        panel.plot(*layout.points[result.base], "s", color="black", markersize=7, label="base")
    status = "proven optimal" if result.status == "optimal" else f"gap {percent(result.gap)}"
    days = f" in {count_of(result.days, 'day')}" if result.days else ""
    cost = with_unit(result.cost, result.unit)
    summary = f"{result.plan._observations:,} sessions{days}, cost {cost}, {status}"
    _add_title_and_legend(panel, result._network.name, summary)


def _draw_route(panel: Axes, layout: Layout, route: Route, unit: str, offset: float) -> None:
    figure = panel.get_figure(root=True)
    transform = offset_copy(panel.transData, figure, 1.6 * offset, -1.1 * offset, units="points")
    style: dict[str, Any] = {"color": route.colour, "transform": transform}
    points = np.array([layout.points[stop.station] for stop in route.stops])
    has_arrows = len(points) <= _MAX_ARROWS
    label = f"{route.receiver}: {with_unit(route.cost, unit)}"
    panel.plot(*points.T, linewidth=1.3 if has_arrows else 0.6, label=label, **style)
    panel.plot(*points[0], "o", markersize=10, fillstyle="none", **style)
    min_length = layout.extent.max() / 40
    for origin, leg in zip(points, np.diff(points, axis=0), strict=False) if has_arrows else ():
        if np.hypot(*leg) > min_length:
            arrow = MarkerStyle(_ARROWHEAD, transform=Affine2D().rotate(np.arctan2(leg[1], leg[0])))
            panel.plot(*(origin + 0.55 * leg), marker=arrow, markersize=8, mew=0, **style)


def _draw_baselines(panel: Axes, baselines: BaselineMap) -> None:
    assessment, points = baselines.assessment, baselines.layout.points
    # Symbols shrink where they would hide a baseline of median length.
    relative_length = baselines.median_km / (baselines.layout.extent.max() or 1)
    scale = float(np.clip(22 * relative_length, baselines.min_symbol_scale, 1))
    for (label, colour, width), lines in baselines.lines.items():
        ends = [[points[line.start], points[line.end]] for line in lines]
        linewidth = width * (1 + scale) / 2
        panel.add_collection(LineCollection(ends, label=label, color=colour, linewidth=linewidth))

    def mark(names: list[str], area: float, **style: Any) -> Any:
        east, north = np.array([points[name] for name in names]).reshape(-1, 2).T
        return panel.scatter(east, north, s=area, zorder=3, **style) if names else None

    if sd := {s.station: s.sd_mm for s in assessment.stations if s.sd_mm}:
        least, median, greatest = ticks = baselines.sd_scale
        ramp = LinearSegmentedColormap.from_list("", SD_COLOURS)
        fill = {"c": list(sd.values()), "cmap": ramp, "norm": TwoSlopeNorm(median, least, greatest)}
        dots = mark(list(sd), 70 * scale**2, edgecolors="#333", linewidths=0.4 * scale, **fill)
        label = "predicted standard deviation, mm"
        panel.figure.colorbar(dots, label=label, shrink=0.5, ticks=ticks, format="%.1f")
    disconnected = [s.station for s in assessment.stations if s.sd_mm is None]
    mark(baselines.held, 90, label="held", marker="^", color="black")
    mark(baselines.permanent, 80, label="permanent, held", marker="D", color=PERMANENT_COLOUR)
    mark(disconnected, 30, label="not tied in", marker="x", color="black")
    ring = {"facecolors": "none", "edgecolors": WARNING_COLOUR}
    mark(baselines.failing, 200 * scale**2, label="falls short", **ring)
    mark(baselines.weakest, 260, label="weakest", marker="s", facecolors="none", edgecolors="black")
    sessions = count_of(len(assessment.network.sessions), "session")
    summary = f"{sessions}, {describe_compliance(assessment)}"
    _add_title_and_legend(panel, assessment.network.name, summary)


def _label_stations(panel: Axes, layout: Layout, first: list[str], limit: int) -> None:
    """Label `first`, and then the other stations unless there are more than `limit`.

    A label that would overlap an earlier one is left out. Overlaps are found on a grid of 8-point
    cells, so the figure must have been laid out already.
    """
    occupied: set[tuple[int, int]] = set()
    cell_size = 8 * panel.figure.dpi / 72
    box = {"color": "white", "alpha": 0.7, "pad": 0, "linewidth": 0}
    style: dict[str, Any] = {"textcoords": "offset points", "size": 8, "zorder": 4, "bbox": box}
    others = list(layout.points) if len(layout.points) <= limit else []
    for name in dict.fromkeys(first + others):
        point, text = layout.points[name], printable(name)[:24]
        x, y = (int(pixels // cell_size) for pixels in panel.transData.transform(point))
        columns = range(x, x + 2 + 2 * len(text) // 3)
        if occupied.isdisjoint((column, y) for column in columns):
            occupied |= {(column, row) for column in columns for row in (y - 1, y, y + 1)}
            panel.annotate(text, point, (5, 4), **style)
