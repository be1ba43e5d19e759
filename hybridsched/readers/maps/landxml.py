"""Stations from the CgPoint elements of LandXML, which give the northing first."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

from hybridsched.readers.maps.map_crs import parse_declared, scaled, settle_crs, unit_metres
from hybridsched.readers.maps.map_features import (
    Feature,
    features_to_stations,
    parse_features,
    parse_packed_position,
    parse_position,
)
from hybridsched.readers.options import Reading
from hybridsched.readers.stations.points import CRS_HINT
from hybridsched.readers.stations.reference_systems import is_local
from hybridsched.readers.xml_tree import parse_xml
from hybridsched.survey.errors import error_at, quoted, warn
from hybridsched.survey.station import Stations

_METRES = {
    "millimeter": 0.001,
    "centimeter": 0.01,
    "meter": 1.0,
    "kilometer": 1000.0,
    "inch": 0.0254,
    "foot": 0.3048,
    "ussurveyfoot": 1200 / 3937,
    "mile": 1609.344,
}
_DEGREES = {"decimal degrees": 1.0, "grads": 0.9, "radians": 180 / math.pi}
_PACKED = "decimal dd.mm.ss"


def read_landxml(data: bytes, path: Path, reading: Reading) -> Stations:
    source = str(path)
    root = parse_xml(data, source, reading)
    units = {key: text for unit in root.findall("Units/*") for key, text in unit.attrib.items()}
    points = _points(root, source)
    declared = _declared_crs(root)
    if reading.name_column is None and any(point.get("name") for point, _ in points):
        reading = replace(reading, name_column="name")
    has_angles = all(point.get("latitude") and point.get("longitude") for point, _ in points)
    has_grid = (reading.crs or parse_declared(declared)) and all(_text(p) for p, _ in points)
    if has_angles and not has_grid:
        if reading.crs:
            warn(source, "the file has latitudes and longitudes, so --crs is not used.")
        parse = partial(_from_angles, unit=units.get("latLongAngularUnit", "decimal degrees"))
        return features_to_stations(parse_features(parse, points), None, source, reading)
    if not (declared or reading.crs):
        raise error_at(source, f"it names no CRS, so the points cannot be placed. {CRS_HINT}")
    features = parse_features(_from_grid, points)
    crs = settle_crs(declared, features, source, reading)
    factor = _to_grid_unit(units.get("linearUnit"), declared, crs, source)
    return features_to_stations(scaled(features, factor), crs, source, reading)


def _text(point: Element) -> str:
    return (point.text or "").strip()


def _points(root: Element, source: str) -> list[tuple[Element, str]]:
    """Each point and its place, with the coordinates of the point that its pntRef names."""
    elements = list(root.iter("CgPoint"))
    if not elements:
        raise error_at(source, "it has no CgPoint. Export the marks as COGO points, or as CSV.")
    named = {e.get("name"): e for e in elements if e.get("name") not in (None, e.get("pntRef"))}
    points = []
    for number, point in enumerate(elements, 1):
        target, seen = point, set()
        while (
            not _text(target)
            and (name := target.get("pntRef"))
            and name in named
            and name not in seen
        ):
            seen.add(name)
            target = named[name]
        if target is not point and point.get("name") in (None, point.get("pntRef")):
            continue  # It only makes another point a member of a group.
        resolved = Element(point.tag, target.attrib | point.attrib)
        resolved.text = target.text
        points.append((resolved, f"{source}, CgPoint {number}"))
    return points


def _declared_crs(root: Element) -> str | None:
    system = root.find("CoordinateSystem")
    given = {} if system is None else {key: text.strip() for key, text in system.attrib.items()}
    code = given.get("epsgCode", "")
    names = [
        name
        for name in (f"EPSG:{code}" if code.isdigit() else code, given.get("ogcWktCode"))
        if name
    ]
    return next(filter(parse_declared, names), names[0] if names else None)


def _fields(point: Element) -> dict[str, str]:
    """The attributes that could name a point, and whether it is control."""
    fields = {key: point.get(key, "").strip() for key in ("name", "oID", "code", "desc")}
    is_control = point.get("pntSurv") == "control" or point.get("role") == "control point"
    return fields | {"control": "yes" if is_control else ""}


def _from_grid(point: Element, place: str) -> Feature:
    axes = _text(point).split()
    if not axes and (name := point.get("pntRef")):
        raise error_at(place, f"it refers to {quoted(name)}, and no such point has coordinates.")
    if len(axes) not in (2, 3):
        cause = f"{quoted(_text(point))} is not a northing, an easting and perhaps a height."
        raise error_at(place, cause)
    north, east = parse_position({"northing": axes[0], "easting": axes[1]}, place)
    return Feature(place, _fields(point), (east, north))


def _from_angles(point: Element, place: str, unit: str) -> Feature:
    angles = {axis: point.get(axis, "") for axis in ("longitude", "latitude")}
    if unit == _PACKED:
        return Feature(place, _fields(point), parse_packed_position(**angles, place=place))
    if unit not in _DEGREES:
        raise error_at(place, f"its latLongAngularUnit {quoted(unit)} is not known.")
    x, y = parse_position(angles, place)
    return Feature(place, _fields(point), (x * _DEGREES[unit], y * _DEGREES[unit]))


def _to_grid_unit(unit: str | None, declared: str | None, crs: str | None, source: str) -> float:
    """The factor from the file's unit of length to that of the grid in which it is read."""
    grid_metres = unit_metres(crs)
    if grid_metres is None:
        return 1
    if unit is None:
        return (unit_metres(declared) or 1) if is_local(crs) else 1
    if unit.lower() not in _METRES:
        raise error_at(source, f"its linearUnit {quoted(unit)} is not known. Export it in metres.")
    factor = _METRES[unit.lower()] / grid_metres
    if not is_local(crs) and not math.isclose(factor, 1):
        warn(
            source, f"its unit, {quoted(unit)}, is not that of its grid, so lengths are converted."
        )
    return factor
