"""Writes CSV files in which a spreadsheet will not take users' text for a formula."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from hybridsched.readers.tables.table import NEEDS_APOSTROPHE


def write_table(rows: Sequence[Sequence[object]], path: Path) -> None:
    path.write_bytes(table_bytes(rows))


def table_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    csv.writer(file := io.StringIO()).writerows([_escape(cell) for cell in row] for row in rows)
    # Without the byte order mark, Excel reads UTF-8 as a Windows code page.
    return file.getvalue().encode("utf-8" if file.getvalue().isascii() else "utf-8-sig")


def _escape(cell: object) -> object:
    return "'" + cell if isinstance(cell, str) and NEEDS_APOSTROPHE.match(cell) else cell
