"""The one reader and writer of tables. A row that is read knows its place in the file."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from hybridsched.formats.files import read_text
from hybridsched.survey.errors import fault, quoted

# What a spreadsheet would run as a formula, and whatever would lose its apostrophe on reading.
_NEEDS_APOSTROPHE = re.compile(r"'*[=+\-@\t\r]")


class Row(NamedTuple):
    place: str
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """`rows` can be read once. Each has as many cells as the header."""

    source: str
    header: Row
    rows: Iterator[Row]

    def find(self, title: str) -> int | None:
        found = [i for i, cell in enumerate(self.header.cells) if cell.casefold() == title]
        if len(found) > 1:
            raise fault(self.header.place, f"{len(found)} columns are headed {quoted(title)}.")
        return found[0] if found else None

    def column(self, title: str) -> int:
        found = self.find(title)
        if found is None:
            there = ", ".join(quoted(cell) for cell in self.header.cells[:8])
            raise fault(self.header.place, f"no column is headed {quoted(title)}; found {there}.")
        return found


def read_table(path: Path) -> Table:
    rows = _rows(path)
    header = next(rows, None)
    if header is None:
        raise fault(str(path), "the file is empty.")
    return Table(str(path), header, (_fitted(row, len(header.cells)) for row in rows))


def _rows(path: Path) -> Iterator[Row]:
    text = read_text(path)
    header = re.sub('"[^"]*"', "", text[:100_000].lstrip().partition("\n")[0])
    delimiter = max(",;\t", key=header.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(f"{path}, row {number}", cells)
    except csv.Error as error:
        raise fault(f"{path}, row {number + 1}", f"this is not valid CSV: {error}.") from None


def _fitted(row: Row, width: int) -> Row:
    if len(row.cells) > width:
        raise fault(
            row.place, f"{quoted(row.cells[width])} lies beyond the header's {width} columns."
        )
    return Row(row.place, row.cells + [""] * (width - len(row.cells)))


def number(text: str, what: str, place: str) -> float:
    """A cell as a number. `what` names it in an error: "the latitude of station ..."."""
    if not text:
        raise fault(place, f"{what} is missing.")
    try:
        return float(text.replace("_", "?"))  # Python alone reads 1_0 as 10.
    except ValueError:
        raise fault(place, f"{what} is {quoted(text)}, which is not a number.") from None


def write_table(rows: Sequence[Sequence[object]], path: Path) -> None:
    """Write CSV in which text stays text."""
    # Without the byte order mark, Excel reads UTF-8 as a Windows code page.
    plain = all(str(cell).isascii() for row in rows for cell in row)
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_protected(cell) for cell in row] for row in rows)


def _protected(cell: object) -> object:
    return "'" + cell if isinstance(cell, str) and _NEEDS_APOSTROPHE.match(cell) else cell


def as_name(cell: str) -> str:
    """A name that `write_table` wrote."""
    return cell[1:] if cell.startswith("'") and _NEEDS_APOSTROPHE.match(cell) else cell
