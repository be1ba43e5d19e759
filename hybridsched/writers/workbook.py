"""Writes Excel sheets in which users' text is never taken for a formula or a number."""

import re
from collections.abc import Sequence
from copy import copy
from typing import Any

import openpyxl
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from hybridsched.readers.plans.plan_cells import Cell, Sheet
from hybridsched.survey.errors import printable
from hybridsched.writers.xml_tree import ILLEGAL_IN_XML

_BORDER = Border(bottom=Side("thin", color="BBBBBB"))
_ALIGNMENT = Alignment(horizontal="left", vertical="center")
_FORMATS = ("font", "fill", "border", "alignment", "number_format", "protection")
_SHEET_PARTS = (
    *("sheet_state", "sheet_properties", "sheet_format", "freeze_panes", "page_margins"),
    *("auto_filter", "conditional_formatting", "data_validations", "_charts", "_images", "_tables"),
)


def new_workbook() -> Any:
    book = openpyxl.Workbook()
    book.remove(book.active)
    return book


def add_sheet(book: Any, title: str, rows: Sequence[Sequence[object]], header: int = 1) -> Any:
    """Add a sheet that prints one page wide. Any rows above row number `header` are its title."""
    # Excel forbids these characters in a sheet's name, and more than 31. A repeat gains a number.
    sheet = book.create_sheet(re.sub(r"[][:*?/\\']", "_", printable(title))[:28])
    widths: dict[int, int] = {}
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column)
            _set_value(cell, value.value if isinstance(value, Cell) else value)
            if number >= header:
                cell.border, cell.alignment = _BORDER, _ALIGNMENT
                widths[column] = max(widths.get(column, 6), len(str(cell.value or "")) + 3)
            if number in (1, header):
                cell.font = Font(bold=True, size=11 if number == header else 14)
            if number == header:
                cell.fill = PatternFill("solid", fgColor="DDE6F0")
            if isinstance(value, Cell):
                _restore(cell, value)
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, 90)
    sheet.freeze_panes, sheet.print_title_rows = f"A{header + 1}", f"{header}:{header}"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.oddFooter.center.text = "&A, page &P of &N"
    return sheet


def _set_value(cell: Any, value: object) -> None:
    if isinstance(value, str):
        # Excel reads _xHHHH_ as an escaped character, so such text is itself escaped.
        escaped = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
        cell.value = ILLEGAL_IN_XML.sub(lambda c: f"_x{ord(c[0]):04X}_", escaped) or None
        # Otherwise =1+1 would be a formula, and 007 would lose its zeros once edited.
        cell.data_type, cell.number_format = "s", "@"
    else:
        cell.value = value


def _restore(cell: Any, typed: Cell) -> None:
    """Give a cell the comment, type and format that it had. Only a formula becomes a formula."""
    cell.comment = copy(typed.comment)
    if (original := typed.original) is not None:
        if original.hyperlink:
            cell.hyperlink = copy(original.hyperlink)
        cell.value = typed.value
        cell.data_type = original.data_type
        for name in _FORMATS:
            setattr(cell, name, copy(getattr(original, name)))


def copy_sheet(book: Any, added: Sheet) -> None:
    """Add a person's own sheet from another workbook."""
    sheet, original = book.create_sheet(added.title), added.original
    if original is None:
        for number, cells in added.rows.items():
            for column, cell in cells.items():
                _set_value(sheet.cell(number, column), cell.value)
        return
    for merged in original.merged_cells.ranges:
        sheet.merged_cells.add(merged.coord)
    for (number, column), cell in original._cells.items():
        _restore(sheet.cell(number, column), Cell(cell.value, cell, cell.comment))
    for letter, old in original.column_dimensions.items():
        new = sheet.column_dimensions[letter]
        new.min, new.max, new.width, new.hidden = old.min, old.max, old.width, old.hidden
    for number, old in original.row_dimensions.items():
        new = sheet.row_dimensions[number]
        new.height, new.hidden = old.height, old.hidden
    for name in _SHEET_PARTS:
        setattr(sheet, name, getattr(original, name))
    sheet.page_setup.orientation = original.page_setup.orientation
    book.defined_names.update(original.parent.defined_names)


def add_drop_down(sheet: Any, column: int, choices: Sequence[str]) -> None:
    """Offer the choices in each cell below the heading of a column, counted from 0."""
    menu = DataValidation("list", f'"{",".join(choices)}"', allow_blank=True)
    letter = get_column_letter(column + 1)
    menu.add(f"{letter}2:{letter}{sheet.max_row}")
    sheet.add_data_validation(menu)
