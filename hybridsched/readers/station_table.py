"""Stations from a table with a header, or from a headerless point file such as PNEZD."""

import re
from collections.abc import Callable, Sequence

from hybridsched.readers import headings, points
from hybridsched.readers.numbers import parse_angle, parse_number
from hybridsched.readers.options import Reading
from hybridsched.readers.rows import Row, RowSource
from hybridsched.readers.rule_columns import RuleColumns, rule_of
from hybridsched.readers.table import Table, find_table, top_rows
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_STATIONS
from hybridsched.survey.network import Stations

# The headers of the lists that `design` writes. The second needs no --crs.
IN_DEGREES = ["station", "latitude", "longitude", "control"]
ON_LOCAL_GRID = ["station", "easting (local m)", "northing (local m)", "control"]
_GEOGRAPHIC_AXES = headings.LONGITUDE, headings.LATITUDE
_GRID_AXES = headings.EASTING, headings.NORTHING
_PNEZD = {"P": "point", "N": "northing", "E": "easting", "Z": "height", "D": "description"}
_UNIT_CELL = re.compile(r"\W*(deg\w*|dms|dd|m|ft|met\w+|feet)?\W*", re.IGNORECASE)
_COORDINATE_CELL = re.compile(r"[-+NSEW ]*\d[^A-Za-z]*[NSEW]?")
_HEADER_HINT = (
    "It needs latitude and longitude, or easting and northing. Name other headings with "
    '--columns "NAME,EAST,NORTH", or a headerless file\'s order with --columns PNEZD.'
)
# Reads one coordinate from a row. The text is the station's name, for errors.
_CoordinateReader = Callable[[Row, str], float]


def read_station_table(sources: Sequence[RowSource], reading: Reading) -> Stations:
    """The stations. Their set-up and walk-in times go to `reading.found`."""
    if reading.columns is None:
        table = find_table(sources, reading, _is_header, _HEADER_HINT)
        if _has_coordinates(table.header.cells):
            return _read_stations(table)
        rows = table.read_rows(MAX_STATIONS, "stations")
        _record_times(RuleColumns(table, rows, [row.cells[0] for row in rows]))
        return ()
    if "," not in reading.columns:
        table = _find_headerless_table(sources, reading, reading.columns.upper())
        return _read_stations(table, headerless=True)
    named = reading.columns.split(",")
    if len(named) != 3:
        raise InputError("--columns takes three headings: the name, then east, then north.")

    def has_east(rows: list[Row]) -> bool:
        return named[1].strip().casefold() in map(str.casefold, rows[0].cells)

    return _read_stations(find_table(sources, reading, has_east, _HEADER_HINT), named)


def _read_stations(table: Table, named: Sequence[str] = (), headerless: bool = False) -> Stations:
    """`named` has the headings of the name, east and north, if the user gave them."""
    header, reading, crs = table.header.cells, table.reading, table.reading.crs
    reading.found.has_protected_names = header[:4] in (IN_DEGREES, ON_LOCAL_GRID)
    if header[:4] == ON_LOCAL_GRID:
        crs = crs or "local"
    rows = table.without_apostrophes().read_rows(MAX_STATIONS, "stations", ragged=headerless)
    if rows and all(map(_UNIT_CELL.fullmatch, rows[0].cells)):
        rows = rows[1:]

    name_column: int | None
    if named:
        name_column, x, y = (headings.find_column(h, header, table.header.place) for h in named)
        x_columns, y_columns, on_grid = [x], [y], points.is_projected(crs)
    else:
        filled = [c for c in range(len(header)) if any(row.cells[c] for row in rows)]
        usable = filled if rows else range(len(header))
        x_columns, y_columns, on_grid = _find_axes(table, usable, crs)
        fields = [heading for c, heading in enumerate(header) if c not in x_columns + y_columns]
        if headerless and fields[:1] == ["point"]:
            fields = ["point"]
        field = points.choose_name_field(fields, {header[c] for c in filled}, reading, table.place)
        name_column = None if field is None else header.index(field)

    if on_grid:
        mark = table.decimal_mark(x_columns + y_columns)
        read_x = _length_reader(x_columns[0], "easting", mark)
        read_y = _length_reader(y_columns[0], "northing", mark)
    else:
        if points.is_projected(crs):
            warn(table.place, "the file has latitudes and longitudes, so --crs is not used.")
            crs = None
        read_x = _angle_reader(table, x_columns, "longitude")
        read_y = _angle_reader(table, y_columns, "latitude")

    flags = [c for c, cell in enumerate(header) if c != name_column and headings.is_control(cell)]
    raw = []
    for row in rows:
        name = "" if name_column is None else row.cells[name_column]
        row_number = row.place.rpartition(" ")[2]
        position = read_x(row, name), read_y(row, name)
        control = row.cells[flags[0]] if flags else ""
        raw.append(points.RawPoint(name, *position, row.place, f"row-{row_number}", control))
    _record_times(RuleColumns(table, rows, [point.name or point.default_name for point in raw]))
    return points.to_stations(raw, crs, table.place)


def _record_times(rules: RuleColumns) -> None:
    rules.table.reading.found.setup_minutes = rules.minutes_by_name("setup")
    rules.table.reading.found.walk_minutes = rules.minutes_by_name("walk")


def _is_header(rows: list[Row]) -> bool:
    if _has_coordinates(rows[0].cells):
        return True
    # Beside a travel table, a list may give nothing but the stations' own times.
    name, *others = rows[0].cells
    rules = set(map(rule_of, others))
    return headings.is_one_of(name, headings.STATION) and bool(rules) and rules <= {"setup", "walk"}


