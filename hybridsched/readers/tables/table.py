"""Finds a table in a text file or a workbook: its sheet or delimiter, its header and its rows."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from hybridsched.readers.options import Reading
from hybridsched.readers.tables.numbers import infer_decimal_mark
from hybridsched.readers.tables.rows import COMMENT_MARK, Row, RowSource
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)

# Names that a spreadsheet would run as a formula, or that would lose an apostrophe on reading.
NEEDS_APOSTROPHE = re.compile(r"'*[=+\-@\t\r]")
_HEADER_SEARCH_ROWS = 50  # Comments are not counted.
_MAX_COMMENT_ROWS = 500
_COMMENT = re.compile(rf"({COMMENT_MARK.pattern})(\s+\D.*)?|[#*]{{2}}.*|//.*")


@dataclass(frozen=True)
class Table:
    source: RowSource
    header: Row
    first_row: int  # How many rows of the source come before the data.
    reading: Reading

    @property
    def place(self) -> str:
        return self.source.name

    def rows(self, ragged: bool = False) -> Iterator[Row]:
        """The rows of data, padded to the header's width. Only `ragged` ones may be wider."""
        width = len(self.header.cells)
        for row in islice(self.source.rows(), self.first_row, None):
            place, cells = row
            if not ragged:
                self.require_width(row)
            is_comment = len(cells) == 1 < width and _COMMENT.fullmatch(cells[0])
            if cells != self.header.cells and not is_comment:  # Reports repeat their header.
                yield Row(place, cells + [""] * (width - len(cells)))

    def require_width(self, row: Row) -> None:
        """Refuse a row that has more cells than the header."""
        width = len(self.header.cells)
        if len(row.cells) > width:
            cause = f"{quoted(row.cells[-1])} lies beyond the header's {width} columns."
            if self.source.delimiter == ",":
                cause += " Is a comma inside a value not in quotes?"
            raise error_at(row.place, cause)

    def read_rows(self, limit: int, things: str, ragged: bool = False) -> list[Row]:
        """All the rows. Past `limit`, an error says that there are too many `things`."""
        rows = list(islice(self.rows(ragged=True), limit + 1))
        if len(rows) > limit:
            raise error_at(rows[-1].place, f"this is past the limit of {limit:,} {things}.")
        with collecting_errors() as errors:
            for row in () if ragged else rows:
                with errors:
                    self.require_width(row)
        return rows

    def with_rows(self, header: list[str], rows: Sequence[Row]) -> "Table":
        """The table with other headings and rows."""
        source = self.source._replace(rows=lambda: iter(rows))
        return Table(source, Row(self.header.place, header), 0, self.reading)

    def without_apostrophes(self) -> "Table":
        """The table with its names as they were, if `design` wrote it and protected them."""
        if not self.reading.found.has_protected_names:
            return self

        def rows() -> Iterator[Row]:
            for place, cells in self.source.rows():
                yield Row(place, list(map(strip_apostrophe, cells)))

        return replace(self, source=self.source._replace(rows=rows))

    def decimal_mark(self, columns: Sequence[int]) -> str | None:
        """The decimal mark of these columns: as given, as they show, or as semicolons imply."""
        if self.reading.decimal or not self.source.may_hold_commas:
            return self.reading.decimal
        all_cells = (row.cells[column] for row in self.rows(ragged=True) for column in columns)
        cells = [cell for cell in all_cells if not cell.isdigit()]
        implies_comma = self.source.delimiter == ";" and any("," in cell for cell in cells)
        return infer_decimal_mark(cells) or ("comma" if implies_comma else None)


def find_table(
    sources: Sequence[RowSource],
    reading: Reading,
    is_header: Callable[[list[Row]], object],
    header_hint: str,
) -> Table:
    """The table under the first row that `is_header` accepts, given it and a few rows below it.

    The delimiter that gives the widest header wins, or else the first sheet that has a header.
    If there is none, the error ends with `header_hint`.
    """
    tables: list[Table] = []
    tops = []
    for source in sources:
        if tables and source.delimiter == " ":
            break  # Headings hold spaces, so a space is the delimiter of last resort.
        tops.append(top := top_rows(source))
        for number, row in enumerate(top):
            if is_header(top[number:]):
                tables.append(Table(source, row, number + 1, reading))
                break
    if not tables:
        next(sources[0].rows(), None)  # A fault in the very first row makes a better message.
        samples = [row.cells for top in tops[:3] for row in top[:3]]
        if not samples:
            raise error_at(sources[0].name, "the file is empty.")
        cause = f"no header was found among rows such as {quoted_list(max(samples, key=len))}."
        raise error_at(sources[0].name, f"{cause} {header_hint}")
    if tables[0].source.delimiter:
        return max(tables, key=lambda table: len(table.header.cells))
    if len(tables) > 1:
        warn(tables[0].place, f"this sheet was read, and {len(tables) - 1} more like it were not.")
    return tables[0]


def top_rows(source: RowSource) -> list[Row]:
    """The rows among which a header is sought."""
    rows: list[Row] = []
    comments = 0
    with contextlib.suppress(InputError):  # With the wrong delimiter, quotes make no sense.
        for row in islice(source.rows(), _HEADER_SEARCH_ROWS + _MAX_COMMENT_ROWS):
            rows.append(row)
            comments += bool(COMMENT_MARK.match(row.cells[0]))
            if len(rows) - comments == _HEADER_SEARCH_ROWS:
                break
    return rows


def strip_apostrophe(cell: str) -> str:
    """A name without the apostrophe that `write_table` put before it to keep it from running."""
    return cell[1:] if cell.startswith("'") and NEEDS_APOSTROPHE.match(cell) else cell
