"""Stations from a table with a header, or from a headerless point file."""

import re
from collections.abc import Callable, Sequence

from hybridsched.readers import headings
from hybridsched.readers.numbers import angle, number
from hybridsched.readers.options import Reading
from hybridsched.readers.points import NEEDS_CRS, Mark, is_projected, name_field, stations_of
from hybridsched.readers.rule_columns import kind_of, minutes_by_name
from hybridsched.readers.table import Grid, Row, Table, find_table, top_rows
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_STATIONS
from hybridsched.survey.network import Stations

_ANGLES = headings.LONGITUDE, headings.LATITUDE
_GRID = headings.EASTING, headings.NORTHING
# The headings of the lists that `design` writes. A local grid names itself, and needs no --crs.
IN_DEGREES = ["station", "latitude", "longitude", "control"]
ON_LOCAL_GRID = ["station", "easting (local m)", "northing (local m)", "control"]
_LETTERS = {"P": "point", "N": "northing", "E": "easting", "Z": "height", "D": "description"}
_WANTED = (
    "It needs latitude and longitude, or easting and northing. Name other headings with "
    '--columns "NAME,EAST,NORTH", or a headerless file\'s order with --columns PNEZD.'
)


def read_station_table(grids: Sequence[Grid], reading: Reading) -> Stations:
    named = reading.columns.split(",") if reading.columns and "," in reading.columns else None
    headerless = reading.columns is not None and named is None
    if headerless:
        table = _point_file(grids, reading)
    elif named is not None:
        if len(named) != 3:
            raise InputError("--columns takes three headings: the name, then east, then north.")
        east = named[1].strip().casefold()
        table = find_table(grids, reading, lambda r: east in map(str.casefold, r[0].cells), _WANTED)
    else:
        table = find_table(grids, reading, lambda r: _has_coordinates(r) or _has_times(r), _WANTED)
        if not _has_coordinates([table.header]):
            rows = table.at_most(MAX_STATIONS, "stations")
            _note_times(table, rows, [row.cells[0] for row in rows])
            return ()
    header = table.header.cells
    reading.is_ours = header[:4] in (IN_DEGREES, ON_LOCAL_GRID)
    if header[:4] == ON_LOCAL_GRID:
        reading.crs = reading.crs or "local"
    rows = table.unprotected().at_most(MAX_STATIONS, "stations", ragged=headerless)
    rows = rows[1:] if rows and _is_units(rows[0]) else rows
    filled = {column for column in range(len(header)) if any(row.cells[column] for row in rows)}

    if named is not None:
        name, x, y = map(table.column, named)
        xs, ys, on_grid = [x], [y], is_projected(reading.crs)
    else:
        xs, ys, on_grid = _coordinate_columns(table, filled if rows else set(range(len(header))))
        others = [header[column] for column in range(len(header)) if column not in xs + ys]
        fields = others[:1] if headerless and "point" in others[:1] else others
        field = name_field(fields, {header[c] for c in filled} & set(fields), reading, table.source)
        name = -1 if field is None else header.index(field)
    crs = reading.crs
    if not on_grid and is_projected(crs):
        warn(table.source, "the file has latitudes and longitudes, so --crs is not used.")
        crs = None
    if on_grid:
        mark = table.decimal(xs + ys)
        readers = [_length(c[0], axis, mark) for c, axis in ((xs, "easting"), (ys, "northing"))]
    else:
        readers = [_angle(table, c, axis) for c, axis in ((xs, "longitude"), (ys, "latitude"))]
    control = [c for c, cell in enumerate(header) if c != name and headings.is_control(cell)]
    marks = []
    for row in rows:
        called = row.cells[name] if name >= 0 else ""
        east_value, north_value = (read(row, f"of station {quoted(called)}") for read in readers)
        unnamed, flag = (
            "row-" + row.place.rpartition(" ")[2],
            row.cells[control[0]] if control else "",
        )
        marks.append(Mark(called, east_value, north_value, row.place, unnamed, flag))
    _note_times(table, rows, [mark.name or mark.row for mark in marks])
    return stations_of(marks, crs, table.source)


def _note_times(table: Table, rows: Sequence[Row], names: Sequence[str]) -> None:
    table.reading.setup_minutes = minutes_by_name(table, "setup", rows, names)
    table.reading.walk_minutes = minutes_by_name(table, "walk", rows, names)


def _has_times(rows: list[Row]) -> bool:
    """Beside a travel table, a list may give nothing but stations' own times."""
    name, *others = rows[0].cells
    kinds = set(map(kind_of, others))
    return headings.calls(name, headings.STATION) and bool(kinds) and kinds <= {"setup", "walk"}


def _has_coordinates(rows: list[Row]) -> bool:
    for pair in (_ANGLES, _GRID):
        xs, ys = (headings.coordinate_columns(rows[0].cells, axis) for axis in pair)
        # Data such as "E 144 57" is not a heading.
        if xs and ys and xs[0] != ys[0] and not re.match(r"\W*[ENXY]?\W*\d", rows[0].cells[xs[0]]):
            return True
    return False


