"""Decides which of two coordinates is east, from a grid's conventions and its area of use."""

from typing import Any, Literal, NamedTuple

import numpy as np

from hybridsched.readers.stations.extent import describe_km, describe_place
from hybridsched.readers.stations.reference_systems import AREA_MARGIN_KM, ReferenceSystem
from hybridsched.survey.errors import error_at, warn
from hybridsched.survey.travel import Floats

# What a file says of its two coordinates: that they are in the order of a GIS, which is PROJ's
# `always_xy`; that they are along the east-west and north-south axes; or only that they are X, Y.
AxisOrder = Literal["gis", "east-north", "xy"]
_STRETCHED_KM = 400  # Some countries use one zone this far beyond its area.
_WAY_OUT = '--columns "NAME,EAST,NORTH" says which is which.'


class _Candidate(NamedTuple):
    """One way to take the coordinates, and where it puts the points."""

    exchanged: bool
    negated: bool
    degrees: Floats  # (n, 2) longitudes and latitudes.
    km_outside: float  # From the area of use to the median point.

    @property
    def place(self) -> str:
        return describe_place(*self.degrees[np.isfinite(self.degrees[:, 0])][0])


def locate(coordinates: Floats, system: ReferenceSystem, order: AxisOrder, source: str) -> Floats:
    """The (n, 2) longitudes and latitudes of (n, 3) x, y and z, with NaN for no position."""
    if system.crs.is_geocentric:
        if np.isnan(coordinates[:, 2]).all():
            raise error_at(source, f"{system.name} is geocentric here, so it needs X, Y and Z.")
        return system.to_wgs84(coordinates)
    usual, *others = _candidates(coordinates, system, order)
    margin = AREA_MARGIN_KM
    if all(candidate.km_outside > margin for candidate in (usual, *others)):
        margin = _STRETCHED_KM
    fitting = [other for other in others if other.km_outside <= margin]
    if not fitting:
        return usual.degrees
    if usual.km_outside > margin:
        return _choose_other(usual, fitting[0], system, order, source).degrees
    if order == "xy" and _may_call_north_x(system):
        _warn_of_both(usual, fitting[0], system, source)
    return usual.degrees


def _gis_axes(system: ReferenceSystem) -> list[Any]:
    """PROJ puts east before north, but leaves axes that point south or west as they are."""
    axes: list[Any] = system.crs.axis_info[:2]
    return axes[::-1] if [axis.direction for axis in axes] == ["north", "east"] else axes


def _calls_north_x(system: ReferenceSystem) -> bool:
    axes = {axis.abbrev.upper(): axis.direction for axis in system.crs.axis_info}
    return axes.get("X") in ("north", "south") and axes.get("Y") in ("east", "west")


def _may_call_north_x(system: ReferenceSystem) -> bool:
    """Where a grid lists north first, as Sweden's does, surveyors often write X for it."""
    first, second = system.crs.axis_info[:2]
    is_north_first = (first.direction, second.direction) == ("north", "east")
    return _calls_north_x(system) or (is_north_first and first.abbrev == "N")


def _candidates(coordinates: Floats, system: ReferenceSystem, order: AxisOrder) -> list[_Candidate]:
    """The ways to take the coordinates, the usual one first."""
    first, second = _gis_axes(system)
    is_exchanged = {
        "gis": False,
        "east-north": second.direction in ("east", "west"),
        "xy": first.abbrev.upper() == "Y",
    }[order]
    # CAD and GIS programs negate the coordinates of grids that count to the west and the south.
    is_reversed = {first.direction, second.direction} == {"west", "south"}
    candidates = []
    for negated in (False, True) if is_reversed or "Krovak" in system.method else (False,):
        for exchanged in (is_exchanged, not is_exchanged):
            taken = coordinates[:, [1, 0, 2]] if exchanged else coordinates
            degrees = system.to_wgs84(-taken if negated else taken)
            km = np.sort(system.km_outside(degrees))[(len(degrees) - 1) // 2]
            candidates.append(_Candidate(exchanged, negated, degrees, float(km)))
    return candidates


def _choose_other(
    usual: _Candidate, other: _Candidate, system: ReferenceSystem, order: AxisOrder, source: str
) -> _Candidate:
    """Take the way that fits the area of use, unless the file says that it is not meant."""
    area = f"the area of {system.name}"
    # On the Krovak grid every southing is larger than every westing, so their order is no matter.
    if other.exchanged != usual.exchanged and "Krovak" not in system.method:
        if order != "xy":
            hint = f"They fit with easting and northing exchanged; {_WAY_OUT}"
            if usual.km_outside > _STRETCHED_KM:
                raise error_at(source, f"the stations lie outside {area}. {hint}")
            warn(source, f"the stations lie {describe_km(usual.km_outside)} from {area}. {hint}")
            return usual
        if not _may_call_north_x(system):
            cause = f"X is read as north and Y as east, since only then do the stations fit {area}."
            warn(source, f"{cause} {_WAY_OUT}")
    if other.negated:
        warn(source, f"both signs are reversed, since only then do the stations fit {area}.")
    return other


def _warn_of_both(
    usual: _Candidate, other: _Candidate, system: ReferenceSystem, source: str
) -> None:
    if _calls_north_x(system):
        taken = f"{system.name} calls north X, so the stations are put near {usual.place}."
        otherwise = "If X is east, as a GIS writes it,"
    else:
        taken = f"X is read as east, so the stations are put near {usual.place}."
        otherwise = "If X is north,"
    warn(source, f"{taken} {otherwise} they are near {other.place}. {_WAY_OUT}")
