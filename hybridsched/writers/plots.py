"""A comparison as a figure, with a row of panels for each network."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter

from hybridsched.studies.comparison import Comparison, Entry, label, variant_name
from hybridsched.survey.errors import printable
from hybridsched.survey.result import Sample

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
_REFERENCE: Any = {"color": "black", "linestyle": "--", "linewidth": 1}


class _Series(NamedTuple):
    """One method with one setting: its runs, and the course of its first seed."""

    name: str
    colour: Any
    runs: list[Entry]
    trace: Sequence[Sample]


@contextmanager
def drawing_style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def plot_comparison(comparison: Comparison, path: Path) -> None:
    networks = _series_by_network(comparison)
    everything = [series for row in networks.values() for series in row]
    swept = _swept_parameters(comparison.runs)
    heated = any(sample.temperature for series in everything for sample in series.trace)
    width = 3 + heated + max(0, len(swept) - 1)
    with drawing_style():
        figure = Figure(figsize=(3.9 * width, 3.5 * len(networks) + 0.9), layout="constrained")
        rows = figure.subplots(len(networks), width, squeeze=False)
        for panels, (network, row) in zip(map(list, rows), networks.items(), strict=True):
            panels[0].set_title(printable(network), loc="left", fontweight="bold")
            _costs(panels.pop(0), row, "iteration", "iterations")
            _costs(panels.pop(0), row, "seconds", "seconds")
            if heated:
                _temperatures(panels.pop(0), row)
            for panel, parameter in zip(panels, swept, strict=False):
                _against(panel, row, parameter, swept)
            if not swept:
                _deviations(panels[0], row)
        names = {series.name: series.colour for series in everything}
        keys = [Line2D([], [], color=colour, label=name) for name, colour in names.items()]
        keys.append(Line2D([], [], label="optimum or lower bound", **_REFERENCE))
        columns = max(1, min(len(keys), int(52 * width / (8 + max(map(len, names))) / 1.4)))
        title = (
            "Lines follow seed 0: best cost (solid) and current cost (faint). Dots are all seeds."
        )
        figure.legend(
            handles=keys, loc="outside lower center", ncols=columns, title=title, frameon=False
        )
        figure.savefig(path, dpi=110)


def _series_by_network(comparison: Comparison) -> dict[str, list[_Series]]:
    found: dict[str, dict[str, _Series]] = {}
    for run, trace in zip(comparison.runs, comparison._traces, strict=True):
        row = found.setdefault(run["network"], {})
        name = variant_name(run)
        colour = _COLOURS[len(row) % len(_COLOURS)]
        row.setdefault(name, _Series(name, colour, [], trace)).runs.append(run)
    return {network: list(row.values()) for network, row in found.items()}


def _swept_parameters(runs: Sequence[Entry]) -> list[str]:
    values: dict[str, set[object]] = {}
    for run in runs:
        for name, value in run["parameters"].items():
            values.setdefault(name, set()).add(value)
    return [name for name, seen in values.items() if len(seen) > 1]


def _cost_axis(panel: Axes, run: Entry) -> None:
    panel.axhline(run["reference"], **_REFERENCE)
    panel.set_ylabel("cost" if run["unit"] == "cost" else f"cost ({printable(run['unit'])})")


def _logarithmic(panel: Axes, axis: str) -> None:
    panel.set(**{f"{axis}scale": "log"})
    ticks = getattr(panel, f"{axis}axis")
    thousands = EngFormatter(sep="")
    ticks.set_major_formatter(lambda value, _: f"{value:g}" if value < 1 else thousands(value))
    ticks.set_minor_formatter(lambda value, _: "")


def _costs(panel: Axes, row: list[_Series], axis: str, title: str) -> None:
    for series in row:
        run = series.runs[0]
        end = run["iterations"] if axis == "iteration" else run["search_seconds"]
        # A logarithmic axis has no zero, so the start is drawn just before the first step.
        least = 0.5 if axis == "iteration" else 1e-4
        along = np.maximum([0, *(getattr(sample, axis) for sample in series.trace), end], least)
        best = [run["start_cost"], *(sample.best for sample in series.trace), run["cost"]]
        current = np.array([sample.current for sample in series.trace])
        panel.plot(along[1:-1], current, color=series.colour, alpha=0.3, linewidth=0.6)
        panel.step(along, best, where="post", color=series.colour, linewidth=1.3)
    _logarithmic(panel, "x")
    panel.set_xlabel(title)
    _cost_axis(panel, row[0].runs[0])


def _temperatures(panel: Axes, row: list[_Series]) -> None:
    for series in row:
        heated = [(s.iteration, s.temperature) for s in series.trace if s.temperature]
        if heated:
            panel.plot(*zip(*heated, strict=True), color=series.colour, linewidth=1)
    if panel.lines:
        _logarithmic(panel, "x")
        _logarithmic(panel, "y")
    panel.set(xlabel="iterations", ylabel="temperature")


def _against(panel: Axes, row: list[_Series], parameter: str, swept: list[str]) -> None:
    """Cost against one parameter, with a line through the means for each setting of the rest."""
    lines: dict[str, list[tuple[Any, float]]] = {}
    for series in row:
        method, setting = series.runs[0]["method"], series.runs[0]["parameters"]
        if parameter in setting:
            costs = [run["cost"] for run in series.runs]
            panel.scatter(
                [setting[parameter]] * len(costs), costs, color=series.colour, s=14, zorder=3
            )
            rest = {name: setting[name] for name in swept if name != parameter and name in setting}
            lines.setdefault(method + label(rest), []).append(
                (setting[parameter], float(np.mean(costs)))
            )
    for points in lines.values():
        values, means = zip(*sorted(points), strict=True)
        panel.plot(values, means, color="grey", linewidth=1)
    if not isinstance(values[0], str) and values[-1] > 20 * values[0] > 0:
        _logarithmic(panel, "x")
    panel.set_xlabel(parameter)
    _cost_axis(panel, row[0].runs[0])


def _deviations(panel: Axes, row: list[_Series]) -> None:
    for place, series in enumerate(row):
        deviations = [run["rpd"] for run in series.runs if run["rpd"] is not None]
        panel.scatter(deviations, [place] * len(deviations), color=series.colour, s=18, zorder=3)
    panel.axvline(0, **_REFERENCE)
    panel.set_yticks(range(len(row)), [series.name for series in row])
    panel.invert_yaxis()
    panel.set_xlabel("% above the " + ("optimum" if row[0].runs[0]["proven"] else "lower bound"))
