"""Writes a generated network as one JSON file. docs/formats.md has the schema."""

from typing import Any

from hybridsched.survey.errors import InputError
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.network import Network
from hybridsched.survey.station import Station
from hybridsched.survey.travel import TravelTable
from hybridsched.writers.json_text import json_text


def network_to_json(network: Network, note: str = "") -> str:
    travel = network._travel
    located = [station for station in network.stations if isinstance(station, Station)]
    if not (located or isinstance(travel, TravelTable)):
        raise InputError("a JSON network needs a travel table, or stations in degrees.")
    members: dict[str, Any] = {
        "format": FORMAT,
        "name": network.name,
        "note": note,
        "base": network.base,
        "sessions": [{"session": s.name, "stations": list(s.stations)} for s in network.sessions],
        "stations": [
            {"station": s.name, "latitude": s.latitude, "longitude": s.longitude} for s in located
        ],
    }
    if isinstance(travel, TravelTable):
        costs = [[int(c) if c.is_integer() else c for c in row] for row in travel.costs.tolist()]
        members["travel"] = {"unit": travel.unit, "stations": list(travel.stations), "costs": costs}
    return json_text({key: value for key, value in members.items() if value})
