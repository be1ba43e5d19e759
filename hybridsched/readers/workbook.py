"""The sheets of an Excel workbook as grids of text, and text written safely into one."""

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

from hybridsched.readers.files import opened_archive, read_bytes
from hybridsched.readers.numbers import Exact
from hybridsched.readers.table import Grid, Row, tidy
from hybridsched.survey.errors import InputError, error_at, quoted

_LAST_ROW = 1_048_576


def sheets(path: Path) -> dict[str, Grid]:
    """The visible sheets by their names, in lower case."""
    with opened_archive(path, "an .xlsx workbook") as archive:
        for member in archive.namelist():
            with archive.open(member) as file:
                if member.endswith((".xml", ".rels")) and b"<!DOCTYPE" in file.read(4096).replace(
                    b"\0", b""
                ):
                    raise error_at(str(path), "it declares XML entities, which are refused.")
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions that go unread.
            book = openpyxl.load_workbook(
                io.BytesIO(read_bytes(path)), read_only=True, data_only=True
            )
    except Exception as error:  # openpyxl has no error of its own for a malformed file.
        raise error_at(
            str(path), f"this workbook cannot be read ({type(error).__name__})."
        ) from None
    found = {}
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            source = f"{path}, sheet {quoted(sheet.title)}"
            found[sheet.title.strip().casefold()] = Grid(source, partial(_rows, sheet, source))
    if not found:
        raise error_at(str(path), "the workbook has no visible sheet.")
    return found


def _rows(sheet: Any, source: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    rows = sheet.iter_rows()
    for number in range(1, _LAST_ROW + 1):
        try:
            with warnings.catch_warnings(action="ignore"):
                cells = [_text(cell) for cell in next(rows)]
        except StopIteration:
            return
        except Exception as error:
            raise InputError(
                f"{source}, row {number}: unreadable ({type(error).__name__})."
            ) from None
        yield from tidy(f"{source}, row {number}", cells)
    raise error_at(source, f"the sheet goes on past row {_LAST_ROW:,}.")


def _text(cell: Any) -> str:
    """A cell as its owner sees it: 1.0 is 1, and 7 in the format 000 is 007."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not float(value).is_integer():
            return Exact(repr(value))
        zeros = cell.number_format if re.fullmatch("0+", cell.number_format or "") else ""
        return Exact(str(int(value)).zfill(len(zeros)))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else normalize("NFC", unescape(str(value))).strip()
