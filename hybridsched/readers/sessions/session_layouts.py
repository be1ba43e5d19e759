"""The layouts of a session table: which columns have the stations, and what a row stands for."""

import re
from collections.abc import Collection, Sequence
from itertools import islice, pairwise

from hybridsched.readers.sessions import grid_shape, session_grid
from hybridsched.readers.sessions.session_headings import (
    end_columns,
    is_baseline,
    is_list,
    is_session,
    session_columns,
    time_columns,
    time_role,
)
from hybridsched.readers.sessions.session_rows import Listing
from hybridsched.readers.sessions.station_cells import (
    holds_stations,
    split_baseline,
    split_names,
    station_name,
    stations_in,
)
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.rule_columns import rule_of
from hybridsched.readers.tables.table import Table
from hybridsched.readers.tables.wide_rows import read_rows
from hybridsched.survey.errors import ErrorList, error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS

HEADER_HINT = (
    'It needs "session", and "stations", "station" or a column for each receiver; '
    'or "station", "start" and "end"; or "from" and "to"; or a grid of stations by sessions.'
)
_SAMPLE_ROWS = 40
_REFERENCE = {"base", "reference"}
_MAX_ROWS = MAX_SESSIONS * MAX_RECEIVERS


def is_header(rows: list[Row], known: Collection[str]) -> bool:
    """Whether the first row heads a log, a list of baselines or a grid. None needs "session"."""
    header, sample = rows[0].cells, rows[1 : _SAMPLE_ROWS + 1]
    if len(header) < 2:
        return False
    if _baseline_columns(header, sample, known):
        return True
    is_data = any(re.search(r"\d:\d\d", cell) for cell in header)
    if time_columns(header, sample=sample).keys() - {"year", "month", "week"} and not is_data:
        is_headed = any(map(is_list, header)) or any(map(headings.is_receiver, header))
        has_stations = is_headed or _station_columns(header, sample, known)
        if has_stations and all(len(header) >= len(row.cells) for row in sample[:1]):
            return True
    rows = rows[: _SAMPLE_ROWS + 1]
    return grid_shape.is_across(rows, known) or grid_shape.station_column(rows, known) is not None


def read_listing(table: Table, known: Collection[str], errors: ErrorList) -> Listing:
    header, sample = table.header.cells, _sample(table)
    lists = [c for c, heading in enumerate(header) if is_list(heading)]
    names = session_columns(header)
    name = names[0] if names else None
    if not (lists and name is not None and _lists_stations(sample, lists[0], known)):
        if ends := _baseline_columns(header, sample, known):
            return _read_baselines(table, name, ends, known, errors)
        if grid := session_grid.read_grid(table, sample, known, errors):
            return grid
    if lists:
        column = next((c for c in lists if _lists_stations(sample, c, known)), lists[0])
        return _read_lists(table, name, column, known, errors)
    singles = _station_columns(header, sample, known)
    if len(singles) == 1:
        name = next((c for c in names if c != singles[0]), None)
        return _read_occupations(table, name, singles[0], known, errors)
    return _read_receiver_columns(table, name, singles, known, errors)


def _sample(table: Table) -> list[Row]:
    return list(islice(table.rows(ragged=True), _SAMPLE_ROWS))


def _column(rows: Sequence[Row], column: int) -> list[str]:
    return [row.cells[column] for row in rows if column < len(row.cells)]


def _lists_stations(sample: list[Row], column: int, known: Collection[str]) -> bool:
    """Whether a column lists stations, and does not count them."""
    lists = (split_names(cell, known) for cell in _column(sample, column))
    return any(len(own) > 1 or (own and own[0] in known and not own[0].isdigit()) for own in lists)


def _station_columns(header: list[str], sample: list[Row], known: Collection[str]) -> list[int]:
    """The columns that are headed as one station. A log's is also found by what it holds."""
    singles = [c for c, cell in enumerate(header) if headings.is_one_of(cell, headings.STATION)]
    if len(singles) > 1:  # Of "Station ID" and "Station name", only one may be the list's.
        filled = [c for c in singles if holds_stations(_column(sample, c), known)]
        return filled if len(filled) == 1 else singles
    has_session = any(is_session(header[c]) for c in session_columns(header))
    if singles or has_session or "start" not in time_columns(header):
        return singles
    others = [c for c, cell in enumerate(header) if not time_role(cell) and not rule_of(cell)]
    filled = [c for c in others if holds_stations(_column(sample, c), known)]
    return filled if len(filled) == 1 else []


