"""Reads on past a row that is wider than its header, so that later errors are found too."""

from collections.abc import Iterable, Iterator

from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import ErrorList


def cut_to_header(table: Table, rows: Iterable[Row], errors: ErrorList) -> Iterator[Row]:
    """The rows without any cells beyond the header. Each row that had some is an error."""
    width = len(table.header.cells)
    for row in rows:
        with errors:
            table.require_width(row)
        yield row if len(row.cells) <= width else Row(row.place, row.cells[:width])


def read_rows(table: Table, limit: int, things: str, errors: ErrorList) -> list[Row]:
    return list(cut_to_header(table, table.read_rows(limit, things, ragged=True), errors))
