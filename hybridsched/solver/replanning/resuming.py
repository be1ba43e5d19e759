"""When work resumes: the forms that `resume` takes, and the days and times that it may name."""

import datetime
import re
from collections.abc import Sequence

from hybridsched.survey.availability import parse_day
from hybridsched.survey.clock import time_of_day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import InputError, quoted
from hybridsched.survey.limits import MAX_DAY
from hybridsched.survey.plan import Step
from hybridsched.survey.plan_dates import working_day_on

Resume = int | str | datetime.date | datetime.time

# A time at the end of the text. A bare number is a day, so a time has ":", "h", "am" or "pm".
_WITH_TIME = re.compile(
    r"(?:(.*?)(?:[\s,]+|(?<=[0-9])t))??(?:at\s+)?(\d+(?:[:h]\S*?|(?=\s*[ap]\.?m))(?:\s*[ap]\.?m\.?)?)",
    re.I,
)
_FORMS = 'a day, a time or both, as in 3, 2027-03-03, 11:30 or "day 2 11:30"'


def day_and_time(
    resume: Resume | None, tried: Sequence[Step], day: WorkingDay
) -> tuple[int, float | None]:
    """The day's number and, in the middle of a day, the minutes after the usual opening."""
    last = max((step.day or 0 for step in tried), default=0)
    if resume is None:
        return last + 1, None
    given_day, given_time = _parts(resume)
    if given_day is None and not tried:
        cause = "no session is marked, so a time alone does not say on which day work resumes."
        raise InputError(f'{cause} Give both, as in "day 1 {given_time}".')
    number = last if given_day is None else _number(given_day, day, given_time is not None)
    if number < last + (given_time is None):
        way_out = "Correct its day in the plan"
        if number == last and day.opens is not None:
            way_out += f', or give the time too, as in "day {number} 11:30"'
        raise InputError(
            f"session {quoted(tried[-1].session)} is marked {tried[-1].status} on day {last}, "
            f"so work cannot resume on day {number}. {way_out}."
        )
    return number, None if given_time is None else _minutes(given_time, number, day)


def _parts(resume: Resume) -> tuple[int | str | datetime.date | None, str | None]:
    if isinstance(resume, datetime.time):
        return None, f"{resume:%H:%M:%S}"
    if isinstance(resume, datetime.datetime) and resume.time() != datetime.time():
        return resume.date(), f"{resume:%H:%M:%S}"
    if isinstance(resume, str) and (parts := _WITH_TIME.fullmatch(resume.strip())):
        return parts[1] or None, parts[2]
    return resume, None


def _number(given: int | str | datetime.date, day: WorkingDay, has_time: bool) -> int:
    if re.fullmatch("0|-[0-9]+", str(given).strip()):
        raise InputError(f"work cannot resume on day {given}; days are numbered from 1.")
    if isinstance(given, str) and not re.search(r"^(day)?\s*[0-9]+$|[0-9]{4}", given.strip(), re.I):
        raise InputError(f"--resume is {quoted(given)}; give {_FORMS}.")
    date = parse_day(given, "the day to resume")
    if isinstance(date, int):
        return date
    if day.calendar is None:
        raise InputError("to resume on a date, give --start too; or give the number of the day.")
    if date < day.calendar.first:
        raise InputError(f"work cannot resume on {date}, before the start on {day.calendar.first}.")
    if day.calendar.day(date) > MAX_DAY:
        raise InputError(f"{date} is past the limit of {MAX_DAY:,} working days.")
    if has_time and working_day_on(date, day.calendar) is None:
        way_out = "To work on it, give it hours in the calendar."
        raise InputError(f"work cannot resume on {date}, which is not a working day. {way_out}")
    return day.calendar.day(date)


def _minutes(text: str, number: int, day: WorkingDay) -> float:
    if day.opens is None:
        raise InputError("the routes of a .vrp file have no clock, so resume with a day's number.")
    time, shift = (
        day.since_opening(time_of_day(text, "the time to resume"), number),
        day.shift(number),
    )
    if not shift.opens <= time < shift.closes:
        hours = f"day {number} has the hours {shift.hours_text(day.opens)}"
        morning = number if time < shift.opens else number + 1
        way_out = f"To resume in the morning, give --resume {morning}."
        raise InputError(f"work cannot resume at {day.time_text(time)}: {hours}. {way_out}")
    return time
