"""Finds the closures of many stations on many days. survey.sky.campaign defines what they are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints
from hybridsched.core.jit import inline, kernel
from hybridsched.survey.sky.campaign import CampaignSky, closed_periods
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.sky.view import SINGULAR, Limits, local_frame

# A table of this many sectors of azimuth decides most satellites without trigonometry.
_SECTORS = 256
_MARGIN = 1e-9
_FASTEST_RISE = 0.015  # No navigation satellite gains this much in sine of elevation in a minute.


class Closures(NamedTuple):
    """A station's closures on all days, in order. Times are minutes after the usual opening."""

    days: Ints
    begins: Floats
    ends: Floats
    is_checked: Flags


class _Site(NamedTuple):
    frame: Floats  # As `local_frame` gives it.
    outline: Floats  # (2, points): the azimuths and the elevations of the horizon.
    # (sectors, 2): the sines of the lowest and the highest of horizon and mask in each sector.
    sectors: Floats


def scan(sky: CampaignSky, stations: Sequence[str], days: range) -> dict[str, Closures]:
    sites, found = [_site(sky, name) for name in stations], []
    for day in days:
        first_minute, tracks, _ = sky.on(day)
        is_clear = np.zeros((len(sites), 2 * len(tracks.positions) - 1), dtype=np.bool_)
        constellations, scratch = (
            tracks.constellations,
            np.zeros((len(tracks.positions), len(tracks.satellites) + 1, 4)),
        )
        for site, row in zip(sites, is_clear, strict=True):
            _scan_day(site, sky.limits, tracks.positions, constellations, scratch, row)
        rows, begins, ends, is_checked = closed_periods(is_clear, first_minute)
        found.append(
            (rows, np.full(len(rows), day), begins - sky.opens, ends - sky.opens, is_checked)
        )
    rows, *columns = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(rows, kind="stable")
    own = np.split(order, np.searchsorted(rows[order], np.arange(1, len(stations))))
    return {name: Closures(*(c[n] for c in columns)) for name, n in zip(stations, own, strict=True)}


def _site(sky: CampaignSky, station: str) -> _Site:
    horizon = sky.network.horizons.get(station) or Horizon([(0, 0)])
    # These are the edges of the sectors: equal steps round a square, as `_sector` counts them.
    quarter, share = np.divmod(np.linspace(0, 4, _SECTORS + 1), 1)
    edges = 90 * quarter + np.degrees(np.arctan2(share, 1 - share))
    at_edges = horizon._elevations(edges)
    low, high = np.minimum(at_edges[:-1], at_edges[1:]), np.maximum(at_edges[:-1], at_edges[1:])
    azimuths, elevations = np.array(horizon.points).T
    for side in (-_MARGIN, _MARGIN):  # A point on an edge counts in both sectors.
        inside = ints(np.searchsorted(edges, (azimuths + side) % 360) - 1)
        np.minimum.at(low, inside, elevations)
        np.maximum.at(high, inside, elevations)
    sines = np.sin(np.radians(np.maximum(np.column_stack([low, high]), sky.limits.mask)))
    return _Site(local_frame(sky.stations[station]), horizon._outline, sines)


@kernel
def _scan_day(
    site: _Site, limits: Limits, positions: Floats, constellations: Ints, seen: Floats, out: Flags
) -> None:
    """Fill `out` with whether each sample is clear.

    `seen` (minutes, satellites + 1, 4) gets a list for each minute of the satellites in view: the
    direction and the number of each. The last row begins with the length of the list.
    """
    mask, seen[:, -1, 0] = math.sin(math.radians(limits.mask)), 0
    for satellite in range(positions.shape[1]):
        minute = 0
        while minute < len(positions):
            east, north, up = _direction(site.frame, positions[minute, satellite])
            if up > mask and _clears_horizon(site, east, north, up):
                row = seen[minute, int(seen[minute, -1, 0])]
                row[0], row[1], row[2], row[3] = east, north, up, satellite
                seen[minute, -1, 0] += 1
            # One that is far below the mask cannot rise for a while, unless its place is unknown.
            minute += 1 if up > mask or up < -0.99 else 1 + int((mask - up) / _FASTEST_RISE)
    for minute in range(len(positions)):
        now = seen[minute, : int(seen[minute, -1, 0])]
        out[2 * minute] = _meets(limits, constellations, now, now)
        if minute:
            before = seen[minute - 1, : int(seen[minute - 1, -1, 0])]
            is_clear = out[2 * minute - 2] and out[2 * minute]
            if is_clear and not _are_same(now, before):
                is_clear = _meets(limits, constellations, now, before)
                is_clear = is_clear and _meets(limits, constellations, before, now)
            out[2 * minute - 1] = is_clear


