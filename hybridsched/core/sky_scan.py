"""Finds the closures of many stations on many days. survey.sky.campaign defines what they are.

A day is taken in blocks of a few minutes. In most, the satellites that surely stay in view meet the
limits with room to spare, so that only the middle minute needs to be computed.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.survey.sky.campaign import CampaignSky, closed_periods
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.sky.view import SINGULAR, Limits, local_frame

# A table of this many sectors of azimuth decides most satellites without trigonometry.
_SECTORS = 256
_MARGIN = 1e-9
_REACH = 3  # The minutes from the middle of a block to either end.
_DRIFT = 0.015 * _REACH  # No navigation satellite crosses more radians of the sky in that time.
_LOWEST, _HIGHEST, _SAFE = range(3)


class Closures(NamedTuple):
    """A station's closures on all days, in order. Times are minutes after the usual opening."""

    days: Ints
    begins: Floats
    ends: Floats
    is_checked: Flags


class _Site(NamedTuple):
    frame: Floats  # As `local_frame` gives it.
    outline: Floats  # (2, points): the azimuths and the elevations of the horizon.
    # (sectors, 3): the sines of the lowest and the highest of horizon and mask in each sector, and
    # of the elevation above which a satellite there stays in view for a block.
    sectors: Floats


def scan(
    sky: CampaignSky, stations: Sequence[str], days: range, threads: int = 1
) -> dict[str, Closures]:
    sites = [_site(sky, name) for name in stations]

    def closures_on(day: int) -> tuple[Ints, Ints, Floats, Floats, Flags]:
        first_minute, tracks, is_unambiguous = sky.on(day)
        is_clear = np.zeros((len(sites), 2 * len(tracks.positions) - 1), dtype=np.bool_)
        count, constellations = len(tracks.satellites), tracks.constellations
        scratch = np.zeros((2, count, 4)), zeros(count)
        for site, row in zip(sites, is_clear, strict=True):
            _scan_day(site, sky.limits, tracks.positions, constellations, *scratch, row)
        is_clear[:, ::2] &= is_unambiguous
        is_clear[:, 1::2] &= is_unambiguous[:-1] & is_unambiguous[1:]
        rows, begins, ends, is_checked = closed_periods(is_clear, first_minute)
        begins_at, ends_at = np.array([begins, ends], dtype=np.float64) - sky.opens
        return rows, np.full(len(rows), day), begins_at, ends_at, is_checked

    with ThreadPoolExecutor(threads) as pool:
        found = list(pool.map(closures_on, days))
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
    low, high = np.radians(np.maximum([low, high], sky.limits.mask))
    # The higher the horizon, the more azimuth a satellite that is level with it can cross.
    swing = math.asin(min(1, math.sin(_DRIFT) / max(math.cos(high.max()), _MARGIN)))
    sectors = math.ceil(math.degrees(swing) / np.diff(edges).min()) + 1
    nearby = (np.arange(_SECTORS)[:, None] + np.arange(-sectors, sectors + 1)) % _SECTORS
    safe = high[nearby].max(axis=1) if swing < math.pi / 2 else np.full(_SECTORS, high.max())
    sines = np.sin(np.column_stack([low, high, np.minimum(safe + _DRIFT, math.pi / 2)]))
    return _Site(local_frame(sky.stations[station]), horizon._outline, sines)


@kernel
def _scan_day(
    site: _Site,
    limits: Limits,
    positions: Floats,
    constellations: Ints,
    lists: Floats,
    near: Ints,
    out: Flags,
) -> None:
    """Fill `out` with whether each sample is clear.

    `lists` (2, satellites, 4) has room for two lists of satellites, each with its direction and its
    number. `near` has room for the numbers of those that may be in view during a block.
    """
    mask = math.sin(math.radians(limits.mask))
    for first in range(0, len(positions) - 1, 2 * _REACH):
        last, sure, possible = min(first + 2 * _REACH, len(positions) - 1), 0, 0
        for satellite in range(positions.shape[1]):
            east, north, up = _direction(site.frame, positions[(first + last) // 2, satellite])
            if up > mask - _DRIFT or up < -0.99:  # The second is one whose place is unknown.
                near[possible], possible = satellite, possible + 1
                if up > site.sectors[_sector(east, north), _SAFE]:
                    _store(lists[0, sure], east, north, up, satellite)
                    sure += 1
        # The drift changes each singular value of the design matrix by at most _DRIFT * √sure.
        strict = limits.max_pdop / (1 + limits.max_pdop * _DRIFT * math.sqrt(sure))
        if _meets(limits.min_satellites, strict, constellations, lists[0, :sure], lists[0, :sure]):
            for sample in range(2 * first, 2 * last + 1):
                out[sample] = True
            continue
        fewest, most, before = limits.min_satellites, limits.max_pdop, lists[0, :0]
        for minute in range(first, last + 1):
            count = _list_in_view(site, mask, positions[minute], near[:possible], lists[minute % 2])
            now = lists[minute % 2, :count]
            out[2 * minute] = _meets(fewest, most, constellations, now, now)
            if minute > first:
                is_clear = out[2 * minute - 2] and out[2 * minute]
                if is_clear and not _are_same(now, before):
                    is_clear = _meets(fewest, most, constellations, now, before)
                    is_clear = is_clear and _meets(fewest, most, constellations, before, now)
                out[2 * minute - 1] = is_clear
            before = now


@inline
def _list_in_view(site: _Site, mask: float, positions: Floats, near: Ints, seen: Floats) -> int:
    """Fill `seen` with those of the `near` satellites that are in view. Returns their number."""
    count = 0
    for satellite in near:
        east, north, up = _direction(site.frame, positions[satellite])
        if up > mask and _clears_horizon(site, east, north, up):
            _store(seen[count], east, north, up, satellite)
            count += 1
    return count


@inline
def _store(row: Floats, east: float, north: float, up: float, satellite: int) -> None:
    row[0], row[1], row[2], row[3] = east, north, up, satellite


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
    if up > site.sectors[sector, _HIGHEST]:
        return True
    return up > site.sectors[sector, _LOWEST] and _is_above(site.outline, east, north, up)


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
def _meets(fewest: int, max_pdop: float, constellations: Ints, seen: Floats, other: Floats) -> bool:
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
    is_fixed = count >= max(fewest, 3 + clocks) and determinant > SINGULAR
    return bool(is_fixed and east + north + up <= max_pdop**2 * determinant)
