"""The stations' horizons: a row for each point, with its station, azimuth and elevation."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from hybridsched.readers.options import Reading
from hybridsched.readers.sessions.station_cells import station_name
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.readers.tables.rows import BLANK_CELLS, Row, RowSource
from hybridsched.readers.tables.table import Table, find_table
from hybridsched.readers.tables.wide_rows import read_rows
from hybridsched.survey.errors import collecting_errors, error_at, quoted, quoted_list, warn
from hybridsched.survey.name_checks import unknown_stations
from hybridsched.survey.sky.horizon import Horizon, Point, require_in_range

HORIZON_HEADER = ("station", "azimuth", "elevation")
_FILLERS = headings.word_set("deg degs degree degrees angle true of horizon obstruction")
# The headings of each column, with the fillers and the spaces left out.
_SPELLINGS = {
    "azimuth": headings.word_set("azimuth az azi azim azimut bearing direction"),
    "elevation": headings.word_set("elevation el elev altitude alt vertical"),
}
_OTHER_UNITS = headings.word_set("gon gons grad grads rad radians mil mils m ft percent magnetic")
_COLUMNS = 'A table of horizons has the columns "station", "azimuth" and "elevation", in degrees.'
_MAX_ROWS = 2_000_000


def read_horizons(
    sources: Sequence[RowSource], reading: Reading, known: Collection[str]
) -> dict[str, Horizon]:
    """`known` has the names of the stations. A row without one continues the station above it."""
    table = find_table(sources, reading, _is_header, _COLUMNS).without_apostrophes()
    station, *angles = _columns(table)
    points, places, name = defaultdict[str, list[Point]](list), dict[str, str](), ""
    with collecting_errors() as errors:
        rows, mark = read_rows(table, _MAX_ROWS, "points", errors), table.decimal_mark(angles)
        _warn_of_other_columns(table, rows, [station, *angles])
        for place, cells in rows:
            if cells[station] not in BLANK_CELLS:
                name = station_name(cells[station], known)
                places.setdefault(name, place)
            if any(cells[column] for column in angles):
                with errors:
                    if not name:
                        raise error_at(place, "the station is missing.")
                    points[name].append(_point([cells[c] for c in angles], place, mark))
        unknown = [(name, place) for name, place in places.items() if name not in known]
        errors.messages += unknown_stations(unknown, known, "the stations")
    return {name: Horizon(own, _place=places[name]) for name, own in points.items()}


def _point(cells: Sequence[str], place: str, mark: str | None) -> Point:
    azimuth, elevation = (
        parse_number(_without_unit(cell), f"the {what}", place, mark)
        for cell, what in zip(cells, _SPELLINGS, strict=True)
    )
    require_in_range(azimuth, elevation, place)
    return azimuth, elevation


def _without_unit(cell: str) -> str:
    unit = re.search(r"(?i)\s*(?:[°º˚]|deg\w*)$", cell)
    return cell[: unit.start()] if unit else cell


def _role(heading: str) -> str | None:
    return headings.role_of(heading, _SPELLINGS, _FILLERS | _OTHER_UNITS)


def _is_header(rows: list[Row]) -> bool:
    """One of the angles will do, so that a misspelt or missing one gets its own error."""
    return len(rows[0].cells) > 1 and any(map(_role, rows[0].cells))


def _columns(table: Table) -> list[int]:
    """The columns of the station, the azimuth and the elevation."""
    place, header = table.header
    found = [headings.name_columns(header, headings.STATION)[:1]]
    found += [[c for c, title in enumerate(header) if _role(title) == role] for role in _SPELLINGS]
    for role, columns in zip(HORIZON_HEADER, found, strict=True):
        titles = [header[column] for column in columns]
        if not titles:
            raise error_at(place, f"there is no column {quoted(role)}. {_COLUMNS}")
        if len(titles) > 1:
            raise error_at(place, f"{quoted_list(titles)} mean the same; keep one.")
        if role in _SPELLINGS and (_OTHER_UNITS & {*headings.words(titles[0])} or "%" in titles[0]):
            way_out = "Give degrees, with azimuths from true north."
            raise error_at(place, f"the column {quoted(titles[0])} cannot be used. {way_out}")
    return [columns[0] for columns in found]


def _warn_of_other_columns(table: Table, rows: Sequence[Row], used: Collection[int]) -> None:
    for column, heading in enumerate(table.header.cells):
        is_meant = column not in used and not headings.is_remark(heading)
        if is_meant and any(row.cells[column] for row in rows):
            warn(table.place, f"the column {quoted(heading or column + 1)} is not read.")