@inline
def _direction(frame: Floats, position: Floats) -> tuple[float, float, float]:
    x, y, z = position[0] - frame[3, 0], position[1] - frame[3, 1], position[2] - frame[3, 2]
    scale = 1 / math.sqrt(x * x + y * y + z * z)
    east = (frame[0, 0] * x + frame[0, 1] * y) * scale
    north = (frame[1, 0] * x + frame[1, 1] * y + frame[1, 2] * z) * scale
    return east, north, (frame[2, 0] * x + frame[2, 1] * y + frame[2, 2] * z) * scale


@inline
def _clears_horizon(site: _Site, east: float, north: float, up: float) -> bool:
    sector = _sector(east, north)
    if up > site.sectors[sector, 1]:
        return True
    return up > site.sectors[sector, 0] and _is_above(site.outline, east, north, up)


@inline
def _sector(east: float, north: float) -> int:
    turn = 1 - north / (abs(east) + abs(north) + 1e-300)  # From 0 in the north to 2 in the south.
    return min(int((turn if east >= 0 else 4 - turn) * (_SECTORS // 4)), _SECTORS - 1)


@inline
def _is_above(outline: Floats, east: float, north: float, up: float) -> bool:
    azimuth, low, high = math.degrees(math.atan2(east, north)) % 360, 0, outline.shape[1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if outline[0, middle] <= azimuth else (low, middle)
    share = (azimuth - outline[0, low]) / (outline[0, high] - outline[0, low])
    horizon = outline[1, low] + share * (outline[1, high] - outline[1, low])
    return up > math.sin(math.radians(horizon))


@inline
def _are_same(seen: Floats, other: Floats) -> bool:
    are_same = len(seen) == len(other)
    for row in range(len(seen) if are_same else 0):
        are_same &= seen[row, 3] == other[row, 3]
    return are_same


@inline
def _meets(limits: Limits, constellations: Ints, seen: Floats, other: Floats) -> bool:
    """Whether the satellites in both lists meet the limits. The algebra is that of `dilutions`."""
    ee = en = eu = nn = nu = uu = sum_e = sum_n = sum_u = 0.0
    count = own = clocks = match = 0
    for row in range(len(seen)):
        e, n, u, satellite = seen[row, 0], seen[row, 1], seen[row, 2], seen[row, 3]
        while match < len(other) and other[match, 3] < satellite:
            match += 1
        if match < len(other) and other[match, 3] == satellite:
            ee, en, eu = ee + e * e, en + e * n, eu + e * u
            nn, nu, uu = nn + n * n, nu + n * u, uu + u * u
            sum_e, sum_n, sum_u, own = sum_e + e, sum_n + n, sum_u + u, own + 1
        following = constellations[int(seen[row + 1, 3])] if row + 1 < len(seen) else -1
        if own and following != constellations[int(satellite)]:
            e, n, u = sum_e / own, sum_n / own, sum_u / own
            ee, en, eu = ee - e * sum_e, en - e * sum_n, eu - e * sum_u
            nn, nu, uu = nn - n * sum_n, nu - n * sum_u, uu - u * sum_u
            count, clocks, own, sum_e, sum_n, sum_u = count + own, clocks + 1, 0, 0.0, 0.0, 0.0
    east, north, up = nn * uu - nu * nu, ee * uu - eu * eu, ee * nn - en * en
    determinant = ee * east - en * (en * uu - nu * eu) + eu * (en * nu - nn * eu)
    is_fixed = count >= max(limits.min_satellites, 3 + clocks) and determinant > SINGULAR
    return bool(is_fixed and east + north + up <= limits.max_pdop**2 * determinant)
