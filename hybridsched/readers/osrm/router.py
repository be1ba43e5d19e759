"""What a server and a local map have in common, and the filling of a table block by block."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from hybridsched.survey.errors import error_at, quoted_list
from hybridsched.survey.station import Station
from hybridsched.survey.travel import Floats

# The usual names for each of OSRM's stock profiles.
PROFILE_ALIASES = {"driving": "car", "walking": "foot", "cycling": "bicycle", "bike": "bicycle"}
Progress = Callable[[int, int], object]


class TooBigError(Exception):
    """A request has too many stations."""


class NoSegmentError(Exception):
    """A station of a request has no road near it."""


class Routes(NamedTuple):
    costs: Floats  # (sources, targets): seconds or metres, with NaN where there is no route.
    snaps: Floats  # (sources): how many metres OSRM moved each source to put it on a road.
    locations: Floats  # (sources, 2): the longitude and latitude to which it moved each.


class Router(Protocol):
    @property
    def place(self) -> str:
        """The server's address or the map's path, for messages."""

    def table(self, sources: Sequence[Station], targets: Sequence[Station]) -> Routes: ...


def parse_table(reply: Any, annotation: str, sources: Sequence[Station], targets: int) -> Routes:
    """The reply of OSRM's table service."""
    from pyproj import Geod

    rows = [list(row) for row in reply[annotation + "s"]]
    costs = np.array(rows, dtype=np.float64).reshape(len(sources), targets)
    snaps, locations = [], []
    for station, waypoint in zip(sources, reply["sources"], strict=True):
        longitude, latitude = map(float, waypoint["location"])
        locations.append((longitude, latitude))
        if "distance" in waypoint:
            snaps.append(float(waypoint["distance"]))
        else:  # Older servers leave it out.
            ends = station.longitude, station.latitude, longitude, latitude
            snaps.append(Geod(ellps="WGS84").inv(*ends)[2])
    if not np.isfinite(snaps).all():
        raise ValueError("A distance from the road is not a number.")
    return Routes(costs, np.array(snaps), np.array(locations))


def all_routes(router: Router, stations: list[Station], block: int, progress: Progress) -> Routes:
    """The routes between all stations, with each station on the same road in every route."""
    routes, least_snaps = _in_blocks(router, stations, block, progress)
    if np.allclose(routes.snaps, least_snaps, rtol=0, atol=1):
        return routes
    # OSRM uses an isolated road only if all the stations of a request are nearest to it. Asking
    # from the points on the main network makes the costs independent of the size of a block.
    on_roads = [
        replace(station, longitude=longitude, latitude=latitude)
        for station, (longitude, latitude) in zip(stations, routes.locations.tolist(), strict=True)
    ]
    return routes._replace(costs=_in_blocks(router, on_roads, block, progress)[0].costs)


def _in_blocks(
    router: Router, stations: list[Station], block: int, progress: Progress
) -> tuple[Routes, Floats]:
    """The routes, with each station's greatest snap in any block; and its least snap."""
    size = len(stations)
    costs, locations = np.full((size, size), np.nan), np.zeros((size, 2))
    snaps, least_snaps = np.zeros(size), np.full(size, np.inf)
    row = 0
    while row < size:
        rows = slice(row, row + block)
        try:
            for column in range(0, size, block):
                columns = slice(column, column + block)
                part = router.table(stations[rows], stations[columns])
                costs[rows, columns] = part.costs
                is_farther = part.snaps >= snaps[rows]
                locations[rows][is_farther] = part.locations[is_farther]
                snaps[rows] = np.maximum(snaps[rows], part.snaps)
                least_snaps[rows] = np.minimum(least_snaps[rows], part.snaps)
                progress(row * size + costs[rows, : columns.stop].size, costs.size)
            row += block
        except NoSegmentError:
            roadless = quoted_list(_find_roadless(router, stations, block), size)
            cause = f"it finds no road near {roadless or 'one of the stations'}."
            raise error_at(router.place, f"{cause} Check the coordinates and the map.") from None
        except TooBigError:
            if block == 1:
                cause = "it refuses even one pair of stations as too big."
                raise error_at(router.place, cause) from None
            block = (min(block, size) + 1) // 2
    np.fill_diagonal(costs, 0)
    return Routes(costs, snaps, locations), least_snaps


def _find_roadless(router: Router, stations: list[Station], block: int) -> list[str]:
    """The names, by bisection: the number in OSRM's message differs between versions."""
    if len(stations) <= block:
        try:
            router.table(stations, stations[:1])
            return []
        except (NoSegmentError, TooBigError):
            if len(stations) == 1:
                return [stations[0].name]
    half = len(stations) // 2
    first, second = stations[:half], stations[half:]
    return _find_roadless(router, first, block) + _find_roadless(router, second, block)
