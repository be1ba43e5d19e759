"""Stations from map files: GeoJSON, KML, KMZ and GPX."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from hybridsched.readers import headings, xml_tree
from hybridsched.readers.document import Value, read_json
from hybridsched.readers.files import opened_archive, read_bytes
from hybridsched.readers.numbers import number
from hybridsched.readers.options import Reading
from hybridsched.readers.points import Mark, is_projected, name_field, stations_of
from hybridsched.survey.errors import error_at, warn
from hybridsched.survey.network import Stations


class _Feature(NamedTuple):
    place: str
    fields: dict[str, str]
    point: tuple[float, float] | None


def read_geojson(path: Path, reading: Reading) -> Stations:
    document = read_json(path, reading)
    features = document["features"].items() if document.get("geometry") is None else [document]
    declared = document.get("crs")
    crs = reading.crs
    if declared is not None and crs is None:
        properties = declared["properties"]
        crs = _text((properties.get("code") or properties["name"]).data)
    return _stations([_geojson_feature(feature) for feature in features], crs, str(path), reading)


def _geojson_feature(feature: Value) -> _Feature:
    properties, geometry, point = feature.get("properties"), feature.get("geometry"), None
    keys = properties.keys() if properties else []
    fields = {key: _text(properties.data[key]) for key in keys if properties}
    fields |= {
        k: "yes"
        for k in keys
        if properties and headings.is_control(k) and properties.data[k] is True
    }
    if (own_id := feature.get("id")) is not None:
        fields.setdefault("feature id", _text(own_id.data))
    if geometry is not None and geometry["type"].text() in ("Point", "MultiPoint"):
        position = geometry["coordinates"]
        if geometry["type"].text() == "MultiPoint" and len(position.items()) == 1:
            position = position.items()[0]
        axes = position.items()
        if len(axes) >= 2 and not isinstance(axes[0].data, list):
            x, y = (number(_text(axis.data), "a coordinate", axis.place) for axis in axes[:2])
            point = x, y
    return _Feature(feature.place, fields, point)


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return value.encode(errors="replace").decode().strip() if isinstance(value, str) else ""


def read_kml(path: Path, reading: Reading) -> Stations:
    if path.suffix.lower() == ".kmz":
        with opened_archive(path, "a .kmz archive") as archive:
            members = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            documents = [archive.read(name) for name in members if "__MACOSX" not in name]
    else:
        documents = [read_bytes(path)]
    roots = [xml_tree.parse(document, str(path), reading) for document in documents]
    placemarks = (placemark for root in roots for placemark in root.iter("Placemark"))
    features = [_placemark(mark, f"{path}, placemark {n}") for n, mark in enumerate(placemarks, 1)]
    _ignore_grid(reading, path)
    return _stations(features, None, str(path), reading)


def _placemark(placemark: Element, place: str) -> _Feature:
    fields = {"name": (placemark.findtext("name") or "").strip()}
    for data in (*placemark.iter("Data"), *placemark.iter("SimpleData")):
        if text := (data.findtext("value") or data.text or "").strip():
            fields[data.get("name", "")] = text
    points = placemark.findall(".//Point")
    if len(points) != 1:
        return _Feature(place, fields, None)
    x, y, *_ = [*(points[0].findtext("coordinates") or "").split(","), ""]
    point = number(x.strip(), "the longitude", place), number(y.strip(), "the latitude", place)
    return _Feature(place, fields, point)


def read_gpx(path: Path, reading: Reading) -> Stations:
    root = xml_tree.parse(read_bytes(path), str(path), reading)

    def points(tag: str) -> Iterator[_Feature]:
        for count, point in enumerate(root.iter(tag), 1):
            place = f"{path}, point {count}"
            x, y = (number(point.get(axis, ""), f"its {axis}", place) for axis in ("lon", "lat"))
            fields = dict(xml_tree.texts(point))
            named = reading.name_column is not None or "name" not in fields
            yield _Feature(place, fields if named else {"name": fields["name"]}, (x, y))

    waypoints = list(points("wpt"))
    lines = [*root.iter("trk"), *(root.iter("rte") if waypoints else ())]
    features = (waypoints or list(points("rtept"))) + [_Feature("", {}, None)] * len(lines)
    _ignore_grid(reading, path)
    return _stations(features, None, str(path), reading)


def _ignore_grid(reading: Reading, path: Path) -> None:
    if is_projected(reading.crs):
        warn(str(path), "this format is always in WGS84 degrees, so --crs is not used.")


def _stations(features: list[_Feature], crs: str | None, source: str, reading: Reading) -> Stations:
    points = [(n, feature, feature.point) for n, feature in enumerate(features, 1) if feature.point]
    if not points:
        raise error_at(source, "there are no points in it.")
    if len(points) < len(features):
        skipped = len(features) - len(points)
        warn(
            source,
            f"features that are not single points are skipped: {skipped:,} of {len(features):,}.",
        )
    fields = list(dict.fromkeys(key for _, feature, _ in points for key in feature.fields))
    filled = {key for _, feature, _ in points for key, text in feature.fields.items() if text}
    if filled == {"feature id"} and reading.name_column is None:
        name: str | None = "feature id"
    else:
        name = name_field(fields, filled, reading, source)
    control = next((key for key in fields if key != name and headings.is_control(key)), None)
    marks = [
        Mark(
            f.fields.get(name or "", ""),
            x,
            y,
            f.place,
            f"point-{n}",
            f.fields.get(control, "") if control else "",
        )
        for n, f, (x, y) in points
    ]
    return stations_of(marks, crs, source)
