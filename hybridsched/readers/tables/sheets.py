"""A sheet as the reader of each workbook format gives it, and its cells as text."""

import datetime
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple
from unicodedata import normalize

from hybridsched.readers.tables.numbers import NumericCell


class SheetRow(NamedTuple):
    cells: list[str]
    is_hidden: bool


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    rows: Callable[[], Iterator[SheetRow]]  # From row 1, with the empty ones.


def cell_text(value: object, number_format: str | None = None) -> str:
    """A cell as the spreadsheet shows it: 1.0 is 1, and 7 in the format 000 is 007."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not float(value).is_integer():
            return NumericCell(repr(value))
        zeros = re.fullmatch("0+", number_format or "")
        return NumericCell(str(int(value)).zfill(len(zeros[0]) if zeros else 0))
    if isinstance(value, datetime.datetime):
        return _to_the_second(value).isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return str(_to_the_second(datetime.datetime.combine(datetime.date.min, value)).time())
    return "" if value is None else normalize("NFC", str(value)).strip()


def _to_the_second(moment: datetime.datetime) -> datetime.datetime:
    """A time is stored as a fraction of a day, so 08:30 can come back as 08:29:59.999."""
    return (moment + datetime.timedelta(milliseconds=500)).replace(microsecond=0)
