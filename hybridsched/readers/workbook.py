"""The sheets of an Excel workbook as grids of text, and text written safely into one."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from unicodedata import normalize

import openpyxl
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.datavalidation import DataValidation

from hybridsched.readers.files import opened_archive, read_bytes
from hybridsched.readers.markup import ILLEGAL_IN_XML
from hybridsched.readers.numbers import Exact
from hybridsched.readers.table import Grid, Row, tidy
from hybridsched.survey.errors import InputError, fault, printable, quoted

_LAST_ROW = 1_048_576


def sheets(path: Path) -> dict[str, Grid]:
    """The visible sheets by their names, in lower case."""
    with opened_archive(path, "an .xlsx workbook") as archive:
        for member in archive.namelist():
            with archive.open(member) as file:
                if member.endswith((".xml", ".rels")) and b"<!DOCTYPE" in file.read(4096).replace(
                    b"\0", b""
                ):
                    raise fault(str(path), "it declares XML entities, which are refused.")
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions that go unread.
            book = openpyxl.load_workbook(
                io.BytesIO(read_bytes(path)), read_only=True, data_only=True
            )
    except Exception as error:  # openpyxl has no error of its own for a malformed file.
        raise fault(str(path), f"this workbook cannot be read ({type(error).__name__}).") from None
    found = {}
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            source = f"{path}, sheet {quoted(sheet.title)}"
            found[sheet.title.strip().casefold()] = Grid(source, partial(_rows, sheet, source))
    if not found:
        raise fault(str(path), "the workbook has no visible sheet.")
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
    raise fault(source, f"the sheet goes on past row {_LAST_ROW:,}.")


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


def new_workbook() -> Any:
    book = openpyxl.Workbook()
    book.remove(book.active)
    return book


def add_sheet(book: Any, title: str, rows: Sequence[Sequence[object]], header: int = 1) -> Any:
    """A sheet that prints one page wide. Row `header` heads the table, below any title."""
    title = re.sub(r"[][:*?/\\']", "_", printable(title))[:28]  # As Excel allows.
    sheet, rule = book.create_sheet(title), Border(bottom=Side("thin", color="BBBBBB"))
    left, widths = Alignment(horizontal="left", vertical="center"), dict[int, int]()
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            if isinstance(value, str):
                escaped = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
                cell.value = ILLEGAL_IN_XML.sub(lambda c: f"_x{ord(c[0]):04X}_", escaped) or None
                # Otherwise =1+1 would be a formula, and 007 would lose its zeros once edited.
                cell.data_type, cell.number_format = "s", "@"
            else:
                cell.value = value
            if number >= header:
                cell.border, cell.alignment = rule, left
                widths[column] = max(widths.get(column, 6), len(str(value)) + 3)
            if number in (1, header):
                cell.font = Font(bold=True, size=11 if number == header else 14)
            if number == header:
                cell.fill = PatternFill("solid", fgColor="DDE6F0")
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, 90)
    sheet.freeze_panes, sheet.print_title_rows = f"A{header + 1}", f"{header}:{header}"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.oddFooter.center.text = "&A, page &P of &N"
    return sheet


def offer_choices(sheet: Any, column: int, choices: Sequence[str]) -> None:
    """A drop-down list in each cell of a column, counted from 0, below its heading."""
    menu, letter = (
        DataValidation("list", f'"{",".join(choices)}"', allow_blank=True),
        get_column_letter(column + 1),
    )
    menu.add(f"{letter}2:{letter}{sheet.max_row}")
    sheet.add_data_validation(menu)
