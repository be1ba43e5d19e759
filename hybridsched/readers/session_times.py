"""When each row of a session table was observed, from its dates and times in any columns."""

import contextlib
import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hybridsched.readers.rows import BLANK_CELLS, Row
from hybridsched.readers.rule_columns import minutes_parser
from hybridsched.readers.session_days import Day, Days, read_days
from hybridsched.readers.table import Table
from hybridsched.survey.clock import MINUTES_IN_A_DAY, time_of_day
from hybridsched.survey.errors import ErrorList, InputError, error_at, quoted

NO_DAY = Day(0, "")
DAY_ROLES = "date", "year", "month", "week", "day", "day of year"
# Times that are closer than this many minutes, with midnight between them, are of one night.
SAME_NIGHT = 360
DITTO = {"", '"', "''", "〃", "”", "ditto"}
_AS_ABOVE = BLANK_CELLS | DITTO
_CLOCK = r"\d{1,2}(?:[:h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?)"
_DATE_AND_TIME = re.compile(
    rf"(?:(?P<date>.*?)(?:,? |(?<=\d)[t_]))??(?P<clock>{_CLOCK})"
    r" ?(?P<zone>z|(?:utc|gmt)?(?:[+-]\d\d?(?::?\d\d)?)?)",
    re.IGNORECASE,
)
_RANGE = re.compile(
    rf"((?:.* )?(?:\d\d?[:h.]?\d\d(?: ?[ap]m)?)) ?(?:[-–—]|to) ?({_CLOCK}|\d\d?\.?\d\d)",
    re.IGNORECASE,
)


class When(NamedTuple):
    """The start and the end are in minutes from the beginning of day number 0."""

    day: Day = NO_DAY
    start: float | None = None
    end: float | None = None


@dataclass
class Times:
    rows: list[When]
    errors: ErrorList = field(default_factory=ErrorList)  # They matter only to a log.
    notes: list[str] = field(default_factory=list)  # Sentences about what was assumed.


class _Stamp(NamedTuple):
    """A cell as the text of its date, and its time in minutes after midnight."""

    date: str = ""
    minutes: float | None = None
    zone: int | None = None  # Minutes ahead of UTC.
    text: str = ""


def read_times(table: Table, rows: Sequence[Row], columns: dict[str, int]) -> Times:
    """`columns` gives the column of each role. A row without a date is on the day above."""
    starts, ends = _stamps(rows, columns)
    texts = [stamp.date for pair in zip(starts, ends, strict=True) for stamp in pair if stamp.date]
    days = read_days(texts, of_year="day of year" in columns)
    times = Times([], notes=[days.doubt] if days.doubt else [])
    lengths = _lengths(table, rows, columns.get("duration"), times.errors)
    has_clock = any(stamp.minutes is not None for stamp in (*starts, *ends))
    if len({stamp.zone is None for stamp in (*starts, *ends) if stamp.minutes is not None}) > 1:
        cause = "some times have a time zone and some have none. Give it for all, or for none."
        times.errors.add(error_at(table.place, cause))
    above, seen = When(days.by_text[texts[0]] if texts else NO_DAY), set[Day]()
    without_times = []
    for row, start, end, length in zip(rows, starts, ends, lengths, strict=True):
        when = When(days.by_text[start.date] if start.date else above.day)
        with times.errors:
            _require_readable(start, end, days, row.place)
            if days.are_names and when.day != above.day and when.day in seen:
                cause = f"{quoted(start.date)} comes again after other days. Give dates."
                raise error_at(row.place, cause)
            if has_clock and not (start.date or start.text or end.text or length):
                when = above
                without_times.append(row.place)
            elif has_clock:
                when = when._replace(start=_start(start, when.day, above, row.place))
                when = when._replace(end=_end(when, start, end, length, days, row.place))
            elif end.date:  # Occupations of whole days.
                first, last = when.day.number, days.by_text[end.date].number
                when = When(when.day, first * MINUTES_IN_A_DAY, (last + 1) * MINUTES_IN_A_DAY)
            if when.start is not None and when.end is not None and when.end <= when.start:
                when = when._replace(end=None)
                raise error_at(row.place, "the occupation does not end after it starts.")
        times.rows.append(above := when)
        seen.add(when.day)
    if without_times:
        note = f"Rows without times take those of the row above, first at {without_times[0]}."
        times.notes.append(note)
    return times


def _stamps(rows: Sequence[Row], columns: dict[str, int]) -> tuple[list[_Stamp], list[_Stamp]]:
    """The start and the end of each row, each with its date from whichever column has one."""

    def cells(role: str) -> list[str]:
        own = [row.cells[columns[role]] for row in rows] if role in columns else [""] * len(rows)
        return ["" if cell in _AS_ABOVE else " ".join(cell[:80].split()) for cell in own]

    def stamps(clocks: list[str], dates: list[str]) -> list[_Stamp]:
        are_fractions = all(re.fullmatch(r"0([.,]\d+)?|", cell) for cell in clocks)
        split = functools.cache(_split)
        found = []
        for clock, date in zip(clocks, dates, strict=True):
            own, day = split(clock, True, are_fractions), split(date, False, False)
            if not clock:  # A column of dates may hold the times too.
                own = day if day.minutes is not None else _Stamp()
            found.append(own if own.date else own._replace(date=day.date))
        return found

    starts, ends = cells("start"), cells("end")
    for i, cell in enumerate(starts if "end" not in columns else ()):
        if both := _RANGE.fullmatch(cell):
            starts[i], ends[i] = both.groups()
    days = _day_texts({role: cells(role) for role in DAY_ROLES if role in columns})
    return stamps(starts, days or [""] * len(rows)), stamps(ends, cells("end date"))


