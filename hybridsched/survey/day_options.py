"""The options for working days, and the WorkingDay that they make with a network's own rules."""

import datetime
from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Literal, get_args

from hybridsched.survey import clock
from hybridsched.survey.availability import OFF, Availability, Day
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.durations import pace_of, session_lengths
from hybridsched.survey.errors import (
    InputError,
    error_at,
    quoted,
    require_choice,
    warn,
    warn_of_no_effect,
)
from hybridsched.survey.limits import MAX_DAY
from hybridsched.survey.network import Network
from hybridsched.survey.repeats import RepeatRule, repeat_groups
from hybridsched.survey.session import Session, require_minutes
from hybridsched.survey.shifts import NEEDS_START, Shift, listed_shifts
from hybridsched.survey.sky.options import SkyOptions
from hybridsched.survey.sky_rule import warn_of_unused_horizons, with_sky
from hybridsched.survey.standard import RepeatOf, Standard

_NEEDS_DAY = "needs a working day, as in --day 08:00-17:00."


class DayOptions(SkyOptions, total=False):
    """The keywords of `solve`, `check` and `replan` for working days. docs/days.md has them all."""

    day: str | None
    session_minutes: float | None
    session_rule: Literal["single", "dual"] | None
    setup_minutes: float | None
    speed: float | None
    start: str | datetime.date | None
    weekdays: str | None
    days_off: Sequence[str | datetime.date] | None
    packup_minutes: float | None
    repeat_gap: float | None
    repeat_days: bool | None
    repeat_offset: float | None
    repeat_of: RepeatOf | None
    day_rate: float | None
    travel_rate: float | None
    parties: int | None
    sky_days: int | None


def working_day(network: Network, options: DayOptions) -> WorkingDay | None:
    """The day that the options or a .vrp file describe, if any. Raises InputError."""
    if unknown := options.keys() - DayOptions.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    given = [name for name, value in options.items() if value is not None and value not in ([], ())]
    flags = [f"--{name.replace('_', '-')}" for name in given]
    if network._route_limits is not None:
        if flags:
            raise InputError(f"a .vrp file sets its own days, so {flags[0]} cannot be used.")
        capacity, length = network._route_limits
        service = {session.name: session.minutes or 0.0 for session in network.sessions}
        return WorkingDay(network, None, Shift(0.0, length), 1.0, service, capacity=capacity)
    if (hours := options.get("day")) is None:
        if flags:
            raise InputError(f"{flags[0]} {_NEEDS_DAY}")
        _require_no_rules_for_days(network)
        return None
    if network._day_errors:
        raise InputError(*network._day_errors)
    for unread in sorted({session._unread_times for session in network.sessions} - {""}):
        warn(network.name or "the network", unread)
    setup, packup = options.get("setup_minutes") or 0.0, options.get("packup_minutes") or 0.0
    require_minutes(setup, "the set-up time")
    require_minutes(packup, "the pack-up time")
    occupied = (station for session in network.sessions for station in network._occupied(session))
    if setup and all(station in network.setup_minutes for station in occupied):
        warn_of_no_effect("--setup-minutes", "every station has its own set-up time")
    spans, calendar = clock.hours_of_work(hours), calendar_of(network, options)
    opens = spans[0][0]
    usual = Shift.of(spans, opens)
    _require_known_dates(network, calendar)
    for date in sorted(_days_off(options)):
        if calendar is not None and date < calendar.first:
            warn("--days-off", f"{date} is before the start, so it has no effect.")
    day = WorkingDay(
        network,
        opens,
        usual,
        pace_of(network.unit, options.get("speed")),
        session_lengths(network, options.get("session_minutes"), options.get("session_rule")),
        setup,
        calendar=calendar,
        packup=packup,
        shifts=listed_shifts(network.calendar, usual, opens, calendar),
        repeats=_repeat_rule(network, options),
    )
    return with_sky(day, options, options.get("sky_days"))


def calendar_of(network: Network, options: DayOptions) -> clock.Calendar | None:
    """The dates of the working days, if the options have a start. Raises InputError."""
    off, weekdays = _days_off(options), options.get("weekdays")
    if (start := options.get("start")) is None:
        if weekdays is not None or off:
            flag = "--days-off" if off else "--weekdays"
            raise InputError(f"{flag} needs the date of the first day, as in --start 2027-03-01.")
        return None
    worked = {}
    for row in network.calendar:
        if isinstance(row.day, datetime.date) and row.hours == OFF:
            off.add(row.day)
        elif isinstance(row.day, datetime.date):
            worked[row.day] = row
    for date in sorted(off & worked.keys()):
        raise error_at(worked[date]._place, f"{date} is planned here, but is also a day off.")
    with_hours = [date for date, row in worked.items() if row.hours is not None]
    return clock.Calendar.of(start, weekdays or "mon-fri", off, with_hours)


