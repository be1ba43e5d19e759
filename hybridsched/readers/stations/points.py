"""Turns the points of any file into stations: names them, converts them to WGS84, checks them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hybridsched.readers.options import Reading
from hybridsched.readers.stations.axis_order import AxisOrder, locate
from hybridsched.readers.stations.reference_systems import CRS_HINT as CRS_HINT
from hybridsched.readers.stations.reference_systems import is_local, reference_system
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.rows import BLANK_CELLS
from hybridsched.survey.errors import (
    ErrorList,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)
from hybridsched.survey.limits import MAX_STATIONS
from hybridsched.survey.network import straight_lines
from hybridsched.survey.sphere import unit_vectors
from hybridsched.survey.station import LocalStation, Station, Stations

_MERGE_KM = 0.005
# An outlier is this far from the middle, and this many times as far as the upper quartile.
_OUTLIER_KM, _OUTLIER_FACTOR = 20, 10
_EARTH_RADIUS_KM = 6371
_YES = headings.word_set("yes y true t 1 1.0 x ✓ ✔ ja si sí sim oui")
_NO = headings.word_set("no n false f 0 0.0 new free nein non não") | BLANK_CELLS
_ALSO_YES = {
    "control": headings.word_set("control fixed known held"),
    "permanent": headings.word_set("permanent cors"),
}


class RawPoint(NamedTuple):
    """A point as its file gives it."""

    name: str
    x: float  # The longitude or the easting.
    y: float  # The latitude or the northing.
    place: str
    default_name: str  # Such as `row-7`, for a point without a name.
    control: str  # What the file says about its being a control station.
    z: float | None = None  # Only geocentric X, Y and Z need it.
    crs: str | None = None  # Its own, where that is not the whole file's.
    permanent: str = ""  # What the file says about its being a permanent station.
    height: float | None = None  # In metres.


def choose_name_field(
    fields: Sequence[str], filled: set[str], reading: Reading, source: str
) -> str | None:
    """The column or property that names a file's points. `filled` has those that hold text."""
    reading.found.name_fields = [field for field in dict.fromkeys(fields) if field in filled]
    if reading.name_column is not None:
        return fields[headings.find_column(reading.name_column, fields, source)]
    usable = [field for field in dict.fromkeys(fields) if field in filled]
    ranked = [usable[column] for column in headings.name_columns(usable, headings.STATION)]
    # Failing those, a heading such as "Survey mark" will do.
    ranked = ranked or [f for f in usable if headings.STATION & set(headings.words(f)[-1:])]
    if len(ranked) > 1:
        choice = f"names come from {quoted(ranked[0])}, not {quoted_list(ranked[1:])}"
        warn(source, f"{choice}; --name-column chooses another.")
    if usable and not ranked:
        cause = f"none of {quoted_list(sorted(usable))} looks like a name"
        warn(source, f"{cause}; --name-column chooses one.")
    return ranked[0] if ranked else None


def is_projected(crs: str | None) -> bool:
    """Whether coordinates in this CRS are lengths, and not angles."""
    return crs is not None and (is_local(crs) or not reference_system(crs).crs.is_geographic)


def to_stations(
    points: Sequence[RawPoint], crs: str | None, source: str, order: AxisOrder = "gis"
) -> Stations:
    """The last step of every reader of stations. Without a `crs`, points are in WGS84 degrees."""
    if len(points) > MAX_STATIONS:
        cause = f"this is past the limit of {MAX_STATIONS:,} stations."
        raise error_at(points[MAX_STATIONS].place, cause)
    if not points:
        raise error_at(source, "there are no stations.")
    if unnamed := [point.default_name for point in points if not point.name]:
        warn(source, f"points without a name are called {quoted_list(unnamed)}.")
    points = [point if point.name else point._replace(name=point.default_name) for point in points]
    on_local_grid, stations = is_local(crs), list[Any]()
    with collecting_errors() as errors:
        if not on_local_grid:
            points = _in_wgs84(points, crs, source, order, errors)
            _refuse_grid_coordinates(points)
        for point in points:
            with errors:
                stations.append(_to_station(point, on_local_grid))
        stations = _merge_duplicates(stations, errors)
    _warn_of_outliers(stations, source)
    return stations


def _in_wgs84(
    points: Sequence[RawPoint], crs: str | None, source: str, order: AxisOrder, errors: ErrorList
) -> list[RawPoint]:
    """The points that can be converted, in the same order. The others go to `errors`."""
    converted, groups = dict(enumerate(points)), defaultdict(list)
    for index, point in enumerate(points):
        if own := point.crs or crs:
            groups[own].append(index)
    for own, indices in groups.items():
        system, group = reference_system(own), [points[index] for index in indices]
        if system.crs.is_geographic:
            _refuse_grid_coordinates(group)
        coordinates = np.array([(point.x, point.y, point.z) for point in group], dtype=float)
        degrees = locate(coordinates, system, order, source)
        system.warn_of_doubts(degrees, [point.name for point in group], source)
        for index, point, (x, y) in zip(indices, group, degrees.tolist(), strict=True):
            converted[index] = point._replace(x=x, y=y)
            if not math.isfinite(x):
                del converted[index]
                cause = f"{point.x:.12g}, {point.y:.12g} is not a position in {system.name}."
                errors.add(error_at(point.place, f"{cause} Check the coordinates and --crs."))
    return list(converted.values())


def _refuse_grid_coordinates(points: Sequence[RawPoint]) -> None:
    """One error does for a whole file that is not in degrees."""
    if points and all(1000 < max(abs(point.x), abs(point.y)) < math.inf for point in points):
        name, x, y, place, *_ = points[0]
        cause = f"station {quoted(name)} at {x:.12g}, {y:.12g} is not in degrees."
        raise error_at(place, f"{cause} Are these grid coordinates? {CRS_HINT}")


def _to_station(point: RawPoint, on_local_grid: bool) -> Station | LocalStation:
    name, x, y, place = point.name, point.x, point.y, point.place
    control = says_yes(point.control, "control", name, place)
    permanent = says_yes(point.permanent, "permanent", name, place)
    if on_local_grid:
        return LocalStation(name, x, y, control=control, permanent=permanent, _place=place)
    if 180 < abs(x) <= 360:
        x = round(x - math.copysign(360, x), 12)
    height = point.height
    return Station(name, y, x, control=control, permanent=permanent, height=height, _place=place)


def says_yes(cell: str, kind: str, name: str, place: str) -> bool:
    """Whether a cell says that a station is of this kind, which is "control" or "permanent"."""
    answer = cell.casefold()
    if answer in _YES or answer in _ALSO_YES[kind]:
        return True
    if answer not in _NO:
        cause = f"{quoted(cell)} is neither yes nor no"
        warn(place, f"{cause}, so {quoted(name)} is not taken as a {kind} station.")
    return False


def _merge_duplicates(stations: list[Any], errors: ErrorList) -> list[Any]:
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
                errors.add(error_at(station._place, f"{cause} {way_out}"))
                continue
            warn(station._place, f"{cause} The two are merged at the first.")
            flags = {flag: getattr(first, flag) or getattr(station, flag) for flag in _ALSO_YES}
            by_name[first.name] = replace(first, **flags)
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