def _day_texts(cells: dict[str, list[str]]) -> list[str]:
    """Each row's day as one text, from the columns that tell the most days apart."""

    def joined(*wanted: str) -> list[str]:
        roles = [role for role in wanted if role in cells]
        parts, texts = dict.fromkeys(roles, ""), []
        for own in zip(*(cells[role] for role in roles), strict=True):
            parts |= {role: cell for role, cell in zip(roles, own, strict=True) if cell}
            padded = (c.zfill(3 * (role == "day of year")) for role, c in parts.items() if c)
            texts.append(" ".join(padded) if any(own) else "")
        return texts

    choices = joined("date"), joined("year", "day of year"), joined("year", "month", "week", "day")
    return max(choices, key=lambda texts: len(set(texts) - {""}))


def _split(cell: str, is_clock: bool, is_fraction: bool) -> _Stamp:
    """`is_clock` says that the column is one of times, so that 0900 is not taken as a date."""
    text = cell if is_clock else ""
    if serial := re.fullmatch(r"(0|[2-7]\d{4})(?:[.,](\d+))?", cell):  # A spreadsheet's days.
        date, minutes = serial[1].lstrip("0"), MINUTES_IN_A_DAY * float(f"0.{serial[2] or 0}")
        if (date and serial[2]) or is_fraction:
            return _Stamp(date, round(minutes, 2), text=cell)
    parts = _DATE_AND_TIME.fullmatch(cell)
    with contextlib.suppress(InputError):
        if parts:
            # A spreadsheet may put its epoch before a time.
            date = re.sub(r"^(1899|190[04])-\d\d-\d\d$", "", parts["date"] or "")
            return _Stamp(date, time_of_day(parts["clock"], ""), _zone(parts["zone"]), cell)
        if is_clock and cell:
            clock = re.sub(r"^(\d\d?)\.(\d\d)$", r"\1:\2", cell)
            clock = re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", clock)
            return _Stamp("", time_of_day(clock, ""), text=cell)
    if is_clock and (parts or not re.search(r"\d{4}|\d\W\w+\W\d", cell)):
        return _Stamp(text=cell)
    return _Stamp(cell, text=text)


def _zone(text: str) -> int | None:
    if offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", text):
        return (60 * int(offset[2]) + int(offset[3] or 0)) * (-1 if offset[1] == "-" else 1)
    return 0 if text else None


def _lengths(
    table: Table, rows: Sequence[Row], column: int | None, errors: ErrorList
) -> list[float | None]:
    lengths: list[float | None] = [None] * len(rows)
    if column is not None:
        parse = minutes_parser(table, column)
        for i, (place, cells) in enumerate(rows):
            if cells[column] not in _AS_ABOVE:
                with errors:
                    lengths[i] = parse(cells[column], "the duration", place)
    return lengths


def _require_readable(start: _Stamp, end: _Stamp, days: Days, place: str) -> None:
    for what, stamp in (("start", start), ("end", end)):
        if stamp.date in days.unreadable:
            cause = f"{quoted(stamp.date)} is not a date like the others. Write it as 2027-03-01."
            raise error_at(place, cause)
        # A spreadsheet leaves out the time of a date at midnight.
        is_midnight = stamp.text == stamp.date and not days.are_names
        if stamp.text and stamp.minutes is None and not is_midnight:
            cause = f"the {what} is {quoted(stamp.text)}, which is not a time such as 08:30"
            raise error_at(place, f"{cause} or 2027-03-01 08:30.")


def _minutes(stamp: _Stamp, day: Day) -> float:
    return day.number * MINUTES_IN_A_DAY + (stamp.minutes or 0) - (stamp.zone or 0)


def _start(start: _Stamp, day: Day, above: When, place: str) -> float:
    if not start.text:
        raise error_at(place, "the start is missing.")
    minutes = _minutes(start, day)
    if not start.date and above.start is not None:  # The day above may have passed midnight.
        later = minutes + MINUTES_IN_A_DAY
        if later - above.start < 2 * SAME_NIGHT and later - (above.end or above.start) < SAME_NIGHT:
            return later
    return minutes


def _end(
    when: When, start: _Stamp, end: _Stamp, length: float | None, days: Days, place: str
) -> float | None:
    assert when.start is not None
    if not end.text:
        return None if length is None else when.start + length
    if end.date:
        return _minutes(end, days.by_text[end.date])
    length = _minutes(end, NO_DAY) - _minutes(start, NO_DAY)
    if length < 0 and (start.minutes or 0) < 13 * 60:  # 11:30 to 1:00 may be on a 12-hour clock.
        cause = f"the end {quoted(end.text)} is before the start."
        raise error_at(place, f"{cause} Use a 24-hour clock, or give the date of the end.")
    return when.start + length % MINUTES_IN_A_DAY
