"""Stations from map files: GeoJSON, KML, KMZ and GPX. A new format goes into MAP_READERS."""

from pathlib import Path
from xml.etree.ElementTree import Element

from hybridsched.readers import headings
from hybridsched.readers.document import JsonNode, read_json
from hybridsched.readers.files import open_archive, read_bytes
from hybridsched.readers.map_features import (
    FEATURE_ID,
    Feature,
    features_to_stations,
    wgs84_stations,
)
from hybridsched.readers.numbers import parse_number
from hybridsched.readers.options import Reading
from hybridsched.readers.xml_tree import parse_xml
from hybridsched.survey.network import Stations


def _read_geojson(path: Path, reading: Reading) -> Stations:
    document = read_json(path, reading)
    features = document["features"].items() if document.get("geometry") is None else [document]
    crs = reading.crs
    if crs is None and (declared := document.get("crs")):
        properties = declared["properties"]
        crs = _json_text((properties.get("code") or properties["name"]).data)
    return features_to_stations(list(map(_geojson_feature, features)), crs, str(path), reading)


def _geojson_feature(feature: JsonNode) -> Feature:
    fields = {}
    if properties := feature.get("properties"):
        for key, value in properties.as_dict().items():
            fields[key] = "yes" if value is True and headings.is_control(key) else _json_text(value)
    if own_id := feature.get("id"):
        fields.setdefault(FEATURE_ID, _json_text(own_id.data))
    geometry = feature.get("geometry")
    if geometry is None or geometry["type"].text() not in ("Point", "MultiPoint"):
        return Feature(feature.place, fields, None)
    axes = geometry["coordinates"].items()
    if geometry["type"].text() == "MultiPoint" and len(axes) == 1:
        axes = axes[0].items()
    if len(axes) < 2 or isinstance(axes[0].data, list):
        return Feature(feature.place, fields, None)
    x, y = (parse_number(_json_text(axis.data), "a coordinate", axis.place) for axis in axes[:2])
    return Feature(feature.place, fields, (x, y))


def _json_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return value.encode(errors="replace").decode().strip() if isinstance(value, str) else ""


def _read_kml(path: Path, reading: Reading) -> Stations:
    documents = [read_bytes(path)]
    if path.suffix.lower() == ".kmz":
        with open_archive(documents[0], str(path), "a .kmz archive") as archive:
            members = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            documents = [archive.read(name) for name in members if "__MACOSX" not in name]
    roots = [parse_xml(document, str(path), reading) for document in documents]
    placemarks = enumerate((element for root in roots for element in root.iter("Placemark")), 1)
    features = [_kml_feature(element, f"{path}, placemark {n}") for n, element in placemarks]
    return wgs84_stations(features, str(path), reading)


def _kml_feature(placemark: Element, place: str) -> Feature:
    fields = {"name": (placemark.findtext("name") or "").strip()}
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        if text := (data.findtext("value") or data.text or "").strip():
            fields[data.get("name", "")] = text
    points = placemark.findall(".//Point")
    if len(points) != 1:
        return Feature(place, fields, None)
    axes = [*(points[0].findtext("coordinates") or "").split(","), ""]
    longitude = parse_number(axes[0].strip(), "the longitude", place)
    latitude = parse_number(axes[1].strip(), "the latitude", place)
    return Feature(place, fields, (longitude, latitude))


def _read_gpx(path: Path, reading: Reading) -> Stations:
    root = parse_xml(read_bytes(path), str(path), reading)
    waypoints = list(root.iter("wpt"))
    features = []
    for number, point in enumerate(waypoints or root.iter("rtept"), 1):
        place = f"{path}, point {number}"
        x, y = (parse_number(point.get(axis, ""), f"its {axis}", place) for axis in ("lon", "lat"))
        fields = {child.tag: text for child in point if (text := (child.text or "").strip())}
        if reading.name_column is None and "name" in fields:
            fields = {"name": fields["name"]}
        features.append(Feature(place, fields, (x, y)))
    skipped = [*root.iter("trk"), *(root.iter("rte") if waypoints else ())]
    features += [Feature("", {}, None) for _ in skipped]
    return wgs84_stations(features, str(path), reading)


MAP_READERS = {
    ".geojson": _read_geojson,
    ".json": _read_geojson,
    ".kml": _read_kml,
    ".kmz": _read_kml,
    ".gpx": _read_gpx,
}
