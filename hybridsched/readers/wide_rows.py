"""Reads on past a row that is wider than its header, so that later errors are found too."""

from collections.abc import Iterable, Iterator

from hybridsched.readers.rows import Row
from hybridsched.readers.table import Table
from hybridsched.survey.errors import ErrorList, error_at, quoted


def cut_to_header(table: Table, rows: Iterable[Row], errors: ErrorList) -> Iterator[Row]:
    """The rows without any cells beyond the header. Each row that had some is an error."""
    width = len(table.header.cells)
    for row in rows:
        if len(row.cells) > width:
            cause = f"{quoted(row.cells[-1])} lies beyond the header's {width} columns."
            if table.source.delimiter == ",":
                cause += " Is a comma inside a value not in quotes?"
            errors.add(error_at(row.place, cause))
            row = Row(row.place, row.cells[:width])
        yield row


def read_rows(table: Table, limit: int, things: str, errors: ErrorList) -> list[Row]:
    return list(cut_to_header(table, table.read_rows(limit, things, ragged=True), errors))
