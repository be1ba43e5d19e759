"""Turns the points of any file into stations: names them, converts them to WGS84, checks them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hybridsched.readers import headings
from hybridsched.readers.options import Reading
from hybridsched.readers.rows import BLANK_CELLS
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_STATIONS
from hybridsched.survey.network import LocalStation, Station, Stations, straight_lines
from hybridsched.survey.sphere import unit_vectors

_MERGE_KM = 0.005
# An outlier is this far from the middle, and this many times as far as the upper quartile.
_OUTLIER_KM, _OUTLIER_FACTOR = 20, 10
_AREA_MARGIN_DEGREES = 3
_EARTH_RADIUS_KM = 6371
_YES = {"yes", "y", "true", "1", "x", "control", "fixed", "known"}
_NO = {"no", "n", "false", "0", "new", "free", *BLANK_CELLS}
CRS_HINT = "Name their grid, as in --crs EPSG:28355, or give --crs local for plain metres."


class RawPoint(NamedTuple):
    """A point as its file gives it."""

    name: str
    x: float  # The longitude or the easting.
    y: float  # The latitude or the northing.
    place: str
    default_name: str  # Such as `row-7`, for a point without a name.
    control: str  # What the file says about its being a control station.


def choose_name_field(
    fields: Sequence[str], filled: set[str], reading: Reading, source: str
) -> str | None:
    """The column or property that names a file's points. `filled` has those that hold text."""
    if reading.name_column is not None:
        return fields[headings.find_column(reading.name_column, fields, source)]
    usable = [field for field in dict.fromkeys(fields) if field in filled]
    ranked = [usable[column] for column in headings.name_columns(usable, headings.STATION)]
    if len(ranked) > 1:
        choice = f"names come from {quoted(ranked[0])}, not {quoted_list(ranked[1:])}"
        warn(source, f"{choice}; --name-column chooses another.")
    if usable and not ranked:
        cause = f"none of {quoted_list(sorted(usable))} looks like a name"
        warn(source, f"{cause}; --name-column chooses one.")
    return ranked[0] if ranked else None


def is_projected(crs: str | None) -> bool:
    return crs is not None and (crs.lower() == "local" or not _parse_crs(crs).is_geographic)


def to_stations(points: Sequence[RawPoint], crs: str | None, source: str) -> Stations:
    """The last step of every reader of stations. Without a `crs`, points are in WGS84 degrees."""
    if len(points) > MAX_STATIONS:
        cause = f"this is past the limit of {MAX_STATIONS:,} stations."
        raise error_at(points[MAX_STATIONS].place, cause)
    if not points:
        raise error_at(source, "there are no stations.")
    if unnamed := [point.default_name for point in points if not point.name]:
        warn(source, f"points without a name are called {quoted_list(unnamed)}.")
    points = [point if point.name else point._replace(name=point.default_name) for point in points]
    is_local = crs is not None and crs.lower() == "local"
    if crs and not is_local:
        points = _to_wgs84(points, crs, source)
    stations = _merge_duplicates([_to_station(point, is_local) for point in points])
    _warn_of_outliers(stations, source)
    return stations


def _parse_crs(crs: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS(crs).to_2d()
    except CRSError:
        raise InputError(f"the CRS {quoted(crs)} is not known. {CRS_HINT}") from None
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"the CRS {quoted(crs)} is neither degrees nor a map grid. {CRS_HINT}")
    return system


def _to_station(point: RawPoint, is_local: bool) -> Station | LocalStation:
    name, x, y, place = point.name, point.x, point.y, point.place
    if is_local:
        return LocalStation(name, x, y, control=_is_control(point), _place=place)
    if 1000 < max(abs(x), abs(y)) < math.inf:
        cause = f"station {quoted(name)} at {x:.12g}, {y:.12g} is not in degrees."
        raise error_at(place, f"{cause} Are these grid coordinates? {CRS_HINT}")
    return Station(name, y, x, control=_is_control(point), _place=place)


