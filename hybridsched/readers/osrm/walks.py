"""The walk between the road and each mark, taken as a straight line."""

from collections.abc import Collection, Sequence

import numpy as np

from hybridsched.readers.osrm.router import NoSegmentError, Router, TooBigError
from hybridsched.survey.errors import quoted, warn
from hybridsched.survey.sphere import unit_vectors
from hybridsched.survey.station import Station
from hybridsched.survey.travel import Floats

ROADSIDE_METRES = 20  # A map gives a road's centre line, and only to within some metres.
_FAR_METRES = 250
_MAX_ISOLATION_CHECKS = 20  # Each takes a request.
_EARTH_RADIUS = 6_371_000


def straight_metres(stations: Sequence[Station]) -> Floats:
    """The (stations, stations) chords between them."""
    from scipy.spatial.distance import cdist

    degrees = np.array([(station.latitude, station.longitude) for station in stations])
    points = _EARTH_RADIUS * unit_vectors(*np.radians(degrees).T)
    return np.asarray(cdist(points, points), dtype=np.float64)


def walked_metres(stations: Sequence[Station], snaps: Floats, exempt: Collection[str]) -> Floats:
    """The (stations, stations) metres that each move has on foot, at its two ends together."""
    is_counted = (snaps > ROADSIDE_METRES) & [station.name not in exempt for station in stations]
    walks = np.where(is_counted, snaps, 0.0)
    # Between marks that are nearer to each other than to the road, the crew walks directly.
    direct = straight_metres(stations)
    return np.where(direct < np.minimum.outer(walks, walks), direct, np.add.outer(walks, walks))


def warn_of_long_walks(
    router: Router,
    stations: Sequence[Station],
    snaps: Floats,
    exempt: Collection[str],
    is_counted: bool,
) -> None:
    """Name the stations far from a road, since a straight line may cross water or a cliff."""
    far = [
        (stations[i], snaps[i])
        for i in np.argsort(-snaps, kind="stable")
        if snaps[i] > _FAR_METRES and stations[i].name not in exempt
    ]
    if not far:
        return
    listing = ", ".join(f"{quoted(station.name)} ({snap:,.0f} m)" for station, snap in far)
    walk = "taken as a straight line, which may cross water" if is_counted else "not counted"
    way_out = "To set its time, give the stations a walk-in column and build the table again."
    warn(router.place, f"far from a road: {listing}. The walk is {walk}. {way_out}")
    isolated = [
        quoted(station.name)
        for station, snap in far[:_MAX_ISOLATION_CHECKS]
        if _has_nearer_road(router, station, snap)
    ]
    if isolated:
        cause = f"the road nearest to {', '.join(isolated)} is not joined to the others"
        warn(router.place, f"{cause}, as on an island or behind a barrier. No boat is counted.")


def _has_nearer_road(router: Router, station: Station, snap: float) -> bool:
    """OSRM puts a station on its nearest road, even an isolated one, if it is asked for alone."""
    try:
        return bool(router.table([station], [station]).snaps[0] < snap - ROADSIDE_METRES)
    except (NoSegmentError, TooBigError):
        return False
