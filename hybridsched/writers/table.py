"""Writes CSV files in which a spreadsheet will not take users' text for a formula."""

import csv
from collections.abc import Sequence
from pathlib import Path

from hybridsched.readers.tables.table import NEEDS_APOSTROPHE


def write_table(rows: Sequence[Sequence[object]], path: Path) -> None:
    # Without the byte order mark, Excel reads UTF-8 as a Windows code page.
    is_ascii = all(str(cell).isascii() for row in rows for cell in row)
    with path.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_escape(cell) for cell in row] for row in rows)


def _escape(cell: object) -> object:
    return "'" + cell if isinstance(cell, str) and NEEDS_APOSTROPHE.match(cell) else cell