def _baseline_columns(header: list[str], sample: list[Row], known: Collection[str]) -> list[int]:
    """The two columns with the ends of baselines, or the one with both."""
    if any(headings.is_one_of(cell, headings.STATION) or is_list(cell) for cell in header):
        return []
    times = [c for c, cell in enumerate(header) if time_role(cell)]
    pairs = end_columns(header)
    filled = {c for own in pairs for c in own if holds_stations(_column(sample, c), known)}
    if filled:
        return list(max(pairs, key=lambda own: len(filled.intersection(own))))
    for column in (c for c, heading in enumerate(header) if is_baseline(heading)):
        ends = [split_baseline(cell, known) for cell in _column(sample, column)]
        if holds_stations([end for own in ends if len(own) == 2 for end in own], known):
            return [column]
    # "Base" and "Rover" are two receivers, unless a session or a time has several rows.
    pair = tuple(
        c
        for c, cell in enumerate(header)
        if headings.is_receiver(cell) or headings.is_one_of(cell, _REFERENCE)
    )
    nouns = {headings.words(header[column])[0] for column in pair}
    if len(pair) == 2 and nouns <= headings.STATION | _REFERENCE | {"rover"}:
        names = [c for c in session_columns(header) if is_session(header[c])]
        keys = [[_column([row], c) for c in names[:1]] for row in sample]
        if any(a == b for a, b in pairwise(keys)) if names else times:
            return list(pair)
    return []


def _read_lists(
    table: Table, name: int | None, column: int, known: Collection[str], errors: ErrorList
) -> Listing:
    # Under the last heading, a list with unquoted commas may run on into further cells.
    is_last = column == len(table.header.cells) - 1
    if is_last:
        rows = table.read_rows(MAX_SESSIONS, "sessions", ragged=True)
    else:
        rows = read_rows(table, MAX_SESSIONS, "sessions", errors)
    cells = (row.cells[column:] if is_last else [row.cells[column]] for row in rows)
    stations = [[one for cell in own for one in split_names(cell, known)] for own in cells]
    return Listing(table, "sessions", rows, stations, name, [column])


def _read_occupations(
    table: Table, name: int | None, column: int, known: Collection[str], errors: ErrorList
) -> Listing:
    def stations(cell: str) -> list[str]:
        own = split_names(cell, known)
        return own if own and all(one in known for one in own) else [station_name(cell, known)]

    rows = read_rows(table, _MAX_ROWS, "occupations", errors)
    cells = (row.cells[column] for row in rows)
    own = [[cell] if cell in known else stations(cell) for cell in cells]
    return Listing(table, "occupations", rows, own, name, [column])


def _read_baselines(
    table: Table, name: int | None, columns: list[int], known: Collection[str], errors: ErrorList
) -> Listing:
    rows = read_rows(table, _MAX_ROWS, "baselines", errors)
    if len(columns) == 1:
        ends = [split_baseline(row.cells[columns[0]], known) or [""] for row in rows]
    else:
        ends = [[station_name(row.cells[column], known) for column in columns] for row in rows]
    if name is not None and not is_session(table.header.cells[name]):
        given = [row.cells[name] for row in rows]
        name = None if len(set(given)) == len(given) else name  # It numbers the baselines.
    return Listing(table, "baselines", rows, ends, name, columns)


def _read_receiver_columns(
    table: Table, name: int | None, singles: list[int], known: Collection[str], errors: ErrorList
) -> Listing:
    """The stations in the columns that are headed as receivers or hold stations."""
    rows, header = read_rows(table, MAX_SESSIONS, "sessions", errors), table.header.cells
    candidates = [
        column
        for column, heading in enumerate(header)
        if column != name and not headings.is_remark(heading) and not rule_of(heading)
    ]
    by_heading = [c for c in candidates if c in singles or headings.is_receiver(header[c])]
    others = [c for c in candidates if c not in by_heading]
    by_content = [c for c in others if holds_stations(_column(rows, c), known)]
    if by_content:
        titles = quoted_list([header[c] for c in by_content])
        warn(table.place, f"these columns are taken as receivers, as they hold stations: {titles}.")
    columns = sorted(by_heading + by_content)
    if rows and not columns:
        cause = f"no column beside {quoted(header[name or 0])} holds stations."
        raise error_at(table.header.place, f"{cause} {HEADER_HINT}")
    stations = [stations_in([row.cells[c] for c in columns], known) for row in rows]
    return Listing(table, "sessions", rows, stations, name, columns)
