"""Positions of stations on a flat map: projected from coordinates, or inferred from travel."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hybridsched.survey.errors import printable
from hybridsched.survey.result import Result
from hybridsched.survey.sphere import unit_vectors
from hybridsched.survey.station import LocalStation, Station
from hybridsched.survey.travel import Floats, Travel
from hybridsched.writers.schedule import permanent_stations

_MAX_LANDMARKS = 200


@dataclass(frozen=True)
class Layout:
    points: dict[str, tuple[float, float]]  # By station: east and north, in km unless schematic.
    note: str = ""  # Set only if the layout is schematic.

    @cached_property
    def array(self) -> Floats:
        """The points, with a row for each."""
        return np.array(list(self.points.values()))

    @cached_property
    def extent(self) -> Floats:
        """The width and the height."""
        return np.asarray(np.ptp(self.array, axis=0))

    def script_data(self) -> dict[str, Any]:
        """The input of station_map.js, rounded to about a millionth of the extent."""
        points = self.array
        decimals = max(4, 6 - int(np.log10(np.ptp(points) or 1)))
        names = [printable(name) for name in self.points]
        return {"names": names, "points": points.round(decimals).tolist(), "inKm": not self.note}


def plan_stations(result: Result) -> list[str]:
    """The stations that are occupied, then each day's base, then the permanent ones in use."""
    steps, rules = result.plan.steps, result._rules
    used = [station for step in steps for station in step.receivers.values()]
    bases = [base for step in steps if (base := rules.base_on(step.day, step.party)) is not None]
    listed = permanent_stations(result)
    return list(
        dict.fromkeys([*used, *bases, *(s for step in steps for s in listed[step.session])])
    )


def plan_layout(result: Result) -> Layout:
    """A permanent station is left out if only the coordinates that a schematic lacks place it."""
    network, names = result._network, plan_stations(result)
    if not {station.name for station in network.stations}.issuperset(names):
        names = [name for name in names if name in network._travel._index]
    return station_layout(network.stations, names, network._travel)


def station_layout(
    listed: Sequence[Station | LocalStation], names: list[str], travel: Travel | None
) -> Layout:
    """`travel` is needed only if some of these stations are not listed."""
    by_name = {station.name: station for station in listed}
    stations = [by_name.get(name) for name in names]
    degrees = [(s.latitude, s.longitude) for s in stations if isinstance(s, Station)]
    metres = [(s.easting, s.northing) for s in stations if isinstance(s, LocalStation)]
    note = ""
    if len(degrees) == len(names):
        points = _azimuthal_equidistant(*np.array(degrees).T) / 1000
    elif len(metres) == len(names):
        points = np.array(metres) / 1000
    else:
        note = "Schematic: laid out from the travel costs, so north and scale mean nothing."
        assert travel is not None
        points = _landmark_mds(travel, names)
    return Layout(dict(zip(names, map(tuple, points.tolist()), strict=True)), note)


def _azimuthal_equidistant(latitudes: Floats, longitudes: Floats) -> Floats:
    """Metres from the centroid on the sphere, so that a network may cross the 180th meridian."""
    from pyproj import Proj

    x, y, z = unit_vectors(np.radians(latitudes), np.radians(longitudes)).mean(axis=0)
    latitude, longitude = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).tolist()
    projection = Proj(proj="aeqd", ellps="WGS84", lon_0=longitude, lat_0=latitude)
    return np.column_stack(projection(longitudes.tolist(), latitudes.tolist()))


def _landmark_mds(travel: Travel, names: list[str]) -> Floats:
    """Classical multidimensional scaling, from the costs to a sample of landmark stations."""
    numbers = travel._numbers(names)
    landmarks = np.arange(0, len(names), 1 + len(names) // _MAX_LANDMARKS)
    a, b = (ends.ravel() for ends in np.meshgrid(numbers, numbers[landmarks], indexing="ij"))
    distances = (travel._between(a, b) + travel._between(b, a)) / 2
    squares = distances.reshape(len(names), len(landmarks)) ** 2
    squares -= squares[landmarks].mean(axis=0)  # Double centring.
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-squares[landmarks] / 2)
    scales = np.sqrt(np.maximum(values, 1e-9 * values.max() + 1e-30))
    axes = (vectors / scales)[:, ::-1][:, :2]  # The largest two, or one for a single station.
    return np.pad(-squares / 2 @ axes, ((0, 0), (0, 2 - axes.shape[1])))
