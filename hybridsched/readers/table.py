"""The one reader and writer of tables. A row that is read knows its place in the file."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from hybridsched.readers.files import read_text
from hybridsched.readers.numbers import decimal_mark
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, suggestion, warn

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
# What a spreadsheet would run as a formula, and whatever would lose its apostrophe on reading.
NEEDS_APOSTROPHE = re.compile(r"'*[=+\-@\t\r]")
BLANK_CELLS = {"", "-", "–", "—"}
_TITLE_ROWS = 40


class Row(NamedTuple):
    place: str
    cells: list[str]


class Grid(NamedTuple):
    """One way to see a file as rows: a sheet, or text split at one delimiter."""

    source: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    may_hold_commas: bool = True


@dataclass(frozen=True)
class Table:
    grid: Grid
    header: Row
    first: int  # How many rows come before the data.
    reading: Reading

    @property
    def source(self) -> str:
        return self.grid.source

    def rows(self, ragged: bool = False) -> Iterator[Row]:
        """Each with as many cells as the header. More are an error, unless `ragged`."""
        width = len(self.header.cells)
        for place, cells in islice(self.grid.rows(), self.first, None):
            if len(cells) > width and not ragged:
                cause = f"{quoted(cells[-1])} lies beyond the header's {width} columns."
                hint = " Is a comma inside a value not in quotes?" * (self.grid.delimiter == ",")
                raise error_at(place, cause + hint)
            if cells != self.header.cells:  # Printed reports repeat their header.
                yield Row(place, cells + [""] * (width - len(cells)))

    def at_most(self, limit: int, things: str, ragged: bool = False) -> list[Row]:
        rows = list(islice(self.rows(ragged), limit + 1))
        if len(rows) > limit:
            raise error_at(rows[-1].place, f"this is past the limit of {limit:,} {things}.")
        return rows

    def unprotected(self) -> "Table":
        """Without the apostrophes of `write_table`, if it wrote the network."""

        def rows() -> Iterator[Row]:
            return (Row(place, list(map(as_name, cells))) for place, cells in self.grid.rows())

        return replace(self, grid=self.grid._replace(rows=rows)) if self.reading.is_ours else self

    def column(self, heading: str) -> int:
        """The column that the user named."""
        folded = [cell.casefold() for cell in self.header.cells]
        if heading.strip().casefold() not in folded:
            hint = (
                suggestion(heading, self.header.cells)
                or f" There are {quoted_list(self.header.cells, 12)}."
            )
            raise error_at(self.header.place, f"no column is headed {quoted(heading)}.{hint}")
        return folded.index(heading.strip().casefold())

    def decimal(self, columns: Iterable[int]) -> str | None:
        """The decimal mark of these columns: as given, as they show, or as semicolons imply."""
        if self.reading.decimal or not self.grid.may_hold_commas:
            return self.reading.decimal
        chosen = list(columns)
        cells = [c for row in self.rows(True) for i in chosen if not (c := row.cells[i]).isdigit()]
        implied = self.grid.delimiter == ";" and any("," in cell for cell in cells)
        return decimal_mark(cells) or ("comma" if implied else None)


def grids(path: Path, reading: Reading, sheet: str) -> list[Grid]:
    """The ways to see a file, likeliest first. A workbook's sheet of this name is its only one."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        from hybridsched.readers.workbook import sheets

        found = sheets(path)
        return [found[sheet]] if sheet in found else list(found.values())
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise error_at(str(path), "save this workbook as .xlsx or .csv first.")
    text = read_text(path, reading)
    return [
        Grid(
            str(path),
            partial(_split, text, mark, path),
            mark,
            ('"' if mark == "," else ",") in text,
        )
        for mark in ",;\t| "
        if mark == "," or mark in text[:1_000_000]
    ]


def find_table(
    candidates: Sequence[Grid],
    reading: Reading,
    is_header: Callable[[list[Row]], object],
    wanted: str,
) -> Table:
    """The table under the first row that `is_header` accepts, given the rows from there on."""
    found: list[Table] = []
    tops = []
    for grid in candidates:
        if found and grid.delimiter == " ":
            break  # Headings hold spaces, so a space is the delimiter of last resort.
        tops.append(top := top_rows(grid))
        first = next((i for i in range(min(len(top), _TITLE_ROWS)) if is_header(top[i:])), None)
        if first is not None:
            found.append(Table(grid, top[first], first + 1, reading))
    if found:
        if found[0].grid.delimiter:
            return max(found, key=lambda table: len(table.header.cells))
        if len(found) > 1:
            warn(
                found[0].source, f"this sheet was read, and {len(found) - 1} more like it were not."
            )
        return found[0]
    next(candidates[0].rows(), None)  # A fault in the very first row is the better message.
    widest = max(
        (row for top in tops[:3] for row in top[:3]), key=lambda r: len(r.cells), default=None
    )
    if widest is None:
        raise error_at(candidates[0].source, "the file is empty.")
    raise error_at(
        candidates[0].source,
        f"no header was found among rows such as {quoted_list(widest.cells)}. {wanted}",
    )


def top_rows(grid: Grid) -> list[Row]:
    rows: list[Row] = []
    with contextlib.suppress(InputError):  # With the wrong delimiter, quotes make no sense.
        rows.extend(islice(grid.rows(), _TITLE_ROWS + 3))
    return rows


def tidy(place: str, cells: list[str]) -> Iterator[Row]:
    """The row without its empty end, or nothing if all of it is empty."""
    while cells and not cells[-1]:
        cells.pop()
    if cells:
        yield Row(place, cells)


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    lines = io.StringIO(text.replace("\t", " ") if delimiter == " " else text, newline="")
    stripped = (line.strip() for line in lines) if delimiter == " " else lines
    reader = csv.reader(stripped, delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            # A quote that is never closed swallows every later row.
            if cells and "\n" in cells[-1] and text.endswith(cells[-1][-200:]):
                raise error_at(
                    f"{path}, row {number}", "this is not valid CSV: a quote is never closed."
                )
            yield from tidy(f"{path}, row {number}", [cell.strip() for cell in cells])
    except csv.Error as error:
        raise error_at(f"{path}, row {number + 1}", f"this is not valid CSV: {error}.") from None


def as_name(cell: str) -> str:
    """A name that `write_table` wrote."""
    return cell[1:] if cell.startswith("'") and NEEDS_APOSTROPHE.match(cell) else cell
