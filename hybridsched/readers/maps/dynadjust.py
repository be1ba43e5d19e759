"""Stations from DynAdjust's station files: DNA (.stn), in fixed columns, and DynaML."""

import math
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from hybridsched.readers.files import decode_text
from hybridsched.readers.maps.map_features import (
    Feature,
    Position,
    features_to_stations,
    parse_features,
    parse_packed_position,
    parse_position,
)
from hybridsched.readers.options import Reading
from hybridsched.readers.xml_tree import parse_xml
from hybridsched.survey.errors import error_at, quoted, quoted_list, warn
from hybridsched.survey.station import Stations

# Programs align the numbers in different ways, so only the order of the columns is relied on.
_DNA_LINE = re.compile(
    r"(?P<name>.{1,40}?)(?P<constraints>[CF]{3}) +(?P<type>[A-Z]{3})"
    r" *(?P<x>\S+) +(?P<y>\S+) +(?P<z>[-+]?[\d.]+)(?: *(?P<zone>[NS]? ?\d\d?[NS]?)(?!\S))?",
    re.IGNORECASE,
)
_DESCRIPTION_COLUMN = 91  # From 0. A number that starts here or later is not a zone.
_MODERN_FRAME = re.compile(
    r"(GDA|ITRF|IG[SB]|WGS|ATRF|ETR[FS]|NAD ?83|NZGD ?2000|$)", re.IGNORECASE
)
_EARTH_RADII_METRES = 6_340_000, 6_400_000


class _Record(NamedTuple):
    name: str
    constraints: str  # C (constrained) or F (free) for each coordinate.
    type: str
    x: str  # The latitude, the easting or X.
    y: str
    z: str
    zone: str


def read_dna(data: bytes, path: Path, reading: Reading) -> Stations:
    source = str(path)
    lines = re.split(r"\r\n?|\n", decode_text(data, source, reading))
    placed = [
        (line.expandtabs(), f"{source}, line {number}")
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.startswith(("*", "!#="))
    ]
    header = re.match(r"!#=DNA +\S+ +STN +[\d.]+ +([A-Za-z]\S*)?(?:.* (\d{1,9}) *$)?", lines[0])
    frame, count = header.groups("") if header else ("", "")
    if count and int(count) > len(placed):
        warn(
            source, f"its header counts {count} stations, and it has {len(placed)}. Is it cut off?"
        )
    return _to_stations(parse_features(_dna_feature, placed), frame, source, reading)


def read_dynaml(data: bytes, path: Path, reading: Reading) -> Stations:
    root = parse_xml(data, str(path), reading)
    placed = [(e, f"{path}, station {n}") for n, e in enumerate(root.iter("DnaStation"), 1)]
    if not placed:
        raise error_at(str(path), "this DynaML file has no stations. Give the station file.")
    features = parse_features(_dynaml_feature, placed)
    return _to_stations(features, root.get("referenceframe", ""), str(path), reading)


def _to_stations(features: list[Feature], frame: str, source: str, reading: Reading) -> Stations:
    if reading.crs:
        warn(source, "each station says how its coordinates are given, so --crs is not used.")
    if not _MODERN_FRAME.match(frame):
        cause = f"the frame {quoted(frame)} is taken as WGS84."
        warn(source, f"{cause} On an older datum, the marks may be hundreds of metres off.")
    fields = [feature.fields for feature in features if feature.position]
    if not frame.upper().startswith("GDA") and any(f["zone"].isdigit() for f in fields):
        cause = "a zone without N or S is taken as southern, as DynAdjust does."
        warn(source, f"{cause} Write a northern one as N33.")
    if partly := [f["name"] for f in fields if "C" in f["constraints"] and not f["control"]]:
        cause = "not constrained in both horizontal coordinates, so not taken as control"
        warn(source, f"{quoted_list(partly)}: {cause}.")
    reading = replace(reading, name_column=reading.name_column or "name")
    return features_to_stations(features, None, source, reading)


def _dna_feature(line: str, place: str) -> Feature:
    if (match := _DNA_LINE.match(line)) is None:
        layout = "a name, constraints such as FFF, a type such as LLH, and three coordinates"
        raise error_at(place, f"this is not a DynAdjust station, which has {layout}.")
    record = _Record(*(text.strip() for text in match.groups("")))
    if match.start("zone") >= _DESCRIPTION_COLUMN or record.type.upper() != "UTM":
        record = record._replace(zone="")
    return _feature(record, place)


def _dynaml_feature(station: Element, place: str) -> Feature:
    tags = "Name", "Constraints", "Type", "XAxis", "YAxis", "Height", "HemisphereZone"
    return _feature(_Record(*(station.findtext(f".//{tag}", "").strip() for tag in tags)), place)


def _feature(record: _Record, place: str) -> Feature:
    constraints = record.constraints.upper()
    control = "yes" if constraints.startswith("CC") else ""
    zone = record.zone if record.type.upper() == "UTM" else ""
    fields = {"name": record.name, "constraints": constraints, "control": control, "zone": zone}
    height = "" if record.type.upper() == "XYZ" else record.z
    return Feature(place, fields, _longitude_and_latitude(record, place), height=height)


def _longitude_and_latitude(record: _Record, place: str) -> Position:
    match record.type.upper():
        case "LLH":  # LLh differs only in the kind of height.
            return parse_packed_position(record.y, record.x, place)
        case "XYZ":
            axes = parse_position({"X": record.x, "Y": record.y, "Z": record.z}, place)
            if not _EARTH_RADII_METRES[0] < math.hypot(*axes) < _EARTH_RADII_METRES[1]:
                raise error_at(place, "X, Y and Z are not on the earth's surface, in metres.")
            crs = "EPSG:4978"
        case "UTM":
            axes = parse_position({"easting": record.x, "northing": record.y}, place)
            if not (0 < axes[0] < 1e6 and 0 <= axes[1] <= 1e7):
                raise error_at(place, f"{record.x}, {record.y} is not a UTM easting and northing.")
            crs = _utm_crs(record.zone, place)
        case _:
            raise error_at(place, f"the type {quoted(record.type)} is not LLH, LLh, XYZ or UTM.")
    longitude, latitude, *_ = _to_wgs84(crs).transform(*axes)
    return longitude, latitude


def _utm_crs(zone: str, place: str) -> str:
    number = re.fullmatch(r"[NS]? ?([0-9]{1,2})|([0-9]{1,2})[NS]", zone.upper())
    if number is None or not 1 <= int(number[1] or number[2]) <= 60:
        raise error_at(place, f"the UTM zone is {quoted(zone)}. Write it as S55 or N33.")
    return f"EPSG:{(32600 if 'N' in zone.upper() else 32700) + int(number[1] or number[2])}"


@cache
def _to_wgs84(crs: str) -> Any:
    from pyproj import Transformer

    return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
