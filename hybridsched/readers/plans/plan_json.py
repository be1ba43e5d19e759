"""The plan inside a JSON result."""

import math
from pathlib import Path

from hybridsched.readers.document import JsonNode, read_document
from hybridsched.readers.plans.plan_table import parse_status
from hybridsched.survey.clock import time_of_day
from hybridsched.survey.errors import collecting_errors, error_at
from hybridsched.survey.plan import Plan, Step


def read_plan_json(path: Path) -> Plan:
    document = read_document(path)
    stations = names.texts() if (names := document.get("dropped_stations")) else []
    receivers = names.texts() if (names := document.get("dropped_receivers")) else []
    steps = []
    with collecting_errors() as errors:
        for entry in document["schedule"].items():
            with errors:
                steps.append(_read_step(entry))
    off_air = counts.members() if (counts := document.get("off_air_after")) else ()
    parties = listed.items() if (listed := document.get("parties")) else ()
    return Plan(
        steps,
        dropped_stations=stations,
        dropped_receivers=receivers,
        bases={party["party"].text(): party["base"].text() for party in parties},
        _off_air_after={station: _read_count(done) for station, done in off_air},
    )


def _read_count(count: JsonNode) -> int:
    if not (count.number() >= 0 and count.number().is_integer()):
        raise error_at(count.place, "the number of sessions must be whole, and 0 or more.")
    return int(count.number())


def _read_step(entry: JsonNode) -> Step:
    receivers, day, status = entry["receivers"].members(), entry.get("day"), entry.get("status")
    if day and not (1 <= day.number() < 1e5 and day.number().is_integer()):
        raise error_at(day.place, "days are numbered from 1.")
    return Step(
        entry["session"].text(),
        {receiver: station.text() for receiver, station in receivers},
        day=int(day.number()) if day else None,
        start=_read_time(start) if (start := entry.get("start")) else None,
        end=_read_time(end) if (end := entry.get("end")) else None,
        status=parse_status(status.text(), status.place) if status else "",
        party=party.text() if (party := entry.get("party")) else "",
        _label=label.text() if (label := entry.get("label")) else "",
        _date=date.text() if (date := entry.get("date")) else "",
        _place=entry.place,
    )


def _read_time(time: JsonNode) -> float | str:
    """A time of day as text, or minutes after the day begins."""
    if isinstance(time.data, str):
        time_of_day(time.text(), "the time", time.place)
        return time.text()
    if not math.isfinite(time.number()):
        raise error_at(time.place, "the time is not a finite number.")
    return time.number()