def _has_coordinates(header: list[str]) -> bool:
    for axes in (_GEOGRAPHIC_AXES, _GRID_AXES):
        xs, ys = (headings.coordinate_columns(header, axis) for axis in axes)
        # Data such as "E 144 57" is not a heading.
        if xs and ys and xs[0] != ys[0] and not re.match(r"\W*[ENXY]?\W*\d", header[xs[0]]):
            return True
    return False


def _find_axes(
    table: Table, usable: Sequence[int], crs: str | None
) -> tuple[list[int], list[int], bool]:
    """The columns that could be x, those that could be y, and whether they are on a grid."""
    header = table.header.cells

    def columns_of(axis: set[str]) -> list[int]:
        return [c for c in headings.coordinate_columns(header, axis) if c in usable]

    longitudes, latitudes = map(columns_of, _GEOGRAPHIC_AXES)
    eastings, northings = map(columns_of, _GRID_AXES)
    if eastings and northings and (points.is_projected(crs) or not (longitudes and latitudes)):
        if crs is None:
            titles = quoted_list([header[eastings[0]], header[northings[0]]])
            hint = f"{points.CRS_HINT} If they are degrees, give --crs EPSG:4326."
            raise error_at(table.place, f"{titles} are grid coordinates. {hint}")
        _warn_of_choice(table, eastings)
        _warn_of_choice(table, northings)
        return eastings, northings, points.is_projected(crs)
    if not (longitudes and latitudes):
        cause = "a column of coordinates is empty."
        raise error_at(table.place, f'{cause} Fill it in, or give --columns "NAME,EAST,NORTH".')
    return longitudes, latitudes, False


def _warn_of_choice(table: Table, columns: list[int]) -> None:
    """Say that the first of several columns for one coordinate is the one that is read."""
    chosen, *others = (table.header.cells[column] for column in columns)
    if others:
        choice = f"{quoted(chosen)} is read, not {quoted_list(others)}"
        warn(table.place, f'{choice}; --columns "NAME,EAST,NORTH" chooses others.')


def _length_reader(column: int, axis: str, mark: str | None) -> _CoordinateReader:
    return lambda row, name: parse_number(row.cells[column], _describe(axis, name), row.place, mark)


def _describe(axis: str, name: str) -> str:
    return f"the {axis} of station {quoted(name)}"


def _angle_reader(table: Table, columns: list[int], axis: str) -> _CoordinateReader:
    """Reads an angle that may be spread over several columns, or signed by its heading."""
    words = [set(headings.words(heading)) for heading in table.header.cells]

    def first_headed(*spellings: str) -> list[int]:
        return [c for c in columns if words[c] & set(spellings)][:1] if len(columns) > 1 else []

    minutes, seconds = first_headed("min", "minutes", "m"), first_headed("sec", "seconds")
    letters = ({"n", "s"}, {"ns"}) if axis == "latitude" else ({"e", "w"}, {"ew"})
    hemisphere = first_headed("hem", "hemisphere", "dir", "ref")
    hemisphere += [c for c, own in enumerate(words) if own in letters]
    degrees = [c for c in columns if c not in minutes + seconds + hemisphere] or columns
    if minutes:
        degrees.sort(key=lambda column: abs(column - minutes[0]))
    _warn_of_choice(table, degrees)
    heading, parts = words[degrees[0]], [degrees[0], *minutes, *seconds, *hemisphere[:1]]
    negative = {"s", "south"} if axis == "latitude" else {"w", "west"}
    # "Latitude (S)" makes every value southern, but "Lat (N/S)" and "Lat (D M S)" do not.
    is_negative = heading & negative and not heading & {"n", "e", "d", "m", "north", "east"}
    is_packed = heading & {"dms", "mmss", "ddmmss", "hp"}

    def read(row: Row, name: str) -> float:
        text = " ".join(row.cells[column] for column in parts).strip()
        if is_packed and (digits := re.fullmatch(r"(-?\d{1,3})[.,](\d+)", text)):
            fraction = digits[2].ljust(5, "0")  # DD.MMSSs, as on a calculator.
            text = f"{digits[1]} {fraction[:2]} {fraction[2:4]}.{fraction[4:]}"
        angle = parse_angle(text, axis, _describe(axis, name), row.place)
        return -abs(angle) if is_negative else angle

    return read


def _find_headerless_table(sources: Sequence[RowSource], reading: Reading, letters: str) -> Table:
    """The table from the first point on, under a header that is made from letters like PNEZD."""
    if not {"N", "E"} <= set(letters) <= _PNEZD.keys() or len(set(letters)) < len(letters):
        way_out = "use P, N, E, Z and D once each, as in PNEZD."
        raise InputError(f"--columns {quoted(letters)}: {way_out}")
    axes = letters.index("N"), letters.index("E")
    # Decimal commas split into plausible numbers, so a comma is tried after other punctuation.
    for source in sorted(sources, key=lambda source: ";\t|, ".find(source.delimiter)):
        for number, (place, cells) in enumerate(top_rows(source)):
            if max(axes) < len(cells) and all(_COORDINATE_CELL.fullmatch(cells[c]) for c in axes):
                if number > 0:
                    warn(source.name, f"the rows above {place} hold no point, and are skipped.")
                header = Row(source.name, [_PNEZD[letter] for letter in letters])
                return Table(source, header, number, reading)
    raise error_at(sources[0].name, f"no row has numbers where --columns {letters} puts N and E.")
