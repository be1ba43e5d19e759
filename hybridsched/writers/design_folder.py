"""A design as a network folder, with a page that shows it."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from hybridsched.readers import baseline_table
from hybridsched.readers.networks import STANDARD_FILE
from hybridsched.readers.station_table import IN_DEGREES, ON_LOCAL_GRID
from hybridsched.runtime.files import replacing, require_writable
from hybridsched.survey.design import Design
from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network, Station
from hybridsched.writers.table import write_table
from hybridsched.writers.toml import standard_text

FILES = "sessions.csv", "stations.csv", "baselines.csv", STANDARD_FILE, "design.html"
_Rows = list[list[object]]


def require_folder(folder: Path, force: bool) -> None:
    """Refuse, before any time is spent, a folder that cannot or may not be written."""
    try:
        is_used = folder.is_dir() and any(folder.iterdir())
    except OSError as error:
        raise error_at(str(folder), f"cannot be used: {error.strerror}.") from None
    if is_used and not force:
        raise error_at(str(folder), "this folder exists. Choose another name, or give --force.")
    if os.path.lexists(folder) and not folder.is_dir():
        raise error_at(str(folder), "a design is written as a folder, and this is a file.")
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise error_at(str(folder), f"cannot be written: {nearest} is not a folder that can be.")
    for name in FILES if is_used else ():
        require_writable(folder / name)


def write_design(design: Design, folder: Path, force: bool) -> None:
    """No file is replaced until all are ready. Other files in the folder are left alone."""
    from hybridsched.writers.page import write_assessment_page

    require_folder(folder, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise error_at(str(folder), f"cannot be made: {error.strerror}.") from None
    network = design.network._with(design.network.sessions)
    network.name = folder.resolve().name
    assessment = replace(design.assessment, network=network)
    with ExitStack() as stack:
        drafts = [stack.enter_context(replacing(folder / name)) for name in FILES]
        sessions, stations, baselines, standard, page = drafts
        write_table(_sessions(network), sessions)
        write_table(_stations(network), stations)
        write_table([baseline_table.HEADER, *(own[:3] for own in assessment.baselines)], baselines)
        standard.write_text(standard_text(assessment.standard), encoding="utf-8")
        write_assessment_page(assessment, page, design)


def _sessions(network: Network) -> _Rows:
    """A row for each session; or for each occupation, if a list of the names could be misread."""
    sessions = network.sessions
    more: dict[str, Sequence[object]] = {
        "minutes": [s.minutes for s in sessions],
        "earliest": [s.earliest for s in sessions],
        "latest": [s.latest for s in sessions],
        "after": [", ".join(s.after) or None for s in sessions],
    }
    listed: _Rows = [[s.name, " ".join(s.stations)] for s in sessions]
    header, *rows = _with_columns([["session", "stations"], *listed], more)
    if not any(re.search(r"[\s,;|]|^['=+\-@]", own.name) for own in network.stations):
        return [header, *rows]
    each = (
        [s.name, one, *row[2:]] for s, row in zip(sessions, rows, strict=True) for one in s.stations
    )
    return [["session", "station", *header[2:]], *each]


def _stations(network: Network) -> _Rows:
    rows: _Rows = [[*(IN_DEGREES if isinstance(network.stations[0], Station) else ON_LOCAL_GRID)]]
    for own in network.stations:
        place = (
            (own.latitude, own.longitude)
            if isinstance(own, Station)
            else (own.easting, own.northing)
        )
        rows.append([own.name, *map(float, place), "yes" * own.control])
    times = {"setup minutes": network.setup_minutes, "walk minutes": network.walk_minutes}
    return _with_columns(
        rows, {h: [t.get(s.name) for s in network.stations] for h, t in times.items()}
    )


def _with_columns(rows: _Rows, more: Mapping[str, Sequence[object]]) -> _Rows:
    """The table with those of the further columns that are not empty."""
    for heading, cells in more.items():
        if any(cell is not None for cell in cells):
            for row, cell in zip(rows, [heading, *cells], strict=True):
                row.append(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return rows
