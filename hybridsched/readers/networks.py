"""Reads a network from wherever its parts are: a folder, a workbook, one file, or several."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TypeVar

from hybridsched.readers import assignment_files
from hybridsched.readers.calendar_table import read_calendar
from hybridsched.readers.horizon_table import read_horizons
from hybridsched.readers.maps.station_maps import holds_map, read_map
from hybridsched.readers.network_json import read_network_json
from hybridsched.readers.options import Reading
from hybridsched.readers.parts import STANDARD_FILE, AnyPath, find_parts, locate, sheet_title
from hybridsched.readers.party_table import read_parties
from hybridsched.readers.sessions.baseline_table import add_baselines
from hybridsched.readers.sessions.session_table import read_session_table
from hybridsched.readers.standard_toml import read_standard
from hybridsched.readers.stations.extent import log_extent
from hybridsched.readers.stations.station_table import read_station_table
from hybridsched.readers.tables.table_files import (
    row_sources,
)
from hybridsched.readers.travel_table import read_travel_table
from hybridsched.readers.tsplib import read_tsplib
from hybridsched.survey import errors
from hybridsched.survey.availability import CalendarDay
from hybridsched.survey.errors import InputError, error_at
from hybridsched.survey.name_checks import unknown_stations
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.station import Stations

_STATION_OPTIONS = ("crs", "name_column", "columns", "layer", "angles")
_TSPLIB_SUFFIXES = (".tsp", ".atsp", ".sop", ".vrp")
_Rule = TypeVar("_Rule")


def read(
    path: AnyPath | None = None,
    *,
    sessions: AnyPath | None = None,
    stations: AnyPath | None = None,
    travel: AnyPath | None = None,
    horizon: AnyPath | None = None,
    crs: str | None = None,
    name_column: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    layer: str | None = None,
    angles: str | None = None,
    permanent: Sequence[str] | None = None,
    fill_gaps: bool = False,
    unrounded: bool = False,
) -> Network:
    """Read a network. Whatever is merged, skipped or guessed gives an `InputWarning`.

    Args:
        path: A folder, a workbook, a JSON or TSPLIB file, or the name of a shipped example.
        sessions: A file that supplies or replaces the sessions.
        stations: A file that supplies or replaces the stations.
        travel: A file that supplies or replaces the travel table.
        horizon: A file that supplies or replaces the stations' horizons.
        crs: The stations' coordinate reference system, as for `read_stations`.
        name_column: The column or property that names the stations.
        columns: The stations' columns, as for `read_stations`.
        encoding: The code page of text that is not Unicode. By default it is guessed.
        decimal: The decimal mark, "point" or "comma", where a number leaves it open.
        layer: The layer of a GeoPackage, a zip of Shapefiles or a DXF drawing to read.
        angles: Whether 33.5830 in a table is "decimal" degrees, or "dms" for 33° 58′ 30″.
        permanent: Stations that always observe, besides those that the file marks as permanent.
        fill_gaps: Whether shortest paths fill the gaps in the travel table.
        unrounded: Whether a TSPLIB file's Euclidean distances stay real numbers.

    Raises:
        InputError: A file or an option cannot be used.
    """
    reading = Reading(
        crs, name_column, columns, encoding, decimal, layer, angles, permanent, fill_gaps
    )
    options = {"sessions": sessions, "stations": stations, "travel": travel, "horizon": horizon}
    given = {part: Path(file) for part, file in options.items() if file}
    root = None if path is None else locate(path)
    suffix = root.suffix.lower() if root and root.is_file() else ""
    if suffix in assignment_files.SUFFIXES:
        cause = "this is an assignment problem, not a network. Give it to `divide` or `compare`."
        raise error_at(str(path), cause)
    if unrounded and suffix not in _TSPLIB_SUFFIXES:
        raise InputError("--unrounded is for TSPLIB and .vrp files.")
    if root and suffix in (".json", *_TSPLIB_SUFFIXES):
        for part in (part for part in given if part != "horizon"):
            raise error_at(str(path), f"this file is a whole network, so leave out --{part}.")
        network = read_whole_network(root, reading, unrounded)
        if given:
            known = {*network._station_names, *(station.name for station in network.stations)}
            network.horizons = read_horizon_part(given, reading, known)
            network._sky_errors = tuple(reading.found.sky_errors)
        return network
    if root is None and not given:
        raise InputError("give a network, or its files with --sessions and --stations.")
    files = (find_parts(root, reading) if root else {}) | given
    if "sessions" not in files:
        cause = "there is no sessions.csv or sessions sheet. Name one with --sessions."
        raise error_at(str(path or ""), cause)
    if "sessions" in given:
        files.pop("baselines", None)  # They belong to the sessions that are replaced.
    network = _read_parts(root, files, reading)
    warn_if_encoding_is_unused(reading, path or files["sessions"])
    return network


def warn_if_encoding_is_unused(reading: Reading, place: AnyPath) -> None:
    """Call this once every file has been read, since one of them may need the code page."""
    if not reading.found.needs_code_page:
        reading.warn_of_unused(["encoding"], place, "all the text is ASCII or Unicode")


def read_whole_network(path: Path, reading: Reading, unrounded: bool = False) -> Network:
    is_json = path.suffix.lower() == ".json"
    network = read_network_json(path) if is_json else read_tsplib(path, unrounded)
    options = (*_STATION_OPTIONS, "encoding", "decimal", "fill_gaps")
    reading.warn_of_unused(options, path, "this file is a whole network")
    log_extent(network.stations, path.name)
    return network._with_permanent(reading.named_permanent) if reading.permanent else network


def _read_parts(root: Path | None, files: dict[str, Path], reading: Reading) -> Network:
    if "stations" not in files:
        reading.warn_of_unused(_STATION_OPTIONS, files["sessions"], "there is no station list")
    stations = read_station_file(files["stations"], reading) if "stations" in files else ()
    travel = None
    if "travel" in files:
        travel = read_travel_table(row_sources(files["travel"], reading, "travel"), reading)
    else:
        reading.warn_of_unused(["fill_gaps"], files["sessions"], "there is no travel table")
    known = set(travel.stations if travel else (station.name for station in stations))
    known |= {s.name for s in stations if s.permanent or s.name in reading.named_permanent}
    if not known:
        cause = "the network needs station coordinates or a travel table"
        raise error_at(str(files["sessions"]), f"{cause}: give --stations or --travel.")
    sources = row_sources(files["sessions"], reading, "sessions")
    with errors.collecting_errors() as faults:
        with faults:
            sessions = read_session_table(sources, reading, known)
        parties = read_parties_part(files, reading, known)
        calendar = read_calendar_part(files, reading, known, parties)
        if travel:
            faults.messages += unknown_stations(reading.found.permanent, known, travel._source)
    standard, design_errors = None, list[str]()
    with errors.deferring_errors(design_errors):  # Only a check against a standard needs these.
        if "baselines" in files:
            sessions = add_baselines(sessions, files["baselines"], reading)
        if root and (root / STANDARD_FILE).is_file():
            standard = read_standard(root / STANDARD_FILE)

    def without_unused(rules: dict[str, _Rule]) -> dict[str, _Rule]:
        """A list of coordinates may hold more stations than the travel table does."""
        return {name: rule for name, rule in rules.items() if name in known or not stations}

    return Network(
        sessions,
        standard=standard,
        stations=stations,
        travel=travel,
        name=root.resolve().name if root and root.is_dir() else (root or files["sessions"]).stem,
        setup_minutes=without_unused(reading.found.setup_minutes),
        walk_minutes=without_unused(reading.found.walk_minutes),
        permanent=[*(name for name, _ in reading.found.permanent), *reading.named_permanent],
        availability=without_unused(reading.found.availability),
        calendar=calendar,
        parties=parties,
        horizons=read_horizon_part(files, reading, known | {s.name for s in stations}),
        _sky_errors=reading.found.sky_errors,
        _day_errors=reading.found.deferred_errors,
        _design_errors=design_errors,
        _sessions_source=str(files["sessions"]),
        _stations_source=files["stations"].name if stations else "",
    )


def read_parties_part(
    files: dict[str, Path], reading: Reading, known: Collection[str]
) -> list[Party]:
    if "parties" not in files:
        return []
    return read_parties(row_sources(files["parties"], reading, "parties"), reading, known)


def read_calendar_part(
    files: dict[str, Path], reading: Reading, known: Collection[str], parties: Sequence[Party] = ()
) -> list[CalendarDay]:
    if "calendar" not in files:
        return []
    sources = row_sources(files["calendar"], reading, "calendar")
    return read_calendar(sources, reading, known, [party.name for party in parties])


def read_horizon_part(
    files: dict[str, Path], reading: Reading, known: Collection[str]
) -> dict[str, Horizon]:
    """Its errors are left in `reading.found`, since they matter only with an almanac."""
    if (path := files.get("horizon")) is not None:
        with errors.deferring_errors(reading.found.sky_errors):
            title = sheet_title("horizon", reading.found.workbooks.get(path, ()))
            return read_horizons(row_sources(path, reading, title), reading, known)
    return {}


def read_station_file(path: Path, reading: Reading) -> Stations:
    if holds_map(path):
        reading.warn_of_unused(("columns", "angles"), path, "this file is not a table")
        stations = read_map(path, reading)
    else:
        reading.warn_of_unused(("layer",), path, "a table has no layers")
        stations = read_station_table(row_sources(path, reading, "stations"), reading)
    log_extent(stations, path.name)
    return stations
