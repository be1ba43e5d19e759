"""Writes the plain rows of a large sheet straight as XML, several times faster than openpyxl.

openpyxl saves each such row without cells, and `save` then puts the cells into the file.
"""

import io
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary
from xml.sax.saxutils import escape

from openpyxl.utils import get_column_letter

_EMPTY_ROW = re.compile(r'<row r="([0-9]+)"([^>]*?)\s*(?:/>|></row>)')
_MAX_TEXT = 32767  # Excel's limit for a cell.
# For each sheet, the XML of the cells of its plain rows, by the number of the row.
_ROWS = WeakKeyDictionary[Any, dict[str, str]]()


def add_plain_row(sheet: Any, number: int, row: Sequence[object], styles: Sequence[int]) -> bool:
    """Add the row if it has only numbers and ordinary text, and say whether it did.

    `styles` are the workbook's indices of the styles for a number and for text.
    """
    cells = []
    for column, value in enumerate(row, 1):
        start = f'<c r="{get_column_letter(column)}{number}" s="{styles[isinstance(value, str)]}"'
        if value == "":
            cells.append(f"{start}/>")
        elif isinstance(value, str) and _is_ordinary(value):
            cells.append(f'{start} t="inlineStr"><is><t>{escape(value)}</t></is></c>')
        elif type(value) in (int, float):
            cells.append(f"{start}><v>{value:.16g}</v></c>")
        else:
            return False
    _ROWS.setdefault(sheet, {})[str(number)] = "".join(cells)
    sheet.row_dimensions[number]  # Asking for it makes openpyxl write the row.
    return True


def _is_ordinary(text: str) -> bool:
    """Whether the text needs none of Excel's own escapes."""
    is_printable = text.isprintable() or text.replace("\N{NO-BREAK SPACE}", " ").isprintable()
    return is_printable and "_x" not in text and text == text.strip() and len(text) <= _MAX_TEXT


def save(book: Any, path: Path) -> None:
    book.save(draft := io.BytesIO())
    parts = {sheet.path.lstrip("/"): _ROWS[sheet] for sheet in book.worksheets if sheet in _ROWS}
    with zipfile.ZipFile(draft) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            data = old.read(name)
            new.writestr(name, _with_cells(data.decode(), parts[name]) if name in parts else data)


def _with_cells(xml: str, rows: dict[str, str]) -> str:
    filled = set[str]()

    def fill(row: re.Match[str]) -> str:
        filled.add(row[1])
        return f'<row r="{row[1]}"{row[2]}>{rows.get(row[1], "")}</row>'

    xml = _EMPTY_ROW.sub(fill, xml)
    if not filled.issuperset(rows):
        raise RuntimeError("openpyxl wrote a sheet's rows in a form that is not known here.")
    return xml
