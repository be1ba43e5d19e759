"""Makes a plan's day numbers agree with its dates, either of which a person may have edited.

A label starts with the day of the year that was planned, so it shows which of the two was edited.
"""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from hybridsched.survey.clock import Calendar
from hybridsched.survey.errors import collecting_errors, error_at, quoted, quoted_list, warn
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.spreadsheet_values import date_readings


def dates_of(steps: Sequence[Step], calendar: Calendar | None = None) -> list[datetime.date | None]:
    """Each step's date. The whole column, its labels and the calendar settle one like 03/01/27."""
    readings = [_readings(step, calendar) for step in steps]
    votes = Counter(
        order
        for step, dates in zip(steps, readings, strict=True)
        for order, date in dates.items()
        if len(dates) == 1 or _fits_label(step, date) or date == _date_of_day(step, calendar)
    )
    found: list[datetime.date | None] = []
    with collecting_errors() as errors:
        for step, dates in zip(steps, readings, strict=True):
            likeliest = _likeliest(dates, votes)
            found.append(likeliest[0] if likeliest else None)
            if step._date and len(likeliest) != 1:
                either = " or ".join(map(str, likeliest))
                two_ways = f"could be read in more than one way. Write {either}"
                cause = two_ways if likeliest else "is not a date such as 2027-03-01"
                errors.add(error_at(step._place, f"the date {quoted(step._date)} {cause}."))
    return found


def _readings(step: Step, calendar: Calendar | None) -> dict[str, datetime.date]:
    """A date without a year takes that of its day."""
    dates, planned = {}, _date_of_day(step, calendar)
    for order, (year, month, day) in date_readings(step._date).items():
        with suppress(ValueError):
            if order != "my":
                dates[order] = datetime.date(year or (planned.year if planned else 0), month, day)
    return dates


def _likeliest(dates: dict[str, datetime.date], votes: Counter[str]) -> list[datetime.date]:
    most = max((votes[order] for order in dates), default=0)
    return sorted({date for order, date in dates.items() if votes[order] == most})


def _fits_label(step: Step, date: datetime.date) -> bool | None:
    """Whether the step's label was made for this date, or None if it has no such label."""
    label = re.fullmatch("([0-9]{3})[A-Z]+", step._label)
    return label and int(label[1]) == date.timetuple().tm_yday


def _date_of_day(step: Step, calendar: Calendar | None) -> datetime.date | None:
    return calendar.date(step.day) if calendar and step.day else None


def working_day_on(date: datetime.date, calendar: Calendar) -> int | None:
    """The number of the working day on this date, if there is one."""
    day = calendar.day(date)
    return day if 1 <= day < 100_000 and calendar.date(day) == date else None


def with_agreed_days(plan: Plan, calendar: Calendar | None, is_under_way: bool) -> Plan:
    """The plan with each edit of a date or a day applied to the other, and its step pinned.

    If the calendar is not the one that the plan was made with, a plan that is under way keeps its
    dates, and any other keeps its day numbers. `require_true_dates` must follow.
    """
    if calendar is None or not any(step._date for step in plan.steps):
        return plan
    dated = list(zip(plan.steps, dates_of(plan.steps, calendar), strict=True))
    agreeing = {step.day for step, date in dated if date and date == _date_of_day(step, calendar)}
    last_agreed = calendar.date(max(filter(None, agreeing))) if agreeing else datetime.date.min
    steps, renumbered, later_days = [], False, _days_after_days_off(dated, calendar)
    for step, date in dated:
        if date is None:
            steps.append(step)
            continue
        fits_label, planned = _fits_label(step, date), _date_of_day(step, calendar)
        dated_day = working_day_on(date, calendar)
        is_edited = not dated_day or (dated_day != step.day and not plan._days_are_dates)
        day, is_pinned = dated_day or step.day, is_edited if fits_label is None else not fits_label
        if is_under_way and not step.status and fits_label and date in later_days:
            day, date = later_days[date], calendar.date(later_days[date])
        elif fits_label and planned and planned != date:
            if step.day in agreeing or date <= last_agreed:  # The calendar is the plan's own.
                day, date, is_pinned = step.day, planned, True
            elif is_under_way:
                renumbered |= day != step.day
            else:
                day, date = step.day, planned
        steps.append(replace(step, day=day, _date=str(date), _is_pinned=is_pinned))
    if renumbered:
        cause = "its days and its dates differ under this calendar, so the days follow the dates."
        warn(plan._file.name if plan._file else "the plan", cause)
    return replace(plan, steps=steps)


