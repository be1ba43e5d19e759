"""Stations from KML, KMZ and GPX, which are always in WGS84 degrees."""

from pathlib import Path
from xml.etree.ElementTree import Element

from hybridsched.readers.files import open_archive
from hybridsched.readers.maps.map_features import (
    Feature,
    parse_features,
    parse_position,
    wgs84_stations,
)
from hybridsched.readers.options import Reading
from hybridsched.readers.xml_tree import parse_xml
from hybridsched.survey.station import Stations


def read_kml(data: bytes, path: Path, reading: Reading) -> Stations:
    return _read_placemarks([data], str(path), reading)


def read_kmz(data: bytes, path: Path, reading: Reading) -> Stations:
    with open_archive(data, str(path), "a .kmz archive") as archive:
        members = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        documents = [archive.read(name) for name in members if "__MACOSX" not in name]
    return _read_placemarks(documents, str(path), reading)


def _read_placemarks(documents: list[bytes], source: str, reading: Reading) -> Stations:
    roots = [parse_xml(document, source, reading) for document in documents]
    placemarks = enumerate((element for root in roots for element in root.iter("Placemark")), 1)
    placed = ((element, f"{source}, placemark {n}") for n, element in placemarks)
    return wgs84_stations(parse_features(_kml_feature, placed), source, reading)


def _kml_feature(placemark: Element, place: str) -> Feature:
    fields = {"name": (placemark.findtext("name") or "").strip()}
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        if text := (data.findtext("value") or data.text or "").strip():
            fields[data.get("name", "")] = text
    points = placemark.findall(".//Point")
    if len(points) != 1:
        return Feature(place, fields, None)
    axes = [*(points[0].findtext("coordinates") or "").split(","), "", ""]
    longitude, latitude = parse_position({"longitude": axes[0], "latitude": axes[1]}, place)
    return Feature(place, fields, (longitude, latitude), height=axes[2].strip())


def read_gpx(data: bytes, path: Path, reading: Reading) -> Stations:
    def parse(point: Element, place: str) -> Feature:
        x, y = parse_position({axis: point.get(axis, "") for axis in ("lon", "lat")}, place)
        fields = {child.tag: text for child in point if (text := (child.text or "").strip())}
        if reading.name_column is None and "name" in fields:
            fields = {"name": fields["name"]}
        return Feature(place, fields, (x, y), height=(point.findtext("ele") or "").strip())

    root = parse_xml(data, str(path), reading)
    waypoints = list(root.iter("wpt"))
    points = enumerate(waypoints or root.iter("rtept"), 1)
    features = parse_features(parse, ((point, f"{path}, point {n}") for n, point in points))
    skipped = [*root.iter("trk"), *(root.iter("rte") if waypoints else ())]
    features += [Feature("", {}, None) for _ in skipped]
    return wgs84_stations(features, str(path), reading)
