"""Road times or distances from an OSRM server's table service."""

import http.client
import json
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import quote, urlsplit

import numpy as np

from hybridsched.survey.errors import InputError, error_at, quoted, quoted_list, require_choice
from hybridsched.survey.network import LocalStation, Station
from hybridsched.survey.travel import Floats, TravelTable

Unit = Literal["minutes", "km"]
_MEASURES = {"minutes": ("duration", 60), "km": ("distance", 1000)}
_MAX_STATIONS = 5000
_MAX_REPLY_BYTES = 64 * 2**20
_PAUSES = (0.5, 1.0, 2.0)  # Before each retry.


class _RefusalError(Exception):
    """The server understood, and said no with one of OSRM's codes."""


@dataclass(frozen=True)
class _Server:
    address: str
    profile: str
    measure: str
    timeout: float

    def table(
        self, sources: Sequence[Station], targets: Sequence[Station]
    ) -> tuple[Floats, Floats]:
        """The table, with NaN for no route, and how many metres each source is from a road."""
        points = ";".join(f"{s.longitude:.6f},{s.latitude:.6f}" for s in (*sources, *targets))
        numbers = [str(n) for n in range(len(sources) + len(targets))]
        origins, destinations = ";".join(numbers[: len(sources)]), ";".join(numbers[len(sources) :])
        query = f"sources={origins}&destinations={destinations}"
        reply = self._get(
            f"table/v1/{quote(self.profile, safe='')}/{points}?annotations={self.measure}&{query}"
        )
        try:
            values = np.array(reply[self.measure + "s"], dtype=np.float64).reshape(
                len(sources), len(targets)
            )
            snapped = [_metres_moved(*pair) for pair in zip(sources, reply["sources"], strict=True)]
        except (KeyError, TypeError, ValueError, AttributeError):
            raise error_at(
                self.address, f"its reply has no table of {self.measure}s of the size asked for."
            ) from None
        return values, np.array(snapped)

    def _get(self, request: str) -> Any:
        for pause in (*_PAUSES, None):
            try:
                status, body = self._fetch(f"{self.address.rstrip('/')}/{request}")
                trouble = f"HTTP {status}"
                if status < 500 and status != 429:
                    return self._understood(status, body)
            except (OSError, http.client.HTTPException) as error:
                trouble = str(getattr(error, "reason", error))
            if pause is not None:
                time.sleep(pause)
        raise error_at(self.address, f"no answer after {len(_PAUSES) + 1} tries ({trouble}).")

    def _fetch(self, url: str) -> tuple[int, bytes]:
        request = urllib.request.Request(url, headers={"User-Agent": "hybridsched"})
        try:
            with urllib.request.urlopen(request, timeout=self.timeout) as reply:
                return reply.status, reply.read(_MAX_REPLY_BYTES)
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.code, refusal.read(_MAX_REPLY_BYTES)

    def _understood(self, status: int, body: bytes) -> Any:
        if status in (413, 414):  # A proxy's way to say that the request is too big.
            raise _RefusalError("TooBig")
        try:
            reply = json.loads(body)
            code = reply["code"]
        except (ValueError, KeyError, TypeError):
            raise error_at(self.address, f"the reply (HTTP {status}) is not OSRM's.") from None
        if code in ("TooBig", "NoSegment", "NoTable"):
            raise _RefusalError(code)
        if code != "Ok":
            raise error_at(
                self.address, f"the server refuses with {quoted(code)}: {reply.get('message', '')}"
            )
        return reply


def _metres_moved(station: Station, waypoint: Any) -> float:
    if "distance" in waypoint:
        return float(waypoint["distance"])
    from pyproj import Geod

    return float(
        Geod(ellps="WGS84").inv(station.longitude, station.latitude, *waypoint["location"][:2])[2]
    )


