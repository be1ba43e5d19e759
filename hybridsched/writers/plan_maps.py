"""A plan as GeoJSON, KML or GPX: the stations, and each receiver's route, day by day."""

import html
import json
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from hybridsched.survey.errors import InputError, quoted_list
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result
from hybridsched.survey.station import Station
from hybridsched.writers.baseline_map import PERMANENT_COLOUR
from hybridsched.writers.projection import plan_stations
from hybridsched.writers.routes import (
    Route,
    Stop,
    directions,
    for_whole_map,
    receiver_routes,
    routes_by_shift,
)
from hybridsched.writers.schedule import day_facts, day_title
from hybridsched.writers.xml_tree import add_child, write_xml

_PERMANENT = "Permanent station: it needs no crew."
_MAX_VISITS = 12  # That a station's description lists.


def mapped_stations(
    network: Network, base: str | None, visited: Sequence[str] = ()
) -> dict[str, Station]:
    """The stations of the plan. Raises InputError unless each has a latitude and a longitude."""
    located = {s.name: s for s in network.stations if isinstance(s, Station)}
    used = [name for session in network.sessions for name in session.stations] + [*visited]
    bases = [base, *(row.base for row in network.calendar)]
    names = dict.fromkeys([*used, *filter(None, bases)])
    if missing := [name for name in names if name not in located]:
        listed = quoted_list(missing, 3)
        raise InputError(f"a map file needs a latitude and longitude for {listed}.")
    return {name: located[name] for name in names}


def _stations_of(result: Result) -> dict[str, Station]:
    """A failed attempt may have been on a station that no session has any more."""
    return mapped_stations(result._network, result.base, plan_stations(result))


def _by_shift(result: Result, routes: list[Route]) -> dict[tuple[int, str], list[Route]]:
    """The routes of each day and party or, without times of day, the whole routes as day 0."""
    day = result._rules.day
    return routes_by_shift(routes) if day and day.opens is not None else {(0, ""): routes}


def _session_text(result: Result, stop: Stop) -> str:
    """Such as `060A S5 08:28-09:13`."""
    day = result._rules.day
    if day is None or day.opens is None or not stop.session:
        return stop.session or stop.action
    times = f"{day.time_text(stop.times.start)}-{day.time_text(stop.times.end)}"
    return f"{stop.label} {stop.session} {times}{' failed' * stop.has_failed}".strip()


def _stop_text(result: Result, stop: Stop) -> str:
    """The session, and when to leave for it and arrive."""
    day, text = result._rules.day, _session_text(result, stop)
    if day is None or day.opens is None or not (stop.session or stop.action == "return"):
        return text
    return f"{text}: {', '.join(directions(stop, day))}"


def _station_notes(result: Result, routes: list[Route]) -> defaultdict[str, list[str]]:
    """For each station, a line for each occupation in a timetable, or that it is permanent."""
    notes = defaultdict(list, {name: [_PERMANENT] for name in result._network.permanent})
    stops = ((s.position, r.receiver, s) for r in routes for s in r.stops if s.position and s.day)
    for _, receiver, stop in sorted(stops):
        if len(lines := notes[stop.station]) < _MAX_VISITS:
            lines.append(f"Day {stop.day}: {_session_text(result, stop)}, {receiver}")
        elif len(lines) == _MAX_VISITS:
            lines.append("...")
    return notes


