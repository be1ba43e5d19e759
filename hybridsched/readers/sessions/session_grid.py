"""A grid of stations by sessions, either way round, in which a filled cell is an occupation."""

from collections import Counter
from collections.abc import Collection
from itertools import islice, takewhile

from hybridsched.readers.sessions import grid_marks as marks
from hybridsched.readers.sessions.grid_shape import (
    is_across,
    is_aside,
    is_label,
    is_rule,
    station_column,
)
from hybridsched.readers.sessions.session_headings import session_columns, time_role
from hybridsched.readers.sessions.session_rows import Listing
from hybridsched.readers.sessions.station_cells import station_name
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.readers.tables.wide_rows import read_rows
from hybridsched.survey.errors import ErrorList, error_at, quoted, quoted_list, warn

MAX_CELLS = 10_000_000


def read_grid(
    table: Table, sample: list[Row], known: Collection[str], errors: ErrorList
) -> Listing | None:
    """The sessions, if the header and a sample of the rows below it are those of a grid."""
    top = [table.header, *sample]
    column, has_stations_across = station_column(top, known), is_across(top, known)
    if column is not None and has_stations_across:  # Sessions and stations are numbered alike.
        corner = table.header.cells[column]
        if headings.is_one_of(corner, headings.SESSION | {"sessions"}):
            column = None
        elif not headings.is_one_of(corner, headings.STATION | headings.STATIONS):
            cause = "both the rows and the columns of this grid have the names of stations."
            way_out = 'Head the first column "station" or "session".'
            raise error_at(table.header.place, f"{cause} {way_out}")
    if column is None and not has_stations_across:
        return None
    return _read_grid(table, column, known, errors)


