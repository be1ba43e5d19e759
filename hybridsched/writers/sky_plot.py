"""Pictures of a station's sky: a sky plot with its obstructions, and a chart over the day."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from hybridsched.survey.errors import printable
from hybridsched.survey.sky.almanac import LETTERS
from hybridsched.survey.sky.forecast import SkyForecast
from hybridsched.survey.sky.view import View, dilutions
from hybridsched.survey.station import Station
from hybridsched.writers.plots import drawing_style
from hybridsched.writers.sky_text import clock, forecast_facts, hours_text
from hybridsched.writers.text import shortened

_COLOURS = dict(
    zip(LETTERS, ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#6a3d9a"], strict=True)
)
_OBSTRUCTION, _MASKED, _HIDDEN, _USABLE, _LIMIT = (
    "#8a7f72",
    "#e4e7ea",
    "#6b7885",
    "#cdebd6",
    "#b3261e",
)
_MAX_LABELLED_TRACKS = 45
_LABEL = {
    "textcoords": "offset points",
    "ha": "center",
    "va": "center",
    "fontsize": 7,
    "bbox": {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85},
}


def write_sky_plot(forecast: SkyForecast, path: Path) -> None:
    """A PDF has a page for each station. Any other picture has them all."""
    with drawing_style():
        if path.suffix.lower() != ".pdf":
            _figure(forecast, forecast._stations).savefig(path, dpi=130)
            return
        with PdfPages(path) as pdf:
            for station in forecast._stations:
                pdf.savefig(_figure(forecast, [station]))


def _figure(forecast: SkyForecast, stations: Sequence[Station]) -> Figure:
    across = min(len(stations), 3) if forecast._is_moment else 1
    down, width = math.ceil(len(stations) / across), 6.2 * across if forecast._is_moment else 11.7
    facts = [f"{heading}: {printable(line)}." for heading, line in forecast_facts(forecast)]
    lines = [line for fact in facts for line in textwrap.wrap(fact, int(15 * width))]
    figure = Figure(figsize=(width, 5.6 * down + 0.15 * len(lines)), layout="constrained")
    figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=8, color="#55626f")
    parts = np.ravel(figure.subfigures(down, across, squeeze=False))
    for part, station in zip(parts, stations, strict=False):
        _draw_station(part, forecast, station)
    return figure


def _draw_station(part: SubFigure, forecast: SkyForecast, station: Station) -> None:
    view, north, east = forecast._view(station), station.latitude, station.longitude
    place = f"{abs(north):.4f}° {'NS'[north < 0]}, {abs(east):.4f}° {'EW'[east < 0]}"
    place += "" if station.height is None else f", {station.height:,.0f} m"
    part.suptitle(f"{shortened(station.name, 30)}   {place}", fontsize=12, fontweight="bold")
    if forecast._is_moment:
        plot = part.add_subplot(projection="polar")
        sample = next(forecast._samples_at(station))
        dops = f"PDOP {sample.pdop:.2f}" if sample.pdop else "no fix"
        verdict = "usable" if sample.usable else "not usable"
        plot.set_title(f"Satellites in view: {sample.satellites}; {dops}; {verdict}", fontsize=10)
    else:
        grid = part.add_gridspec(2, 2, width_ratios=(4, 5.5))
        plot, counts = (
            part.add_subplot(grid[:, 0], projection="polar"),
            part.add_subplot(grid[0, 1]),
        )
        _draw_day(counts, part.add_subplot(grid[1, 1], sharex=counts), forecast, station, view)
    _draw_sky(plot, forecast, station, view)


def _draw_sky(plot: Any, forecast: SkyForecast, station: Station, view: View) -> None:
    """North is up and east is to the right, as on a map. The radius is the zenith angle."""
    plot.set(theta_zero_location="N", theta_direction=-1, ylim=(0, 90), rlabel_position=22.5)
    plot.set_thetagrids(range(0, 360, 45), ["N", "45°", "E", "135°", "S", "225°", "W", "315°"])
    plot.set_rgrids([30, 60], ["60°", "30°"], fontsize=8)
    plot.grid(alpha=0.5)
    azimuths, mask = np.linspace(0, 360, 1441), forecast._limits.mask
    plot.fill_between(np.radians(azimuths), 90 - mask, 90, color=_MASKED, linewidth=0)
    key: list[Any] = [Patch(color=_MASKED, label=f"below the {mask:g}° mask")] * (mask > 0)
    if horizon := forecast._horizons.get(station.name):
        skyline = 90 - horizon._elevations(azimuths)
        plot.fill_between(np.radians(azimuths), skyline, 90, color=_OBSTRUCTION, alpha=0.45, lw=0)
        key.append(Patch(color=_OBSTRUCTION, alpha=0.45, label="obstructed"))
    satellites, angles = forecast._tracks.satellites, np.unwrap(np.radians(view.azimuths), axis=0)
    radii = np.where(view.elevations > 0, 90 - view.elevations, np.nan)
    style = {"marker": "o", "linestyle": "none"} if forecast._is_moment else {"linewidth": 1.2}
    hidden = style | (
        {"fillstyle": "none"} if forecast._is_moment else {"linewidth": 0.7, "linestyle": ":"}
    )
    has_labels = forecast._is_moment or view.is_visible.any(axis=0).sum() <= _MAX_LABELLED_TRACKS
    named = [*(90 * np.exp(1j * np.linspace(0, math.tau, 72)))]  # Names keep off the rim too.
    for n, satellite in enumerate(satellites):
        is_visible, colour = view.is_visible[:, n], _COLOURS[satellite.constellation]
        plot.plot(angles[:, n], radii[:, n], color=_HIDDEN, **hidden)
        plot.plot(angles[:, n], np.where(is_visible, radii[:, n], np.nan), color=colour, **style)
        rows = np.flatnonzero(~np.isnan(radii[:, n]) if forecast._is_moment else is_visible)
        if has_labels and len(rows):
            # A track is named at the point that is farthest from the names so far.
            points = radii[rows, n] * np.exp(1j * angles[rows, n])
            row = rows[np.abs(points[:, None] - named).min(axis=1).argmax()]
            named.append(radii[row, n] * np.exp(1j * angles[row, n]))
            label, ink = shortened(satellite.name, 16), colour if is_visible.any() else _HIDDEN
            plot.annotate(
                label,
                (angles[row, n], radii[row, n]),
                color=ink,
                xytext=(0, 9 * forecast._is_moment),
                **_LABEL,
            )
    for name in dict.fromkeys(satellite.constellation for satellite in satellites):
        key.append(Line2D([], [], color=_COLOURS[name], label=f"{name} in view", **style))
    key.append(Line2D([], [], color=_HIDDEN, label="hidden", **hidden))
    plot.legend(
        handles=key,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.05),
        ncols=4,
        frameon=False,
        fontsize=8,
    )


def _draw_day(
    counts: Axes, dops: Axes, forecast: SkyForecast, station: Station, view: View
) -> None:
    limits, minutes = forecast._limits, np.arange(len(forecast._instants))
    periods, number = forecast.usable_hours[station.name], view.is_visible.sum(axis=1)
    for begins, ends in periods:
        span = [(time.timestamp() - forecast._instants[0]) / 60 for time in (begins, ends)]
        for panel in (counts, dops):
            panel.axvspan(span[0], span[1], color=_USABLE, linewidth=0, zorder=0)
    title = textwrap.wrap(
        f"Usable hours, in green: {hours_text(periods, forecast)}",
        90,
        max_lines=3,
        break_on_hyphens=False,
    )
    counts.set_title("\n".join(title), loc="left", fontsize=9)
    counts.step(minutes, number, where="mid", color="#1c2733", linewidth=1.2)
    counts.set(ylabel="Satellites in view", ylim=(0, max(number.max(), limits.min_satellites) + 1))
    counts.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    counts.tick_params(labelbottom=False)
    figures = dilutions(view, forecast._tracks.constellations)
    top = min(1.6 * limits.max_pdop, 1.2 * max(figures[0].max(), min(limits.max_pdop, 10)))
    lines = ("PDOP", "#1c2733", 1.4), ("HDOP", "#0072b2", 0.8), ("VDOP", "#e69f00", 0.8)
    for values, (label, colour, width) in zip(figures, lines, strict=True):
        dops.plot(minutes, np.minimum(values, 2 * top), color=colour, linewidth=width, label=label)
    for panel, limit in (counts, limits.min_satellites), (dops, limits.max_pdop):
        panel.axhline(limit, color=_LIMIT, linestyle="--", linewidth=1, label="limit")
    dops.set(ylabel="Dilution of precision", ylim=(0, top), xlim=(0, minutes[-1]))
    dops.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=4, frameon=False, fontsize=8)
    step = next(s for s in (10, 30, 60, 120, 180, math.inf) if minutes[-1] / s <= 12)
    times = {minute: forecast._time(minute) for minute in range(len(minutes))}
    ticks = [minute for minute, time in times.items() if (60 * time.hour + time.minute) % step == 0]
    dops.set_xticks(ticks, [clock(times[minute], forecast) for minute in ticks], fontsize=8)
    dops.set_xlabel(f"{times[0]:%a %Y-%m-%d}, {forecast._zone}")
