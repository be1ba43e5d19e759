"""How any file's points become stations: placed, named, merged and doubted."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hybridsched.readers import headings
from hybridsched.readers.options import Reading
from hybridsched.readers.table import BLANK_CELLS
from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, suggestion, warn
from hybridsched.survey.limits import MAX_STATIONS
from hybridsched.survey.network import LocalStation, Station, Stations, straight_lines

_SAME_MARK_KM = 0.005
_FAR_KM, _FAR_FACTOR = 20, 10
_EARTH_RADIUS_KM = 6371
_YES = {"yes", "y", "true", "1", "x", "control", "fixed", "known"}
_NO = {"no", "n", "false", "0", "new", "free", *BLANK_CELLS}
NEEDS_CRS = "Name their grid, as in --crs EPSG:28355, or give --crs local for plain metres."


class Mark(NamedTuple):
    """`x` is the longitude or the easting. `row` is its name if it has no other."""

    name: str
    x: float
    y: float
    place: str
    row: str
    control: str = ""


def name_field(
    fields: Sequence[str], filled: set[str], reading: Reading, source: str
) -> str | None:
    """Which of a file's columns or properties names its marks."""
    if reading.name_column is not None:
        wanted = reading.name_column.strip().casefold()
        chosen = next((field for field in fields if field.casefold() == wanted), None)
        if chosen is None:
            hint = suggestion(wanted, fields) or f" There are {quoted_list(fields, 12)}."
            raise error_at(source, f"there is no column {quoted(reading.name_column)}.{hint}")
        return chosen
    ranks = {
        field: headings.name_rank(field, headings.STATION) for field in fields if field in filled
    }
    ranked = sorted((f for f in ranks if ranks[f] is not None), key=lambda field: ranks[field] or 0)
    if len(ranked) > 1:
        choice = f"names come from {quoted(ranked[0])}, not {quoted_list(ranked[1:])}"
        warn(source, f"{choice}; --name-column chooses another.")
    if not ranked and filled:
        warn(
            source,
            f"none of {quoted_list(sorted(filled))} looks like a name; --name-column chooses one.",
        )
    return ranked[0] if ranked else None


def is_projected(crs: str | None) -> bool:
    return crs is not None and (crs.lower() == "local" or not _system(crs).is_geographic)


def stations_of(marks: Sequence[Mark], crs: str | None, source: str) -> Stations:
    """Without a `crs`, marks are in WGS84 degrees."""
    if len(marks) > MAX_STATIONS:
        raise error_at(
            marks[MAX_STATIONS].place, f"this is past the limit of {MAX_STATIONS:,} stations."
        )
    if not marks:
        raise error_at(source, "there are no stations.")
    unnamed = [mark.row for mark in marks if not mark.name]
    if unnamed:
        warn(source, f"points without a name are called {quoted_list(unnamed)}.")
    marks = [mark if mark.name else mark._replace(name=mark.row) for mark in marks]
    stations: list[Any]
    if crs is not None and crs.lower() == "local":
        stations = [
            LocalStation(m.name, m.x, m.y, control=_is_control(m), _place=m.place) for m in marks
        ]
    else:
        stations = [_station(mark) for mark in (_in_wgs84(marks, crs, source) if crs else marks)]
    stations = _merged(stations)
    _doubt_far_ones(stations, source)
    return stations


def _system(crs: str) -> Any:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS(crs).to_2d()
    except CRSError:
        raise InputError(f"the CRS {quoted(crs)} is not known. {NEEDS_CRS}") from None
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"the CRS {quoted(crs)} is neither degrees nor a map grid. {NEEDS_CRS}")
    return system


def _station(mark: Mark) -> Station:
    if 1000 < max(abs(mark.x), abs(mark.y)) < math.inf:
        where = f"station {quoted(mark.name)} at {mark.x:.12g}, {mark.y:.12g} is not in degrees."
        raise error_at(mark.place, f"{where} Are these grid coordinates? {NEEDS_CRS}")
    return Station(mark.name, mark.y, mark.x, control=_is_control(mark), _place=mark.place)


def _is_control(mark: Mark) -> bool:
    said = mark.control.casefold()
    if said not in _YES | _NO:
        unclear = f"{quoted(mark.control)} is neither yes nor no"
        warn(mark.place, f"{unclear}, so {quoted(mark.name)} is not taken as a control station.")
    return said in _YES


def _in_wgs84(marks: Sequence[Mark], crs: str, source: str) -> list[Mark]:
    from pyproj import Transformer

    system = _system(crs)
    transform = Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform
    xs, ys = [mark.x for mark in marks], [mark.y for mark in marks]
    longitudes, latitudes = transform(xs, ys)

    def share_inside(longitudes: list[float], latitudes: list[float]) -> float:
        west, south, east, north = system.area_of_use.bounds
        with np.errstate(invalid="ignore"):
            across = (np.array(longitudes) - west + 3) % 360 <= (east - west) % 360.001 + 6
        return float(
            np.mean(
                across
                & (np.abs(np.array(latitudes) - (north + south) / 2) <= (north - south) / 2 + 3)
            )
        )

    if system.is_projected and system.area_of_use and share_inside(longitudes, latitudes) < 0.5:
        outside = f"the stations lie outside the area of {system.name}."
        if share_inside(*transform(ys, xs)) >= 0.5:
            hint = "They fit with easting and northing exchanged; --columns says which is which."
            raise error_at(source, f"{outside} {hint}")
        warn(source, f"{outside} Check --crs and its unit.")
    for mark, longitude in zip(marks, longitudes, strict=True):
        if not math.isfinite(longitude):
            raise error_at(
                mark.place, f"{mark.x:.12g}, {mark.y:.12g} is no place in {system.name}."
            )
    return [m._replace(x=x, y=y) for m, x, y in zip(marks, longitudes, latitudes, strict=True)]


def _merged(stations: list[Any]) -> list[Any]:
    kept: dict[str, Any] = {}
    for station in stations:
        first = kept.setdefault(station.name, station)
        if first is not station:
            pair = straight_lines([first, replace(station, name=station.name + "'")], "")
            km = float(pair._between(np.array([0]), np.array([1]))[0])
            apart = f"{1000 * km:,.0f} m from {first._place}"
            again = f"station {quoted(station.name)} is listed twice, {apart}"
            if km > _SAME_MARK_KM:
                raise error_at(
                    station._place, f"{again}. Rename one, or choose another --name-column."
                )
            warn(station._place, f"{again}. The two are merged at the first.")
            kept[first.name] = replace(first, control=first.control or station.control)
    return list(kept.values())


def _doubt_far_ones(stations: list[Any], source: str) -> None:
    if isinstance(stations[0], LocalStation):
        points = np.array([(station.easting, station.northing) for station in stations]) / 1000
    else:  # A sphere is near enough for a doubt.
        north, east = np.radians([(station.latitude, station.longitude) for station in stations]).T
        axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
        points = _EARTH_RADIUS_KM * np.column_stack(axes)
    km = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    usual = np.sort(km)[3 * (len(km) - 1) // 4]
    far = [stations[i].name for i in np.flatnonzero(km > max(_FAR_KM, _FAR_FACTOR * usual))]
    if far and len(stations) > 2:
        where = f"{quoted_list(far)}: far from the other stations, by up to {km.max():,.0f} km."
        warn(source, f"{where} Are the coordinates swapped, or is a sign missing?")
