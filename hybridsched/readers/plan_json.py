"""The plan inside a JSON result."""

import math
from pathlib import Path

from hybridsched.readers.document import Value, read_document
from hybridsched.readers.plan_table import mark_of
from hybridsched.survey.clock import time_of_day
from hybridsched.survey.errors import error_at
from hybridsched.survey.plan import Plan, Step


def read_plan_json(path: Path) -> Plan:
    document = read_document(path)
    stations, receivers = (
        [name.text() for name in names.items()] if (names := document.get(key)) else []
        for key in ("dropped_stations", "dropped_receivers")
    )
    steps = [_step(entry) for entry in document["schedule"].items()]
    return Plan(steps, dropped_stations=stations, dropped_receivers=receivers)


def _step(entry: Value) -> Step:
    receivers, day, status = entry["receivers"], entry.get("day"), entry.get("status")
    names = receivers.keys()
    if day is not None and not (1 <= day.number() < 1e5 and day.number().is_integer()):
        raise error_at(day.place, "days are numbered from 1.")
    return Step(
        entry["session"].text(),
        {name: receivers[name].text() for name in names},
        day=None if day is None else int(day.number()),
        start=_time(entry.get("start")),
        end=_time(entry.get("end")),
        status="" if status is None else mark_of(status.text(), status.place),
    )


def _time(value: Value | None) -> float | str | None:
    if value is not None and isinstance(value.data, str):
        time_of_day(value.text(), "the time", value.place)
        return value.text()
    if value is not None and not math.isfinite(value.number()):
        raise error_at(value.place, "the time is not a finite number.")
    return None if value is None else value.number()
