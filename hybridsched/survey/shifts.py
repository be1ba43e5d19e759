"""A shift is the work of one day: its hours and breaks, its base and its absent receivers."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from hybridsched.survey.availability import OFF, CalendarDay
from hybridsched.survey.clock import (
    MINUTES_IN_A_DAY,
    TOLERANCE,
    Calendar,
    Span,
    clock_text,
    hours_of_work,
)
from hybridsched.survey.errors import collecting_errors, error_at, warn

NEEDS_START = "give the date of day 1 too, as in --start 2027-03-01."


@dataclass(frozen=True)
class Shift:
    """Times are minutes after the usual day opens, so they can be negative.

    No work is done in a break. Driving, setting up and packing up pause for it and then go on,
    but a session cannot pause, so it lies wholly before the break or after it.
    """

    opens: float
    closes: float
    breaks: tuple[Span, ...] = ()
    base: str | None = None  # None stands for the usual base.
    absent: tuple[str, ...] = ()
    place: str = ""  # Its row in the calendar, if it has one.

    @classmethod
    def of(cls, spans: list[Span], origin: float) -> "Shift":
        """`spans` are hours of work, and `origin` the usual opening, both after midnight."""
        breaks = tuple((end - origin, start - origin) for (_, end), (start, _) in pairwise(spans))
        return cls(spans[0][0] - origin, spans[-1][1] - origin, breaks)

    @property
    def spans(self) -> list[Span]:
        """The periods of work between the breaks."""
        times = [self.opens, *(time for pause in self.breaks for time in pause), self.closes]
        return list(zip(times[::2], times[1::2], strict=True))

    def hours_text(self, origin: float) -> str:
        spans = (f"{clock_text(origin + a)}-{clock_text(origin + b)}" for a, b in self.spans)
        return " ".join(spans)

    def after_work(self, time: float, minutes: float) -> float:
        """When work that can pause for the breaks is done, if it begins at this time."""
        end = time + minutes
        for pause, resume in self.breaks:
            if minutes and time < resume and end > pause + TOLERANCE / 2:
                end += resume - max(pause, time)
        return end

    def before_work(self, time: float, minutes: float) -> float:
        """When work that can pause for the breaks must begin, if it is to be done by this time."""
        begin = time - minutes
        for pause, resume in reversed(self.breaks):
            if minutes and time > pause and begin < resume - TOLERANCE / 2:
                begin -= min(resume, time) - pause
        return begin

    def earliest_start(self, time: float, minutes: float) -> float:
        """The first start from this time on at which a session of this length meets no break."""
        for pause, resume in self.breaks:
            if time < resume and time + minutes > pause + TOLERANCE / 2:
                time = resume
        return time


def listed_shifts(
    rows: Iterable[CalendarDay], usual: Shift, origin: float, calendar: Calendar | None
) -> dict[int, Shift]:
    """The shifts that a network's calendar describes, by the number of the day."""
    shifts: dict[int, Shift] = {}
    with collecting_errors() as errors:
        for row in rows:
            with errors:
                if (day := _number_of(row, calendar)) is None:
                    continue
                if day in shifts:
                    other = f", in {shifts[day].place}" if shifts[day].place else ""
                    raise error_at(row._place, f"day {day} is already in the calendar{other}.")
                shift = usual if row.hours is None else _own_hours(row.hours, usual, origin)
                shifts[day] = replace(
                    shift, base=row.base, absent=tuple(row.absent), place=row._place
                )
    return shifts


def _own_hours(hours: str, usual: Shift, origin: float) -> Shift:
    spans = hours_of_work(hours)
    # Where the usual day passes midnight, hours that start after midnight are on the next date.
    usual_end = origin + usual.closes - MINUTES_IN_A_DAY
    return Shift.of(spans, origin - MINUTES_IN_A_DAY * (spans[0][0] < usual_end))


def _number_of(row: CalendarDay, calendar: Calendar | None) -> int | None:
    """The number of a row's day, or None if it is off or before the campaign."""
    if not isinstance(date := row.day, datetime.date):
        return int(date)
    if calendar is None:
        raise error_at(row._place, f"the calendar has the date {date}, so {NEEDS_START}")
    if date < calendar.first:
        warn(row._place or "the calendar", f"{date} is before the start, so it has no effect.")
        return None
    if row.hours == OFF:
        return None
    if calendar.date(day := calendar.day(date)) != date:
        raise error_at(row._place, f"{date} is not a working day. To work on it, give its hours.")
    return day
