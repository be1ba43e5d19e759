"""A timetable as an iCalendar file: an event for each session, in the local time of the field."""

import datetime
import hashlib
from pathlib import Path

from icalendar import Calendar, Event

from hybridsched.survey.clock import TOLERANCE
from hybridsched.survey.days import NEEDS_DATES
from hybridsched.survey.errors import InputError, printable
from hybridsched.survey.plan import FAILED
from hybridsched.survey.result import Result
from hybridsched.survey.timetable import dates_and_labels
from hybridsched.writers.routes import receiver_routes


def write_calendar(result: Result, path: Path) -> None:
    day, network = result._rules.day, result._network
    if day is None or day.calendar is None or day.opens is None:
        raise InputError(NEEDS_DATES)
    calendar = Calendar()
    calendar.add("prodid", "-//hybridsched//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", printable(network.name or "Survey"))
    stops = {(r.receiver, stop.position): stop for r in receiver_routes(result) for stop in r.stops}
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    steps = zip(result.plan.steps, dates_and_labels(result.plan, result._rules), strict=True)
    for position, (step, (date, label)) in enumerate(steps, 1):
        if date is None or step.status == FAILED:
            continue
        midnight, event = datetime.datetime.combine(date, datetime.time()), Event()
        for key, time in zip(("dtstart", "dtend"), step._minutes, strict=True):
            event.add(key, midnight + datetime.timedelta(minutes=int(day.opens + time + TOLERANCE)))
        # A session keeps its UID, and the sequence number (minutes since early 2025) only grows,
        # so importing a newer plan moves the session's event.
        identity = ascii((network.name, step.session)).encode()
        event.add("uid", f"{hashlib.sha256(identity).hexdigest()[:24]}@hybridsched")
        event.add("sequence", int(now.timestamp()) // 60 - 29_000_000)
        event.add("dtstamp", now)
        event.add("summary", printable(f"{label} {step.session}{' (done)' if step.status else ''}"))
        event.add("location", printable(", ".join(step.receivers.values())))
        lines = []
        for receiver, station in step.receivers.items():
            stop = stops[receiver, position]
            departure = f"leave at {day.time_text(stop.times.leave)}"
            action = "stay" if stop.action == "stay" else departure
            lines.append(printable(f"{receiver} on {station}: {action}"))
        event.add("description", "\n".join(lines))
        calendar.add_component(event)
    path.write_bytes(calendar.to_ical())
