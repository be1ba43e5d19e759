"""Stations from GeoJSON, and from the JSON of Esri's feature services and tools."""

from pathlib import Path

from hybridsched.readers.document import JsonNode, parse_json
from hybridsched.readers.maps.map_crs import georeferenced_stations, parse_declared
from hybridsched.readers.maps.map_features import (
    FEATURE_ID,
    Feature,
    features_to_stations,
    field_text,
    parse_features,
    parse_position,
)
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import error_at, quoted, warn
from hybridsched.survey.station import Stations

_ESRI_KEYS = {"geometryType", "spatialReference", "attributes"}


def read_map_json(data: bytes, path: Path, reading: Reading) -> Stations:
    document, source = parse_json(data, path, reading), str(path)
    if document.as_dict().get("type") == "Topology":
        raise error_at(source, "this is TopoJSON, which is not read. Export it as GeoJSON.")
    if document.get("features") is None and document.get("geometry") is None:
        cause = 'this JSON has no "features", so it is neither GeoJSON nor Esri JSON.'
        raise error_at(source, f"{cause} Export the points as GeoJSON or CSV.")
    nodes = document["features"].items() if document.get("geometry") is None else [document]
    if document.as_dict().get("exceededTransferLimit") is True:
        warn(source, "the server cut this list short at its transfer limit, so points are missing.")
    placed = [(node, node.place) for node in nodes]
    if any(map(_is_esri, [document, *nodes[:1]])):
        features = parse_features(_esri_feature, placed)
        return georeferenced_stations(features, _esri_crs(document, nodes), source, reading)
    features = parse_features(_geojson_feature, placed)
    if member := document.get("crs"):
        properties = member["properties"]
        declared = field_text("", (properties.get("code") or properties["name"]).data)
        return georeferenced_stations(features, declared, source, reading)
    return features_to_stations(features, reading.crs, source, reading)


def _fields(members: JsonNode | None) -> dict[str, str]:
    return {k: field_text(k, v) for k, v in members.as_dict().items()} if members else {}


def _geojson_feature(feature: JsonNode, place: str) -> Feature:
    fields = _fields(feature.get("properties"))
    if own_id := feature.get("id"):
        fields.setdefault(FEATURE_ID, field_text("", own_id.data))
    geometry = feature.get("geometry")
    if geometry is None or geometry["type"].text() not in ("Point", "MultiPoint"):
        return Feature(place, fields, None)
    return _point(geometry["coordinates"].items(), fields, place)


def _point(axes: list[JsonNode], fields: dict[str, str], place: str) -> Feature:
    """`axes` has x and y, or is a list of points, which counts if it has only one."""
    if len(axes) == 1 and isinstance(axes[0].data, list):
        axes = axes[0].items()
    if len(axes) < 2 or isinstance(axes[0].data, list):
        return Feature(place, fields, None)
    x, y = (field_text("", axis.data) for axis in axes[:2])
    east, north = parse_position({"x coordinate": x, "y coordinate": y}, place)
    height = field_text("", axes[2].data) if len(axes) > 2 else ""
    return Feature(place, fields, (east, north), height=height)


def _is_esri(node: JsonNode) -> bool:
    members = node.data if isinstance(node.data, dict) else {}
    geometry = members.get("geometry")
    has_x = isinstance(geometry, dict) and "x" in geometry
    return "type" not in members and (has_x or bool(_ESRI_KEYS & members.keys()))


def _esri_feature(feature: JsonNode, place: str) -> Feature:
    fields, geometry = _fields(feature.get("attributes")), feature.get("geometry")
    if geometry and (points := geometry.get("points")):
        return _point(points.items(), fields, place)
    if geometry is None or geometry.as_dict().get("x") in (None, "NaN"):  # An empty point.
        return Feature(place, fields, None)
    return _point([geometry["x"], geometry["y"], *filter(None, [geometry.get("z")])], fields, place)


def _esri_crs(document: JsonNode, features: list[JsonNode]) -> str | None:
    """The spatial reference of the whole list, or the one that its geometries share."""
    geometries = [node.get("geometry") for node in features if isinstance(node.data, dict)]
    holders = [document, *(node for node in geometries if node and isinstance(node.data, dict))]
    references = {str(node.data): node for h in holders if (node := h.get("spatialReference"))}
    systems = list(dict.fromkeys(filter(None, map(_spatial_reference, references.values()))))
    if len(systems) > 1:
        cause = f"it mixes the spatial references {quoted(systems[0])} and {quoted(systems[1])}."
        raise error_at(document.source, f"{cause} Export the points in one.")
    return systems[0] if systems else None


def _spatial_reference(reference: JsonNode) -> str | None:
    """A well-known ID (wkid) is EPSG's code where there is one, and otherwise Esri's own."""
    members = _fields(reference)
    codes = [members[key] for key in ("latestWkid", "wkid") if members.get(key)]
    names = [f"{authority}:{code}" for code in codes for authority in ("EPSG", "ESRI")]
    names += [members[key] for key in ("wkt2", "wkt") if members.get(key)]
    return next(filter(parse_declared, names), names[0] if names else None)
