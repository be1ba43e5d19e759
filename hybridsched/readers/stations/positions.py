"""The columns that give a table's positions: angles, grid coordinates, X, Y and Z, or WKT."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from hybridsched.readers.stations.angle_columns import (
    find_angle,
    warn_if_packed,
    warn_if_split,
    warn_of_choice,
)
from hybridsched.readers.stations.axis_order import AxisOrder
from hybridsched.readers.stations.reference_systems import (
    CRS_HINT,
    GEOCENTRIC,
    is_geocentric,
    reference_system,
)
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list

WKT_POINT = re.compile(
    r"(?:SRID=(\d+); ?)?(?:MULTI)?POINT ?Z?M? ?\([ (]*([^\s(),]+) +([^\s(),]+)"
    r"(?: +([^\s(),]+))?(?: +[^\s(),]+)? *\)[ )]*",
    re.IGNORECASE,
)
AXES = (headings.LONGITUDE, headings.LATITUDE), (headings.EASTING, headings.NORTHING)
_ROWS_TO_JUDGE_BY = 25
_MAX_HEIGHT = 30_000  # Even in feet, a larger Z is not a height.


class Coordinates(NamedTuple):
    x: float
    y: float
    z: float | None = None
    crs: str | None = None  # If the cell names it.


class Position(NamedTuple):
    """One set of columns that says where the stations are."""

    kind: Literal["angles", "grid", "geocentric", "wkt"]
    columns: list[int]
    read: Callable[[Row, str], Coordinates]  # The text is the station's name, for errors.
    order: AxisOrder = "east-north"


def find_positions(
    table: Table, rows: Sequence[Row], crs: str | None, is_on_grid: bool
) -> list[Position]:
    """The positions that can be read, the one to use first.

    `is_on_grid` says that the grid is known, from `crs` or from a column of zones.
    """
    header = table.header.cells

    def columns_of(axis: set[str]) -> list[int]:
        columns = headings.coordinate_columns(header, axis)
        return [c for c in columns if not rows or any(row.cells[c] for row in rows)]

    (longitudes, latitudes), (eastings, northings) = ([*map(columns_of, pair)] for pair in AXES)
    found = []
    if longitudes and latitudes:
        found.append(_angles(table, rows, longitudes, latitudes))
    if (column := wkt_column(rows)) is not None:
        found.append(Position("wkt", [column], lambda row, name: _read_wkt(row, column), "gis"))
    xyz = [column for axis in "xyz" for column in columns_of({axis})[:1]]
    if len(set(xyz)) == 3 and (geocentric := _geocentric(table, rows, xyz, crs)):
        found.insert(0 if is_geocentric(crs) else len(found), geocentric)
        eastings, northings = ([c for c in axis if c not in xyz] for axis in (eastings, northings))
    # A column of zones alone leaves the datum open, so any other position is better.
    if eastings and northings and (not found or (crs and is_on_grid and not is_geocentric(crs))):
        if crs is None and not is_on_grid:
            titles = quoted_list([header[eastings[0]], header[northings[0]]])
            hint = f"{CRS_HINT} If they are degrees, give --crs EPSG:4326."
            if len(xyz) == 3:
                hint += f" If they are geocentric, give --crs {GEOCENTRIC}."
            raise error_at(table.place, f"{titles} are grid coordinates. {hint}")
        warn_of_choice(table, eastings)
        warn_of_choice(table, northings)
        axes = [eastings[0], northings[0]]
        position = _lengths(table, axes) if is_on_grid else _angles(table, rows, axes[:1], axes[1:])
        is_lettered = all(_is_only_lettered(header[column]) for column in axes)
        found.insert(0, position._replace(order="xy") if is_lettered else position)
    if not found:
        cause = "a column of coordinates is empty."
        raise error_at(table.place, f'{cause} Fill it in, or give --columns "NAME,EAST,NORTH".')
    return found


def named_position(
    table: Table, rows: Sequence[Row], columns: list[int], is_on_grid: bool
) -> Position:
    """The position in the columns that the user named: east and north, or X, Y and Z."""
    if is_on_grid or len(columns) == 3:
        return _lengths(table, columns)
    return _angles(table, rows, columns[:1], columns[1:])


def wkt_column(rows: Sequence[Row]) -> int | None:
    """The column that holds points in well-known text, such as POINT (14.5 46.1)."""
    for row in rows[:_ROWS_TO_JUDGE_BY]:
        for column, cell in enumerate(row.cells):
            if WKT_POINT.fullmatch(cell):
                return column
    return None


def _read_wkt(row: Row, column: int) -> Coordinates:
    point = WKT_POINT.fullmatch(row.cells[column])
    if point is None:
        cause = f"{quoted(row.cells[column])} is not one point, such as POINT (14.5 46.1)."
        raise error_at(row.place, cause)
    code, *axes = point.groups()
    x, y, *z = (parse_number(axis, "a coordinate", row.place, "point") for axis in axes if axis)
    return Coordinates(x, y, z[0] if z else None, f"EPSG:{code}" if code and code != "0" else None)


def _is_only_lettered(heading: str) -> bool:
    """Whether a heading says X or Y, and nothing of east or north."""
    return set(headings.words(heading)) & (headings.EASTING | headings.NORTHING) <= {"x", "y"}


def _angles(table: Table, rows: Sequence[Row], xs: list[int], ys: list[int]) -> Position:
    x, y = find_angle(table, rows, xs, "longitude"), find_angle(table, rows, ys, "latitude")
    warn_if_packed(table, rows, [y, x])
    warn_if_split(table, rows, [y, x])

    def read(row: Row, name: str) -> Coordinates:
        return Coordinates(x.read(row, name), y.read(row, name))

    return Position("angles", x.columns + y.columns, read)


def _lengths(table: Table, columns: list[int]) -> Position:
    mark = table.decimal_mark(columns)
    axes = ("X", "Y", "Z") if len(columns) == 3 else ("easting", "northing")

    def read(row: Row, name: str) -> Coordinates:
        x, y, *z = (
            parse_number(row.cells[c], f"the {axis} of station {quoted(name)}", row.place, mark)
            for axis, c in zip(axes, columns, strict=True)
        )
        return Coordinates(x, y, z[0] if z else None)

    return Position("geocentric" if len(columns) == 3 else "grid", columns, read)


def _geocentric(
    table: Table, rows: Sequence[Row], columns: list[int], crs: str | None
) -> Position | None:
    """X, Y and Z are geocentric if the CRS or the headings say so, or if they fit the Earth."""
    position, sample = _lengths(table, columns), []
    title = set(headings.words(table.header.cells[columns[0]]))
    if is_geocentric(crs) or title & {"ecef", "geocentric"}:
        return position
    for row in rows[:_ROWS_TO_JUDGE_BY]:
        with suppress(InputError):
            sample.append(position.read(row, "")[:3])
    # A northing alone can equal the Earth's radius, so Z must also be too large for a height.
    if not any(_MAX_HEIGHT < abs(z or 0) < math.inf for _, _, z in sample):
        return None
    degrees = reference_system(GEOCENTRIC).to_wgs84(np.array(sample, dtype=float))
    return position if np.isfinite(degrees).mean() >= 0.5 else None
