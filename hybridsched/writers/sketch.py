"""A sketch of a network's baselines, and the figure and labels that other sketches share."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, TwoSlopeNorm
from matplotlib.figure import Figure

from hybridsched.survey.assessment import Assessment
from hybridsched.survey.errors import printable
from hybridsched.writers.assessment import describe_compliance
from hybridsched.writers.baseline_map import (
    PERMANENT_COLOUR,
    SD_COLOURS,
    WARNING_COLOUR,
    BaselineMap,
)
from hybridsched.writers.plots import drawing_style
from hybridsched.writers.projection import Layout
from hybridsched.writers.text import count_of

_A4_LONG, _A4_SHORT, DPI = 11.69, 8.27, 150  # The sides are in inches.
MAX_BASELINE_LABELS = 150


def write_assessment_sketch(assessment: Assessment, path: Path) -> None:
    baselines = BaselineMap(assessment)
    with drawing_style():
        figure, (panel,) = new_figure(baselines.layout, 1)
        draw_baselines(panel, baselines)
        figure.draw_without_rendering()
        label_stations(panel, baselines.layout, baselines.weakest, MAX_BASELINE_LABELS)
        figure.savefig(path, dpi=DPI)


def new_figure(layout: Layout, count: int) -> tuple[Figure, list[Axes]]:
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


def add_title_and_legend(panel: Axes, name: str, summary: str) -> None:
    panel.set_title(f"{printable(name)}: {summary}".lstrip(": "), loc="left", size=13)
    longest = max(map(len, panel.get_legend_handles_labels()[1]), default=0)
    panel.figure.legend(loc="outside lower center", ncols=5 if longest < 25 else 3, frameon=False)


def draw_baselines(panel: Axes, baselines: BaselineMap) -> None:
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
    add_title_and_legend(panel, assessment.network.name, summary)


def label_stations(panel: Axes, layout: Layout, first: list[str], limit: int) -> None:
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
