"""A plan as GeoJSON, KML or GPX: the stations, and each receiver's route in order."""

import html
import json
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from hybridsched.survey.errors import InputError, quoted_list
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result
from hybridsched.survey.station import Station
from hybridsched.writers.routes import Route, receiver_routes
from hybridsched.writers.xml_tree import add_child, write_xml


def mapped_stations(
    network: Network, base: str | None, visited: Sequence[str] = ()
) -> dict[str, Station]:
    """The stations of the plan. Raises InputError unless each has a latitude and a longitude."""
    located = {s.name: s for s in network.stations if isinstance(s, Station)}
    used = [name for session in network.sessions for name in session.stations] + [*visited]
    names = dict.fromkeys([*used, base] if base else used)
    if missing := [name for name in names if name not in located]:
        listed = quoted_list(missing, 3)
        raise InputError(f"a map file needs a latitude and longitude for {listed}.")
    return {name: located[name] for name in names}


def _stations_of(result: Result) -> dict[str, Station]:
    """A failed attempt may have been on a station that no session has any more."""
    visited = [station for step in result.plan.steps for station in step.receivers.values()]
    return mapped_stations(result._network, result.base, visited)


def write_geojson(result: Result, path: Path) -> None:
    stations = _stations_of(result)
    features = [
        _feature("Point", [s.longitude, s.latitude], {"station": s.name}) for s in stations.values()
    ]
    for route in receiver_routes(result):
        lines = _cut_at_antimeridian(_line_string(route, stations))
        properties = {
            "receiver": route.receiver,
            "stations": [stop.station for stop in route.stops],
            "sessions": [stop.session for stop in route.stops],
            "cost": round(route.cost, 6),
            "unit": result.unit,
            "stroke": route.colour,
        }
        kind, points = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        features.append(_feature(kind, points, properties))
    collection = {"type": "FeatureCollection", "format": 1, "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False) + "\n", encoding="utf-8")


def _feature(kind: str, coordinates: object, properties: object) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _line_string(route: Route, stations: dict[str, Station]) -> list[Station]:
    """A line string needs two points, so a route's only stop is repeated."""
    points = [stations[stop.station] for stop in route.stops]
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
    stations = _stations_of(result)
    position = {name: f"{s.longitude:.9f},{s.latitude:.9f}" for name, s in stations.items()}
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add_child(root, "Document")
    add_child(document, "name", result._network.name)
    marks, lines = add_child(document, "Folder"), add_child(document, "Folder")
    add_child(marks, "name", "Stations")
    add_child(lines, "name", "Routes")
    for name in stations:
        placemark = add_child(marks, "Placemark")
        add_child(placemark, "name", name)
        add_child(add_child(placemark, "Point"), "coordinates", position[name])
    for route in receiver_routes(result):
        placemark = add_child(lines, "Placemark")
        add_child(placemark, "name", route.receiver)
        # Viewers show a description as HTML, so names are escaped once more.
        add_child(placemark, "description", " → ".join(html.escape(s.station) for s in route.stops))
        style, rgb = add_child(add_child(placemark, "Style"), "LineStyle"), route.colour
        add_child(style, "color", "ff" + rgb[5:7] + rgb[3:5] + rgb[1:3])  # KML's order is aabbggrr.
        add_child(style, "width", "3")
        line = add_child(placemark, "LineString")
        add_child(line, "tessellate", "1")
        points = [position[station.name] for station in _line_string(route, stations)]
        add_child(line, "coordinates", " ".join(points))
    write_xml(root, path)


def write_gpx(result: Result, path: Path) -> None:
    stations = _stations_of(result)
    namespace = "http://www.topografix.com/GPX/1/1"
    root = Element("gpx", xmlns=namespace, version="1.1", creator="hybridsched")

    def add_point(parent: Element, tag: str, name: str) -> Element:
        station = stations[name]
        longitude = -180 if station.longitude == 180 else station.longitude  # GPX excludes +180.
        element = add_child(parent, tag, lat=f"{station.latitude:.9f}", lon=f"{longitude:.9f}")
        add_child(element, "name", name)
        return element

    for name in stations:
        add_point(root, "wpt", name)
    for route in receiver_routes(result):
        element = add_child(root, "rte")
        add_child(element, "name", route.receiver)
        for stop in route.stops:
            add_child(add_point(element, "rtept", stop.station), "cmt", stop.session or stop.action)
    write_xml(root, path)
