"""When each row of a session table was observed, from its dates and times in any columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hybridsched.readers.sessions.session_days import Day, Days, read_days
from hybridsched.readers.sessions.time_cells import AS_ABOVE, Stamp, read_stamps
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.rule_columns import minutes_parser
from hybridsched.readers.tables.table import Table
from hybridsched.survey.clock import MINUTES_IN_A_DAY
from hybridsched.survey.errors import ErrorList, error_at, quoted

NO_DAY = Day(0, "")
# Times that are closer than this many minutes, with midnight between them, are of one night.
SAME_NIGHT = 360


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


def read_times(table: Table, rows: Sequence[Row], columns: dict[str, int]) -> Times:
    """`columns` gives the column of each role. A row without a date is on the day above."""
    starts, ends = read_stamps(rows, columns)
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


def _lengths(
    table: Table, rows: Sequence[Row], column: int | None, errors: ErrorList
) -> list[float | None]:
    lengths: list[float | None] = [None] * len(rows)
    if column is not None:
        parse = minutes_parser(table, column)
        for i, (place, cells) in enumerate(rows):
            if cells[column] not in AS_ABOVE:
                with errors:
                    lengths[i] = parse(cells[column], "the duration", place)
    return lengths


def _require_readable(start: Stamp, end: Stamp, days: Days, place: str) -> None:
    for what, stamp in (("start", start), ("end", end)):
        if stamp.date in days.unreadable:
            cause = f"{quoted(stamp.date)} is not a date like the others. Write it as 2027-03-01."
            raise error_at(place, cause)
        # A spreadsheet leaves out the time of a date at midnight.
        is_midnight = stamp.text == stamp.date and not days.are_names
        if stamp.text and stamp.minutes is None and not is_midnight:
            cause = f"the {what} is {quoted(stamp.text)}, which is not a time such as 08:30"
            raise error_at(place, f"{cause} or 2027-03-01 08:30.")


def _minutes(stamp: Stamp, day: Day) -> float:
    return day.number * MINUTES_IN_A_DAY + (stamp.minutes or 0) - (stamp.zone or 0)


def _start(start: Stamp, day: Day, above: When, place: str) -> float:
    if not start.text:
        raise error_at(place, "the start is missing.")
    minutes = _minutes(start, day)
    if not start.date and above.start is not None:  # The day above may have passed midnight.
        later = minutes + MINUTES_IN_A_DAY
        if later - above.start < 2 * SAME_NIGHT and later - (above.end or above.start) < SAME_NIGHT:
            return later
    return minutes


def _end(
    when: When, start: Stamp, end: Stamp, length: float | None, days: Days, place: str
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
