"""A timetable as an iCalendar file: an event for each session, in the local time of the field."""

import datetime
import glob
import math
from collections.abc import Iterator
from pathlib import Path

from icalendar import Calendar, Event

from hybridsched.runtime.files import replacing
from hybridsched.survey.clock import TOLERANCE, time_of_day
from hybridsched.survey.days import NEEDS_DATES, WorkingDay
from hybridsched.survey.errors import InputError, printable
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.plan import FAILED, Step
from hybridsched.survey.result import Result
from hybridsched.writers.calendar_identity import JOB, MARKS, PARTY, JobIdentity, party_of_calendar
from hybridsched.writers.plan_files import party_file, party_files
from hybridsched.writers.routes import directions, receiver_routes
from hybridsched.writers.schedule import permanent_stations

_CANCELLED = "Cancelled: "


def write_calendars(result: Result, path: Path) -> None:
    """The whole plan's calendar and, if there are several parties, one beside it for each."""
    files = {"": path, **party_files(result, path)}
    for party, own in files.items():
        _write_calendar(result, own, party)
    # An earlier plan may have had other parties, whose events must not stay in force.
    for other in sorted(path.parent.glob(f"{glob.escape(path.stem)}-*{path.suffix}")):
        party = "" if other in files.values() else party_of_calendar(other)
        if party and other == party_file(path, party):
            _write_calendar(result, other, party, is_earlier=True)


def _write_calendar(result: Result, path: Path, party: str, is_earlier: bool = False) -> None:
    """If the file exists and is this job's, the new events carry on from those in it."""
    day, network = result._rules.day, result._network
    if day is None or day.calendar is None or day.opens is None:
        raise InputError(NEEDS_DATES)
    identity = JobIdentity(network, day.calendar.date(1), path, party)
    if is_earlier and not identity.earlier_events:
        return  # It is another job's.
    calendar = Calendar()
    calendar.add("prodid", "-//hybridsched//EN")
    calendar.add("version", "2.0")
    name = (network.name or "Survey") + f", party {party}" * bool(party)
    calendar.add("x-wr-calname", printable(name))
    if identity.job:
        calendar.add(JOB, identity.job)
    if party:
        calendar.add(PARTY, party)

    events = {_uid_of(event): event for event in _planned_events(result, day, identity, party)}
    # A calendar program keeps an event that is merely left out, so it must be cancelled.
    steps = (step for step in result._superseded if party in ("", step.party))
    superseded = [_event(step, day, identity, step.session) for step in steps]
    for event in (*identity.earlier_events, *superseded):
        if _uid_of(event).endswith("@hybridsched") and _uid_of(event) not in events:
            events[_uid_of(event)] = _cancelled(event)

    sequence = identity.next_sequence()
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    for event in events.values():
        _replace(event, sequence=sequence, dtstamp=now)
        calendar.add_component(event)
    if day.zone is not None:
        years = (day.calendar.date(1).year, day.calendar.date(result.days or 1).year + 2)
        calendar.add_missing_timezones(*(datetime.date(year, 1, 1) for year in years))
    with replacing(path) as temporary:
        temporary.write_bytes(calendar.to_ical())


def _planned_events(
    result: Result, day: WorkingDay, identity: JobIdentity, party: str
) -> Iterator[Event]:
    stops = {(r.receiver, stop.position): stop for r in receiver_routes(result) for stop in r.stops}
    permanent = permanent_stations(result)
    steps = zip(result.plan.steps, dates_and_labels(result.plan, result._rules), strict=True)
    for position, (step, (date, label)) in enumerate(steps, 1):
        if date is None or step.status == FAILED or party not in ("", step.party):
            continue
        summary = f"{label} {step.session}{' (done)' if step.status else ''}"
        summary += f", party {step.party}" * bool(step.party)
        event, lines = _event(step, day, identity, summary), []
        for receiver, station in step.receivers.items():
            stop = stops[receiver, position]
            lines.append(f"{receiver} on {station}: {', '.join(directions(stop, day))}")
        lines += [
            f"{station} is permanent, and needs no crew" for station in permanent[step.session]
        ]
        event.add("description", "\n".join(map(printable, lines)))
        event.add("status", "CONFIRMED")  # This restores an event that was once cancelled.
        yield event


def _event(step: Step, day: WorkingDay, identity: JobIdentity, summary: str) -> Event:
    assert day.calendar is not None
    assert day.opens is not None
    midnight = datetime.datetime.combine(
        day.calendar.date(step.day or 1), datetime.time(), day.zone
    )
    event = Event()
    for key, time in zip(("dtstart", "dtend"), (step.start, step.end), strict=True):
        if isinstance(time, str):
            time = day.since_opening(time_of_day(time, ""), step.day)
        minutes = math.floor(day.opens + (time or 0) + TOLERANCE)
        event.add(key, midnight + datetime.timedelta(minutes=minutes))
    event.add("uid", identity.uid(step.session))
    event.add(MARKS, identity.marks(step.receivers.values()))
    event.add("summary", printable(summary))
    event.add("location", printable(", ".join(step.receivers.values())))
    return event


def _cancelled(event: Event) -> Event:
    """The summary says so too, since some programs show no status."""
    summary = _CANCELLED + str(event.get("summary", "")).removeprefix(_CANCELLED)
    _replace(event, status="CANCELLED", summary=summary, description="It is no longer in the plan.")
    return event


def _replace(event: Event, **properties: object) -> None:
    for name, value in properties.items():
        event.pop(name, None)
        event.add(name, value)


def _uid_of(event: Event) -> str:
    return str(event.get("uid", ""))
