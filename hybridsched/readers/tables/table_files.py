"""Opens a file that may hold a table, which is a workbook or delimited text, as rows."""

from pathlib import Path

from hybridsched.readers.file_kinds import TEXT, read_and_identify
from hybridsched.readers.files import decode_text
from hybridsched.readers.options import Reading
from hybridsched.readers.tables.rows import RowSource, delimited_sources
from hybridsched.readers.tables.workbook import load_sheets, sheets_of

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


def workbook_sheets(path: Path, reading: Reading) -> dict[str, RowSource]:
    """A workbook's sheets by title. It is opened only once in a reading."""
    if path not in reading.found.workbooks:
        reading.found.workbooks[path] = load_sheets(path)
    return reading.found.workbooks[path]


def row_sources(path: Path, reading: Reading, sheet: str) -> list[RowSource]:
    """The ways to see a file as rows. If a workbook has `sheet`, its other sheets are left out."""
    sheets = workbook_sheets(path, reading) if path.suffix.lower() in WORKBOOK_SUFFIXES else {}
    if not sheets:
        data, kind = read_and_identify(path)
        if kind is TEXT:
            return delimited_sources(decode_text(data, str(path), reading), str(path))
        sheets = sheets_of(path, data, kind)
    return [sheets[sheet]] if sheet in sheets else list(sheets.values())
