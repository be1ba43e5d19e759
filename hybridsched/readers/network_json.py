"""A network as one JSON file. docs/formats.md has the schema."""

from pathlib import Path

from hybridsched.readers.document import JsonNode, read_document
from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network, Session, Station
from hybridsched.survey.travel import TravelTable

_NETWORK_KEYS = "format", "name", "note", "base", "sessions", "stations", "travel"
_SESSION_KEYS = "session", "stations", "minutes", "earliest", "latest", "after", "baselines"


def read_network_json(path: Path) -> Network:
    document = read_document(path)
    if document.get("schedule"):
        raise error_at(str(path), "this is a plan, not a network.")
    document.refuse_other_keys(*_NETWORK_KEYS, "setup_minutes", "walk_minutes")
    name, base, stations, travel = map(document.get, ("name", "base", "stations", "travel"))
    return Network(
        [_read_session(entry) for entry in document["sessions"].items()],
        stations=[_read_station(entry) for entry in stations.items()] if stations else (),
        travel=_read_travel(travel) if travel else None,
        base=base.text() if base else None,
        name=name.text() if name else path.stem,
        setup_minutes=_minutes_by_station(document.get("setup_minutes")),
        walk_minutes=_minutes_by_station(document.get("walk_minutes")),
        _sessions_source=str(path),
    )


def _minutes_by_station(times: JsonNode | None) -> dict[str, float]:
    return {station: minutes.number() for station, minutes in times.members()} if times else {}


def _read_session(entry: JsonNode) -> Session:
    entry.refuse_other_keys(*_SESSION_KEYS)
    minutes, earliest, latest = map(entry.get, ("minutes", "earliest", "latest"))
    after, baselines = entry.get("after"), entry.get("baselines")
    return Session(
        entry["session"].text(),
        entry["stations"].texts(),
        minutes=minutes.number() if minutes else None,
        earliest=earliest.text() if earliest else None,
        latest=latest.text() if latest else None,
        after=after.texts() if after else (),
        baselines=[_read_baseline(pair) for pair in baselines.items()] if baselines else (),
        _places=[entry.place],
    )


def _read_baseline(entry: JsonNode) -> tuple[str, str]:
    if len(ends := entry.items()) != 2:
        raise error_at(entry.place, f"a baseline is two stations, not {len(ends)}.")
    return ends[0].text(), ends[1].text()


def _read_station(entry: JsonNode) -> Station:
    entry.refuse_other_keys("station", "latitude", "longitude", "control")
    control = flag.boolean() if (flag := entry.get("control")) else False
    degrees = entry["latitude"].number(), entry["longitude"].number()
    return Station(entry["station"].text(), *degrees, control=control, _place=entry.place)


def _read_travel(table: JsonNode) -> TravelTable:
    table.refuse_other_keys("unit", "stations", "costs")
    names, rows = table["stations"].texts(), table["costs"].items()
    size = len(names)
    if len(rows) != size:
        raise error_at(table["costs"].place, f"there are {len(rows)} rows for {size} stations.")
    for station, row in enumerate(rows):
        if not isinstance(row.data, list) or len(row.data) != size:
            raise error_at(row.place, f"there are {len(row.items())} costs for {size} stations.")
        row.data[station] = 0.0  # Staying is free, whatever the diagonal says.
        if set(map(type, row.data)) != {float}:  # Nodes are slow, so they only name the fault.
            for cell in row.items():
                cell.number()
    unit = given.text() if (given := table.get("unit")) else "cost"
    costs, places = [row.data for row in rows], [row.place for row in rows]
    return TravelTable(names, costs, unit, _source=table.place, _places=places)
