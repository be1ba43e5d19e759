"""Parses and formats times of day, dates and working weeks."""

import datetime
import math
import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from string import ascii_uppercase
from typing import Self

from hybridsched.survey.errors import InputError, error_at, quoted, warn

MINUTES_IN_A_DAY = 1440
# Times are floating-point sums, so a plan may miss a limit by this many minutes.
TOLERANCE = 1e-6
_RANGE_SEPARATOR = r"\s*(?:[-–—]|\bto\b)\s*"
_NEXT_PERIOD = re.compile(r"\s*(?:[,;&+/]|\band\b)\s*|\s+(?=\d)")
# A spreadsheet may put its epoch, such as 1899-12-30, before a time.
_TIME = re.compile(
    r"(?:1[89]\d\d-\d\d-\d\d )?"
    r"(\d{1,2})(?:[:h]?(\d\d)(?::(\d\d(?:\.\d+)?))?|h)?\s*(?:([ap])\.?m\.?)?"
)
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)

Span = tuple[float, float]  # A start and an end, in minutes.


def time_of_day(text: str, what: str, place: str = "") -> float:
    """Minutes after midnight, from 08:30, 0830, 8h30 or 8:30 am. `what` names it in an error."""
    parts = _TIME.fullmatch(" ".join(str(text).lower().split()))
    if parts is not None:
        hours, minutes, seconds = (float(part or 0) for part in parts.groups()[:3])
        if am_or_pm := parts[4]:
            hours = hours % 12 + 12 * (am_or_pm == "p") if 1 <= hours <= 12 else math.inf
        found = 60 * hours + minutes + seconds / 60
        if max(minutes, seconds) < 60 and found <= MINUTES_IN_A_DAY:
            return found
    raise error_at(place, f"{what} is {quoted(text)}, which is not a time of day such as 08:30.")


def hours_of_work(text: str, place: str = "") -> list[Span]:
    """The periods of a day such as 08:00-17:00, 22:00-06:00 or 08:00-12:00 13:00-17:00.

    They are in minutes after the first midnight, so those of a night go on past 1440.
    """
    parts = re.split(_RANGE_SEPARATOR, str(text).strip())
    # Each part in the middle holds the end of one period and the start of the next.
    ends = [parts[0], *(end for part in parts[1:-1] for end in _NEXT_PERIOD.split(part)), parts[-1]]
    if len(parts) < 2 or len(ends) != 2 * len(parts) - 2:
        forms = "as in 08:00-17:00, or 08:00-12:00,13:00-17:00 with a break"
        raise error_at(place, f"the day is {quoted(text)}; give its start and end, {forms}.")
    times: list[float] = []
    for index, end in enumerate(ends):
        time = time_of_day(end, f"the day's {('start', 'end')[index % 2]}", place)
        while times and time < times[-1]:
            time += MINUTES_IN_A_DAY
        times.append(time)
    spans, length = list(zip(times[::2], times[1::2], strict=True)), times[-1] - times[0]
    if any(opens == closes for opens, closes in spans):
        raise error_at(place, f"the day {quoted(text)} has no length. A whole one is 00:00-24:00.")
    if length > MINUTES_IN_A_DAY:
        raise error_at(place, f"the periods of the day {quoted(text)} overlap or are out of order.")
    if length > 16 * 60 and times[-1] > MINUTES_IN_A_DAY:
        hours = f"{text} is read as {length / 60:g} hours, running past midnight."
        warn(place or "the day", hours)
    return spans


def clock_text(minutes: float) -> str:
    """Minutes after midnight as HH:MM, rounded down. The end of the first day is 24:00."""
    whole = math.floor(minutes + TOLERANCE)
    if whole != MINUTES_IN_A_DAY:
        whole %= MINUTES_IN_A_DAY
    return f"{whole // 60:02}:{whole % 60:02}"


def minutes_text(minutes: float) -> str:
    return f"{minutes:,.2f}".rstrip("0").rstrip(".")


