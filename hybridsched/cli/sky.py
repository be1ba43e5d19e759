"""`hybridsched sky`."""

import json
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import SKY, STATION_READING, Options, with_option_groups
from hybridsched.cli.settings import with_settings_file
from hybridsched.survey.errors import InputError, error_at

_READING = {name: kind for name, kind in STATION_READING.items() if name != "permanent"}
_SETTINGS = (*SKY, *_READING, "start", "day", "horizon")


@partial(with_settings_file, names=_SETTINGS)
@with_option_groups(rules=SKY, reading=_READING)
def sky(
    network: Annotated[str, Argument(metavar="FILE", help="A network, or a list of stations.")],
    at: Annotated[
        str | None, Option(metavar="TIME", help="A moment, such as 2027-03-01T09:30Z.")
    ] = None,
    start: Annotated[
        str | None, Option("--start", "--date", metavar="DATE", help="A day, in place of --at.")
    ] = None,
    day: Annotated[
        str | None, Option(metavar="08:00-17:00", help="The hours of that day. [default: all 24]")
    ] = None,
    every: Annotated[
        int | None, Option(metavar="MINUTES", help="The time between samples. [default: 5]")
    ] = None,
    station: Annotated[
        list[str] | None, Option(metavar="NAME", help="Show only this station. Repeatable.")
    ] = None,
    horizon: options.HorizonPath = None,
    out: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A .png, .svg, .pdf, .csv or .json. Repeatable."),
    ] = None,
    as_json: options.AsJson = False,
    *,
    typed: Collection[str],
    rules: Options,
    reading: Options,
) -> None:
    """Show the satellites in view and their DOP, at a moment or over a day."""
    from hybridsched.readers.options import Reading
    from hybridsched.readers.station_lists import load_horizons, load_stations
    from hybridsched.writers.registry import require_output
    from hybridsched.writers.sky_text import describe_forecast

    files = rules["almanac"]._files if rules["almanac"] else ()
    for path in out or []:
        require_output(hybridsched.SkyForecast, path, [network, horizon, *files])
    if not (stations := load_stations(network, reader := Reading(**reading))):
        raise error_at(network, "no station has a latitude and longitude, which the sky needs.")
    horizons = load_horizons(network, reader, stations, horizon)
    if reader.found.sky_errors:
        raise InputError(*reader.found.sky_errors)
    if at is not None:  # A job's own date and hours give way to a moment that is typed.
        start, day = (start if "start" in typed else None), (day if "day" in typed else None)
    forecast = hybridsched.sky(
        stations,
        at=at,
        start=start,
        day=day,
        every=every,
        only=station or (),
        horizons=horizons,
        **rules,
    )
    for path in out or []:
        hybridsched.write(forecast, path)
    print(json.dumps(forecast.to_dict()) if as_json else describe_forecast(forecast))
    if not as_json:
        console.name_written(out or [])