def _days_off(options: DayOptions) -> set[datetime.date]:
    given = options.get("days_off") or ()
    dates = [given] if isinstance(given, str | datetime.date) else given
    return {clock.date_of(date, "the day off") for date in dates}


def _day_limits(network: Network) -> Iterator[tuple[Day, str, str]]:
    """Each first or last day of a session or a station, with its name and its place."""
    owners: list[tuple[Session | Availability, str, str]] = [
        (own, f"station {quoted(name)}", own._place) for name, own in network.availability.items()
    ]
    for session in network.sessions:
        if session.first_day is not None or session.last_day is not None:
            owners.append((session, session._display_name, session._place()))
    for own, whose, place in owners:
        for what, day in (("first", own.first_day), ("last", own.last_day)):
            if day is not None:
                yield day, f"the {what} day of {whose}", place


def _require_known_dates(network: Network, calendar: clock.Calendar | None) -> None:
    for day, what, place in _day_limits(network):
        if isinstance(day, datetime.date) and calendar is None:
            raise error_at(place, f"{what} is a date, so {NEEDS_START}")
        if isinstance(day, datetime.date) and calendar and calendar.day(day) > MAX_DAY:
            raise error_at(place, f"{what}, {day}, is past the limit of {MAX_DAY:,} working days.")


def _require_no_rules_for_days(network: Network) -> None:
    """Refuse the rules that mean nothing without days, or say that they are not applied."""
    for row in network.calendar:
        raise error_at(row._place, f"a calendar {_NEEDS_DAY}")
    for _, what, place in _day_limits(network):
        raise error_at(place, f"{what} {_NEEDS_DAY}")
    for name, own in network.availability.items():
        if own.earliest or own.latest:
            raise error_at(own._place, f"the time window of station {quoted(name)} {_NEEDS_DAY}")
    if any(session.earliest or session.latest for session in network.sessions):
        warn(network.name or "the network", "its time windows count only with --day.")
    warn_of_unused_horizons(network)
    if network.parties:
        warn(network.name or "the network", "its parties count only with --day.")
    if repeat_rule(network.standard, {}):
        cause = "its standard asks for independent repeats, which are planned only with --day."
        warn(network.name or "the network", cause)


def repeat_rule(standard: Standard | None, options: DayOptions) -> RepeatRule:
    """The standard's rule, with each part that the options give in place of its own."""
    standard = standard or Standard()
    gap, days = options.get("repeat_gap"), options.get("repeat_days")
    offset, of = options.get("repeat_offset"), options.get("repeat_of")
    for flag, minutes, most in (("--repeat-gap", gap, 1440), ("--repeat-offset", offset, 720)):
        if minutes is not None and not (isinstance(minutes, Real) and 0 <= float(minutes) <= most):
            raise InputError(f"{flag} must be from 0 to {most:,} minutes, not {minutes!r}.")
    if not isinstance(days, bool | None):
        raise InputError(f"repeat_days must be True or False, not {days!r}.")
    require_choice("subject of repeats", of or "stations", get_args(RepeatOf))
    return RepeatRule(
        standard.repeat_gap_minutes if gap is None else gap,
        standard.repeat_days if days is None else days,
        standard.repeat_offset_minutes if offset is None else offset,
        of or standard.repeat_of,
    )


def _repeat_rule(network: Network, options: DayOptions) -> RepeatRule:
    rule = repeat_rule(network.standard, options)
    if rule.of == "baselines" and rule and not any(s.baselines for s in network.sessions):
        raise InputError("repeats of baselines need the sessions' baselines, as in baselines.csv.")
    if options.get("repeat_of") and not rule:
        reason = "none of --repeat-gap, --repeat-days and --repeat-offset is set"
        warn_of_no_effect("--repeat-of", reason)
    elif rule and not repeat_groups(network, rule):
        warn(
            "the rule of repeats", f"it has no effect, since no {rule.of[:-1]} is in two sessions."
        )
    return rule
