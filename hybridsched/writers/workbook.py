"""Writes Excel sheets in which users' text is never taken for a formula or a number."""

import re
from collections.abc import Container, Mapping, Sequence
from copy import copy
from itertools import zip_longest
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import openpyxl
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.datavalidation import DataValidation

from hybridsched.readers.plans.entries import renamed
from hybridsched.readers.plans.plan_cells import Cell, Sheet
from hybridsched.writers.plain_rows import add_plain_row
from hybridsched.writers.text import shortened
from hybridsched.writers.xml_tree import ILLEGAL_IN_XML

_FONT = Font("Arial", size=10)
_LINE = Side("thin", color="999999")
_CELL: dict[str, object] = {
    "border": Border(bottom=Side("thin", color="BBBBBB")),
    "alignment": Alignment(horizontal="left", vertical="center"),
}
_FORM_CELL: dict[str, object] = {
    "border": Border(_LINE, _LINE, _LINE, _LINE),
    "alignment": Alignment(horizontal="left", vertical="center", wrap_text=True),
}
_HEADER_FILL, _SHADE = (PatternFill("solid", fgColor=colour) for colour in ("DDE6F0", "EFF2F5"))
_FORMATS = ("font", "fill", "border", "alignment", "number_format", "protection")
_SHEET_PARTS = (
    *("sheet_state", "sheet_properties", "sheet_format", "freeze_panes", "page_margins"),
    *("auto_filter", "conditional_formatting", "data_validations", "_charts", "_images", "_tables"),
)


class _Styles(NamedTuple):
    """A style for a number and one for text, as a cell holds them and as the file numbers them."""

    arrays: list[Any]
    indices: list[int]


_STYLES = WeakKeyDictionary[Any, dict[bool, dict[str, _Styles]]]()  # By workbook.


def new_workbook() -> Any:
    book = openpyxl.Workbook()
    book.remove(book.active)
    # Every system has a font with Arial's widths, so that a sheet prints alike on all of them.
    book._fonts = IndexedList([_FONT])
    book._named_styles["Normal"].font = _FONT
    return book


def add_sheet(
    book: Any,
    title: str,
    rows: Sequence[Sequence[object]],
    header: int = 1,
    *,
    is_form: bool = False,
    shaded: Container[int] = (),
) -> Any:
    """Add a sheet that prints one page wide. Any rows above row number `header` are its title.

    The cells of a form are boxed, and their text wraps. Its workbook must be saved with
    `plain_rows.save`, and its columns are left to be fitted. `shaded` has numbers of rows.
    """
    # Excel forbids these characters in a sheet's name, and more than 31. A repeat gains a number.
    sheet = book.create_sheet(re.sub(r"[][:*?/\\']", "_", shortened(title, 28)))
    styles = _styles_of(sheet, is_form)
    for number, row in enumerate(rows, 1):
        kind = "shaded" if number in shaded else "body"
        if number <= header:
            kind = "header" if number == header else "title" if number == 1 else "plain"
        # The last row goes through openpyxl, which takes the size of the sheet from its cells.
        is_inner = is_form and header < number < len(rows)
        if is_inner and add_plain_row(sheet, number, row, styles[kind].indices):
            continue
        for column, given in enumerate(row, 1):
            value = given.value if isinstance(given, Cell) else given
            cell = SheetCell(
                sheet, number, column, None, styles[kind].arrays[isinstance(value, str)]
            )
            _set_value(cell, value)
            sheet._add_cell(cell)
            if isinstance(given, Cell):
                _restore(cell, given)
    for column, cells in enumerate(() if is_form else zip_longest(*rows[header - 1 :]), 1):
        longest = max(len(str(c.value if isinstance(c, Cell) else c or "")) for c in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(max(longest + 3, 6), 90)
    sheet.freeze_panes, sheet.print_title_rows = f"A{header + 1}", f"{header}:{header}"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.oddFooter.center.text = "&A, page &P of &N"
    return sheet


def _styles_of(sheet: Any, is_form: bool) -> dict[str, _Styles]:
    """The styles of each kind of row. To set a style is slow, so it is done once for a workbook."""
    known = _STYLES.setdefault(sheet.parent, {})
    if is_form not in known:
        body = _FORM_CELL if is_form else _CELL
        heading = {
            "font": Font("Arial", bold=True, size=9 if is_form else 10),
            "fill": _HEADER_FILL,
        }
        kinds: dict[str, Mapping[str, object]] = {
            "plain": {},
            "title": {"font": Font("Arial", bold=True, size=14)},
            "header": body | heading,
            "body": body,
            "shaded": body | {"fill": _SHADE},
        }
        known[is_form] = {kind: _register(sheet, formats) for kind, formats in kinds.items()}
    return known[is_form]


def _register(sheet: Any, formats: Mapping[str, object]) -> _Styles:
    cells = SheetCell(sheet), SheetCell(sheet)
    for cell in cells:
        for name, value in {"font": _FONT, **formats}.items():
            setattr(cell, name, value)
    cells[1].number_format = "@"  # Otherwise 007 would lose its zeros once edited.
    return _Styles([cell._style for cell in cells], [cell.style_id for cell in cells])


def _set_value(cell: Any, value: object) -> None:
    if not isinstance(value, str):
        cell.value = value
    elif value:
        if "_x" in value or not value.isprintable():
            # Excel reads _xHHHH_ as an escaped character, so such text is itself escaped.
            escaped = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
            value = ILLEGAL_IN_XML.sub(lambda c: f"_x{ord(c[0]):04X}_", escaped)
        cell.value = value
        cell.data_type = "s"  # Otherwise =1+1 would be a formula.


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
    is_taken = added.title.casefold() in map(str.casefold, book.sheetnames)
    title = renamed(added.title) if is_taken and len(added.title) < 24 else added.title
    sheet, original = book.create_sheet(title), added.original
    if original is None:
        for number, cells in added.rows.items():
            for column, cell in cells.items():
                _set_value(sheet.cell(number, column), cell.value)
                sheet.cell(number, column).number_format = "@"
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
