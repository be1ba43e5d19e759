"""A plan as GeoJSON, KML or GPX: the stations, and each receiver's route in order."""

import html
import json
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from hybridsched.survey.errors import InputError, quoted_list
from hybridsched.survey.network import Network, Station
from hybridsched.survey.result import Result
from hybridsched.writers.routes import colour, routes
from hybridsched.writers.xml_tree import add, write_xml


def placed_stations(network: Network, base: str | None) -> dict[str, Station]:
    """The stations of the plan. Raises InputError unless each has a latitude and a longitude."""
    placed = {station.name: station for station in network.stations if isinstance(station, Station)}
    used = dict.fromkeys(
        [*(s for session in network.sessions for s in session.stations), *filter(None, [base])]
    )
    if missing := [name for name in used if name not in placed]:
        raise InputError(
            f"a map file needs a latitude and longitude for {quoted_list(missing, 3)}."
        )
    return {name: placed[name] for name in used}


def write_geojson(result: Result, path: Path) -> None:
    stations = placed_stations(result._network, result.base)

    def feature(kind: str, coordinates: object, **properties: object) -> dict[str, object]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    features = [
        feature("Point", [s.longitude, s.latitude], station=s.name) for s in stations.values()
    ]
    for lane, (receiver, stops) in enumerate(routes(result).items()):
        lines = _cut_at_antimeridian([stations[stop.station] for stop in stops])
        features.append(
            feature(
                *(("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)),
                receiver=receiver,
                stations=[stop.station for stop in stops],
                sessions=[stop.session for stop in stops],
                cost=round(sum(stop.cost for stop in stops), 6),
                unit=result.unit,
                stroke=colour(lane),
            )
        )
    collection = {"type": "FeatureCollection", "format": 1, "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False) + "\n", encoding="utf-8")


def _cut_at_antimeridian(route: list[Station]) -> list[list[list[float]]]:
    """RFC 7946 draws straight lines in degrees, so one that crosses 180° must be cut there."""
    lines = [[[route[0].longitude, route[0].latitude]]]
    for a, b in pairwise(route if len(route) > 1 else 2 * route):
        if abs(b.longitude - a.longitude) > 180:
            edge = 180.0 if a.longitude > 0 else -180.0
            share = (edge - a.longitude) / ((b.longitude + 2 * edge - a.longitude) or 1)
            latitude = a.latitude + share * (b.latitude - a.latitude)
            lines[-1].append([edge, latitude])
            lines.append([[-edge, latitude]])
        lines[-1].append([b.longitude, b.latitude])
    return lines


def write_kml(result: Result, path: Path) -> None:
    stations = placed_stations(result._network, result.base)
    position = {name: f"{s.longitude:.9f},{s.latitude:.9f}" for name, s in stations.items()}
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", result._network.name)
    marks, lines = add(document, "Folder"), add(document, "Folder")
    add(marks, "name", "Stations")
    add(lines, "name", "Routes")
    for name in stations:
        placemark = add(marks, "Placemark")
        add(placemark, "name", name)
        add(add(placemark, "Point"), "coordinates", position[name])
    for lane, (receiver, stops) in enumerate(routes(result).items()):
        placemark = add(lines, "Placemark")
        add(placemark, "name", receiver)
        # Viewers show a description as HTML, so names are escaped once more.
        add(placemark, "description", " → ".join(html.escape(stop.station) for stop in stops))
        style, rgb = add(add(placemark, "Style"), "LineStyle"), colour(lane)
        add(style, "color", "ff" + rgb[5:7] + rgb[3:5] + rgb[1:3])
        add(style, "width", "3")
        line = add(placemark, "LineString")
        add(line, "tessellate", "1")
        points = [position[stop.station] for stop in stops]
        add(line, "coordinates", " ".join(points if len(points) > 1 else 2 * points))
    write_xml(root, path)


def write_gpx(result: Result, path: Path) -> None:
    stations = placed_stations(result._network, result.base)
    root = Element(
        "gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="hybridsched"
    )

    def point(parent: Element, tag: str, name: str) -> Element:
        station = stations[name]
        longitude = -180 if station.longitude == 180 else station.longitude  # As the schema wants.
        element = add(parent, tag, lat=f"{station.latitude:.9f}", lon=f"{longitude:.9f}")
        add(element, "name", name)
        return element

    for name in stations:
        point(root, "wpt", name)
    for receiver, stops in routes(result).items():
        route = add(root, "rte")
        add(route, "name", receiver)
        for stop in stops:
            add(point(route, "rtept", stop.station), "cmt", stop.session or stop.action)
    write_xml(root, path)
