"""Latitudes and longitudes as points on the unit sphere."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EQUATORIAL_RADIUS, POLAR_RADIUS = 6_378_137.0, 6_356_752.314245  # Of WGS84, in metres.


def unit_vectors(latitudes: ArrayLike, longitudes: ArrayLike) -> NDArray[np.float64]:
    """The (n, 3) geocentric directions of n places, whose angles are given in radians."""
    across = np.cos(latitudes)
    return np.column_stack(
        [across * np.cos(longitudes), across * np.sin(longitudes), np.sin(latitudes)]
    )
