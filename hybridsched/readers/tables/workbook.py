"""The sheets of a workbook, in any format, as rows of text.

Hidden rows are read, with a warning. A filter is often only a view: a crew that hides the sessions
that are done would lose their record if those rows were left out.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hybridsched.readers.file_kinds import (
    ODS,
    TEXT,
    XLS,
    XLSX,
    FileKind,
    read_and_identify,
    wrong_kind,
)
from hybridsched.readers.tables.rows import Row, RowSource, drop_trailing_blanks
from hybridsched.readers.tables.sheets import Sheet
from hybridsched.readers.tables.workbook_ods import ods_sheets
from hybridsched.readers.tables.workbook_xls import xls_sheets
from hybridsched.readers.tables.workbook_xlsx import xlsx_sheets
from hybridsched.survey.errors import InputError, error_at, quoted, warn

_MAX_ROWS = 1_048_576  # Excel's own limit.
_MAX_LISTED_ROWS = 6
_TABLE_TITLES = {
    "sessions",
    "stations",
    "travel",
    "baselines",
    "calendar",
    "parties",
    "horizon",
    "plan",
}
_READERS = {XLSX: xlsx_sheets, XLS: xls_sheets, ODS: ods_sheets}


def load_sheets(path: Path) -> dict[str, RowSource]:
    """The visible sheets, by their titles in lower case. Text that is named .xls has none."""
    data, kind = read_and_identify(path)
    if kind is not TEXT:
        return sheets_of(path, data, kind)
    if path.suffix.lower() == ".xls":  # Many programs export delimited text under this name.
        return {}
    cause = f"this is not an {path.suffix} workbook, but {'plain text' if data else 'empty'}."
    raise error_at(str(path), f"{cause} If it is a table, rename it to end in .csv.")


def sheets_of(path: Path, data: bytes, kind: FileKind) -> dict[str, RowSource]:
    """`load_sheets` for a file that has been read already."""
    if kind not in _READERS:
        raise wrong_kind(path, kind)
    with _reporting_damage(str(path), "workbook"):
        sheets = _READERS[kind](data, str(path))
    sources = {}
    for sheet in sheets:
        title, name = sheet.title.strip().casefold(), f"{path}, sheet {quoted(sheet.title)}"
        if sheet.is_visible:
            sources[title] = RowSource(name, _SheetRows(sheet, name))
        elif title in _TABLE_TITLES:
            warn(name, "this sheet is hidden, so it is not read. Unhide it to use it.")
    if not sources:
        raise error_at(str(path), "the workbook has no visible sheet. Unhide the one to read.")
    return sources


@contextmanager
def _reporting_damage(place: str, part: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and extensions.
            yield
    except InputError:
        raise
    except Exception as error:  # The libraries have no one error for a malformed file.
        cause = f"this {part} cannot be read ({type(error).__name__})."
        raise error_at(place, f"{cause} Save the file again as .xlsx or .csv.") from None


class _SheetRows:
    """The `rows` of a RowSource. The first pass that reaches the end warns of hidden rows."""

    def __init__(self, sheet: Sheet, name: str) -> None:
        self._sheet, self._name, self._has_warned = sheet, name, False

    def __call__(self) -> Iterator[Row]:
        rows, hidden = self._sheet.rows(), list[str]()
        for number in range(1, _MAX_ROWS + 2):
            with _reporting_damage(f"{self._name}, row {number}", "row"):
                row = next(rows, None)
            if row is None:
                self._warn_of(hidden)
                return
            if cells := drop_trailing_blanks(row.cells):
                if row.is_hidden:
                    hidden.append(f"{number} ({quoted(next(filter(None, cells)))})")
                yield Row(
                    f"{self._name}, {'hidden row' if row.is_hidden else 'row'} {number}", cells
                )
        raise error_at(self._name, f"the sheet goes on past row {_MAX_ROWS:,}.")

    def _warn_of(self, hidden: list[str]) -> None:
        if not hidden or self._has_warned:
            return
        self._has_warned = True
        listed = ", ".join(hidden[:_MAX_LISTED_ROWS])
        if len(hidden) > _MAX_LISTED_ROWS:
            listed += f" and {len(hidden) - _MAX_LISTED_ROWS:,} more"
        rows = f"row {listed} is" if len(hidden) == 1 else f"rows {listed} are"
        way_out = "A filter does not leave a row out; deleting it does."
        warn(self._name, f"hidden {rows} read like the others. {way_out}")
