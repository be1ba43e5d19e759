"""A network as one JSON file. docs/formats.md has the schema."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hybridsched.readers.document import JsonNode, read_document
from hybridsched.survey.availability import Availability, CalendarDay, Day
from hybridsched.survey.errors import ErrorList, InputError, collecting_errors, error_at
from hybridsched.survey.name_checks import repeated_names, unknown_predecessors, unknown_stations
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.session import Session
from hybridsched.survey.sky.horizon import Horizon, Point, require_in_range
from hybridsched.survey.station import Station
from hybridsched.survey.travel import MAX_ERRORS_IN_A_ROW, TravelTable

T = TypeVar("T")
_Parsers = dict[str, Callable[[JsonNode], Any]]


def read_network_json(path: Path) -> Network:
    document = read_document(path)
    if document.get("schedule"):
        raise error_at(str(path), "this is a plan, not a network.")
    with collecting_errors() as errors:
        parsers: _Parsers = {
            "format": JsonNode.number,
            "name": JsonNode.text,
            "note": lambda node: None,
            "base": JsonNode.text,
            "sessions": lambda node: _each(node, _read_session, errors),
            "stations": lambda node: _each(node, _read_station, errors),
            "travel": _read_travel,
            "setup_minutes": _minutes_by_station,
            "walk_minutes": _minutes_by_station,
            "permanent": _texts,
            "availability": _availability_by_station,
            "calendar": lambda node: _each(node, _read_calendar_day, errors),
            "parties": lambda node: _each(node, _read_party, errors),
            "horizons": _horizons_by_station,
        }
        found = _members(document, parsers, ["sessions"], errors)
        if errors.messages:  # Otherwise `Network` checks the names.
            errors.messages += _errors_in_names(document, found.get("sessions", []))
    found = {key: value for key, value in found.items() if key not in ("format", "note")}
    found.setdefault("name", path.stem)
    return Network(**found, _sessions_source=str(path))


def _members(
    entry: JsonNode, parsers: _Parsers, required: list[str], errors: ErrorList
) -> dict[str, Any]:
    """Each member that its parser can read. Any other is an error, as is a missing one."""
    found = {}
    for key, data in (dict.fromkeys(required) | entry.as_dict()).items():
        try:
            if key not in parsers:
                replace(entry, data={key: data}).refuse_other_keys(*parsers)
            elif data is not None or key in required:
                found[key] = parsers[key](entry[key])
        except InputError as error:
            errors.add(error)
    return found


def _all_members(entry: JsonNode, parsers: _Parsers, *required: str) -> dict[str, Any]:
    errors = ErrorList()
    found = _members(entry, parsers, list(required), errors)
    if errors.messages:
        raise InputError(*errors.messages)
    return found


def _each(node: JsonNode, parse: Callable[[JsonNode], T], errors: ErrorList) -> list[T]:
    found = []
    for item in node.items():
        try:
            found.append(parse(item))
        except InputError as error:
            errors.add(error)
    return found


def _all(node: JsonNode, parse: Callable[[JsonNode], T]) -> list[T]:
    errors = ErrorList()
    found = _each(node, parse, errors)
    if errors.messages:
        raise InputError(*errors.messages)
    return found


def _texts(node: JsonNode) -> list[str]:
    return _all(node, JsonNode.text)


def _minutes_by_station(times: JsonNode) -> dict[str, float]:
    return _all_members(times, dict.fromkeys(times.as_dict(), JsonNode.number), *times.as_dict())


def _read_baseline(entry: JsonNode) -> tuple[str, str]:
    if len(ends := entry.items()) != 2:
        raise error_at(entry.place, f"a baseline is two stations, not {len(ends)}.")
    return ends[0].text(), ends[1].text()


def _read_day(day: JsonNode) -> Day:
    """A day's number, or text such as a date. Whatever takes it checks its range."""
    if isinstance(day.data, float):
        return int(day.data) if day.data.is_integer() else str(day.data)
    return day.text()


_WHEN: _Parsers = {
    "earliest": JsonNode.text,
    "latest": JsonNode.text,
    "first_day": _read_day,
    "last_day": _read_day,
}
_SESSION: _Parsers = {
    "session": JsonNode.text,
    "stations": _texts,
    "minutes": JsonNode.number,
    **_WHEN,
    "after": _texts,
    "baselines": lambda node: _all(node, _read_baseline),
}
_STATION: _Parsers = {
    "station": JsonNode.text,
    "latitude": JsonNode.number,
    "longitude": JsonNode.number,
    "control": JsonNode.boolean,
    "permanent": JsonNode.boolean,
    "height": JsonNode.number,
}
_CALENDAR_DAY: _Parsers = {
    "day": _read_day,
    "hours": JsonNode.text,
    "base": JsonNode.text,
    "absent": _texts,
}