def road_table(
    stations: Sequence[Station | LocalStation],
    server: str,
    *,
    profile: str = "driving",
    unit: Unit = "minutes",
    block: int = 100,
    max_snap: float = 1000.0,
    timeout: float = 30.0,
    progress: Callable[[int, int], object] | None = None,
) -> TravelTable:
    """Ask an OSRM server, which is sent the stations' coordinates, for the cost of every move.

    Args:
        block: Sources and destinations in one request. It is halved if the server says too big.
        max_snap: How many metres a station may lie from the nearest road.
        timeout: Seconds to wait for each request, which is tried four times.
        progress: Called with the number of moves known, and the number in all.
    """
    require_choice("unit", unit, _MEASURES)
    placed = [station for station in stations if isinstance(station, Station)]
    if len(placed) < len(stations) or not 2 <= len(placed) <= _MAX_STATIONS:
        raise InputError(
            f"a road table needs 2 to {_MAX_STATIONS:,} stations with latitude and longitude."
        )
    if not (block >= 1 and 0 < timeout < 1e6 and max_snap >= 0):
        raise InputError(
            "the block, the time-out and the greatest distance from a road must be positive."
        )
    if not _is_web_address(server):
        raise InputError(
            f"the server {quoted(server)} is not an address such as http://localhost:5000."
        )
    measure, divisor = _MEASURES[unit]
    asked, size = _Server(server, profile, measure, timeout), len(placed)
    values, snapped = np.full((size, size), np.nan), np.zeros(size)
    row = 0
    while row < size:
        rows = slice(row, row + block)
        try:
            for column in range(0, size, block):
                columns = slice(column, column + block)
                values[rows, columns], snapped[rows] = _block(asked, placed[rows], placed[columns])
                if progress is not None:
                    progress(
                        row * size + len(placed[rows]) * min(size, column + block), size * size
                    )
            row += block
        except _RefusalError as refusal:
            if refusal.args[0] == "NoSegment":
                lost = quoted_list([s.name for s in _roadless(asked, placed, block)], _MAX_STATIONS)
                raise error_at(
                    server, f"it finds no road near {lost or 'one of the stations'}."
                ) from None
            if block == 1:
                raise error_at(server, "it refuses even one pair of stations as too big.") from None
            block = (min(block, size) + 1) // 2
    np.fill_diagonal(values, 0)
    names = [station.name for station in placed]
    _require_roads(names, values, snapped, max_snap, server)
    return TravelTable(names, np.round(values / divisor, 3), unit, _source=server)


def _is_web_address(server: str) -> bool:
    try:
        parts = urlsplit(server)
        plain = server.isascii() and server.isprintable() and " " not in server and not parts.query
        return (
            plain and parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
        )
    except ValueError:
        return False


def _block(
    server: _Server, sources: list[Station], targets: list[Station]
) -> tuple[Floats, Floats]:
    try:
        return server.table(sources, targets)
    except _RefusalError as refusal:
        if refusal.args[0] != "NoTable":
            raise
        return np.full((len(sources), len(targets)), np.nan), np.zeros(len(sources))


def _roadless(server: _Server, stations: list[Station], block: int) -> list[Station]:
    """By halving, since the number in the server's own message differs between its versions."""
    if len(stations) <= block:
        try:
            _block(server, stations, stations[:1])
        except _RefusalError:
            if len(stations) == 1:
                return stations
        else:
            return []
    half = len(stations) // 2
    return _roadless(server, stations[:half], block) + _roadless(server, stations[half:], block)


def _require_roads(
    names: list[str], values: Floats, snapped: Floats, most: float, server: str
) -> None:
    from scipy.sparse.csgraph import connected_components

    causes = []
    if off := [f"{quoted(names[i])} ({snapped[i]:,.0f} m)" for i in np.flatnonzero(snapped > most)]:
        causes.append(
            f"Off the road network: {', '.join(off)}. --max-snap allows more than {most:g} m."
        )
    missing = np.isnan(values)
    if missing.any():
        part = connected_components(~missing, connection="strong")[1]
        cut_off = np.flatnonzero(part != np.bincount(part).argmax())
        cut_off = cut_off if len(cut_off) else np.flatnonzero(missing.any(axis=1))
        causes.append(
            f"Unreachable by road: {quoted_list([names[i] for i in cut_off], len(names))}."
        )
    elif not values.any():
        causes.append(
            "Every move is 0: the stations are off its map, or their coordinates are swapped."
        )
    if causes:
        raise error_at(server, " ".join(causes))
