"""The days of a table, as dates in any one order, days of the year, numbers or weekdays."""

import contextlib
import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from hybridsched.survey.errors import quoted

_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_WEEKDAY_OR_ORDINAL = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b")
_PLAIN_FORMATS = "%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d"
_FORMATS_BY_ORDER = {
    "day first": ("%d %m %Y", "%d %m %y", "%d %b %y", "%b %d %y"),
    "month first": ("%m %d %Y", "%m %d %y", "%d %b %y", "%b %d %y"),
    "year first": ("%y %m %d",),
}


class Day(NamedTuple):
    number: int  # Consecutive days have consecutive numbers.
    label: str  # For the names of sessions.


class Days(NamedTuple):
    by_text: dict[str, Day]
    unreadable: set[str]  # Texts that are not dates, although the others are.
    are_names: bool = False  # Such as weekdays, which are numbered as they first appear.
    doubt: str = ""  # A sentence, if the dates could be read in another order.


def read_days(cells: Iterable[str], of_year: bool = False) -> Days:
    """The day that each text means. `of_year` says that plain numbers are days of the year."""
    texts = list(dict.fromkeys(cells))
    readings = {text: date_readings(text) for text in texts}
    if any(readings.values()):
        return _read_dates(readings)
    numbers = [re.fullmatch(r"(?i)(?:d|day|doy)?\s*([0-9]{1,5})(?:[.,]0)?", t) for t in texts]
    if all(numbers):
        found = [number[1] for number in numbers if number]
        form = "{:03}" if of_year or all(len(digits) == 3 for digits in found) else "day{}"
        days = [Day(int(digits), form.format(int(digits))) for digits in found]
        return Days(dict(zip(texts, days, strict=True)), set())
    return Days(_number_in_turn(texts, 1), set(), are_names=True)


def _read_dates(readings: dict[str, dict[str, datetime.date]]) -> Days:
    """The order that reads the most dates and, among equals, puts them closest together."""

    def in_order(order: str) -> dict[str, datetime.date]:
        return {text: own[order] for text, own in readings.items() if order in own}

    def rank(order: str) -> tuple[int, int]:
        numbers = [date.toordinal() for date in in_order(order).values()] or [0]
        return -len(in_order(order)), max(numbers) - min(numbers)

    order, *others = sorted(_FORMATS_BY_ORDER, key=rank)
    dates = in_order(order)
    rivals = [own for own in map(in_order, others) if len(own) == len(dates)]
    doubtful = [text for text in dates if any(own.get(text) != dates[text] for own in rivals)]
    # A date that is in doubt keeps its spelling, so that no session is named by a guess.
    days = {
        text: Day(date.toordinal(), _label(text) if doubtful else date.isoformat())
        for text, date in dates.items()
    }
    unreadable = [text for text in readings if text not in dates]
    days |= _number_in_turn(unreadable, datetime.date.max.toordinal())
    doubt = ""
    if doubtful:
        doubt = (
            f"{quoted(doubtful[0])} could be read two ways, and is taken as {dates[doubtful[0]]}. "
            "Write the year first to settle it."
        )
    return Days(days, set(unreadable), doubt=doubt)


def date_readings(text: str) -> dict[str, datetime.date]:
    """The date that a text is in each order of day, month and year that fits it."""
    if len(text) > 40:
        return {}
    if re.fullmatch(r"[2-7][0-9]{4}(\.0)?", text):  # A spreadsheet's date without its format.
        date = _SPREADSHEET_EPOCH + datetime.timedelta(float(text))
        return dict.fromkeys(_FORMATS_BY_ORDER, date)
    plain = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1 \2 \3", text.lower())
    parts = re.findall(r"[0-9]+|[a-z]+", _WEEKDAY_OR_ORDINAL.sub(" ", plain))
    plain = " ".join(part[:3] if part.isalpha() else part for part in parts)
    is_year_and_day = re.fullmatch(r"\d{4} \d{3}", plain)
    if len(parts) != 3 and not is_year_and_day:
        return {}
    if certain := _parse(plain, ["%Y %j"] if is_year_and_day else _PLAIN_FORMATS):
        return dict.fromkeys(_FORMATS_BY_ORDER, certain)
    dates = {order: _parse(plain, formats) for order, formats in _FORMATS_BY_ORDER.items()}
    return {order: date for order, date in dates.items() if date}


def _parse(text: str, formats: Iterable[str]) -> datetime.date | None:
    for form in formats:
        with contextlib.suppress(ValueError):
            return datetime.datetime.strptime(text, form).date()
    return None


def _number_in_turn(texts: list[str], first: int) -> dict[str, Day]:
    days: dict[str, Day] = {}
    for text in texts:
        days.setdefault(_label(text).casefold(), Day(first + len(days), _label(text)))
    return {text: days[_label(text).casefold()] for text in texts}


def _label(text: str) -> str:
    """Lists of sessions are split at spaces and commas, so a label has none."""
    return re.sub(r"[\s,;|]+", "-", text)