def _is_control(point: RawPoint) -> bool:
    answer = point.control.casefold()
    if answer not in _YES | _NO:
        cause = f"{quoted(point.control)} is neither yes nor no"
        warn(point.place, f"{cause}, so {quoted(point.name)} is not taken as a control station.")
    return answer in _YES


def _to_wgs84(points: Sequence[RawPoint], crs: str, source: str) -> list[RawPoint]:
    from pyproj import Transformer

    system = _parse_crs(crs)
    transform = Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform
    xs, ys = [point.x for point in points], [point.y for point in points]
    longitudes, latitudes = transform(xs, ys)
    area = system.area_of_use
    if system.is_projected and area and not _are_mostly_inside(area, longitudes, latitudes):
        cause = f"the stations lie outside the area of {system.name}."
        if _are_mostly_inside(area, *transform(ys, xs)):
            hint = "They fit with easting and northing exchanged; --columns says which is which."
            raise error_at(source, f"{cause} {hint}")
        warn(source, f"{cause} Check --crs and its unit.")
    converted = []
    for point, longitude, latitude in zip(points, longitudes, latitudes, strict=True):
        if not math.isfinite(longitude):
            cause = f"{point.x:.12g}, {point.y:.12g} is not a position in {system.name}."
            raise error_at(point.place, f"{cause} Check the coordinates and --crs.")
        converted.append(point._replace(x=longitude, y=latitude))
    return converted


def _are_mostly_inside(area: Any, longitudes: list[float], latitudes: list[float]) -> bool:
    """Whether at least half of the points lie in or near a grid's area of use."""
    margin = _AREA_MARGIN_DEGREES
    width = (area.east - area.west) % 360.001  # It may cross 180°, or span all 360°.
    with np.errstate(invalid="ignore"):
        in_width = (np.array(longitudes) - area.west + margin) % 360 <= width + 2 * margin
    from_middle = np.abs(np.array(latitudes) - (area.north + area.south) / 2)
    in_height = from_middle <= (area.north - area.south) / 2 + margin
    return bool(np.mean(in_width & in_height) >= 0.5)


def _merge_duplicates(stations: list[Any]) -> list[Any]:
    by_name: dict[str, Any] = {}
    for station in stations:
        first = by_name.setdefault(station.name, station)
        if first is not station:
            pair = straight_lines([first, replace(station, name=station.name + "'")], "")
            km = float(pair._between(np.array([0]), np.array([1]))[0])
            distance = f"{1000 * km:,.0f} m from {first._place}"
            cause = f"station {quoted(station.name)} is listed twice, {distance}."
            if km > _MERGE_KM:
                way_out = "Rename one, or choose another --name-column."
                raise error_at(station._place, f"{cause} {way_out}")
            warn(station._place, f"{cause} The two are merged at the first.")
            by_name[first.name] = replace(first, control=first.control or station.control)
    return list(by_name.values())


def _warn_of_outliers(stations: list[Any], source: str) -> None:
    if isinstance(stations[0], LocalStation):
        positions = np.array([(station.easting, station.northing) for station in stations]) / 1000
    else:  # A sphere is accurate enough for a warning.
        angles = np.radians([(station.latitude, station.longitude) for station in stations])
        positions = _EARTH_RADIUS_KM * unit_vectors(angles[:, 0], angles[:, 1])
    km = np.linalg.norm(positions - np.median(positions, axis=0), axis=1)
    upper_quartile = np.sort(km)[3 * (len(km) - 1) // 4]
    outliers = np.flatnonzero(km > max(_OUTLIER_KM, _OUTLIER_FACTOR * upper_quartile))
    if len(outliers) and len(stations) > 2:
        names = quoted_list([stations[i].name for i in outliers])
        cause = f"{names}: far from the other stations, by up to {km.max():,.0f} km."
        warn(source, f"{cause} Are the coordinates swapped, or is a sign missing?")
