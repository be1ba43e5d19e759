"""Logs where a file's stations are and how far they spread, so that a wrong reading is noticed."""

import logging
from collections.abc import Sequence

import numpy as np

from hybridsched.survey.station import LocalStation, Station

KM_PER_DEGREE = 111.2
_log = logging.getLogger(__name__)


def log_extent(stations: Sequence[Station | LocalStation], source: str) -> None:
    if stations and _log.isEnabledFor(logging.INFO):
        _log.info("%s: %s", source, describe_extent(stations))


def describe_extent(stations: Sequence[Station | LocalStation]) -> str:
    if metres := [(s.easting, s.northing) for s in stations if isinstance(s, LocalStation)]:
        where = "on a local grid"
        width, height = np.ptp(metres, axis=0) / 1000
    else:
        latitudes = [s.latitude for s in stations if isinstance(s, Station)]
        west, span = _shortest_arc([s.longitude for s in stations if isinstance(s, Station)])
        latitude = (min(latitudes) + max(latitudes)) / 2
        where = f"near {describe_place((west + span / 2 + 180) % 360 - 180, latitude)}"
        width = KM_PER_DEGREE * span * np.cos(np.radians(latitude))
        height = KM_PER_DEGREE * np.ptp(latitudes)
    if len(stations) == 1:
        return f"1 station {where}."
    spread = f"{describe_km(height)} north to south and {describe_km(width)} east to west"
    return f"{len(stations):,} stations {where}, spread over {spread}."


def _shortest_arc(longitudes: Sequence[float]) -> tuple[float, float]:
    """The western end and the length of the arc that holds them all. It may cross 180°."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return float(ordered[gaps.argmax()]), max(0.0, 360 - float(gaps.max()))


def describe_place(longitude: float, latitude: float) -> str:
    north_south = f"{abs(latitude):.2f}° {'S' if latitude < 0 else 'N'}"
    return f"{north_south}, {abs(longitude):.2f}° {'W' if longitude < 0 else 'E'}"


def describe_km(km: float) -> str:
    return f"{1000 * km:.0f} m" if km < 1 else f"{km:,.{1 if km < 10 else 0}f} km"