def _is_units(row: Row) -> bool:
    return all(re.fullmatch(r"\W*(deg\w*|dms|dd|m|ft|met\w+|feet)?\W*", c, re.I) for c in row.cells)


def _coordinate_columns(table: Table, filled: set[int]) -> tuple[list[int], list[int], bool]:
    """The columns that could be x, those that could be y, and whether they are on a grid."""
    header, crs = table.header.cells, table.reading.crs
    angles, grid = (
        [[c for c in headings.coordinate_columns(header, axis) if c in filled] for axis in pair]
        for pair in (_ANGLES, _GRID)
    )
    if all(grid) and (is_projected(crs) or not all(angles)):
        if crs is None:
            columns = quoted_list([header[axis[0]] for axis in grid])
            hint = "If they are degrees, give --crs EPSG:4326."
            raise error_at(table.source, f"{columns} are grid coordinates. {NEEDS_CRS} {hint}")
        for first, *rest in grid:
            _say_choice(table, first, rest)
        return grid[0], grid[1], is_projected(crs)
    if not all(angles):
        raise error_at(table.source, "a column of coordinates is empty.")
    return angles[0], angles[1], False


def _say_choice(table: Table, taken: int, others: list[int]) -> None:
    if others:
        header = table.header.cells
        choice = f"{quoted(header[taken])} is read, not {quoted_list([header[c] for c in others])}"
        warn(table.source, f'{choice}; --columns "NAME,EAST,NORTH" chooses others.')


def _length(column: int, axis: str, mark: str | None) -> Callable[[Row, str], float]:
    return lambda row, whose: number(row.cells[column], f"the {axis} {whose}", row.place, mark)


def _angle(table: Table, columns: list[int], axis: str) -> Callable[[Row, str], float]:
    """Reads an angle that may be spread over several columns, or signed by its heading."""
    said = [set(headings.words(heading)) for heading in table.header.cells]
    minutes, seconds, hemisphere = (
        [column for column in columns if said[column] & kind and len(columns) > 1][:1]
        for kind in (
            {"min", "minutes", "m"},
            {"sec", "seconds"},
            {"hem", "hemisphere", "dir", "ref"},
        )
    )
    letters = {"n", "s"} if axis == "latitude" else {"e", "w"}
    hemisphere += [
        c for c, words in enumerate(said) if words in (letters, {"".join(sorted(letters))})
    ]
    whole = [
        column for column in columns if column not in minutes + seconds + hemisphere
    ] or columns
    if minutes:
        whole.sort(key=lambda column: abs(column - minutes[0]))
    _say_choice(table, whole[0], whole[1:])
    words, parts = said[whole[0]], [whole[0], *minutes, *seconds, *hemisphere[:1]]
    negative = {"s", "south"} if axis == "latitude" else {"w", "west"}
    signed = words & negative and not words & {"n", "e", "d", "m", "north", "east"}
    packed = words & {"dms", "mmss", "ddmmss", "hp"}

    def read(row: Row, whose: str) -> float:
        text = " ".join(row.cells[column] for column in parts).strip()
        if packed and (digits := re.fullmatch(r"(-?\d{1,3})[.,](\d+)", text)):
            fraction = digits[2].ljust(5, "0")  # DD.MMSSs, as on a calculator.
            text = f"{digits[1]} {fraction[:2]} {fraction[2:4]}.{fraction[4:]}"
        degrees = angle(text, axis, f"the {axis} {whose}", row.place)
        return -abs(degrees) if signed else degrees

    return read


def _point_file(grids: Sequence[Grid], reading: Reading) -> Table:
    letters = (reading.columns or "").upper()
    if not {"N", "E"} <= set(letters) <= _LETTERS.keys() or len(set(letters)) < len(letters):
        raise InputError(
            f"--columns {quoted(letters)}: use P, N, E, Z and D once each, as in PNEZD."
        )
    axes = letters.index("N"), letters.index("E")

    def is_point(row: Row) -> bool:
        cells = [row.cells[axis] for axis in axes if axis < len(row.cells)]
        return len(cells) == 2 and all(
            re.fullmatch(r"[-+NSEW ]*\d[^A-Za-z]*[NSEW]?", c) for c in cells
        )

    # Decimal commas split into plausible numbers, so commas delimit only where nothing else does.
    for grid in sorted(grids, key=lambda grid: ";\t|, ".find(grid.delimiter)):
        top = top_rows(grid)
        first = next((i for i, row in enumerate(top) if is_point(row)), None)
        if first is not None:
            if first:
                warn(
                    grid.source,
                    f"the rows above {top[first].place} hold no point, and are skipped.",
                )
            return Table(grid, Row(grid.source, [_LETTERS[c] for c in letters]), first, reading)
    raise error_at(grids[0].source, f"no row has numbers where --columns {letters} puts N and E.")
