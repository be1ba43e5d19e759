"""Reads a network from wherever its parts are: a folder, a workbook, one file, or several."""

import os
from dataclasses import replace
from pathlib import Path
from typing import cast

from hybridsched.instances.catalogue import example_paths
from hybridsched.readers.baseline_table import with_baselines
from hybridsched.readers.document import read_json
from hybridsched.readers.network_json import read_network_json
from hybridsched.readers.options import Reading
from hybridsched.readers.session_table import read_sessions
from hybridsched.readers.standard_toml import read_standard
from hybridsched.readers.station_maps import read_geojson, read_gpx, read_kml
from hybridsched.readers.station_table import read_station_table
from hybridsched.readers.table import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, grids
from hybridsched.readers.travel_table import read_travel
from hybridsched.readers.tsplib import read_tsplib
from hybridsched.survey.errors import (
    InputError,
    deferring_errors,
    error_at,
    quoted_list,
    suggestion,
    warn,
)
from hybridsched.survey.network import Network, Session, Stations

AnyPath = str | os.PathLike[str]
PARTS = ("sessions", "stations", "travel")
TABLES = (*PARTS, "baselines")
STANDARD_FILE = "standard.toml"
_TSPLIB = (".tsp", ".atsp", ".vrp")
_MAPS = {
    ".geojson": read_geojson,
    ".json": read_geojson,
    ".kml": read_kml,
    ".kmz": read_kml,
    ".gpx": read_gpx,
}
_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES, *_MAPS)


def read(
    path: AnyPath | None = None,
    *,
    sessions: AnyPath | None = None,
    stations: AnyPath | None = None,
    travel: AnyPath | None = None,
    crs: str | None = None,
    name_column: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    fill_gaps: bool = False,
    unrounded: bool = False,
) -> Network:
    """A network from a folder, a workbook, a JSON or TSPLIB file, or a shipped example's name.

    `sessions`, `stations` and `travel` are files that supply or replace those parts. The other
    options are those of the command line. Whatever is merged, skipped or chosen on the way is
    reported as an InputWarning.
    """
    reading = Reading(crs, name_column, columns, encoding, decimal, fill_gaps)
    named = {
        p: Path(file) for p, file in zip(PARTS, (sessions, stations, travel), strict=True) if file
    }
    home = None if path is None else _existing(path)
    suffix = home.suffix.lower() if home is not None and home.is_file() else ""
    if unrounded and suffix not in _TSPLIB:
        raise InputError("--unrounded is for TSPLIB and .vrp files.")
    if home is not None and suffix in (".json", *_TSPLIB):
        if named:
            raise error_at(
                str(path), f"this file is a whole network, so --{next(iter(named))} has no place."
            )
        return read_network_json(home) if suffix == ".json" else read_tsplib(home, unrounded)
    files = (parts_of(home) if home else {}) | named
    if not files and home is None:
        raise InputError("give a network, or its files with --sessions and --stations.")
    if "sessions" not in files:
        raise error_at(
            str(path or ""), "there is no sessions.csv or sessions sheet. Name one with --sessions."
        )

    marks = _stations(files["stations"], reading) if "stations" in files else ()
    table = (
        read_travel(grids(files["travel"], reading, "travel"), reading)
        if "travel" in files
        else None
    )
    known = set(table.stations if table else (mark.name for mark in marks))
    if not known:
        cause = (
            "the network needs station coordinates or a travel table: give --stations or --travel."
        )
        raise error_at(str(files["sessions"]), cause)
    listed = read_sessions(grids(files["sessions"], reading, "sessions"), reading, known)
    standard, unread_design = None, list[str]()
    with deferring_errors(unread_design):
        if "baselines" in files and "sessions" not in named:
            listed = with_baselines(listed, files["baselines"], reading)
        if home is not None and (home / STANDARD_FILE).is_file():
            standard = read_standard(home / STANDARD_FILE)
    return Network(
        listed,
        standard=standard,
        stations=marks,
        travel=table,
        name=home.resolve().name if home and home.is_dir() else (home or files["sessions"]).stem,
        setup_minutes=_of_known(reading.setup_minutes, known, marks),
        walk_minutes=_of_known(reading.walk_minutes, known, marks),
        _unread=reading.unread,
        _unread_design=unread_design,
        _sessions_source=str(files["sessions"]),
        _stations_source=files["stations"].name if marks else "",
    )


def _of_known(times: dict[str, float], known: set[str], marks: Stations) -> dict[str, float]:
    """A station list may hold more marks than the travel table does."""
    return {name: minutes for name, minutes in times.items() if name in known or not marks}


def read_stations(
    path: AnyPath,
    *,
    crs: str | None = None,
    name_column: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Stations:
    """The stations of a table, a point file or a map file, or those of a network."""
    return stations_at(path, Reading(crs, name_column, columns, encoding, decimal))


def stations_at(path: AnyPath, reading: Reading) -> Stations:
    found = _existing(path)
    if found.is_dir():
        found = parts_of(found).get("stations", found / "stations.csv")
    elif found.suffix.lower() == ".json" and read_json(found).get("sessions"):
        return cast(Stations, read_network_json(found).stations)
    return _stations(found, reading)


def sessions_at(path: AnyPath, stations: Stations, reading: Reading) -> list[Session]:
    """Those of a network or of a lone table, with their baselines if it has them."""
    home = _existing(path)
    if home.suffix.lower() == ".json" and home.is_file():
        return list(read_network_json(home).sessions)
    files, known = parts_of(home), {station.name for station in stations}
    reading = replace(reading, unread=[], is_ours=home.is_dir() and "baselines" in files)
    table = grids(files.get("sessions", home / "sessions.csv"), reading, "sessions")
    sessions = read_sessions(table, reading, known)
    if reading.unread:  # They would be lost from the new table.
        raise InputError(reading.unread[0])
    if not sessions:
        raise error_at(str(path), "there are no sessions to keep.")
    return (
        with_baselines(sessions, files["baselines"], reading) if "baselines" in files else sessions
    )


def _stations(path: Path, reading: Reading) -> Stations:
    if path.suffix.lower() in _MAPS:
        return _MAPS[path.suffix.lower()](path, reading)
    return read_station_table(grids(path, reading, "stations"), reading)


def _existing(path: AnyPath) -> Path:
    if os.path.lexists(path):
        return Path(path)
    examples = example_paths()
    if str(path) not in examples:
        hint = suggestion(str(path), examples)
        raise InputError(f"{path}: there is no such file, folder or example.{hint}")
    return examples[str(path)]


def parts_of(home: Path) -> dict[str, Path]:
    """The file that holds each part of the network at this path."""
    if home.suffix.lower() in WORKBOOK_SUFFIXES and not home.is_dir():
        from hybridsched.readers.workbook import sheets

        titles = sheets(home)
        return {"sessions": home} | {part: home for part in TABLES if part in titles}
    if not home.is_dir():
        return {"sessions": home}
    try:
        files = {file.name.lower(): file for file in home.iterdir()}
    except OSError as error:
        raise error_at(str(home), f"cannot be read: {error.strerror}.") from None
    parts = {}
    for part in TABLES:
        found = [files[part + suffix] for suffix in _SUFFIXES if part + suffix in files]
        if found:
            parts[part] = found[0]
        if len(found) > 1:
            warn(
                str(home),
                f"{found[0].name} is read, not {quoted_list([file.name for file in found[1:]])}.",
            )
    return parts
