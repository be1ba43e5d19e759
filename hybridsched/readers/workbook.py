"""The sheets of an Excel workbook as rows of text."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unicodedata import normalize

import openpyxl
from openpyxl.utils.escape import unescape

from hybridsched.readers.files import open_archive, read_bytes
from hybridsched.readers.numbers import NumericCell
from hybridsched.readers.rows import Row, RowSource, drop_trailing_blanks
from hybridsched.survey.errors import error_at, quoted

_MAX_ROWS = 1_048_576  # Excel's own limit.


def load_sheets(path: Path) -> dict[str, RowSource]:
    """The visible sheets, by their titles in lower case."""
    data = read_bytes(path)
    _refuse_entities(data, str(path))
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # openpyxl has no error of its own for a malformed file.
        cause = f"this workbook cannot be read ({type(error).__name__})."
        raise error_at(str(path), f"{cause} Save it again as .xlsx or .csv.") from None
    sheets = {}
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            name = f"{path}, sheet {quoted(sheet.title)}"
            sheets[sheet.title.strip().casefold()] = RowSource(name, partial(_rows, sheet, name))
    if not sheets:
        raise error_at(str(path), "the workbook has no visible sheet. Unhide the one to read.")
    return sheets


def _refuse_entities(data: bytes, source: str) -> None:
    with open_archive(data, source, "an .xlsx workbook") as archive:
        for member in archive.namelist():
            with archive.open(member) as file:
                start = file.read(4096) if member.endswith((".xml", ".rels")) else b""
            if b"<!DOCTYPE" in start.replace(b"\0", b""):  # UTF-16 has zeros between letters.
                raise error_at(source, "it declares XML entities, which are refused.")


def _rows(sheet: Any, source: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    rows = sheet.iter_rows()
    for number in range(1, _MAX_ROWS + 1):
        place = f"{source}, row {number}"
        try:
            with warnings.catch_warnings(action="ignore"):
                cells = [_cell_text(cell) for cell in next(rows)]
        except StopIteration:
            return
        except Exception as error:
            cause = f"this row cannot be read ({type(error).__name__})."
            raise error_at(place, f"{cause} Save the sheet again as .xlsx or .csv.") from None
        if cells := drop_trailing_blanks(cells):
            yield Row(place, cells)
    raise error_at(source, f"the sheet goes on past row {_MAX_ROWS:,}.")


def _cell_text(cell: Any) -> str:
    """A cell as the spreadsheet shows it: 1.0 is 1, and 7 in the format 000 is 007."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not float(value).is_integer():
            return NumericCell(repr(value))
        zeros = cell.number_format if re.fullmatch("0+", cell.number_format or "") else ""
        return NumericCell(str(int(value)).zfill(len(zeros)))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else normalize("NFC", unescape(str(value))).strip()
