"""Stations from a table with a header, or from a headerless point file such as PNEZD."""

import re
from collections.abc import Callable, Sequence

from hybridsched.readers.options import Reading
from hybridsched.readers.stations import points
from hybridsched.readers.stations.coordinate_cells import FRACTION
from hybridsched.readers.stations.heights import height_heading, height_of, parse_height
from hybridsched.readers.stations.placement import Placement
from hybridsched.readers.stations.spaced_cells import join_headings
from hybridsched.readers.stations.station_rows import (
    AxisFinder,
    coordinate_axes,
    is_best_header,
    is_remark,
    is_wkt_header,
    tidy_table,
    with_units,
)
from hybridsched.readers.stations.station_rules import is_station_rule, record_station_rules
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.rows import Row, RowSource
from hybridsched.readers.tables.rule_columns import RuleColumns
from hybridsched.readers.tables.table import Table, find_table, top_rows
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)
from hybridsched.survey.limits import MAX_STATIONS
from hybridsched.survey.station import Stations

# The headers of the lists that `design` writes. The second needs no --crs.
IN_DEGREES = ["station", "latitude", "longitude", "control"]
ON_LOCAL_GRID = ["station", "easting (local m)", "northing (local m)", "control"]
_LETTERS = {"P": "point", "N": "northing", "E": "easting", "D": "description"}
_LETTERS |= {letter: letter for letter in "XYZ"}
_COORDINATE_CELL = re.compile(r"[-+NSEW ]*\d[^A-Za-z]*[NSEW]?")
_ROLE = re.compile(r"(point|station|mark)?(type|role|kind)")
_HEADER_HINT = (
    "It needs latitude and longitude, or easting and northing. Name other headings with "
    '--columns "NAME,EAST,NORTH", or a headerless file\'s order with --columns PNEZD.'
)


def read_station_table(sources: Sequence[RowSource], reading: Reading) -> Stations:
    """The stations. Their own times, hours and days go to `reading.found`."""
    if reading.columns is None:
        table = find_table(sources, reading, _is_header, _HEADER_HINT)
        if not _has_only_rules(table.header.cells):
            return _read_stations(table, coordinate_axes)
        _read_only_rules(table)
        return ()
    if "," not in reading.columns:
        table = _find_headerless_table(sources, reading, reading.columns.upper())
        return _read_stations(table, coordinate_axes, headerless=True)
    named = reading.columns.split(",")
    if len(named) not in (3, 4):
        cause = "--columns takes three headings: the name, then east, then north."
        raise InputError(f"{cause} Geocentric coordinates take four: the name, X, Y and Z.")
    wanted = {heading.strip().casefold() for heading in named[1:3]}

    def find_axes(header: Sequence[str]) -> list[int]:
        columns = [c for c, heading in enumerate(header) if heading.casefold() in wanted]
        return columns[:2] if len(columns) > 1 else []

    def has_axis(header: Sequence[str]) -> bool:
        """One of the two will do, so that a misspelling of the other gets its own error."""
        return any(heading.casefold() in wanted for heading in (*header, *join_headings(header)))

    table = find_table(sources, reading, lambda rows: is_best_header(rows, has_axis), _HEADER_HINT)
    return _read_stations(table, find_axes, named)


def _read_stations(
    table: Table, find_axes: AxisFinder, named: Sequence[str] = (), headerless: bool = False
) -> Stations:
    """`named` has the headings of the name and the coordinates, if the user gave them."""
    header, crs = table.header.cells, table.reading.crs
    table.reading.found.has_protected_names = header[:4] in (IN_DEGREES, ON_LOCAL_GRID)
    if header[:4] == ON_LOCAL_GRID:
        crs = crs or "local"
    has_latitude = bool(headings.coordinate_columns(header, headings.LATITUDE))
    in_degrees = has_latitude or (bool(crs or named or headerless) and not points.is_projected(crs))
    stations: Stations = ()
    with collecting_errors() as errors:
        table, units = tidy_table(table, find_axes, errors, in_degrees, ragged=headerless)
        columns = [headings.find_column(h, table.header.cells, table.header.place) for h in named]
        table = with_units(table, units)
        rows = list(table.source.rows())
        placement = Placement(table, rows, crs, columns[1:])
        name_column = columns[0] if named else _name_column(placement, headerless)
        names = ["" if name_column is None else row.cells[name_column] for row in rows]
        raw = []
        control = _control(table, rows, name_column)
        permanent = _flags(table, rows, name_column, "permanent", headings.is_permanent)
        read_height = _height_reader(placement, name_column)
        for i, (row, name) in enumerate(zip(rows, names, strict=True)):
            with errors:
                x, y, z, own_crs = placement.read(row, name)
                default = f"row-{row.place.rpartition(' ')[2]}"
                point = points.RawPoint(name, x, y, row.place, default, control[i], z, own_crs)
                point = point._replace(height=read_height(row, point))
                raw.append(point._replace(permanent=permanent[i]) if permanent else point)
        if raw or not errors.messages:
            stations = placement.to_stations(raw)
    names = [point.name or point.default_name for point in raw]
    record_station_rules(RuleColumns(table, rows, names, [name_column]))
    return stations


