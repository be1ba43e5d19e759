"""Every cell of a plan's file as it was typed, with its format, formula and comment."""

import datetime
import io
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from hybridsched.readers.options import Reading
from hybridsched.readers.plans.plan_table import find_plan_table
from hybridsched.readers.tables.rows import Row, RowSource
from hybridsched.readers.tables.table import strip_apostrophe
from hybridsched.readers.tables.table_files import WORKBOOK_SUFFIXES, row_sources, workbook_sheets
from hybridsched.readers.tables.workbook_xlsx import as_transitional
from hybridsched.survey.plan import PlanFile


class Cell(NamedTuple):
    value: Any
    original: Any = None  # The cell in openpyxl, which has the format.
    comment: Any = None

    @property
    def is_formula(self) -> bool:
        return self.original is not None and self.original.data_type == "f"

    @property
    def text(self) -> str:
        value = getattr(self.value, "text", self.value)  # An array formula is an object.
        if isinstance(value, datetime.datetime):
            return value.isoformat(" ").removesuffix(" 00:00:00")
        if isinstance(value, float) and value.is_integer():
            return str(int(value))
        if isinstance(value, str) and self.original is not None and "_x" in value:
            from openpyxl.utils.escape import unescape

            value = unescape(value)
        return "" if value is None else normalize("NFC", str(value)).strip()


class Sheet(NamedTuple):
    title: str
    rows: Mapping[int, Mapping[int, Cell]]  # The cells that hold something, both counted from 1.
    original: Any = None  # The sheet in openpyxl.

    def texts(self, number: int) -> list[str]:
        cells = self.rows[number]
        return [cells[c].text if c in cells else "" for c in range(1, max(cells) + 1)]

    def as_source(self) -> RowSource:
        """The sheet as the readers of tables see it. A row's place is its number."""

        def rows() -> Iterator[Row]:
            return (Row(str(number), self.texts(number)) for number in self.rows)

        return RowSource(self.title, rows)


def load_cells(file: PlanFile) -> list[Sheet]:
    """All the sheets of a workbook, hidden ones too, or a text file's table as one sheet."""
    suffix = Path(file.name).suffix.lower()
    if suffix in (".xlsx", ".xlsm") and (sheets := _load_with_formats(file)):
        return sheets
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"plan{suffix}")
        path.write_bytes(file.data)
        if suffix in WORKBOOK_SUFFIXES:
            return [_of_texts(*pair) for pair in workbook_sheets(path, Reading()).items()]
        return [_of_texts("Plan", find_plan_table(row_sources(path, Reading(), "plan"))[0].source)]


def _of_texts(title: str, source: RowSource) -> Sheet:
    def value(text: str) -> str:
        return strip_apostrophe(text) if source.delimiter else text

    rows = (enumerate(row.cells, 1) for row in source.rows())
    cells = ({column: Cell(value(text)) for column, text in row if text} for row in rows)
    return Sheet(title, dict(enumerate(cells, 1)))


def _load_with_formats(file: PlanFile) -> list[Sheet]:
    """The sheets, or none if openpyxl cannot read this kind of workbook."""
    import openpyxl

    data = as_transitional(file.data, file.name)  # This also checks its size.
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data))
    except Exception:  # openpyxl has no error of its own for a malformed file.
        return []
    sheets = []
    for sheet in book.worksheets:
        rows = defaultdict[int, dict[int, Cell]](dict)
        # The public iterators create every empty cell up to the farthest one.
        for (row, column), cell in sorted(sheet._cells.items()):
            if cell.value not in (None, "") or cell.comment:
                rows[row][column] = Cell(cell.value, cell, cell.comment)
        sheets.append(Sheet(sheet.title, dict(rows), sheet))
    return sheets
