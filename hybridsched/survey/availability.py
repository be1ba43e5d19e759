"""What a network says of particular days: its calendar, and when a station may be observed."""

import datetime
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral

from hybridsched.survey.clock import date_of, hours_of_work, time_of_day
from hybridsched.survey.errors import collecting_errors, error_at, quoted
from hybridsched.survey.limits import MAX_DAY

OFF = "off"
# A working day's number from 1, or a date. Either may be given as text.
Day = int | str | datetime.date


def parse_day(given: Day, what: str, place: str = "") -> int | datetime.date:
    """A day's number or a date. `what` names it in an error."""
    text = str(given).strip().lower().removeprefix("day").strip()
    is_number = isinstance(given, Integral) or text.removeprefix("-").isdecimal()
    if not is_number and (len(text) >= 6 or isinstance(given, datetime.date)):
        return date_of(given if isinstance(given, datetime.date) else str(given), what, place)
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= MAX_DAY):
        wanted = f"a day's number from 1 to {MAX_DAY:,}, or a date such as 2027-03-01"
        raise error_at(place, f"{what} is {quoted(given)}; give {wanted}.")
    return int(text)


def parse_day_range(owner: object, whose: str, place: str) -> None:
    """Parse the `first_day` and `last_day` of a frozen dataclass in place."""
    with collecting_errors() as errors:
        for key in ("first_day", "last_day"):
            if (given := getattr(owner, key)) is not None:
                with errors:
                    what = f"the {key.replace('_', ' ')} of {whose}"
                    object.__setattr__(owner, key, parse_day(given, what, place))


@dataclass(frozen=True, kw_only=True)
class Availability:
    """When a station may be observed. It holds for every session that lists the station.

    Attributes:
        earliest: The time of day before which no session may start, as in "10:00".
        latest: The time of day by which each session must end.
        first_day: The first day on which it may be observed, as a number from 1 or a date.
        last_day: The last such day.
    """

    earliest: str | None = None
    latest: str | None = None
    first_day: Day | None = None
    last_day: Day | None = None
    _place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        with collecting_errors() as errors:
            for what, time in (("earliest", self.earliest), ("latest", self.latest)):
                if time is not None:
                    with errors:
                        time_of_day(time, f"the {what} time of a station", self._place)
            parse_day_range(self, "a station", self._place)


@dataclass(frozen=True)
class CalendarDay:
    """A day that differs from the usual working day.

    Attributes:
        day: Its number from 1, or its date.
        hours: Its own hours, such as "08:00-12:00" or "08:00-12:00 13:00-17:00"; or "off" for a
            date without work. Hours on a date outside the working week add a working day.
        base: The station where its receivers start and end, in place of the usual base.
        absent: The receivers that do not work on it, such as "R2"; or whole parties.
    """

    day: Day
    _: KW_ONLY
    hours: str | None = None
    base: str | None = None
    absent: Sequence[str] = ()
    _place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        absent = self.absent.split() if isinstance(self.absent, str) else self.absent
        object.__setattr__(self, "absent", tuple(dict.fromkeys(absent)))
        with collecting_errors() as errors:
            with errors:
                object.__setattr__(self, "day", parse_day(self.day, "the day", self._place))
            if self.hours is not None and str(self.hours).strip().lower() == OFF:
                object.__setattr__(self, "hours", OFF)
                self._check_day_off()
            elif self.hours is not None:
                hours_of_work(self.hours, self._place)

    def _check_day_off(self) -> None:
        if isinstance(self.day, int):
            cause = f"day {self.day} cannot be off, since only working days have numbers."
            raise error_at(self._place, f"{cause} Give its date.")
        if self.base is not None or self.absent:
            cause = f"{self.day} is off, so it can have no base and no absent receivers."
            raise error_at(self._place, cause)
