"""A sketch of the network with each receiver's route, as PNG, SVG or PDF."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, offset_copy

from hybridsched.hybrid.result import Result
from hybridsched.report.plots import drawing_style
from hybridsched.report.routes import Sheet, Stop, colour, routes, sheet
from hybridsched.report.text import counted, percent, with_unit
from hybridsched.survey.errors import printable

_A4 = 11.69, 8.27
_MOST_ARROWS = 400
_ARROWHEAD = Outline([(1, 0), (-1, 0.6), (-0.5, 0), (-1, -0.6), (1, 0)], closed=True)


def write_sketch(result: Result, path: Path) -> None:
    layout, lanes = sheet(result), routes(result)
    points = np.array(list(layout.points.values()))
    width, height = np.ptp(points, axis=0)
    crowded = len(result.plan.steps) > 300
    with drawing_style():
        figure = Figure(figsize=_A4 if width >= height else _A4[::-1], layout="constrained")
        panel = figure.add_subplot()
        panel.set_aspect("equal", adjustable="datalim")
        panel.margins(0.07)
        panel.scatter(
            points[:, 0],
            points[:, 1],
            s=3 if crowded else 22,
            color="#222222",
            marker="^",
            zorder=3,
        )
        for lane, (receiver, stops) in enumerate(lanes.items()):
            label = f"{receiver}: {with_unit(sum(stop.cost for stop in stops), result.unit)}"
            _route(panel, layout, stops, label, lane, 0 if crowded else lane - (len(lanes) - 1) / 2)
        panel.plot([], [], "o", color="grey", fillstyle="none", label="start")
        if result.base is not None:
            panel.plot(*layout.points[result.base], "s", color="black", markersize=7, label="base")
        proof = "proven optimal" if result.status == "optimal" else f"gap {percent(result.gap)}"
        cost = with_unit(result.cost, result.unit)
        days = f" in {counted(result.days, 'day')}" if result.days else ""
        title = f"{len(result.plan.steps):,} sessions{days}, cost {cost}, {proof}"
        panel.set_title(
            f"{printable(result._network.name)}: {title}".lstrip(": "), loc="left", size=13
        )
        if layout.note:
            panel.set(xticks=[], yticks=[], xlabel=layout.note)
        else:
            panel.set(xlabel="km east", ylabel="km north")
        figure.legend(loc="outside lower center", ncols=5, frameon=False)
        figure.draw_without_rendering()  # Labels are placed by where the stations fall on the page.
        _label(panel, layout, result.base)
        figure.savefig(path, dpi=150)


def _route(
    panel: Axes, layout: Sheet, stops: list[Stop], label: str, lane: int, shift: float
) -> None:
    # Receivers often share a road, so each is drawn a little to one side.
    figure = panel.get_figure(root=True)
    aside = offset_copy(panel.transData, figure, 1.6 * shift, -1.1 * shift, units="points")
    line = np.array([layout.points[stop.station] for stop in stops])
    thin = len(stops) > _MOST_ARROWS
    style: dict[str, Any] = {"color": colour(lane), "transform": aside}
    panel.plot(*line.T, linewidth=0.6 if thin else 1.3, label=label, **style)
    panel.plot(*line[0], "o", markersize=10, fillstyle="none", **style)
    span = np.ptp(list(layout.points.values()), axis=0).max()
    for start, move in zip(line, [] if thin else np.diff(line, axis=0), strict=False):
        if np.hypot(*move) > span / 40:
            turn = Affine2D().rotate(np.arctan2(move[1], move[0]))
            arrow = MarkerStyle(_ARROWHEAD, transform=turn)
            panel.plot(*(start + 0.55 * move), marker=arrow, markersize=8, mew=0, **style)


def _label(panel: Axes, layout: Sheet, base: str | None) -> None:
    """Name each station whose label would not cover an earlier one."""
    taken: set[tuple[int, int]] = set()
    cell = 8 * panel.figure.dpi / 72
    style: dict[str, Any] = {"bbox": {"color": "white", "alpha": 0.7, "pad": 0, "linewidth": 0}}
    named = (
        sorted(layout.points, key=lambda name: name != base) if len(layout.points) <= 600 else []
    )
    for name in named:
        point = layout.points[name]
        text = printable(name)[:24]
        x, y = (int(axis // cell) for axis in panel.transData.transform(point))
        cells = {(x + across, y) for across in range(2 + 2 * len(text) // 3)}
        if not cells & taken:
            taken |= {(across, y + up) for across, _ in cells for up in (-1, 0, 1)}
            panel.annotate(
                text, point, (5, 4), textcoords="offset points", size=8, zorder=4, **style
            )
