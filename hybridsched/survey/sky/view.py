"""The sky from one station: the satellites in view, and their dilution of precision (DOP)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridsched.survey.sky.almanac import Tracks
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.sphere import EQUATORIAL_RADIUS, POLAR_RADIUS
from hybridsched.survey.station import Station
from hybridsched.survey.travel import Floats

Flags = NDArray[np.bool_]
Counts = NDArray[np.int64]
SINGULAR = 1e-12  # Below this determinant, the satellites do not fix a position.
_ECCENTRICITY_SQUARED = 1 - (POLAR_RADIUS / EQUATORIAL_RADIUS) ** 2


class Limits(NamedTuple):
    """What the sky must offer a station."""

    mask: float = 15.0
    min_satellites: int = 5
    max_pdop: float = 6.0

    def are_met(self, satellites: Counts, pdop: Floats) -> Flags:
        return (satellites >= self.min_satellites) & (pdop <= self.max_pdop)

    def __str__(self) -> str:
        satellites = f"{self.min_satellites} satellites or more above {self.mask:g}°"
        return f"{satellites}, with a PDOP of at most {self.max_pdop:g}"


class View(NamedTuple):
    directions: Floats  # (instants, satellites, 3): unit vectors east, north and up.
    is_visible: Flags  # (instants, satellites)

    @property
    def azimuths(self) -> Floats:
        return _azimuths(self.directions)

    @property
    def elevations(self) -> Floats:
        return _elevations(self.directions)


def local_frame(station: Station) -> Floats:
    """(4, 3): the station's axes east, north and up, and then its position."""
    latitude, longitude = math.radians(station.latitude), math.radians(station.longitude)
    sin, cos = math.sin(latitude), math.cos(latitude)
    east = np.array([-math.sin(longitude), math.cos(longitude), 0])
    up = np.array([cos * math.cos(longitude), cos * math.sin(longitude), sin])
    normal = EQUATORIAL_RADIUS / math.sqrt(1 - _ECCENTRICITY_SQUARED * sin**2)
    position = (normal + (station.height or 0)) * up - [0, 0, _ECCENTRICITY_SQUARED * normal * sin]
    return np.array([east, [-sin * east[1], sin * east[0], cos], up, position])


def view_from(station: Station, horizon: Horizon | None, mask: float, positions: Floats) -> View:
    """`positions` are those of `Tracks`."""
    frame = local_frame(station)
    lines = ((positions - frame[3]).reshape(-1, 3) @ frame[:3].T).reshape(positions.shape)
    directions = lines / np.sqrt(np.einsum("tsi,tsi->ts", lines, lines))[..., None]
    is_visible = directions[..., 2] > math.sin(math.radians(mask))
    if horizon is not None:
        above = directions[is_visible]
        is_visible[is_visible] = _elevations(above) > horizon._elevations(_azimuths(above))
    return View(directions, is_visible)


def dilutions(view: View, constellations: Counts) -> Floats:
    """(3, instants): PDOP, HDOP and VDOP, which are infinite with too few satellites.

    Each constellation has a receiver clock of its own. Eliminating that unknown from the normal
    equations is the same as centring the constellation's directions on their mean.
    """
    normal, spare = np.zeros((len(view.directions), 3, 3)), np.zeros(len(view.directions))
    for constellation in set(constellations.tolist()):
        is_own = constellations == constellation
        directions = view.directions[:, is_own] * view.is_visible[:, is_own, None]
        count = view.is_visible[:, is_own].sum(axis=1)
        total = directions.sum(axis=1) / np.sqrt(np.maximum(count, 1))[:, None]
        normal += directions.transpose(0, 2, 1) @ directions - total[:, :, None] * total[:, None]
        spare += np.maximum(count - 1, 0)
    (ee, en, eu), (_, nn, nu), (_, _, uu) = normal.transpose(1, 2, 0)
    east, north, up = nn * uu - nu * nu, ee * uu - eu * eu, ee * nn - en * en  # Cofactors.
    determinant = ee * east - en * (en * uu - nu * eu) + eu * (en * nu - nn * eu)
    is_fixed = (spare >= 3) & (determinant > SINGULAR)
    variances = np.array([east + north + up, east + north, up]) / np.where(is_fixed, determinant, 1)
    return np.sqrt(np.where(is_fixed, variances, np.inf))


def sampled(
    station: Station, horizon: Horizon | None, mask: float, tracks: Tracks, samples: Counts
) -> tuple[Counts, Floats]:
    """The number of satellites and the PDOP, from tracks that have a position for each minute.

    There are two samples a minute: 2m is the whole minute m, and 2m + 1 is the time until the next.
    In that, only the satellites in view at both count, with the worse of their two PDOPs.
    """
    minutes, rows = np.unique([samples // 2, (samples + 1) // 2], return_inverse=True)
    (before, after), constellations = rows.reshape(2, -1), tracks.constellations
    view = view_from(station, horizon, mask, tracks.positions[minutes])
    pdop, first, second = dilutions(view, constellations)[0], *view.is_visible[[before, after]]
    worse, stays = np.maximum(pdop[before], pdop[after]), first & second
    if (changes := (first != second).any(axis=1)).any():
        views = (View(view.directions[own[changes]], stays[changes]) for own in (before, after))
        worse[changes] = np.max([dilutions(own, constellations)[0] for own in views], axis=0)
    return stays.sum(axis=1), worse


def _azimuths(directions: Floats) -> Floats:
    return np.degrees(np.arctan2(directions[..., 0], directions[..., 1])) % 360


def _elevations(directions: Floats) -> Floats:
    return np.asarray(np.degrees(np.arcsin(directions[..., 2].clip(-1, 1))))
