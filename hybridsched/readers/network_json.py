"""A network as one JSON file. docs/formats.md has the schema."""

from pathlib import Path

from hybridsched.readers.document import Value, read_document
from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network, Session, Station
from hybridsched.survey.travel import TravelTable

_TIMES = ("setup_minutes", "walk_minutes")


def read_network_json(path: Path) -> Network:
    document = read_document(path)
    if document.get("schedule"):
        raise error_at(str(path), "this is a plan, not a network.")
    document.only("format", "name", "note", "base", "sessions", "stations", "travel", *_TIMES)
    name, base, stations, travel = map(document.get, ("name", "base", "stations", "travel"))
    return Network(
        [_session(entry) for entry in document["sessions"].items()],
        stations=[_station(entry) for entry in stations.items()] if stations else (),
        travel=_travel(travel) if travel else None,
        base=base.text() if base else None,
        name=name.text() if name else path.stem,
        setup_minutes=_by_station(document.get("setup_minutes")),
        walk_minutes=_by_station(document.get("walk_minutes")),
        _sessions_source=str(path),
    )


def _by_station(times: Value | None) -> dict[str, float]:
    names = times.keys() if times else []
    return {name: times[name].number() for name in names if times}


def _session(entry: Value) -> Session:
    entry.only("session", "stations", "minutes", "earliest", "latest", "after", "baselines")
    baselines = entry.get("baselines")
    minutes, earliest, latest, after = map(entry.get, ("minutes", "earliest", "latest", "after"))
    return Session(
        entry["session"].text(),
        [station.text() for station in entry["stations"].items()],
        minutes=minutes.number() if minutes else None,
        earliest=earliest.text() if earliest else None,
        latest=latest.text() if latest else None,
        after=[name.text() for name in after.items()] if after else (),
        baselines=[_pair(pair) for pair in baselines.items()] if baselines else (),
        _places=[entry.place],
    )


def _pair(entry: Value) -> tuple[str, str]:
    if len(ends := entry.items()) != 2:
        raise error_at(entry.place, f"a baseline is two stations, not {len(ends)}.")
    return ends[0].text(), ends[1].text()


def _station(entry: Value) -> Station:
    entry.only("station", "latitude", "longitude", "control")
    control = flag.truth() if (flag := entry.get("control")) else False
    degrees = entry["latitude"].number(), entry["longitude"].number()
    return Station(entry["station"].text(), *degrees, control=control, _place=entry.place)


def _travel(table: Value) -> TravelTable:
    names = [name.text() for name in table.only("unit", "stations", "costs")["stations"].items()]
    rows, unit = table["costs"].items(), table.get("unit")
    if len(rows) != len(names):
        raise error_at(
            table["costs"].place, f"there are {len(rows)} rows for {len(names)} stations."
        )
    for own, row in enumerate(rows):
        if not isinstance(row.data, list) or len(row.data) != len(names):
            raise error_at(
                row.place, f"there are {len(row.items())} costs for {len(names)} stations."
            )
        row.data[own] = 0.0  # Staying is free, whatever the diagonal says.
        if set(map(type, row.data)) != {float}:
            for cell in row.items():
                cell.number()
    costs, places = [row.data for row in rows], [row.place for row in rows]
    return TravelTable(
        names, costs, unit.text() if unit else "cost", _source=table.place, _places=places
    )
