"""`hybridsched stations`."""

import json

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import STATION_READING, Options, with_option_groups


@with_option_groups(reading=STATION_READING)
def stations(
    file: options.StationsPath, as_json: options.AsJson = False, *, reading: Options
) -> None:
    """Show the stations in a file, as they were understood."""
    from hybridsched.writers.text import columns

    found = hybridsched.read_stations(file, **reading)
    local = any(isinstance(station, hybridsched.LocalStation) for station in found)
    axes, digits = (("easting", "northing"), 3) if local else (("latitude", "longitude"), 8)
    flags = [station.permanent for station in found]
    if as_json:
        blank = {"latitude": None, "longitude": None}
        entries = [{"station": s.name, **blank, **{a: getattr(s, a) for a in axes}} for s in found]
        for entry, is_permanent in zip(entries, flags, strict=True):
            entry |= {"permanent": True} if is_permanent else {}
        print(json.dumps({"format": 1, "stations": entries}))
        return
    rows = [[s.name, *(f"{getattr(s, axis):.{digits}f}" for axis in axes)] for s in found]
    header = ["Station", *map(str.title, axes)]
    summary = f"Stations: {len(found):,}, {'on a local grid in metres' if local else 'in WGS84'}."
    if permanent := sum(flags):
        header.append("Permanent")
        rows = [[*row, "yes" if flag else ""] for row, flag in zip(rows, flags, strict=True)]
        summary += f" Permanent: {permanent:,}."
    print(columns([header, *rows], right=(1, 2)))
    print(f"\n{summary}")
