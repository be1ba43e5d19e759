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
from hybridsched.survey.timetable import dated
from hybridsched.writers.routes import routes


def write_calendar(result: Result, path: Path) -> None:
    day, network = result._rules.day, result._network
    if day is None or day.calendar is None or day.opens is None:
        raise InputError(NEEDS_DATES)
    calendar, opens = Calendar(), day.opens
    for key, value in (("prodid", "-//hybridsched//EN"), ("version", "2.0")):
        calendar.add(key, value)
    calendar.add("x-wr-calname", printable(network.name or "Survey"))
    stops = {(r, stop.step): stop for r, own in routes(result).items() for stop in own}
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    steps = zip(result.plan.steps, dated(result.plan, result._rules), strict=True)
    for count, (step, (date, label)) in enumerate(steps, 1):
        if date is None or step.status == FAILED:
            continue
        midnight, event = datetime.datetime.combine(date, datetime.time()), Event()
        own = {receiver: stops[receiver, count] for receiver in step.receivers}
        times = next(iter(own.values())).times
        for key, minutes in (("dtstart", times.start), ("dtend", times.end)):
            event.add(key, midnight + datetime.timedelta(minutes=int(opens + minutes + TOLERANCE)))
        # The same session keeps its identity, so importing a new plan moves its event.
        identity = ascii((network.name, step.session)).encode()
        event.add("uid", f"{hashlib.sha256(identity).hexdigest()[:24]}@hybridsched")
        event.add("dtstamp", now)
        event.add("sequence", int(now.timestamp()) // 60 - 29_000_000)
        event.add("summary", printable(f"{label} {step.session}" + " (done)" * bool(step.status)))
        event.add("location", printable(", ".join(step.receivers.values())))
        lines = (
            f"{r} on {stop.station}: "
            + ("stay" if stop.action == "stay" else f"leave at {day.shown(stop.times.leave)}")
            for r, stop in own.items()
        )
        event.add("description", "\n".join(map(printable, lines)))
        calendar.add_component(event)
    path.write_bytes(calendar.to_ical())
