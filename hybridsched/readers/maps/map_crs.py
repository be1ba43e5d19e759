"""Settles a map file's coordinate reference system (CRS) and unit, from the file and `--crs`."""

import math
from typing import Any

from hybridsched.readers.maps.map_features import Feature, Position, features_to_stations
from hybridsched.readers.options import Reading
from hybridsched.readers.stations.points import CRS_HINT, is_projected
from hybridsched.readers.stations.reference_systems import is_local
from hybridsched.survey.errors import error_at, quoted, warn
from hybridsched.survey.station import Stations

_SAME_PLACE_METRES = 1


def georeferenced_stations(
    features: list[Feature], declared: str | None, source: str, reading: Reading
) -> Stations:
    """The stations of a file whose coordinates are in the unit of the CRS that it declares."""
    crs = settle_crs(declared, features, source, reading)
    if is_local(crs):  # A local grid is in metres, even if the file's own grid is in feet.
        features = scaled(features, unit_metres(declared) or 1)
    return features_to_stations(features, crs, source, reading)


def settle_crs(
    declared: str | None, features: list[Feature], source: str, reading: Reading
) -> str | None:
    """The CRS to read the features in. `--crs` overrides the `declared` one, with a warning."""
    positions = [feature.position for feature in features if feature.position]
    if not positions:
        return None
    given, own = reading.crs, parse_declared(declared)
    fit_degrees = all(abs(x) <= 360 and abs(y) <= 90 for x, y in positions)
    if own is None:
        lack = f"its CRS {quoted(declared)} cannot be used" if declared else "it names no CRS"
        if given is None and (declared or not fit_degrees):
            raise error_at(source, f"{lack}, so the points cannot be placed. {CRS_HINT}")
        if given is None:
            warn(source, f"{lack}, so it is read as WGS84 degrees; --crs names another.")
        return given
    if given is None:
        return declared
    if own.is_geographic and fit_degrees and is_projected(given):
        warn(source, f"the file has latitudes and longitudes in {own.name}, so --crs is not used.")
        return declared
    if is_local(given) or not _agree(own, given, positions[0]):
        cause = f"the file says that it is in {own.name}, but --crs {quoted(given)} is used."
        warn(source, f"{cause} Leave out --crs to follow the file.")
    return given


def parse_declared(declared: str | None) -> Any:
    """A pyproj CRS in degrees or on a map grid, or else None."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS(declared).to_2d() if declared else None
    except (CRSError, UnicodeError):
        return None
    return system if system and (system.is_geographic or system.is_projected) else None


def unit_metres(crs: str | None) -> float | None:
    """The length of a grid's unit, or None if this is not a grid."""
    if is_local(crs):
        return 1.0
    system = parse_declared(crs)
    return system.axis_info[0].unit_conversion_factor if system and system.is_projected else None


def scaled(features: list[Feature], factor: float) -> list[Feature]:
    return [
        f._replace(position=(f.position[0] * factor, f.position[1] * factor)) if f.position else f
        for f in features
    ]


def _agree(own: Any, given: str, position: Position) -> bool:
    """Whether both put a point in the same place. One grid has many names and spellings."""
    from pyproj import Geod, Transformer
    from pyproj.exceptions import ProjError

    try:
        first, second = (
            Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*position)
            for crs in (own, given)
        )
    except ProjError:
        return False
    metres = Geod(ellps="WGS84").inv(*first, *second)[2]
    return math.isfinite(metres) and metres < _SAME_PLACE_METRES
