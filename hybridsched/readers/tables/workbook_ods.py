"""The sheets of an OpenDocument spreadsheet.

python-calamine gives the values. It does not tell which rows are hidden, that 7 is shown as 007 or
that a formula failed, so those come from the document's XML.
"""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from hybridsched.readers.files import open_archive
from hybridsched.readers.options import Reading
from hybridsched.readers.tables.sheets import Sheet, SheetRow, cell_text
from hybridsched.readers.xml_tree import parse_xml
from hybridsched.survey.errors import error_at
from hybridsched.survey.limits import MAX_FILE_BYTES

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CELL_BYTES = 32  # The memory that calamine takes for a cell, even an empty one.


class _Layout(NamedTuple):
    """Rows and columns count from 0."""

    hidden_rows: set[int]
    shown: dict[tuple[int, int], str]  # The cells that show leading zeros or an error.
    size: int  # In bytes, once every repeated cell and space is written out.


def ods_sheets(data: bytes, source: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with open_archive(data, source, "an .ods workbook") as archive:
        manifest = archive.read("META-INF/manifest.xml")
        if b"encryption-data" in manifest:
            raise error_at(source, "it has a password. Save a copy without one.")
        content = parse_xml(archive.read("content.xml"), source, Reading())
    parse_xml(manifest, source, Reading())  # calamine does not return from XML that is cut off.
    layouts, room = {}, MAX_FILE_BYTES
    for table in content.iter("table"):
        layouts[table.get(f"{_TABLE}name")] = layout = _layout(table, room, source)
        room -= layout.size
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return [
        Sheet(
            sheet.name,
            sheet.visible == SheetVisibleEnum.Visible,
            partial(_rows, book, sheet.name, layouts[sheet.name]),
        )
        for sheet in book.sheets_metadata
    ]


def _rows(book: Any, title: str, layout: _Layout) -> Iterator[SheetRow]:
    for row, values in enumerate(book.get_sheet_by_name(title).to_python(skip_empty_area=False)):
        cells = [cell_text(layout.shown.get((row, c), value)) for c, value in enumerate(values)]
        yield SheetRow(cells, row in layout.hidden_rows)


def _layout(table: Element, room: int, source: str) -> _Layout:
    hidden, shown = set[int](), dict[tuple[int, int], str]()
    height = width = letters = 0
    for rows, row in _repeated(list(table.iter("table-row")), "rows"):
        for columns, cell in _repeated(list(row), "columns"):
            if len(cell) == 0 and not any(
                "value" in key or "formula" in key for key in cell.attrib
            ):
                continue
            height, width = rows.stop, max(width, columns.stop)
            spaces = sum(abs(int(run.get(f"{_TEXT}c", 1))) for run in cell.iter("s"))
            stored = sum(map(len, [*cell.itertext(), *cell.attrib.values()]))
            letters += len(rows) * len(columns) * (stored + spaces)
            if _CELL_BYTES * height * width + letters > room:
                raise error_at(source, f"it unpacks past the limit of {MAX_FILE_BYTES >> 20} MB.")
            if re.fullmatch(r"0\d+|#[A-Z/0]+[!?]?|Err:\d+", text := "".join(_paragraphs(cell))):
                shown |= {(r, c): text for r in rows for c in columns}
        if height == rows.stop and row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
            hidden.update(rows)
    return _Layout(hidden, shown, _CELL_BYTES * height * width + letters)


def _paragraphs(cell: Element) -> Iterator[str]:
    return ("".join(paragraph.itertext()) for paragraph in cell.findall("p"))


def _repeated(elements: list[Element], axis: str) -> Iterator[tuple[range, Element]]:
    """Each row or cell, with the rows or columns that it stands for."""
    start = 0
    for element in elements:
        count = max(1, int(element.get(f"{_TABLE}number-{axis}-repeated", 1)))
        yield range(start, start + count), element
        start += count
