"""Finds the header and the rows of stations among titles, comments and rows of units."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile, zip_longest

from hybridsched.readers.stations.alignment import find_alignment
from hybridsched.readers.stations.coordinate_cells import FRACTION, NUMBER
from hybridsched.readers.stations.positions import AXES, WKT_POINT, wkt_column
from hybridsched.readers.stations.spaced_cells import join_angles, join_headings
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.rows import COMMENT_MARK, Row, drop_trailing_blanks
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import ErrorList, error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_STATIONS

# Gives the columns of the first two coordinates in a header, or none.
AxisFinder = Callable[[Sequence[str]], list[int]]
_UNIT_CELL = re.compile(
    r"\W*(deg\w*|min\w*|sec\w*|d+\.?m+s+|dd|[dmsnew]|ft|met\w+|feet)?\W*", re.IGNORECASE
)
# These begin with a comment mark, but are a station's number and a spreadsheet's errors.
_NOT_A_COMMENT = re.compile(r"#\d[\w-]*|#N/A|#[A-Z/0]+[!?]")


def coordinate_axes(header: Sequence[str]) -> list[int]:
    """The columns of the leftmost pair of coordinates under the usual headings."""
    pairs = []
    for axes in AXES:
        xs, ys = (headings.coordinate_columns(header, axis) for axis in axes)
        # Data such as "E 144 57" is not a heading.
        if xs and ys and xs[0] != ys[0] and not re.match(r"\W*[ENXY]?\W*\d", header[xs[0]]):
            pairs.append(sorted([min(xs), min(ys)]))
    return min(pairs, default=[])


def without_mark(header: Sequence[str]) -> list[str]:
    """The header without a comment mark that shares its first cell, as in `#name`."""
    mark = COMMENT_MARK.match(header[0])
    return [(header[0][mark.end() :].strip() if mark else "") or header[0], *header[1:]]


def is_best_header(rows: Sequence[Row], find_axes: Callable[[Sequence[str]], object]) -> bool:
    """Whether the first row names coordinates, and no better such row comes before the data."""
    if not find_axes(without_mark(rows[0].cells)):
        return False
    above = [rows[0], *takewhile(lambda row: not _is_data(row.cells), rows[1:])]
    if len(above) == len(rows):  # A title that is split at the wrong delimiter has no data.
        is_unsplit = any(len(cells) == 1 and _is_data(cells[0].split()) for _, cells in rows[1:])
        return not (is_unsplit or COMMENT_MARK.match(rows[0].cells[0]))
    width = len(rows[len(above)].cells)

    def merit(row: Row) -> tuple[bool, bool, int]:
        has_name = bool(headings.name_columns(row.cells, headings.STATION))
        return not COMMENT_MARK.match(row.cells[0]), has_name, -abs(len(row.cells) - width)

    rivals = (r for r in above[1:] if find_axes(without_mark(r.cells)) and not _is_units(r.cells))
    return all(merit(rows[0]) > merit(rival) or rival.cells == rows[0].cells for rival in rivals)


def is_wkt_header(rows: Sequence[Row]) -> bool:
    """Whether the first row is directly above a column of WKT, apart from comments."""
    below = next((row for row in rows[1:] if not COMMENT_MARK.match(row.cells[0])), None)
    column = wkt_column([below]) if below else None
    return column is not None and column < len(rows[0].cells) and not _is_data(rows[0].cells)


def _is_data(cells: Sequence[str]) -> bool:
    has_numbers = sum(bool(NUMBER.match(cell)) for cell in cells) >= 2
    return (has_numbers and not is_remark(cells)) or any(map(WKT_POINT.fullmatch, cells))


def is_remark(cells: Sequence[str]) -> bool:
    """Whether a row begins with a comment mark that is no part of a word."""
    mark = COMMENT_MARK.match(cells[0])
    return mark is not None and (mark[0][0] == "/" or not cells[0][mark.end() :][:1].strip())


def _is_units(cells: Sequence[str]) -> bool:
    return all(map(_UNIT_CELL.fullmatch, cells))


def tidy_table(
    table: Table, find_axes: AxisFinder, errors: ErrorList, in_degrees: bool, ragged: bool
) -> tuple[Table, list[str]]:
    """The table with one cell under each heading and no comments, and its row of units, if any.

    Rows that do not fit go to `errors`. `ragged` rows may run on past the last heading.
    """
    is_spaced = table.source.delimiter == " "
    header = without_mark(table.header.cells)
    header = join_headings(header) if is_spaced and find_axes(join_headings(header)) else header
    rows = table.without_apostrophes().read_rows(MAX_STATIONS, "stations", ragged=True)
    rows = [Row(place, drop_trailing_blanks(cells)) for place, cells in rows]
    axes = find_axes(header)
    rows = _without_comments(table, rows, axes)
    units = rows.pop(0).cells if rows and _is_units(rows[0].cells) else []
    if is_spaced:  # Empty cells leave no trace, so units can be placed only if all are the same.
        units = [units[0] * (c in axes) for c in range(len(header))] if len({*units}) == 1 else []
    is_pair = bool(axes) and axes[1] == axes[0] + 1
    if is_spaced and in_degrees and is_pair:
        starts = range(min(1, axes[0] - bool(COMMENT_MARK.fullmatch(header[0]))), axes[0] + 1)
        rows = [Row(place, join_angles(cells, starts)) for place, cells in rows]
    if axes and axes[1] == len(header) - 1 and not any(header[axes[0] + 1 : axes[1]]):
        header += [""] * (axes[1] - axes[0] - 1)  # Each heading spans several columns.
    header += [""] * (len(units) - len(header))
    alignment = None
    if axes:
        alignment = find_alignment(Row(table.header.place, header), rows, axes, is_spaced)
        header, axes = alignment.header, [alignment.first, alignment.first + alignment.form.gap]
    table, width, tidy = table.with_rows(header, []), len(header), []
    for row in rows:
        with errors:
            cells = alignment.align(row, is_spaced) if alignment else row.cells
            if len(cells) > width and is_spaced and axes:
                cells = _join_last_column(Row(row.place, cells), width, axes, in_degrees)
            if not ragged:
                table.require_width(Row(row.place, cells))
            tidy.append(Row(row.place, cells[:width] + [""] * (width - len(cells))))
    return table.with_rows(header, tidy), units


def _join_last_column(row: Row, width: int, axes: list[int], in_degrees: bool) -> list[str]:
    """Words past the last heading belong to its column, unless that holds a coordinate."""
    cells, (first, second) = row.cells, axes
    runs_on = NUMBER.match(cells[second + 1]) or cells[second + 1] in set("NSEW")
    is_split = runs_on and not FRACTION.match(cells[first])
    if in_degrees and is_split and second == first + 1:
        cause = "there are more cells than headings, and it is not clear which are the angles."
        raise error_at(row.place, f"{cause} Separate the cells with commas.")
    if second < width - 1:
        return [*cells[: width - 1], " ".join(cells[width - 1 :])]
    return cells[:width] if COMMENT_MARK.match(cells[width]) else cells


def _without_comments(table: Table, rows: list[Row], axes: list[int]) -> list[Row]:
    """The rows that are not comments. A marked row with coordinates could be either."""
    kept, skipped, doubtful = [], [], []
    for row in rows:
        cells, first = row.cells, row.cells[0]
        if not any(map(str.isalnum, "".join(cells))):  # A ruled line.
            continue
        if not COMMENT_MARK.match(first) or _NOT_A_COMMENT.fullmatch(first):
            kept.append(row)
            continue
        own = [cells[column] for column in axes if column < len(cells)]
        fits = len(own) == 2 and all(map(NUMBER.match, own))
        fits = fits or any(map(WKT_POINT.fullmatch, cells))
        is_flag = COMMENT_MARK.fullmatch(first) and table.source.delimiter != " "
        if fits and (is_flag or table.reading.found.has_protected_names):
            kept.append(row)
        elif not is_remark(cells) and 0 not in axes and (fits or any(map(FRACTION.match, own))):
            kept.append(row)
            doubtful.append(first)
        elif fits or sum(bool(FRACTION.match(cell)) for cell in cells) >= 2:
            skipped.append(" ".join(cells[:2]))
    if skipped:
        warn(table.place, f"points in comments are skipped: {quoted_list(skipped)}.")
    if doubtful:
        way_out = f"For a comment, put a space after the {quoted(doubtful[0][0])}."
        warn(table.place, f"{quoted_list(doubtful)}: read as stations. {way_out}")
    return kept


def with_units(table: Table, units: Sequence[str]) -> Table:
    """The table with a row of units, such as `(dms)` or `Min`, added to its headings."""
    header = table.header.cells
    axes = {c for pair in AXES for axis in pair for c in headings.coordinate_columns(header, axis)}
    joined = [
        f"{heading} {unit}".strip() if column in axes or not heading else heading
        for column, (heading, unit) in enumerate(zip_longest(header, units, fillvalue=""))
    ]
    return table.with_rows(joined, list(table.source.rows()))
