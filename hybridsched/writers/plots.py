"""A comparison as a figure, with a row of panels for each network.

Where days rank first, a run with extra days is marked at a panel's edge and not at its cost,
which could be lower than that of a better plan.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, MaxNLocator

from hybridsched.studies.comparison import Comparison, Entry, has_extra_days, label, variant_name
from hybridsched.survey.errors import printable
from hybridsched.survey.result import Sample
from hybridsched.writers.text import unit_heading

_STYLE: Any = {
    "text.parse_math": False,  # A $ in a name is a dollar sign.
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "svg.fonttype": "none",
}
_COLOURS = [mpl.colormaps["tab20"](n) for n in (*range(0, 20, 2), *range(1, 20, 2))]
_REFERENCE_LINE: Any = {"color": "black", "linestyle": "--", "linewidth": 1}
_EXTRA_DAYS_MARK: Any = {"marker": "X", "markersize": 8, "linestyle": "none", "clip_on": False}


class _Series(NamedTuple):
    """The runs of one method and setting on one network. Any with extra days come last."""

    name: str
    colour: Any
    runs: list[Entry]
    traces: list[Sequence[Sample]]


@contextmanager
def drawing_style() -> Iterator[None]:
    """The Matplotlib style of all the project's figures."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def plot_comparison(comparison: Comparison, path: Path) -> None:
    networks, swept = _series_by_network(comparison), _swept_parameters(comparison.runs)
    panels: list[Callable[[Axes, list[_Series]], None]] = []
    if any(run["days"] for run in comparison.runs):
        panels.append(_plot_days)
    panels += [partial(_plot_convergence, by_time=False), partial(_plot_convergence, by_time=True)]
    if any(sample.temperature for trace in comparison._traces for sample in trace):
        panels.append(_plot_temperatures)
    panels += [partial(_plot_sweep, parameter=p, swept=swept) for p in swept] or [_plot_deviations]
    with drawing_style():
        size = 3.9 * len(panels), 3.5 * len(networks) + 0.9
        figure = Figure(figsize=size, layout="constrained")
        grid = figure.subplots(len(networks), len(panels), squeeze=False)
        for row_axes, (network, row) in zip(grid, networks.items(), strict=True):
            row_axes[0].set_title(printable(network), loc="left", fontweight="bold")
            for axes, plot in zip(row_axes, panels, strict=True):
                plot(axes, row)
        _add_legend(figure, [series for row in networks.values() for series in row], len(panels))
        figure.savefig(path, dpi=110)


def _series_by_network(comparison: Comparison) -> dict[str, list[_Series]]:
    """The series are in the order of the summary. Each name has one colour on all networks."""
    names = dict.fromkeys(map(variant_name, comparison.runs))
    colours = dict(zip(names, cycle(_COLOURS)))
    networks: dict[str, dict[str, _Series]] = {}
    for entry in comparison.summary:
        name = variant_name(entry)
        networks.setdefault(entry["network"], {})[name] = _Series(name, colours[name], [], [])
    traced_runs = zip(comparison.runs, comparison._traces, strict=True)
    for run, trace in sorted(traced_runs, key=lambda pair: has_extra_days(pair[0])):
        series = networks[run["network"]][variant_name(run)]
        series.runs.append(run)
        series.traces.append(trace)
    return {network: list(row.values()) for network, row in networks.items()}


def _swept_parameters(runs: Sequence[Entry]) -> list[str]:
    """The parameters that take more than one value."""
    values: dict[str, set[object]] = {}
    for run in runs:
        for name, value in run["parameters"].items():
            values.setdefault(name, set()).add(value)
    return [name for name, seen in values.items() if len(seen) > 1]


