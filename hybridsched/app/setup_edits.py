"""Changes to a job's settings, its standard, its marks' roles, its calendar and its parties."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import hybridsched
from hybridsched.app import form
from hybridsched.app.folder import Change, Files
from hybridsched.app.job import Job
from hybridsched.readers.parts import STANDARD_FILE
from hybridsched.readers.standard_toml import SHIPPED
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.solver.design.campaign import REPEAT_OPTIONS
from hybridsched.survey.availability import CalendarDay
from hybridsched.survey.errors import InputError, require_choice
from hybridsched.survey.party import Party
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.standard import Standard
from hybridsched.survey.station import Stations, require_station
from hybridsched.writers.network_tables import calendar_rows, horizon_rows, party_rows, station_rows
from hybridsched.writers.table import table_bytes
from hybridsched.writers.toml import standard_text

ROLES = {
    "control": "a control mark",
    "permanent": "permanent",
    "office": "the office",
    "skipped": "skipped",
}
_SKY_KEYS = "almanac", *(own.key for own in form.GROUPS["sky"] if own.key != "timezone")


def set_setting(job: Job, key: str, value: str) -> Change:
    require_choice("setting", key, form.FIELDS)
    parsed, label = form.parse_setting(key, value, is_typed=True), form.FIELDS[key].label
    if parsed is None and key == "day":
        raise InputError("a timetable needs working hours, such as 08:00-17:00.")
    values = {key: None if (key, parsed) == ("parties", 1) else parsed}
    title = f"{'Cleared' if parsed is None else 'Set'} “{label}”"
    return Change(title, job.inputs.with_settings(**values))


def remove_almanacs(job: Job) -> Change:
    return Change(
        "Stopped planning for the sky", job.inputs.with_settings(**dict.fromkeys(_SKY_KEYS))
    )


def standard_files(standard: Standard) -> Files:
    return {STANDARD_FILE: standard_text(standard).encode()}


def set_standard(job: Job, name: str) -> Change:
    """The marks that are skipped or lost stay so, and the standard's own repeats apply again."""
    require_choice("standard", name, SHIPPED)
    own = {key: getattr(job.inputs.standard, key) for key in ("require", "forbid", "skip", "lost")}
    files = standard_files(replace(hybridsched.read_standard(name), **own))
    return Change(
        f"Chose the standard {name}",
        files | job.inputs.with_settings(**dict.fromkeys(REPEAT_OPTIONS)),
    )


def set_roles(job: Job, station: str, roles: list[str], is_on: bool) -> Change:
    inputs, files, settings = job.inputs, Files(), dict[str, Any]()
    _require_mark(job, station)
    for role in roles:
        require_choice("role", role, ROLES)
        if role == "office":
            settings["base"] = station if is_on else None
        elif role == "skipped":
            others = [name for name in inputs.standard.skip if name != station]
            files |= standard_files(replace(inputs.standard, skip=[*others, *[station] * is_on]))
        else:
            if not inputs.marks.stations or inputs.problems:
                raise InputError(
                    *inputs.problems or ["this needs a list of the marks' coordinates."]
                )
            flag: dict[str, Any] = {role: is_on}
            marks = [replace(s, **flag) if s.name == station else s for s in inputs.marks.stations]
            rows = station_rows(inputs.marks._replace(stations=cast(Stations, marks)))
            files |= inputs.replacing("stations", table_bytes(rows))
            settings |= inputs.without_paths("stations") | {"permanent": None}
    title = (
        f"{station} is {'now' if is_on else 'no longer'} {' and '.join(ROLES[r] for r in roles)}"
    )
    return Change(title, files | inputs.with_settings(**settings))


def set_horizon(job: Job, station: str, text: str) -> Change:
    """`text` has pairs of azimuth and elevation, as in "0 10, 90 35"."""
    _require_mark(job, station)
    if job.inputs.problems:
        raise InputError(*job.inputs.problems)
    pairs = [re.findall(r"[^\s:°/]+", part) for part in re.split("[,;\n]", text) if part.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("give each azimuth with its elevation, as in 0 10, 90 35, 180 12.")
    points = [
        (parse_number(a, "an azimuth", ""), parse_number(e, "an elevation", "")) for a, e in pairs
    ]
    horizons = {name: own for name, own in job.inputs.marks.horizons.items() if name != station}
    horizons |= {station: Horizon(points)} if points else {}
    return _table_change(
        job, f"Changed the horizon of {station}", "horizon", horizon_rows(horizons)
    )


def set_calendar(job: Job, rows: list[dict[str, str]]) -> Change:
    days = [
        CalendarDay(
            row["day"], hours=row["hours"] or None, base=row["base"] or None, absent=row["absent"]
        )
        for row in _filled(rows, ("day", "hours", "base", "absent"))
    ]
    return _table_change(job, "Changed the calendar", "calendar", calendar_rows(days))


def set_parties(job: Job, rows: list[dict[str, str]]) -> Change:
    def count(text: str) -> int | None:
        return cast(int | None, form.parse_setting("parties", text, is_typed=True))

    parties = [
        Party(row["party"], count(row["receivers"]), row["base"] or None, days=count(row["days"]))
        for row in _filled(rows, ("party", "receivers", "base", "days"))
    ]
    return _table_change(job, "Changed the parties", "parties", party_rows(parties))


def _filled(rows: Sequence[Mapping[str, str]], keys: Sequence[str]) -> list[dict[str, str]]:
    cells = ({key: str(row.get(key, "")).strip() for key in keys} for row in rows)
    return [row for row in cells if any(row.values())]


def _table_change(job: Job, title: str, part: str, rows: list[list[object]]) -> Change:
    files = job.inputs.replacing(part, table_bytes(rows) if rows[1:] else None)
    return Change(title, files | job.inputs.with_settings(**job.inputs.without_paths(part)))


def _require_mark(job: Job, station: str) -> None:
    network = job.inputs.network
    known = {
        *(s.name for s in job.inputs.marks.stations),
        *(network._station_names if network else ()),
    }
    require_station(station, "the mark", known, "the job")