def write_geojson(result: Result, path: Path) -> None:
    stations = _stations_of(result)
    day, features = result._rules.day, []
    for name, station in stations.items():
        kind = {"permanent": True} if name in result._network.permanent else {}
        parties = [party for party, base in result.plan.bases.items() if base == name]
        about = {"station": name, **kind, **({"base_of": parties} if parties else {})}
        features.append(feature("Point", [station.longitude, station.latitude], about))
    for route in for_whole_map(result, receiver_routes(result)):
        parts = (_line_string(part, stations) for part in route.unbroken_parts())
        lines = [line for part in parts for line in _cut_at_antimeridian(part)]
        properties = {
            **({"party": route.party} if route.party else {}),
            "receiver": route.receiver,
            "stations": [stop.station for stop in route.stops],
            "sessions": [stop.session for stop in route.stops],
            "cost": round(route.cost, 6),
            "unit": result.unit,
            "stroke": route.colour,
        }
        if day is not None:
            properties["days"] = [stop.day for stop in route.stops]
            properties["starts"] = [day.time_text(stop.times.start) for stop in route.stops]
        if day is not None and day.calendar is not None:
            properties["labels"] = [stop.label for stop in route.stops]
        shape, points = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        features.append(feature(shape, points, properties))
    collection = {"type": "FeatureCollection", "format": 1, "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False) + "\n", encoding="utf-8")


def feature(kind: str, coordinates: object, properties: object) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _line_string(route: Route, stations: dict[str, Station]) -> list[Station]:
    """A line string needs two points, so a route's only stop is repeated."""
    points = [stations[name] for name in route.stations]
    return points if len(points) > 1 else 2 * points


def _cut_at_antimeridian(points: list[Station]) -> list[list[list[float]]]:
    """RFC 7946 draws straight lines in degrees, so one that crosses 180° must be cut there."""
    lines = [[[points[0].longitude, points[0].latitude]]]
    for a, b in pairwise(points):
        if abs(b.longitude - a.longitude) > 180:
            edge = 180.0 if a.longitude > 0 else -180.0
            fraction = (edge - a.longitude) / ((b.longitude + 2 * edge - a.longitude) or 1)
            latitude = a.latitude + fraction * (b.latitude - a.latitude)
            lines[-1].append([edge, latitude])
            lines.append([[-edge, latitude]])
        lines[-1].append([b.longitude, b.latitude])
    return lines


def write_kml(result: Result, path: Path) -> None:
    """A timetable has folders by party, if there are any, then by day, and then by receiver."""
    stations, routes, day = _stations_of(result), receiver_routes(result), result._rules.day
    position = {name: f"{s.longitude:.9f},{s.latitude:.9f}" for name, s in stations.items()}
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add_kml(root, "Document", result._network.name)
    marks, notes = _add_kml(document, "Folder", "Stations"), _station_notes(result, routes)
    by_shift = _by_shift(result, for_whole_map(result, routes))
    layers = {
        party: _add_kml(document, "Folder", f"Party {party}", [f"From {base}."])
        for party, base in result.plan.bases.items()
    }

    def add_point(parent: Element, station: str, name: str, lines: list[str], colour: str) -> None:
        placemark = _add_kml(parent, "Placemark", name, lines)
        if colour:
            style = add_child(add_child(placemark, "Style"), "IconStyle")
            add_child(style, "color", _kml_colour(colour))
        # A stop's name has its time too, so this field says which station it is.
        if (0, "") not in by_shift:
            field = add_child(add_child(placemark, "ExtendedData"), "Data", name="station")
            add_child(field, "value", station)
        add_child(add_child(placemark, "Point"), "coordinates", position[station])

    for name in stations:
        add_point(
            marks, name, name, notes[name], PERMANENT_COLOUR * (name in result._network.permanent)
        )
    for (number, party), own in by_shift.items():
        title = day_title(number, day) if day and number else "Routes"
        facts = day_facts(number, result._rules, party)
        folder = _add_kml(layers.get(party, document), "Folder", title, facts)
        for route in own:
            parent = _add_kml(folder, "Folder", route.receiver) if number else folder
            placemark = _add_kml(parent, "Placemark", route.receiver, [" → ".join(route.stations)])
            style = add_child(add_child(placemark, "Style"), "LineStyle")
            add_child(style, "color", _kml_colour(route.colour))
            add_child(style, "width", "3")
            line = add_child(placemark, "LineString")
            add_child(line, "tessellate", "1")
            points = [position[station.name] for station in _line_string(route, stations)]
            add_child(line, "coordinates", " ".join(points))
            for stop in (stop for stop in route.stops if stop.position):
                if day and number:
                    name = f"{stop.label or stop.session} {day.time_text(stop.times.start)}"
                    lines = [f"{route.receiver}, {_stop_text(result, stop)}"]
                    add_point(parent, stop.station, f"{name} {stop.station}", lines, route.colour)
    write_xml(root, path)


def _add_kml(parent: Element, tag: str, name: str, lines: Sequence[str] = ()) -> Element:
    element = add_child(parent, tag)
    add_child(element, "name", name)
    if lines:  # Viewers show a description as HTML, so names are escaped once more.
        add_child(element, "description", "<br>".join(map(html.escape, lines)))
    return element


def _kml_colour(rgb: str) -> str:
    """KML's order is aabbggrr."""
    return "ff" + rgb[5:7] + rgb[3:5] + rgb[1:3]


def write_gpx(result: Result, path: Path) -> None:
    """A timetable has a route for each day and receiver. Its times are text, as GPX's are UTC."""
    stations, routes, day = _stations_of(result), receiver_routes(result), result._rules.day
    namespace = "http://www.topografix.com/GPX/1/1"
    root = Element("gpx", xmlns=namespace, version="1.1", creator="hybridsched")

    def add_point(parent: Element, tag: str, name: str, **texts: str) -> None:
        station = stations[name]
        longitude = -180 if station.longitude == 180 else station.longitude  # GPX excludes +180.
        element = add_child(parent, tag, lat=f"{station.latitude:.9f}", lon=f"{longitude:.9f}")
        for key, text in {"name": name, **texts}.items():
            if text:
                add_child(element, key, text)

    notes = _station_notes(result, routes)
    for name in stations:
        symbol = "Radio Beacon" * (name in result._network.permanent)
        add_point(root, "wpt", name, desc="; ".join(notes[name]), sym=symbol)
    for (number, party), own in _by_shift(result, routes).items():
        for route in own:
            element = add_child(root, "rte")
            add_child(element, "name", f"Day {number} " * bool(number) + route.receiver)
            if day and number:
                facts = day_facts(number, result._rules, party)
                add_child(element, "desc", " ".join([f"{day_title(number, day)}.", *facts]))
            if party:
                add_child(element, "type", f"Party {party}")
            if route.stops[0].action == "move":
                add_point(element, "rtept", route.stations[0], cmt="start")
            for stop in route.stops:
                texts = _session_text(result, stop), _stop_text(result, stop) * bool(number)
                add_point(element, "rtept", stop.station, cmt=texts[0], desc=texts[1])
    write_xml(root, path)
