"""A design as a network folder, with a page that shows it."""

import os
import re
from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from hybridsched.readers.calendar_table import CALENDAR_HEADER
from hybridsched.readers.horizon_table import HORIZON_HEADER
from hybridsched.readers.parts import STANDARD_FILE
from hybridsched.readers.sessions import baseline_table
from hybridsched.readers.stations import station_table
from hybridsched.runtime.files import replacing, require_writable
from hybridsched.survey.availability import Availability
from hybridsched.survey.design import Design
from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network
from hybridsched.survey.session import Session
from hybridsched.survey.station import Station
from hybridsched.survey.travel import TravelTable
from hybridsched.writers.plan_files import write_plan_file
from hybridsched.writers.table import write_table
from hybridsched.writers.toml import standard_text

FILES = "sessions.csv", "stations.csv", "baselines.csv", STANDARD_FILE, "design.html"
# These are written if the design has them.
TRAVEL_FILE, CALENDAR_FILE, TIMETABLE_FILE = "travel.csv", "calendar.csv", "timetable.csv"
HORIZON_FILE = "horizon.csv"
_Rows = list[list[object]]


def require_folder(folder: Path, force: bool) -> None:
    """Refuse, before the search, a folder that is not writable, or has files without `force`."""
    try:
        has_files = folder.is_dir() and any(folder.iterdir())
    except OSError as error:
        raise error_at(str(folder), f"cannot be used: {error.strerror}.") from None
    if has_files and not force:
        raise error_at(str(folder), "this folder exists. Choose another name, or give --force.")
    if os.path.lexists(folder) and not folder.is_dir():
        raise error_at(str(folder), "a design is written as a folder, and this is a file.")
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise error_at(str(folder), f"cannot be written: {nearest} is not a writable folder.")
    for name in FILES if has_files else ():
        require_writable(folder / name)


def write_design(design: Design, folder: Path, force: bool, own: Collection[str] = ()) -> None:
    """No file is replaced until all are ready. Other files in the folder are left alone.

    So are those of the optional tables that are the folder's `own`, and were read from it.
    """
    from hybridsched.writers.page import write_assessment_page

    require_folder(folder, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise error_at(str(folder), f"cannot be made: {error.strerror}.") from None
    network = design.network._with_sessions(design.network.sessions)
    network.name = folder.resolve().name
    assessment = replace(design.assessment, network=network)
    with ExitStack() as stack:
        for name, rows in optional_tables(design).items():
            if name not in own:
                write_table(rows, stack.enter_context(replacing(folder / name)))
        temporary_files = [stack.enter_context(replacing(folder / name)) for name in FILES]
        sessions, stations, baselines, standard, page = temporary_files
        write_table(_session_rows(network), sessions)
        write_table(_station_rows(network), stations)
        baseline_rows = [(s.name, *pair) for s in network.sessions for pair in s.baselines]
        write_table([baseline_table.HEADER, *baseline_rows], baselines)
        standard.write_text(standard_text(assessment.standard), encoding="utf-8")
        write_assessment_page(assessment, page, design)
    if design.timetable is not None:
        write_plan_file(design.timetable, folder / TIMETABLE_FILE)


def optional_tables(design: Design) -> dict[str, _Rows]:
    """The travel table, the calendar and the horizons by file name, if the design has them."""
    network, tables = design.network, dict[str, _Rows]()
    travel = network._travel
    if isinstance(travel, TravelTable):
        rows = zip(travel.stations, travel.costs.tolist(), strict=True)
        tables[TRAVEL_FILE] = [
            [travel.unit, *travel.stations],
            *([name, *row] for name, row in rows),
        ]
    if network.calendar:
        days: _Rows = [[str(d.day), d.hours, d.base, " ".join(d.absent)] for d in network.calendar]
        tables[CALENDAR_FILE] = [[*CALENDAR_HEADER], *days]
    if network.horizons:
        points = ([name, *point] for name, own in network.horizons.items() for point in own.points)
        tables[HORIZON_FILE] = [[*HORIZON_HEADER], *points]
    return tables


def _session_rows(network: Network) -> _Rows:
    """A row for each session or, if a list of station names could be misread, each occupation."""
    if any(re.search(r"[\s,;|]|^['=+\-@]", station.name) for station in network.stations):
        heading, entries = "station", [(s, name) for s in network.sessions for name in s.stations]
    else:
        heading, entries = "stations", [(s, " ".join(s.stations)) for s in network.sessions]
    rows: _Rows = [["session", heading]]
    rows.extend([session.name, cell] for session, cell in entries)
    _add_column(rows, "minutes", [session.minutes for session, _ in entries])
    _add_limits(rows, [session for session, _ in entries])
    _add_column(rows, "after", [", ".join(session.after) or None for session, _ in entries])
    return rows


def _station_rows(network: Network) -> _Rows:
    in_degrees = isinstance(network.stations[0], Station)
    rows: _Rows = [[*(station_table.IN_DEGREES if in_degrees else station_table.ON_LOCAL_GRID)]]
    for s in network.stations:
        place = (s.latitude, s.longitude) if isinstance(s, Station) else (s.easting, s.northing)
        rows.append([s.name, *map(float, place), "yes" if s.control else ""])
    names = [station.name for station in network.stations]
    _add_column(rows, "permanent", ["yes" if s.permanent else None for s in network.stations])
    _add_column(rows, "height", [getattr(s, "height", None) for s in network.stations])
    _add_column(rows, "setup minutes", [network.setup_minutes.get(name) for name in names])
    _add_column(rows, "walk minutes", [network.walk_minutes.get(name) for name in names])
    _add_limits(rows, [network.availability.get(name) for name in names])
    return rows


def _add_limits(rows: _Rows, owners: Sequence[Session | Availability | None]) -> None:
    for key in ("earliest", "latest", "first_day", "last_day"):
        _add_column(
            rows, key.replace("_", " "), [owner and getattr(owner, key) for owner in owners]
        )


def _add_column(rows: _Rows, heading: str, cells: Sequence[object]) -> None:
    """Append a column unless it is empty. Whole numbers are written without a decimal point."""
    if any(cell is not None for cell in cells):
        for row, cell in zip(rows, [heading, *cells], strict=True):
            row.append(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