def _days_after_days_off(
    dated: Sequence[tuple[Step, datetime.date | None]], calendar: Calendar
) -> dict[datetime.date, int]:
    """The new day of each date to come that is now off, and of those that it pushes on."""
    days, free = {}, 0
    for date in sorted({d for step, d in dated if d and not step.status and _fits_label(step, d)}):
        day = max(calendar.day(date), free)
        if date in calendar.off or day > calendar.day(date):
            days[date], free = day, day + 1
    return days


def day_off_violations(plan: Plan, calendar: Calendar | None) -> Iterator[str]:
    """A sentence for each day off on which the plan, as it was written, has sessions to come."""
    if calendar is not None and calendar.off:
        dated = zip(plan.steps, dates_of(plan.steps, calendar), strict=True)
        for date in sorted({d for step, d in dated if d and not step.status} & {*calendar.off}):
            yield f"{date} is a day off, but the plan has sessions on it. `replan` moves them."


def require_true_dates(plan: Plan, calendar: Calendar | None) -> None:
    """Refuse a date that was used or edited, and that the calendar has no working day for."""
    if calendar is None:
        return
    with collecting_errors() as errors:
        for step in plan.steps:
            is_fixed = step._date and (step.status or step._is_pinned)
            if is_fixed and step._date != str(_date_of_day(step, calendar)):
                date = datetime.date.fromisoformat(step._date)
                cause = f"a {date:%A}, which is not a working day. Add it to --weekdays"
                if date in calendar.off:
                    cause = "which is a day off. Take it out of --days-off or the calendar"
                if date < calendar.first:
                    cause = f"before the start on {calendar.first}. Give an earlier --start"
                dated = f"session {quoted(step.session)} is dated {date}"
                errors.add(error_at(step._place, f"{dated}, {cause}, or correct the date."))


def require_no_pinned_steps(plan: Plan, has_resume: bool) -> None:
    """A search chooses the days of the sessions to come, so it cannot keep an edited one."""
    if pinned := [step for step in plan.steps if step._is_pinned and not step.status]:
        place, names = pinned[0]._place, quoted_list([step.session for step in pinned])
        cause = f"the day or date was edited for {names}, and re-planning chooses them anew."
        if not has_resume:
            way_out = "Give --keep-order to keep them, or --resume with the next day of work."
            raise error_at(place, f"{cause} {way_out}")
        warn(place, cause)


def implied_start(
    plan: Plan, calendar_from: Callable[[datetime.date], Calendar | None]
) -> datetime.date | None:
    """The start date of a plan that has dates and labels, for a command that was not given it."""
    steps = [step for step in plan.steps if step._date and step._label and step.day]
    if not steps:
        return None
    dated = [(step, date) for step, date in zip(steps, dates_of(steps), strict=True) if date]
    start = min((date for step, date in dated if step.day == 1), default=None)
    calendar = calendar_from(start) if start else None
    # A new day off moves the sessions to come, so the plan is compared only up to the first one.
    off = {date for step, date in dated if calendar and not step.status and date in calendar.off}
    kept = [(step.day or 1, date) for step, date in dated if date < min(off, default=date.max)]
    place = plan._file.name if plan._file else "the plan"
    if calendar is None or any(calendar.date(day) != date for day, date in kept):
        raise error_at(place, "this plan has dates, so give its --start and --weekdays again.")
    warn(place, f"--start is not given, so the plan's own first date, {start}, is used.")
    return start