def date_of(given: str | datetime.date, what: str, place: str = "") -> datetime.date:
    """Parse a date, which must have a four-digit year. An ambiguous one is refused."""
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    readings = set()
    for year, month, day in _date_readings(str(given).lower()):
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


def _date_readings(text: str) -> Iterator[tuple[int, int, int]]:
    """Each year, month and day that the text could mean, whether that date exists or not."""
    numbers = re.findall(r"[0-9]+", text)
    months = [m for word in re.findall("[a-z]{3,}", text) if (m := _index_of(word, _MONTHS)) >= 0]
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


def _index_of(prefix: str, names: tuple[str, ...]) -> int:
    """The index of the only name with this prefix, or -1."""
    found = [number for number, name in enumerate(names) if name.startswith(prefix)]
    return found[0] if len(found) == 1 else -1


@dataclass(frozen=True)
class Calendar:
    """Turns working days, counted from 1, into dates."""

    first: datetime.date
    offsets: tuple[int, ...]  # The working days in the week from `first`, in days after it.
    # Sorted exceptions from `first` on: dates off in the working week, and dates worked outside it.
    off: tuple[datetime.date, ...] = ()
    extra: tuple[datetime.date, ...] = ()

    @classmethod
    def of(
        cls,
        start: str | datetime.date,
        weekdays: str,
        off: Collection[datetime.date] = (),
        worked: Collection[datetime.date] = (),
    ) -> Self:
        first, working = date_of(start, "the start date"), _parse_weekdays(weekdays)
        offsets = tuple(n for n in range(7) if (first.weekday() + n) % 7 in working)
        calendar = cls(
            first,
            offsets,
            tuple(sorted({d for d in off if d >= first and d.weekday() in working})),
            tuple(sorted({d for d in worked if d >= first and d.weekday() not in working})),
        )
        if calendar.date(1) != first:
            why = f"a {_WEEKDAYS[first.weekday()].title()}, and --weekdays is {weekdays}"
            why = "off" if first in off else why
            warn("the start date", f"{first} is {why}, so day 1 is {calendar.date(1)}.")
        return calendar

    @lru_cache(maxsize=4096)  # noqa: B019 (A calendar is small, and equal ones share entries.)
    def date(self, day: int) -> datetime.date:
        def days_through(elapsed: int) -> int:
            return self._days_before(self.first.toordinal() + elapsed + 1)

        reach = 7 * (abs(day) + len(self.off) + 1)
        elapsed = bisect_left(range(-reach, reach), day, key=days_through) - reach
        return self.first + datetime.timedelta(elapsed)

    def day(self, date: datetime.date) -> int:
        """The first working day on or after this date."""
        return 1 + self._days_before(date.toordinal())

    def _days_before(self, ordinal: int) -> int:
        weeks, rest = divmod(ordinal - self.first.toordinal(), 7)
        usual = weeks * len(self.offsets) + bisect_left(self.offsets, rest)
        off = bisect_left(self.off, ordinal, key=datetime.date.toordinal)
        return usual - off + bisect_left(self.extra, ordinal, key=datetime.date.toordinal)


def _parse_weekdays(text: str) -> set[int]:
    if str(text).strip().lower() == "all":
        return set(range(7))
    working: set[int] = set()
    for part in re.split(r"[,;\s]+", re.sub(_RANGE_SEPARATOR, "-", str(text).strip().lower())):
        ends = [_index_of(word, _WEEKDAYS) for word in part.split("-")]
        if min(ends) < 0 or len(ends) > 2:
            raise InputError(f"the weekdays are {quoted(text)}; write mon-fri, tue,thu or all.")
        working |= {(ends[0] + n) % 7 for n in range(1 + (ends[-1] - ends[0]) % 7)}
    return working


def session_label(date: datetime.date, count: int) -> str:
    """The day of the year and a letter: A for the day's first session (count 0), then B, ..."""
    letters = ""
    while count >= 0:
        count, letter = divmod(count, 26)
        letters, count = ascii_uppercase[letter] + letters, count - 1
    return f"{date.timetuple().tm_yday:03}{letters}"