def _add_legend(figure: Figure, all_series: list[_Series], panels: int) -> None:
    colours = {series.name: series.colour for series in all_series}
    keys = [Line2D([], [], color=colour, label=name) for name, colour in colours.items()]
    keys.append(Line2D([], [], label="optimum or lower bound", **_REFERENCE_LINE))
    seed = "seed 0"
    if any(has_extra_days(run) for series in all_series for run in series.runs):
        keys.append(Line2D([], [], color="grey", label="extra days", **_EXTRA_DAYS_MARK))
        seed = "the first seed with no extra day, if any"
    title = f"Lines follow {seed}: best cost (solid) and current cost (faint). Dots are all seeds."
    # About 37 characters fit under a panel, and a key's line and margins take the room of 8.
    ncols = max(1, min(len(keys), 37 * panels // (8 + max(map(len, colours)))))
    figure.legend(handles=keys, loc="outside lower center", ncols=ncols, title=title, frameon=False)


def _label_cost_axis(axes: Axes, run: Entry) -> None:
    axes.axhline(run["reference"], **_REFERENCE_LINE)
    axes.set_ylabel(unit_heading("cost", "money" if run["objective"] == "money" else run["unit"]))


def _label_series_axis(axes: Axes, row: list[_Series]) -> None:
    axes.set_yticks(range(len(row)), [series.name for series in row])
    axes.set_ylim(len(row) - 0.5, -0.5)


def _make_logarithmic(axes: Axes, axis: str) -> None:
    axes.set(**{f"{axis}scale": "log"})
    ticks = getattr(axes, f"{axis}axis")
    thousands = EngFormatter(sep="")
    ticks.set_major_formatter(lambda value, _: f"{value:g}" if value < 1 else thousands(value))
    ticks.set_minor_formatter(lambda value, _: "")


def _plot_days(axes: Axes, row: list[_Series]) -> None:
    if row[0].runs[0]["days"] is not None:  # Another network may be the one that has days.
        means = [np.mean([run["days"] for run in series.runs]) for series in row]
        bars = axes.barh(range(len(row)), means, color=[series.colour for series in row])
        axes.bar_label(bars, fmt="%.4g", padding=3)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("mean days")
    _label_series_axis(axes, row)


def _plot_convergence(axes: Axes, row: list[_Series], by_time: bool) -> None:
    """The best and the current cost during the first run of each series."""
    for series in row:
        run, trace = series.runs[0], series.traces[0]
        if has_extra_days(run):
            continue
        # A logarithmic axis has no zero, so the start is drawn just before the first step.
        if by_time:
            x = np.maximum([0, *(s.seconds for s in trace), run["search_seconds"]], 1e-4)
        else:
            x = np.maximum([0, *(s.iteration for s in trace), run["iterations"]], 0.5)
        best = np.array([run["start_cost"], *(s.best for s in trace), run["cost"]], dtype=float)
        current = np.array([np.nan, *(s.current for s in trace), np.nan], dtype=float)
        if run["objective"] == "days":
            # A trace has no days, but any plan that is cheaper than the final one had more.
            best[best < run["cost"]] = np.nan
            current[current < run["cost"]] = np.nan
        axes.plot(x, current, color=series.colour, alpha=0.3, linewidth=0.6)
        axes.step(x, best, where="post", color=series.colour, linewidth=1.3)
    if axes.lines:
        _make_logarithmic(axes, "x")
    axes.set_xlabel("seconds" if by_time else "iterations")
    _label_cost_axis(axes, row[0].runs[0])


def _plot_temperatures(axes: Axes, row: list[_Series]) -> None:
    for series in row:
        points = [(s.iteration, s.temperature) for s in series.traces[0] if s.temperature]
        if points:
            axes.plot(*zip(*points, strict=True), color=series.colour, linewidth=1)
    if axes.lines:
        _make_logarithmic(axes, "x")
        _make_logarithmic(axes, "y")
    axes.set(xlabel="iterations", ylabel="temperature")


def _plot_sweep(axes: Axes, row: list[_Series], parameter: str, swept: list[str]) -> None:
    """Cost against one parameter, with a line through the means for each setting of the rest."""
    lines: dict[str, list[tuple[Any, float]]] = {}
    for series in row:
        method, setting = series.runs[0]["method"], series.runs[0]["parameters"]
        if parameter not in setting:
            continue
        value = setting[parameter]
        costs = [np.nan if has_extra_days(run) else run["cost"] for run in series.runs]
        axes.scatter([value] * len(costs), costs, color=series.colour, s=14, zorder=3)
        if any(map(has_extra_days, series.runs)):
            top_edge = axes.get_xaxis_transform()
            axes.plot([value], [1], transform=top_edge, color=series.colour, **_EXTRA_DAYS_MARK)
        rest = {name: setting[name] for name in swept if name != parameter and name in setting}
        lines.setdefault(method + label(rest), []).append((value, float(np.mean(costs))))
    for points in lines.values():
        values, means = zip(*sorted(points), strict=True)
        axes.plot(values, means, color="grey", linewidth=1)
    if lines and not isinstance(values[0], str) and values[-1] > 20 * values[0] > 0:
        _make_logarithmic(axes, "x")
    axes.set_xlabel(parameter)
    _label_cost_axis(axes, row[0].runs[0])


def _plot_deviations(axes: Axes, row: list[_Series]) -> None:
    for y, series in enumerate(row):
        deviations = [run["rpd"] for run in series.runs if run["rpd"] is not None]
        axes.scatter(deviations, [y] * len(deviations), color=series.colour, s=18, zorder=3)
        if any(map(has_extra_days, series.runs)):
            right_edge = axes.get_yaxis_transform()
            axes.plot([1], [y], transform=right_edge, color=series.colour, **_EXTRA_DAYS_MARK)
    axes.axvline(0, **_REFERENCE_LINE)
    axes.set_xlabel("% above the " + ("optimum" if row[0].runs[0]["proven"] else "lower bound"))
    _label_series_axis(axes, row)
