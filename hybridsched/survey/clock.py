"""Times of day, dates and working weeks, as people write them."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from string import ascii_uppercase
from typing import Self

from hybridsched.survey.errors import InputError, error_at, quoted, warn

MINUTES_IN_A_DAY = 1440
# Times are sums of binary fractions. A plan may be this many minutes out.
TOLERANCE = 1e-6
_RANGE = r"\s*(?:[-–—]|\bto\b)\s*"
# A spreadsheet may put its own first date before a time.
_TIME = re.compile(
    r"(?:1[89]\d\d-\d\d-\d\d )?"
    r"(\d{1,2})(?:[:h]?(\d\d)(?::(\d\d(?:\.\d+)?))?|h)?\s*(?:([ap])\.?m\.?)?"
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)


def time_of_day(text: str, what: str, place: str = "") -> float:
    """Minutes after midnight, from 08:30, 0830, 8h30 or 8:30 am."""
    parts = _TIME.fullmatch(" ".join(str(text).lower().split()))
    if parts is not None:
        hours, minutes, seconds = (float(part or 0) for part in parts.groups()[:3])
        if parts[4]:
            hours = hours % 12 + 12 * (parts[4] == "p") if 1 <= hours <= 12 else math.inf
        found = 60 * hours + minutes + seconds / 60
        if max(minutes, seconds) < 60 and found <= MINUTES_IN_A_DAY:
            return found
    raise error_at(place, f"{what} is {quoted(text)}, which is not a time of day such as 08:30.")


def hours_of_work(text: str) -> tuple[float, float]:
    """When a day such as 08:00-17:00 opens, and its length. It may run past midnight."""
    ends = re.split(_RANGE, str(text).strip())
    if len(ends) != 2:
        raise InputError(f"the day is {quoted(text)}; give its start and end, as in 08:00-17:00.")
    opens, closes = time_of_day(ends[0], "the day's start"), time_of_day(ends[1], "the day's end")
    length = closes - opens + MINUTES_IN_A_DAY * (closes < opens)
    if length == 0:
        raise InputError(f"the day {quoted(text)} has no length. A whole one is 00:00-24:00.")
    if length > 16 * 60 and closes < opens:
        warn("the day", f"{text} is read as {length / 60:g} hours, running past midnight.")
    return opens, length


def clock(minutes: float) -> str:
    """The minute that a clock shows so long after a midnight."""
    whole = math.floor(minutes + TOLERANCE)
    whole %= MINUTES_IN_A_DAY + (whole == MINUTES_IN_A_DAY)
    return f"{whole // 60:02}:{whole % 60:02}"


def minutes_text(minutes: float) -> str:
    return f"{minutes:,.2f}".rstrip("0").rstrip(".")


def date_of(given: str | datetime.date, what: str, place: str = "") -> datetime.date:
    """A date with its year in full. One that could be read two ways is refused."""
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    readings = set()
    for year, month, day in _readings(str(given).lower()):
        try:
            readings.add(datetime.date(year, month, day))
        except (ValueError, OverflowError):
            continue
    if len(readings) > 1:
        either = " or ".join(map(str, sorted(readings)))
        cause = f"{what} is {quoted(given)}, which could be read two ways. Write {either}."
        raise error_at(place, cause)
    if not readings:
        raise error_at(place, f"{what} is {quoted(given)}, which is not a date such as 2027-03-01.")
    return readings.pop()


def _readings(text: str) -> Iterator[tuple[int, int, int]]:
    numbers = re.findall(r"[0-9]+", text)
    months = [m for word in re.findall("[a-z]{3,}", text) if (m := _among(word, _MONTHS)) >= 0]
    years = [number for number in numbers if len(number) == 4 and "1900" < number < "3000"]
    others = [int(number) for number in numbers if len(number) <= 2]
    if len(years) != 1 or len(numbers) + len(months) != 3 or len(others) + len(months) != 2:
        return
    if months:
        yield from ((int(years[0]), months[0] + 1, day) for day in others)
        return
    yield int(years[0]), others[0], others[1]
    if numbers[0] != years[0]:
        yield int(years[0]), others[1], others[0]


def _among(word: str, names: tuple[str, ...]) -> int:
    found = [number for number, name in enumerate(names) if name.startswith(word)]
    return found[0] if len(found) == 1 else -1


@dataclass(frozen=True)
class Calendar:
    """Turns working days, counted from 1, into dates."""

    first: datetime.date
    offsets: tuple[int, ...]  # The working days of the week that begins on the first date.

    @classmethod
    def of(cls, start: str | datetime.date, weekdays: str) -> Self:
        first, working = date_of(start, "the start date"), _weekdays(weekdays)
        offsets = tuple(n for n in range(7) if (first.weekday() + n) % 7 in working)
        calendar = cls(first, offsets)
        if offsets[0]:
            off = f"{first} is a {_WEEKDAYS[first.weekday()].title()}, and --weekdays is {weekdays}"
            warn("the start date", f"{off}, so day 1 is {calendar.date(1)}.")
        return calendar

    def date(self, day: int) -> datetime.date:
        weeks, rest = divmod(day - 1, len(self.offsets))
        return self.first + datetime.timedelta(7 * weeks + self.offsets[rest])

    def day(self, date: datetime.date) -> int:
        """The first working day on or after this date."""
        weeks, rest = divmod((date - self.first).days, 7)
        return 1 + weeks * len(self.offsets) + sum(offset < rest for offset in self.offsets)


def _weekdays(text: str) -> set[int]:
    if str(text).strip().lower() == "all":
        return set(range(7))
    working: set[int] = set()
    for part in re.split(r"[,;\s]+", re.sub(_RANGE, "-", str(text).strip().lower())):
        ends = [_among(word, _WEEKDAYS) for word in part.split("-")]
        if min(ends) < 0 or len(ends) > 2:
            raise InputError(f"the weekdays are {quoted(text)}; write mon-fri, tue,thu or all.")
        working |= {(ends[0] + n) % 7 for n in range(1 + (ends[-1] - ends[0]) % 7)}
    return working


def session_label(date: datetime.date, count: int) -> str:
    """The day of the year, and A for its first session (count 0), B for its second, and so on."""
    letters = ""
    while count >= 0:
        count, letter = divmod(count, 26)
        letters, count = ascii_uppercase[letter] + letters, count - 1
    return f"{date.timetuple().tm_yday:03}{letters}"
