"""The sheets of an .xlsx workbook, through openpyxl."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from hybridsched.readers.files import open_archive
from hybridsched.readers.tables.sheets import Sheet, SheetRow, cell_text
from hybridsched.survey.errors import error_at

_XML_SUFFIXES = (".xml", ".rels")
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(rb"(?<=[\"'])" + re.escape(_STRICT) + rb"(\w+)/")
_ROW_TAG = re.compile(rb"<(?:\w+:)?row\b([^<>]*)>")
_ROW_NUMBER = re.compile(rb"\sr=[\"'](\d+)")
_HIDDEN = re.compile(rb"\s(hidden=[\"'](1|true)|ht=[\"']0(\.0*)?[\"'])")


def xlsx_sheets(data: bytes, source: str) -> list[Sheet]:
    import openpyxl

    file = io.BytesIO(as_transitional(data, source))
    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    hidden_rows = cache(_hidden_rows)  # A sheet is gone through several times.
    return [
        Sheet(sheet.title, sheet.sheet_state == "visible", partial(_rows, sheet, hidden_rows))
        for sheet in book.worksheets
    ]


def as_transitional(data: bytes, source: str) -> bytes:
    """A workbook in the namespaces that openpyxl knows: it finds no sheet in Strict Open XML."""
    with open_archive(data, source, "an .xlsx workbook") as archive:
        is_strict = False
        for member in archive.namelist():
            with archive.open(member) as file:
                start = file.read(4096) if member.endswith(_XML_SUFFIXES) else b""
            if b"<!DOCTYPE" in start.replace(b"\0", b""):  # UTF-16 has zeros between letters.
                raise error_at(source, "it declares XML entities, which are refused.")
            is_strict |= _STRICT in start
        if not is_strict:
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as transitional:
            for member in dict.fromkeys(archive.namelist()):
                part = archive.read(member)
                if member.endswith(_XML_SUFFIXES):
                    part = _STRICT_NAMESPACE.sub(
                        rb"http://schemas.openxmlformats.org/\1/2006/", part
                    )
                transitional.writestr(member, part)
    return copy.getvalue()


def _rows(sheet: Any, hidden_rows: Callable[[Any], set[int]]) -> Iterator[SheetRow]:
    from openpyxl.utils.escape import unescape

    def text(cell: Any) -> str:
        value = unescape(cell.value) if isinstance(cell.value, str) else cell.value
        return cell_text(value, cell.number_format)

    sheet.reset_dimensions()  # Some programs declare a wrong size.
    hidden = hidden_rows(sheet)
    for number, cells in enumerate(sheet.iter_rows(), 1):
        yield SheetRow(list(map(text, cells)), number in hidden)


def _hidden_rows(sheet: Any) -> set[int]:
    """openpyxl tells this only if it loads every cell at once, so the sheet's XML is searched."""
    with sheet._get_source() as file:
        xml = file.read()
    hidden, number = set(), 0
    for tag in _ROW_TAG.finditer(xml):
        given = _ROW_NUMBER.search(tag[1])
        number = int(given[1]) if given else number + 1
        if _HIDDEN.search(tag[1]):
            hidden.add(number)
    return hidden
