"""Opens a file that may hold a table, which is a workbook or delimited text, as rows."""

from pathlib import Path

from hybridsched.readers.files import read_text
from hybridsched.readers.options import Reading
from hybridsched.readers.rows import RowSource, delimited_sources
from hybridsched.survey.errors import error_at

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


def workbook_sheets(path: Path, reading: Reading) -> dict[str, RowSource]:
    """A workbook's sheets by title. It is opened only once in a reading."""
    from hybridsched.readers.workbook import load_sheets  # openpyxl is slow to import.

    if path not in reading.found.workbooks:
        reading.found.workbooks[path] = load_sheets(path)
    return reading.found.workbooks[path]


def row_sources(path: Path, reading: Reading, sheet: str) -> list[RowSource]:
    """The ways to see a file as rows. If a workbook has `sheet`, its other sheets are left out."""
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        sheets = workbook_sheets(path, reading)
        return [sheets[sheet]] if sheet in sheets else list(sheets.values())
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise error_at(str(path), "save this workbook as .xlsx or .csv first.")
    return delimited_sources(read_text(path, reading), str(path))
