"""The sheets of an Excel 97-2003 workbook, through xlrd, which gives formats and hidden rows."""

import datetime
import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from hybridsched.readers.tables.sheets import Sheet, SheetRow, cell_text
from hybridsched.survey.errors import error_at


def xls_sheets(data: bytes, source: str) -> list[Sheet]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise error_at(source, "it has a password. Save a copy without one.") from None
        raise
    return [Sheet(s.name, s.visibility == 0, partial(_rows, s)) for s in book.sheets()]


def _rows(sheet: Any) -> Iterator[SheetRow]:
    for index in range(sheet.nrows):
        layout = sheet.rowinfo_map.get(index)
        cells = [_text(cell, sheet.book) for cell in sheet.row(index)]
        yield SheetRow(cells, layout is not None and bool(layout.hidden))


def _text(cell: Any, book: Any) -> str:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_BOOLEAN:
            return cell_text(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return cell_text(xlrd.error_text_from_code[cell.value])
        case xlrd.XL_CELL_NUMBER:
            return cell_text(cell.value, _number_format(cell, book))
        case xlrd.XL_CELL_DATE if _number_format(cell, book).lower().startswith(("[h", "[m")):
            return cell_text(datetime.timedelta(seconds=round(86400 * cell.value)))
        case xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return cell_text(moment.time() if 0 <= cell.value < 1 else moment)
    return cell_text(cell.value)


def _number_format(cell: Any, book: Any) -> str:
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return getattr(number_format, "format_str", None) or ""
