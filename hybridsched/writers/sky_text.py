"""A forecast of the sky as text for a terminal, and as the rows of a table."""

import datetime
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from hybridsched.survey.errors import error_at
from hybridsched.survey.sky.almanac import date_at
from hybridsched.survey.sky.forecast import Period, SkyForecast, SkySample
from hybridsched.writers.text import columns, hours_and_minutes

_MAX_STATIONS = {".png": 6, ".svg": 6, ".pdf": 200}
_FIGURES = ["Satellites", "PDOP", "HDOP", "VDOP", "Usable"]


def describe_forecast(forecast: SkyForecast) -> str:
    """A moment, or one station's day, has a row for each sample. Otherwise each station has one."""
    samples, numbers = forecast.samples, (1, 2, 3, 4)
    if forecast._is_moment:
        rows = [[own.station, *_figures(own), " ".join(own.in_view)] for own in samples]
        tables = [columns([["Station", *_FIGURES, "In view"], *rows], numbers)]
    else:
        tables = [_stations_table(forecast)]
        if len(forecast._stations) == 1:
            rows = [[clock(own.time, forecast), *_figures(own)] for own in samples]
            tables.insert(0, columns([["Time", *_FIGURES], *rows], numbers))
    return "\n\n".join([*tables, columns(forecast_facts(forecast))])


def _stations_table(forecast: SkyForecast) -> str:
    rows = [["Station", "Fewest satellites", "Worst PDOP", "Usable", "Hours"]]
    for name, group in groupby(forecast.samples, key=lambda sample: sample.station):
        samples, periods = list(group), forecast.usable_hours[name]
        pdops = [own.pdop for own in samples if own.pdop is not None]
        worst = _dop(max(pdops) if len(pdops) == len(samples) else None)
        total = sum(ends.timestamp() - begins.timestamp() for begins, ends in periods) / 60
        fewest = str(min(own.satellites for own in samples))
        rows.append([name, fewest, worst, hours_and_minutes(total), hours_text(periods, forecast)])
    return columns(rows, right=(1, 2, 3))


def forecast_facts(forecast: SkyForecast) -> list[list[str]]:
    """A heading and a line for the time, the limits and each almanac."""
    first, last = forecast._time(0), forecast._time(-1)
    hours = "" if forecast._is_moment else f" to {clock(last, forecast)}"
    facts = [["Time", f"{first:%a %Y-%m-%d %H:%M}{hours}, {forecast._zone}"]]
    facts.append(["Usable", str(forecast._limits)])
    used = forecast._almanac._nearest(forecast._instants[0])
    for source, epoch in forecast._almanac._epochs(forecast._instants[0]).items():
        own = [satellite for satellite in used if satellite.source == source]
        healthy = groupby(s.constellation for s in own if s.is_healthy)
        counts = ", ".join(f"{len([*group])} {name}" for name, group in healthy) or "no satellite"
        unhealthy = " ".join(s.name for s in own if not s.is_healthy)
        left_out = f"; unhealthy, and not counted: {unhealthy}" * bool(unhealthy)
        facts.append(["Almanac", f"{source}, for {date_at(epoch)}: {counts}{left_out}"])
    return facts


def hours_text(periods: Sequence[Period], forecast: SkyForecast) -> str:
    return ", ".join(f"{clock(a, forecast)}-{clock(b, forecast)}" for a, b in periods) or "none"


def clock(time: datetime.datetime, forecast: SkyForecast) -> str:
    """The midnight that ends the forecast's first date is 24:00."""
    text = f"{time:%H:%M}"
    return "24:00" if text == "00:00" and time.date() > forecast._time(0).date() else text


def _figures(sample: SkySample) -> list[str]:
    dops = map(_dop, (sample.pdop, sample.hdop, sample.vdop))
    return [str(sample.satellites), *dops, "yes" if sample.usable else "no"]


def _dop(value: float | None) -> str:
    return "no fix" if value is None else f"{value:.2f}"


def forecast_rows(forecast: SkyForecast) -> list[list[object]]:
    rows: list[list[object]] = [[name.replace("_", " ") for name in SkySample._fields]]
    for station, time, count, *dops, usable, in_view in forecast.samples:
        figures = [None if dop is None else round(dop, 3) for dop in dops]
        last = ["yes" if usable else "no", " ".join(in_view)]
        rows.append([station, time.isoformat(timespec="seconds"), count, *figures, *last])
    return rows


def require_room(path: Path, stations: int) -> None:
    """Refuse a picture of more stations than it can hold."""
    if stations > (most := _MAX_STATIONS.get(path.suffix.lower(), stations)):
        way_out = "Choose some with --station"
        way_out += ", or write a .pdf, with a page for each" * (stations <= _MAX_STATIONS[".pdf"])
        raise error_at(
            str(path), f"it holds {most} stations, and there are {stations:,}. {way_out}."
        )