def _height_reader(
    placement: Placement, name_column: int | None
) -> Callable[[Row, points.RawPoint], float | None]:
    """A height comes from its own column, or else from a position that has three coordinates."""
    header = placement.table.header.cells
    taken = {name_column, *(c for position in placement.positions for c in position.columns)}
    heading = height_heading([title for c, title in enumerate(header) if c not in taken])
    if heading is None:
        return lambda _, p: (
            None if p.z is None else height_of(p.x, p.y, p.z) or parse_height(f"{p.z}")
        )
    mark = placement.table.decimal_mark([column := header.index(heading)])
    return lambda row, _: parse_height(row.cells[column], heading, mark)


def _read_only_rules(table: Table) -> None:
    rows = table.read_rows(MAX_STATIONS, "stations")
    record_station_rules(RuleColumns(table, rows, [row.cells[0] for row in rows], [0]))
    flags = _flags(table, rows, 0, "permanent", headings.is_permanent)
    table.reading.found.permanent = [
        (row.cells[0], row.place)
        for row, flag in zip(rows, flags, strict=False)
        if points.says_yes(flag, "permanent", row.cells[0], row.place)
    ]


def _name_column(placement: Placement, headerless: bool) -> int | None:
    table, rows, header = placement.table, placement.rows, placement.table.header.cells
    taken = {column for position in placement.positions for column in position.columns}
    fields = [heading for column, heading in enumerate(header) if column not in taken]
    if headerless and "point" in fields:
        fields = ["point"]
    filled = {heading for c, heading in enumerate(header) if any(row.cells[c] for row in rows)}
    field = points.choose_name_field(fields, filled, table.reading, table.place)
    return None if field is None else header.index(field)


def _flags(
    table: Table,
    rows: Sequence[Row],
    name_column: int | None,
    kind: str,
    is_heading: Callable[[str], bool],
) -> list[str]:
    """Each row's cell in the column that marks stations of this kind, if there is one."""
    header = table.header.cells
    columns = [c for c, heading in enumerate(header) if c != name_column and is_heading(heading)]
    if not columns:
        return []
    chosen, *unused = columns
    if any(row.cells[column] != row.cells[chosen] for row in rows for column in unused):
        choice = f"{quoted(header[chosen])}, not {quoted_list([header[c] for c in unused])}"
        warn(table.place, f"{kind} stations come from {choice}.")
    return [row.cells[chosen] for row in rows]


def _control(table: Table, rows: Sequence[Row], name_column: int | None) -> list[str]:
    """What each row says about its being a control station."""
    if flags := _flags(table, rows, name_column, "control", headings.is_control):
        return flags
    others = {c: heading for c, heading in enumerate(table.header.cells) if c != name_column}
    roles = [c for c, title in others.items() if _ROLE.fullmatch("".join(headings.words(title)))]
    return ["yes" if any(headings.is_control(r.cells[c]) for c in roles) else "" for r in rows]


def _is_header(rows: list[Row]) -> bool:
    if coordinate_axes(rows[0].cells):
        return is_best_header(rows, coordinate_axes)
    return is_wkt_header(rows) or _has_only_rules(rows[0].cells)


def _has_only_rules(header: Sequence[str]) -> bool:
    """Beside a travel table, a list may give the stations' own rules and no coordinates."""
    name, *others = header
    rest = [cell for cell in others if not (is_station_rule(cell) or headings.is_permanent(cell))]
    has_only_rules = len(rest) < len(others) and all(map(headings.is_remark, rest))
    return headings.is_one_of(name, headings.STATION) and has_only_rules


def _find_headerless_table(sources: Sequence[RowSource], reading: Reading, letters: str) -> Table:
    """The table from the first point on, under a header that is made from letters like PNEZD."""
    pair = set(letters) & set("NEXY")
    is_known = set(letters) <= _LETTERS.keys() and len(set(letters)) == len(letters)
    if not is_known or pair not in ({"N", "E"}, {"X", "Y"}):
        way_out = "use P, N, E, Z and D once each, as in PNEZD; or X and Y in place of N and E."
        raise InputError(f"--columns {quoted(letters)}: {way_out}")
    axes = [letters.index(letter) for letter in pair]

    def is_point(cells: list[str], delimiter: str) -> bool:
        if delimiter == " " and is_remark(cells):
            return False
        if delimiter == " " and sum(bool(FRACTION.match(cell)) for cell in cells) >= 2:
            return True  # Spaces in its name or its angles may have moved the coordinates.
        return max(axes) < len(cells) and all(_COORDINATE_CELL.fullmatch(cells[c]) for c in axes)

    # Decimal commas split into plausible numbers, so a comma is tried after other punctuation.
    for source in sorted(sources, key=lambda source: ";\t|, ".find(source.delimiter)):
        top = top_rows(source)
        for number, (place, cells) in enumerate(top):
            if is_point(cells, source.delimiter):
                if not all(is_remark(row.cells) for row in top[:number]):
                    warn(source.name, f"the rows above {place} hold no point, and are skipped.")
                header = Row(source.name, [_LETTERS[letter] for letter in letters])
                return Table(source, header, number, reading)
    where = " and ".join(letter for letter in letters if letter in pair)
    raise error_at(sources[0].name, f"no row has numbers where --columns {letters} puts {where}.")