def _read_session(entry: JsonNode) -> Session:
    found = _all_members(entry, _SESSION, "session", "stations")
    return Session(found.pop("session"), **found, _places=[entry.place])


def _read_station(entry: JsonNode) -> Station:
    found = _all_members(entry, _STATION, "station", "latitude", "longitude")
    return Station(found.pop("station"), **found, _place=entry.place)


def _availability_by_station(stations: JsonNode) -> dict[str, Availability]:
    def read_entry(entry: JsonNode) -> Availability:
        return Availability(**_all_members(entry, _WHEN), _place=entry.place)

    return _all_members(stations, dict.fromkeys(stations.as_dict(), read_entry))


def _horizons_by_station(stations: JsonNode) -> dict[str, Horizon]:
    def read_point(entry: JsonNode) -> Point:
        keys = "azimuth", "elevation"
        found = _all_members(entry, dict.fromkeys(keys, JsonNode.number), *keys)
        require_in_range(found["azimuth"], found["elevation"], entry.place)
        return found["azimuth"], found["elevation"]

    def read_entry(entry: JsonNode) -> Horizon:
        return Horizon(_all(entry, read_point), _place=entry.place)

    return _all_members(stations, dict.fromkeys(stations.as_dict(), read_entry))


def _read_calendar_day(entry: JsonNode) -> CalendarDay:
    return CalendarDay(**_all_members(entry, _CALENDAR_DAY, "day"), _place=entry.place)


def _read_party(entry: JsonNode) -> Party:
    def count(node: JsonNode) -> float:
        return int(node.number()) if node.number().is_integer() else node.number()

    parsers: _Parsers = dict.fromkeys(("party", "base"), JsonNode.text)
    parsers |= dict.fromkeys(("receivers", "days"), count)
    found = _all_members(entry, parsers, "party")
    return Party(found.pop("party"), **found, _place=entry.place)


def _read_travel(table: JsonNode) -> TravelTable:
    parsers: _Parsers = {"unit": JsonNode.text, "stations": _texts, "costs": JsonNode.items}
    with collecting_errors() as errors:
        found = _members(table, parsers, ["stations", "costs"], errors)
        if "stations" in found and "costs" in found:
            names, rows = found["stations"], found["costs"]
            if len(rows) != len(names):
                cause = f"there are {len(rows)} rows for {len(names)} stations."
                raise error_at(table["costs"].place, cause)
            costs = [
                _read_costs(row, station, len(names), errors) for station, row in enumerate(rows)
            ]
            unit, places = found.get("unit", "cost"), [row.place for row in rows]
            travel = TravelTable(names, costs, unit, _source=table.place, _places=places)
    return travel


def _read_costs(row: JsonNode, station: int, size: int, errors: ErrorList) -> Any:
    """A row of the travel table, or zeros if it has errors."""
    with errors:
        if not isinstance(row.data, list) or len(row.data) != size:
            raise error_at(row.place, f"there are {len(row.items())} costs for {size} stations.")
        row.data[station] = 0.0  # Staying is free, whatever the diagonal says.
        if set(map(type, row.data)) == {float}:
            return row.data
        # Nodes are slow, so they only name the faults.
        wrong = [cell for cell in row.items() if not isinstance(cell.data, float)]
        for cell in wrong[:MAX_ERRORS_IN_A_ROW]:
            with errors:
                cell.number()
    return np.broadcast_to(0.0, size)


def _errors_in_names(document: JsonNode, sessions: list[Session]) -> list[str]:
    """Repeated and unknown names, among all that can be read from a file with other errors."""

    def names(entries: str, key: str) -> list[tuple[str, str]]:
        found = []
        with contextlib.suppress(InputError):
            for entry in document[entries].items() if entries != "travel" else [document[entries]]:
                value = entry.data.get(key) if isinstance(entry.data, dict) else None
                own = value if isinstance(value, list) else [value]
                found += [(name, entry.place) for name in own if isinstance(name, str)]
        return found

    named, stations = names("sessions", "session"), names("stations", "station")
    messages = repeated_names("session", named) + repeated_names("station", stations)
    if known := dict(names("travel", "stations") or stations):
        messages += unknown_stations(names("sessions", "stations"), known, "the network's stations")
    return messages + unknown_predecessors(sessions, dict(named))