def _read_grid(
    table: Table, column: int | None, known: Collection[str], errors: ErrorList
) -> Listing:
    """`column` has the stations, or is None if the header has them."""
    if column is None:
        rows = read_rows(table, MAX_CELLS // len(table.header.cells), "rows of this width", errors)
        name_column, columns = _columns_across(table.header.cells, rows, known)
        places = [table.header.place] * len(table.header.cells)
    else:
        table, rows, places = _transposed(table, column, known)
        name_column = 0 if any(row.cells[0] for row in rows) else None
        labels = enumerate(table.header.cells)
        columns = [c for c, label in labels if c and (label in known or not is_aside(label))]
    header = table.header.cells
    for column_of_totals in (c for c in columns[-1:] if not header[c]):
        if marks.are_counts(row.cells[column_of_totals] for row in rows):
            columns.pop()
    rows = _session_rows(table, rows, name_column or 0, columns)
    lines = {c: [row.cells[c] for row in rows] for c in columns}
    if columns and header[columns[-1]] not in known:
        *others, last = lines.values()
        columns = columns[:-1] if marks.is_total(last, others) else columns
    cells = {cell for c in columns for cell in lines[c]}
    absent = marks.absent_cells(cells)
    doubtful = set(filter(marks.is_doubtful, cells - absent))
    _explain(table, cells - absent - doubtful, absent)
    listing = Listing(table, "sessions", rows, [], name_column, columns)
    for place, own in rows:
        present = [c for c in columns if own[c] not in absent]
        listing.stations.append([station_name(header[c], known) for c in present])
        listing.places.append([places[c] for c in present])
        for c in (c for c in present if own[c] in doubtful):
            cause = f"{quoted(own[c])} does not say whether {quoted(header[c])} is occupied."
            where = place if column is None else places[c]
            errors.add(error_at(where, f"{cause} Use x or nothing."))
    return listing


def _columns_across(
    header: list[str], rows: list[Row], known: Collection[str]
) -> tuple[int | None, list[int]]:
    """The column of names, and those of stations. A misspelt station has marks like the others."""
    stations = {c for c, cell in enumerate(header) if c and station_name(cell, known) in known}
    others = [c for c, cell in enumerate(header) if c not in stations]
    named = [c for c in session_columns(header) if c < min(stations)]
    name_column = next(iter(named or ([] if time_role(header[0]) else [0])), None)
    used = set(marks.filled(row.cells[c] for row in rows for c in stations))
    for c in others:
        own = marks.filled(row.cells[c] for row in rows)
        is_alike = 2 * sum(cell in used or marks.is_mark(cell) for cell in own) >= len(own) > 0
        if c > (name_column or 0) and is_alike and not is_aside(header[c]):
            stations.add(c)
    return name_column, sorted(stations)


def _transposed(
    table: Table, column: int, known: Collection[str]
) -> tuple[Table, list[Row], list[str]]:
    """The table with a row for each session, its rows, and the place of each of its columns."""
    most = MAX_CELLS // len(table.header.cells)
    rows = [table.header, *table.read_rows(most, "rows of this width", ragged=True)]
    width = len(table.header.cells) + 1  # The last column may have totals without a heading.
    for place, cells in rows:
        if len(cells) > width:
            raise error_at(place, f"{quoted(cells[-1])} lies beyond the last session.")

    def padded(row: Row) -> Row:
        return Row(row.place, (row.cells + [""] * width)[column:width])

    def is_top(row: Row) -> bool:
        label, *cells = row.cells
        is_heading = is_label(label) or is_rule(label)
        return is_heading and label not in known and not (label == "" and marks.are_marks(cells))

    rows = list(map(padded, rows))
    top = [rows[0], *takewhile(is_top, rows[1:])]
    *days, names = [row for row in top if not is_rule(row.cells[0])] or [padded(Row("", []))]
    lines = [row for row in top if is_rule(row.cells[0])] + rows[len(top) :]
    above = list(map(padded, islice(table.source.rows(), table.first_row - 1)))
    given = list(filter(None, names.cells[1:]))
    if len(set(given)) < len(given):  # The days may stand above the letters, in merged cells.
        days = [row for row in above + days if sum(map(bool, row.cells[1:])) > 1]
        lines = [Row(row.place, ["date", *row.cells[1:]]) for row in days[-1:]] + lines
    lines.insert(0, Row(names.place, ["session", *names.cells[1:]]))
    header, *columns = (list(cells) for cells in zip(*(row.cells for row in lines), strict=True))
    numbered = enumerate(columns, column + 2)
    rows = [
        Row(f"{table.place}, column {number}", cells) for number, cells in numbered if any(cells)
    ]
    return table.with_rows(header, rows), rows, [row.place for row in lines]


def _session_rows(table: Table, rows: list[Row], name: int, columns: list[int]) -> list[Row]:
    """The rows that are sessions, and not totals or details of the stations."""
    skipped = [row for row in rows if is_aside(row.cells[name]) and row.cells[name]]
    # Totals and coordinates need no warning, but a station's rule or a line of marks does.
    skipped = [
        r for r in skipped if is_rule(r.cells[name]) or marks.are_marks(r.cells[c] for c in columns)
    ]
    rows = [row for row in rows if not row.cells[name] or not is_aside(row.cells[name])]
    lines = [[row.cells[c] for c in columns] for row in rows]
    for i in (len(rows) - 1, 0):
        if len(rows) > 2 and marks.is_total(lines[i], lines[:i] + lines[i + 1 :]):
            del rows[i], lines[i]
    has_marks = 2 * sum(map(marks.are_marks, lines)) >= sum(map(any, lines))
    uses = Counter(cell for line in lines for cell in set(marks.filled(line)))
    sessions = []
    for row, line in zip(rows, lines, strict=True):
        own = marks.filled(line)
        if has_marks:
            is_session_line = any(map(marks.is_mark, own)) and not marks.are_counts(own)
        else:  # Text of its own for every station is a detail, such as the kind of mark.
            is_session_line = 0 < len(own) < len(line) or any(uses[cell] > 1 for cell in own)
        if is_session_line:
            sessions.append(row)
        elif row.cells[name] or own:
            skipped.append(row)
    if skipped:
        names = quoted_list([row.cells[name] or row.place for row in skipped])
        warn(table.place, f"these do not look like sessions, and are left out: {names}.")
    return sessions


def _explain(table: Table, present: set[str], absent: set[str]) -> None:
    if not marks.are_marks(present) or marks.mixes_ticks_and_crosses(present):
        meaning = "these cells are taken to mean that a station is occupied, by any receiver"
        if present:
            warn(table.place, f"{meaning}: {quoted_list(sorted(present), 12)}.")
    elif crosses := sorted(filter(marks.is_mark, absent)):
        warn(table.place, f"beside ticks, {quoted_list(crosses)} is taken to mean not occupied.")
