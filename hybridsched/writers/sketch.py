"""A sketch of the network with each receiver's route, or with its baselines, as PNG, SVG or PDF."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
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
from hybridsched.writers.assessment import assessment_of, standing
from hybridsched.writers.baseline_map import SHADES, SHORT, Picture
from hybridsched.writers.plots import drawing_style
from hybridsched.writers.routes import Sheet, Stop, colour, routes, sheet
from hybridsched.writers.text import counted, percent, with_unit

_A4 = 11.69, 8.27
_MOST_ARROWS, _MOST_NET_LABELS = 400, 150
_Labels = Callable[[], None]
_ARROWHEAD = Outline([(1, 0), (-1, 0.6), (-0.5, 0), (-1, -0.6), (1, 0)], closed=True)


def write_sketch(result: Result, path: Path) -> None:
    """With a design, its baselines stand beside the routes, on twice the paper."""
    layout, assessment = sheet(result), assessment_of(result)
    with _paper(path, layout, 2 if assessment else 1) as (panels, labels):
        _draw_routes(panels[0], layout, result)
        labels.append(partial(_label, panels[0], layout, result.base))
        if assessment is not None:
            labels.append(_draw_net(panels[1], assessment))


def write_net_sketch(assessment: Assessment, path: Path) -> None:
    with _paper(path, Picture.of(assessment).layout, 1) as (panels, labels):
        labels.append(_draw_net(panels[0], assessment))


@contextmanager
def _paper(path: Path, layout: Sheet, count: int) -> Iterator[tuple[list[Axes], list[_Labels]]]:
    """Gives the panels, and a list for what labels them once their places on the page are known."""
    east, north = np.ptp(list(layout.points.values()), axis=0)
    long, short = _A4
    size, grid = (
        ((long, short * count), (count, 1))
        if east >= 0.9 * north
        else ((short * count, long), (1, count))
    )
    with drawing_style():
        figure, labels = Figure(figsize=size, layout="constrained"), list[_Labels]()
        panels = [part.add_subplot() for part in figure.subfigures(*grid, squeeze=False).ravel()]
        for panel in panels:
            panel.set_aspect("equal", adjustable="datalim")
            panel.margins(0.07)
            if layout.note:
                panel.set(xticks=[], yticks=[], xlabel=layout.note)
            else:
                panel.set(xlabel="km east", ylabel="km north")
        yield panels, labels
        figure.draw_without_rendering()
        for label in labels:
            label()
        figure.savefig(path, dpi=150)


def _caption(panel: Axes, name: str, title: str) -> None:
    panel.set_title(f"{printable(name)}: {title}".lstrip(": "), loc="left", size=13)
    panel.figure.legend(loc="outside lower center", ncols=5, frameon=False)


def _draw_routes(panel: Axes, layout: Sheet, result: Result) -> None:
    lanes, crowded = routes(result), len(result.plan.steps) > 300
    east, north = np.array(list(layout.points.values())).T
    panel.scatter(east, north, s=3 if crowded else 22, color="#222222", marker="^", zorder=3)
    for lane, (receiver, stops) in enumerate(lanes.items()):
        label = f"{receiver}: {with_unit(sum(stop.cost for stop in stops), result.unit)}"
        _route(panel, layout, stops, label, lane, 0 if crowded else lane - (len(lanes) - 1) / 2)
    panel.plot([], [], "o", color="grey", fillstyle="none", label="start")
    if result.base is not None:
        panel.plot(*layout.points[result.base], "s", color="black", markersize=7, label="base")
    proof = "proven optimal" if result.status == "optimal" else f"gap {percent(result.gap)}"
    cost = with_unit(result.cost, result.unit)
    days = f" in {counted(result.days, 'day')}" if result.days else ""
    _caption(
        panel,
        result._network.name,
        f"{len(result.plan.steps):,} sessions{days}, cost {cost}, {proof}",
    )


def _draw_net(panel: Axes, assessment: Assessment) -> _Labels:
    picture = Picture.of(assessment)
    scale = picture.size
    for kind, lines in picture.lines.items():
        ends = [[picture.layout.points[end] for end in (line.start, line.end)] for line in lines]
        style: dict[str, Any] = {"color": kind.colour, "linewidth": kind.width * (1 + scale) / 2}
        panel.add_collection(LineCollection(ends, label=kind.label, **style))

    def mark(names: Sequence[str], size: float, **style: Any) -> Any:
        east, north = np.array([picture.layout.points[name] for name in names]).reshape(-1, 2).T
        return panel.scatter(east, north, s=size, zorder=3, **style)

    if known := {s.station: s.sd_mm for s in assessment.stations if s.sd_mm}:
        ramp, (least, median, most) = LinearSegmentedColormap.from_list("", SHADES), picture.span
        shades = {
            "cmap": ramp,
            "norm": TwoSlopeNorm(median, least, most),
            "c": list(known.values()),
        }
        dots = mark([*known], 70 * scale**2, edgecolors="#333", linewidths=0.4 * scale, **shades)
        ticks, label = picture.span, "predicted standard deviation, mm"
        panel.figure.colorbar(dots, label=label, shrink=0.5, ticks=ticks, format="%.1f")
    for label, names, size, style in (
        (
            "held",
            [s.station for s in assessment.stations if s.held],
            90,
            {"marker": "^", "color": "black"},
        ),
        (
            "not tied in",
            [s.station for s in assessment.stations if s.sd_mm is None],
            30,
            {"marker": "x", "color": "black"},
        ),
        ("falls short", picture.short, 200 * scale**2, {"facecolors": "none", "edgecolors": SHORT}),
        (
            "weakest",
            picture.weakest,
            260,
            {"marker": "s", "facecolors": "none", "edgecolors": "black"},
        ),
    ):
        if names:
            mark(names, size, label=label, **style)
    sessions = counted(len(assessment.network.sessions), "session")
    _caption(panel, assessment.network.name, f"{sessions}, {standing(assessment)}")
    return partial(
        _label, panel, picture.layout, next(iter(picture.weakest), None), _MOST_NET_LABELS
    )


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


def _label(panel: Axes, layout: Sheet, first: str | None, most: int = 600) -> None:
    """Name each station whose label would not cover an earlier one. Of too many, name only one."""
    taken: set[tuple[int, int]] = set()
    cell = 8 * panel.figure.dpi / 72
    style: dict[str, Any] = {"bbox": {"color": "white", "alpha": 0.7, "pad": 0, "linewidth": 0}}
    others = [*layout.points] if len(layout.points) <= most else []
    named = dict.fromkeys([first, *others] if first else others)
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
