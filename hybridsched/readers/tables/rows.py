"""Rows of text cells, which is how every reader of tables sees a sheet or a delimited file."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from hybridsched.survey.errors import error_at

BLANK_CELLS = {"", "-", "–", "—"}
COMMENT_MARK = re.compile(r"[#*;!%]+|//+|--+")


class Row(NamedTuple):
    place: str  # For messages, such as `sessions.csv, row 14`.
    cells: list[str]


class RowSource(NamedTuple):
    """One way to see a file as rows: a sheet, or text that is split at one delimiter."""

    name: str  # The file and the sheet, for messages.
    rows: Callable[[], Iterator[Row]]  # Each call starts at the top. Empty rows are skipped.
    delimiter: str = ""  # Empty for a sheet.
    may_hold_commas: bool = True  # If no cell can, the search for decimal commas is skipped.


def drop_trailing_blanks(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def delimited_sources(text: str, name: str) -> list[RowSource]:
    """The text as split at each delimiter that it could have, the likeliest first."""
    sources = []
    for delimiter in ",;\t| ":
        if delimiter == "," or delimiter in text[:1_000_000]:
            may_hold_commas = '"' in text if delimiter == "," else "," in text
            rows = partial(_split_rows, text, delimiter, name)
            sources.append(RowSource(name, rows, delimiter, may_hold_commas))
    return sources


def _without_open_quote(line: str) -> str:
    """A lone quote in a comment would take the lines below it into its cell."""
    is_comment = line.startswith(("# ", "* ", "// "))
    return line.replace(' "', " '") if is_comment and line.count('"') == 1 else line


def _split_rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text, newline="")
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    if '"' in text:
        lines = map(_without_open_quote, lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            place = f"{name}, row {number}"
            # A quote that is never closed takes every later row into its cell.
            if cells and "\n" in cells[-1] and text.endswith(cells[-1][-200:]):
                raise error_at(place, "this is not valid CSV: a quote is never closed.")
            if cells := drop_trailing_blanks([cell.strip() for cell in cells]):
                yield Row(place, cells)
    except csv.Error as error:
        raise error_at(f"{name}, row {number + 1}", f"this is not valid CSV: {error}.") from None
