"""Writes a network as one JSON file. docs/formats.md has the schema."""

import datetime
from typing import Any

from hybridsched.survey.errors import InputError
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.network import Network
from hybridsched.survey.station import Station
from hybridsched.survey.travel import TravelTable
from hybridsched.writers.json_text import json_text

_WHEN = ("earliest", "latest", "first_day", "last_day")
_SESSION_KEYS = ("stations", "minutes", *_WHEN, "after", "baselines")
_STATION_KEYS = ("latitude", "longitude", "control", "permanent", "height")
_PARTY_KEYS = ("receivers", "base", "days")


def network_to_json(network: Network, note: str = "") -> str:
    travel = network._travel
    located = [station for station in network.stations if isinstance(station, Station)]
    if not (located or isinstance(travel, TravelTable)):
        raise InputError("a JSON network needs a travel table, or stations in degrees.")
    marked = {station.name for station in located if station.permanent}
    members: dict[str, Any] = {
        "format": FORMAT,
        "name": network.name,
        "note": note,
        "base": network.base,
        "sessions": [{"session": s.name, **_given(s, *_SESSION_KEYS)} for s in network.sessions],
        "stations": [{"station": s.name, **_given(s, *_STATION_KEYS)} for s in located],
        "permanent": [name for name in network.permanent if name not in marked],
        "setup_minutes": network.setup_minutes,
        "walk_minutes": network.walk_minutes,
        "availability": {name: _given(own, *_WHEN) for name, own in network.availability.items()},
        "calendar": [_given(row, "day", "hours", "base", "absent") for row in network.calendar],
        "parties": [{"party": p.name, **_given(p, *_PARTY_KEYS)} for p in network.parties],
        "horizons": {
            name: [{"azimuth": azimuth, "elevation": angle} for azimuth, angle in own.points]
            for name, own in network.horizons.items()
        },
    }
    if isinstance(travel, TravelTable):
        costs = [[int(c) if c.is_integer() else c for c in row] for row in travel.costs.tolist()]
        members["travel"] = {"unit": travel.unit, "stations": list(travel.stations), "costs": costs}
    return json_text({key: value for key, value in members.items() if value})


def _given(owner: object, *keys: str) -> dict[str, Any]:
    """Those of these attributes that are set, with dates as text. A number is set even if 0."""
    members = {}
    for key in keys:
        value = getattr(owner, key)
        is_empty = isinstance(value, tuple | bool) and not value
        if value is not None and not is_empty:
            members[key] = str(value) if isinstance(value, datetime.date) else value
    return members
