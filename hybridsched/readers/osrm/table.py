"""Builds a travel table from OSRM's routes and the walks at their ends, and checks it."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from hybridsched.readers.osrm.local_map import LocalMap
from hybridsched.readers.osrm.preparation import Report
from hybridsched.readers.osrm.router import Router, Routes, all_routes
from hybridsched.readers.osrm.server import Server
from hybridsched.readers.osrm.walks import straight_metres, walked_metres, warn_of_long_walks
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    require_choice,
    warn,
)
from hybridsched.survey.station import LocalStation, Station
from hybridsched.survey.travel import TravelTable

Unit = Literal["minutes", "km"]
# For each unit: what OSRM calls the measure, and how many of its seconds or metres make one.
_ANNOTATIONS = {"minutes": ("duration", 60), "km": ("distance", 1000)}
_MAX_STATIONS = 5000
_LOCAL_BLOCK = 500  # Larger blocks take fewer searches, but delay progress and Ctrl-C.
_OFF_MAP_METRES = 10_000
_MAX_ROUNDING = 50  # How far below zero OSRM's seconds or metres can be between close stations.
_SILENT = Report()


def road_table(
    stations: Sequence[Station | LocalStation],
    server: str | None = None,
    *,
    map: str | os.PathLike[str] | None = None,
    profile: str = "driving",
    unit: Unit = "minutes",
    walk_speed: float = 0.0,
    own_walks: Collection[str] = (),
    max_snap: float = 1000.0,
    block: int = 100,
    timeout: float = 30.0,
    pause: float | None = None,
    progress: Callable[[int, int], object] | None = None,
    _report: Report = _SILENT,
) -> TravelTable:
    """The cost of every move by road, from a map or an OSRM server. Give one of the two.

    Stations that are far from a road give an `InputWarning`.

    Args:
        stations: From 2 to 5,000 stations with latitude and longitude.
        server: A server's address, such as "http://localhost:5000". It is sent the coordinates.
        map: An .osm.pbf or .osm file. It needs the extra `roads`, and Python 3.12 or later.
        profile: With a map, "car" (or "driving"), "tracks", "bicycle" or "foot". A server has its
            own, which this must match.
        unit: The unit of the costs, "minutes" or "km".
        walk_speed: The km/h of the walk between the road and each mark. At 0 it is not counted.
        own_walks: The stations whose walk is left out, since the network's `walk_minutes` has it.
        max_snap: How many metres a station may lie from the nearest road.
        block: The most sources, and destinations, in one request to a server. Halved if refused.
        timeout: Seconds to wait for each request to a server, which is tried four times.
        pause: Seconds between requests. By default it is 1, or 0 for a server on a private network.
        progress: Called with the number of moves known, and the number in all.

    Raises:
        InputError: An argument is wrong, the map or the server fails, or a station has no road to
            the rest.
    """
    require_choice("unit", unit, _ANNOTATIONS)
    annotation, per_unit = _ANNOTATIONS[unit]
    located = [station for station in stations if isinstance(station, Station)]
    if len(located) < len(stations) or not 2 <= len(located) <= _MAX_STATIONS:
        needed = f"2 to {_MAX_STATIONS:,} stations with latitude and longitude"
        raise InputError(f"a road table needs {needed}.")
    _require_in_range(walk_speed, max_snap, block, timeout, pause)

    router: Router
    if server is not None and map is None:
        router = Server(server, profile, annotation, timeout, pause)
    elif map is not None and server is None:
        is_set = {"block": block != 100, "timeout": timeout != 30, "pause": pause is not None}
        warn_of_server_options(name for name in is_set if is_set[name])
        router, block = LocalMap(Path(map), profile, annotation, _report), _LOCAL_BLOCK
    else:
        raise InputError("give either --map REGION.osm.pbf or --server URL.")

    routes = all_routes(router, located, block, progress or (lambda done, total: None))
    _require_roads(router.place, located, routes, max_snap)
    warn_of_long_walks(router, located, routes.snaps, own_walks, is_counted=walk_speed > 0)
    costs = routes.costs
    costs[(costs <= 0) & (costs > -_MAX_ROUNDING)] = 0
    if walk_speed > 0:
        per_metre = 3.6 / walk_speed if unit == "minutes" else 1
        costs += per_metre * walked_metres(located, routes.snaps, own_walks)
    names = [station.name for station in located]
    return TravelTable(names, np.round(costs / per_unit, 3), unit, _source=router.place)


def warn_of_server_options(names: Iterable[str]) -> None:
    for name in names:
        warn(f"--{name}", "it has no effect with --map, which uses no server.")


def _require_in_range(
    walk_speed: float, max_snap: float, block: int, timeout: float, pause: float | None
) -> None:
    rules = {
        "--walk-speed must be 0, or from 0.1 to 100": walk_speed == 0 or 0.1 <= walk_speed <= 100,
        "--max-snap must be 0 or more": max_snap >= 0,
        "--block must be 1 or more": block >= 1,
        "--timeout must be above 0 and below 1,000,000": 0 < timeout < 1e6,
        "--pause must be from 0 to 3,600": pause is None or 0 <= pause <= 3600,
    }
    if broken := [f"{rule}." for rule, holds in rules.items() if not holds]:
        raise InputError(*broken)


def _require_roads(place: str, stations: list[Station], routes: Routes, max_snap: float) -> None:
    """Refuse stations that are off the map, too far from a road, or cut off from the rest."""
    costs, snaps, _ = routes
    names = [station.name for station in stations]
    off_map = "the stations are off the map, or their coordinates are swapped or in another grid"
    if snaps.min() > max(max_snap, _OFF_MAP_METRES):
        cause = f"No station is within {snaps.min() // 1000:,.0f} km of a road"
        raise error_at(place, f"{cause}: {off_map}.")
    with collecting_errors() as errors:
        if len(too_far := np.flatnonzero(snaps > max_snap)):
            listing = ", ".join(f"{quoted(names[i])} ({snaps[i]:,.0f} m)" for i in too_far)
            way_out = (
                f"Check that the map covers them. --max-snap allows more than {max_snap:g} m, "
                "and --map with --profile tracks also uses farm and forest tracks."
            )
            errors.add(error_at(place, f"Off the road network: {listing}. {way_out}"))
        if np.isnan(costs).any():
            listing = quoted_list([names[i] for i in _cut_off(routes)], len(names))
            way_out = "Plan them as a job of their own, or use a map that has the road or ferry."
            errors.add(error_at(place, f"Unreachable by road: {listing}. {way_out}"))
        elif (
            not costs.any() and max(snaps.max(), straight_metres(stations).max()) > _OFF_MAP_METRES
        ):
            errors.add(error_at(place, f"Every move is 0: {off_map}."))


def _cut_off(routes: Routes) -> list[int]:
    """The stations outside the largest strongly connected component."""
    from scipy.sparse.csgraph import connected_components

    has_no_route = np.isnan(routes.costs)
    component = connected_components(~has_no_route, connection="strong")[1]
    is_cut_off = component != np.bincount(component).argmax()
    return list(np.flatnonzero(is_cut_off if is_cut_off.any() else has_no_route.any(axis=1)))
