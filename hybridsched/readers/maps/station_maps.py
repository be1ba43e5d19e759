"""Stations from a map file. Its content chooses the reader; a new format goes into _FORMATS."""

from pathlib import Path

from hybridsched.readers import file_kinds as kinds
from hybridsched.readers.maps.dxf import read_dxf
from hybridsched.readers.maps.dynadjust import read_dna, read_dynaml
from hybridsched.readers.maps.geopackage import read_geopackage
from hybridsched.readers.maps.landxml import read_landxml
from hybridsched.readers.maps.map_json import read_map_json
from hybridsched.readers.maps.map_xml import read_gpx, read_kml, read_kmz
from hybridsched.readers.maps.shapefile import read_shapefile, read_zipped_shapefile
from hybridsched.readers.options import Reading
from hybridsched.survey.errors import error_at, warn
from hybridsched.survey.station import Stations

_FORMATS = {
    kinds.JSON: read_map_json,
    kinds.KML: read_kml,
    kinds.KMZ: read_kmz,
    kinds.GPX: read_gpx,
    kinds.GEOPACKAGE: read_geopackage,
    kinds.SHAPEFILE: read_shapefile,
    kinds.ZIPPED_SHAPEFILE: read_zipped_shapefile,
    kinds.LANDXML: read_landxml,
    kinds.DYNAML: read_dynaml,
    kinds.DNA: read_dna,
    kinds.DXF: read_dxf,
}
MAP_SUFFIXES = tuple(dict.fromkeys(s for kind in _FORMATS for s in kind.suffixes.split()))
_LAYERED = (kinds.GEOPACKAGE, kinds.ZIPPED_SHAPEFILE, kinds.DXF)
# Text that does not open as its format should is left to that format's reader to judge.
_TEXT_FORMATS = {
    suffix: kind
    for kind in (kinds.JSON, kinds.KML, kinds.GPX, kinds.DNA)
    for suffix in kind.suffixes.split()
}


def holds_map(path: Path) -> bool:
    """Whether a file is a map, by its suffix or its content. A pipe can be read only once."""
    if path.suffix.lower() in MAP_SUFFIXES:
        return True
    return path.is_file() and kinds.read_and_identify(path)[1] in _FORMATS


def read_map(path: Path, reading: Reading) -> Stations:
    data, kind = kinds.read_and_identify(path)
    if not data.strip():
        raise error_at(str(path), "the file is empty.")
    if kind is kinds.TEXT:
        kind = _TEXT_FORMATS.get(path.suffix.lower(), kind)
    if kind not in _FORMATS:
        raise kinds.wrong_kind(path, kind)
    if reading.layer is not None and kind not in _LAYERED:
        warn(str(path), f"this is {kind.name}, so --layer is not used.")
    return _FORMATS[kind](data, path, reading)
