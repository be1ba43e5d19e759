"""Reads stations without sessions to plan: a list on its own, and what a design starts from."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, cast

from hybridsched.readers.document import read_json
from hybridsched.readers.maps.station_maps import holds_map
from hybridsched.readers.network_json import read_network_json
from hybridsched.readers.networks import (
    read_calendar_part,
    read_horizon_part,
    read_parties_part,
    read_station_file,
    read_whole_network,
    warn_if_encoding_is_unused,
)
from hybridsched.readers.options import Reading
from hybridsched.readers.parts import AnyPath, find_parts, locate
from hybridsched.readers.sessions.baseline_table import add_baselines
from hybridsched.readers.sessions.session_table import read_session_table
from hybridsched.readers.tables.table_files import (
    row_sources,
)
from hybridsched.survey import errors
from hybridsched.survey.availability import Availability, CalendarDay
from hybridsched.survey.errors import InputError, error_at
from hybridsched.survey.session import Session
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.station import Stations, require_station, with_permanent


class StationList(NamedTuple):
    """Stations with the rules that their file or folder gives, under the names of `Network`."""

    stations: Stations
    setup_minutes: dict[str, float]
    walk_minutes: dict[str, float]
    availability: dict[str, Availability]
    calendar: Sequence[CalendarDay]
    horizons: dict[str, Horizon]


def read_stations(
    path: AnyPath,
    *,
    crs: str | None = None,
    name_column: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
    angles: str | None = None,
    permanent: Sequence[str] | None = None,
) -> Stations:
    """Read a list of stations, in WGS84 degrees unless they are on a local grid.

    Args:
        path: A table, a point file, a GIS, CAD or survey file, or a network.
        crs: An EPSG code, a PROJ string or WKT, or "local" for plain metres.
        name_column: The column or property that names the stations.
        columns: Three headings as "NAME,EAST,NORTH", or a headerless file's order, as "PNEZD".
        encoding: The code page of text that is not Unicode. By default it is guessed.
        decimal: The decimal mark, "point" or "comma", where a number leaves it open.
        layer: The layer of a GeoPackage, a zip of Shapefiles or a DXF drawing to read.
        angles: Whether 33.5830 in a table is "decimal" degrees, or "dms" for 33° 58′ 30″.
        permanent: Stations that always observe, besides those that the file marks as permanent.

    Raises:
        InputError: The file or an option cannot be used.
    """
    reading = Reading(crs, name_column, columns, encoding, decimal, layer, angles, permanent)
    stations = load_stations(path, reading)
    warn_if_encoding_is_unused(reading, path)
    return stations


def load_stations(path: AnyPath, reading: Reading) -> Stations:
    """`read_stations` for a caller that goes on to read other files with the same `reading`."""
    file = locate(path)
    if file.is_dir():
        file = find_parts(file, reading).get("stations", file / "stations.csv")
    elif holds_network(file):
        network = read_whole_network(file, reading)
        reading.found.setup_minutes = network.setup_minutes
        reading.found.walk_minutes = network.walk_minutes
        reading.found.availability = network.availability
        return cast(Stations, network.stations)
    elif reading.decimal and holds_map(file):
        reading.warn_of_unused(["decimal"], file, "this file is not a table")
    stations = read_station_file(file, reading)
    known = {station.name for station in stations}
    with errors.collecting_errors() as faults:
        for name in reading.named_permanent:
            with faults:
                require_station(name, "the permanent station", known, file.name)
    return with_permanent(stations, reading.named_permanent)


def load_station_list(path: AnyPath, reading: Reading, horizon: Path | None = None) -> StationList:
    """`load_stations` with all that a design carries into its folder.

    The errors of cells that could not be read are left in `reading.found.deferred_errors`.
    """
    stations, root, found = load_stations(path, reading), locate(path), reading.found
    calendar: Sequence[CalendarDay]
    if holds_network(root):
        network = read_network_json(root)
        calendar, parties = network.calendar, [*network.parties]
    else:
        known, files = {station.name for station in stations}, find_parts(root, reading)
        parties = read_parties_part(files, reading, known) if known else []
        calendar = read_calendar_part(files, reading, known, parties) if known else ()
    if parties:
        cause = "a design neither uses nor copies its parties. To plan for them, `solve` needs"
        errors.warn(str(path), f"{cause} a parties.csv in the design's folder.")
    horizons = load_horizons(path, reading, stations, horizon)
    return StationList(
        stations, found.setup_minutes, found.walk_minutes, found.availability, calendar, horizons
    )


def load_horizons(
    path: AnyPath, reading: Reading, stations: Stations, given: Path | None
) -> dict[str, Horizon]:
    """The horizons in the file that is given, or else those of the stations' own network.

    Errors are left in `reading.found.sky_errors`.
    """
    root = locate(path)
    if given is None and holds_network(root):
        return read_network_json(root).horizons
    files = {"horizon": given} if given else find_parts(root, reading)
    if "horizon" not in files and root.is_file() and root.with_name("horizon.csv").is_file():
        cause = "the horizon.csv beside it is not read. To use that, give --horizon."
        errors.warn(str(path), cause)
    return read_horizon_part(files, reading, {station.name for station in stations})


def holds_network(file: Path) -> bool:
    is_json = file.suffix.lower() == ".json" and not file.is_dir()
    return is_json and read_json(file).get("sessions") is not None


def load_kept_sessions(path: AnyPath, stations: Stations, reading: Reading) -> list[Session]:
    """The sessions of a network or a table, with any baselines, for a new design to keep."""
    root = locate(path)
    if root.suffix.lower() == ".json" and root.is_file():
        return list(read_network_json(root).sessions)
    files = find_parts(root, reading)
    is_design = root.is_dir() and "baselines" in files
    found = replace(reading.found, deferred_errors=[], has_protected_names=is_design)
    reading = replace(reading, found=found)
    sources = row_sources(files.get("sessions", root / "sessions.csv"), reading, "sessions")
    sessions = read_session_table(sources, reading, {station.name for station in stations})
    if found.deferred_errors:  # Cells that cannot be read would be missing from the new design.
        raise InputError(*found.deferred_errors)
    if not sessions:
        raise error_at(str(path), "there are no sessions to keep.")
    if "baselines" in files:
        return add_baselines(sessions, files["baselines"], reading)
    return sessions
