"""Road times or distances from the table service of an OSRM server, asked for block by block."""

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
# For each unit: what OSRM calls the measure, and how many of its seconds or metres make one.
_ANNOTATIONS = {"minutes": ("duration", 60), "km": ("distance", 1000)}
_MAX_STATIONS = 5000
_MAX_REPLY_BYTES = 64 * 2**20
_RETRY_PAUSES = (0.5, 1.0, 2.0)


class _RefusedError(Exception):
    """The server answered TooBig or NoSegment, which is the exception's argument."""


@dataclass(frozen=True)
class _Client:
    address: str
    profile: str
    annotation: str
    timeout: float

    def table(self, sources: list[Station], targets: list[Station]) -> tuple[Floats, Floats]:
        """The costs, with NaN for no route, and how many metres each source is from a road."""
        shape = len(sources), len(targets)
        points = ";".join(f"{s.longitude:.6f},{s.latitude:.6f}" for s in sources + targets)
        numbers = [str(number) for number in range(sum(shape))]
        reply = self._get(
            f"table/v1/{quote(self.profile, safe='')}/{points}?annotations={self.annotation}"
            f"&sources={';'.join(numbers[: len(sources)])}"
            f"&destinations={';'.join(numbers[len(sources) :])}"
        )
        if reply["code"] == "NoTable":
            return np.full(shape, np.nan), np.zeros(len(sources))
        try:
            costs = np.array(reply[self.annotation + "s"], dtype=np.float64).reshape(shape)
            snaps = [_snap_metres(*pair) for pair in zip(sources, reply["sources"], strict=True)]
        except (KeyError, TypeError, ValueError, AttributeError):
            cause = f"its reply has no table of {self.annotation}s of the size asked for."
            raise error_at(self.address, cause) from None
        return costs, np.array(snaps)

    def _get(self, request: str) -> Any:
        """The reply. The request is tried again if the server is busy or does not answer."""
        for pause in (*_RETRY_PAUSES, None):
            try:
                status, body = self._fetch(f"{self.address.rstrip('/')}/{request}")
                failure = f"HTTP {status}"
                if status < 500 and status != 429:
                    return self._parse_reply(status, body)
            except (OSError, http.client.HTTPException) as error:
                failure = str(getattr(error, "reason", error))
            if pause is not None:
                time.sleep(pause)
        cause = f"no answer after {len(_RETRY_PAUSES) + 1} tries ({failure})."
        raise error_at(self.address, f"{cause} Check --server, or give a longer --timeout.")

    def _fetch(self, url: str) -> tuple[int, bytes]:
        request = urllib.request.Request(url, headers={"User-Agent": "hybridsched"})
        try:
            with urllib.request.urlopen(request, timeout=self.timeout) as reply:
                return reply.status, reply.read(_MAX_REPLY_BYTES)
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.code, refusal.read(_MAX_REPLY_BYTES)

    def _parse_reply(self, status: int, body: bytes) -> Any:
        if status in (413, 414):  # This is how a proxy says that the request is too big.
            raise _RefusedError("TooBig")
        try:
            reply = json.loads(body)
            code = reply["code"]
        except (ValueError, KeyError, TypeError):
            cause = f"the reply (HTTP {status}) is not OSRM's. Check --server."
            raise error_at(self.address, cause) from None
        if code in ("TooBig", "NoSegment"):
            raise _RefusedError(code)
        if code not in ("Ok", "NoTable"):
            cause = f"the server refuses with {quoted(code)}: {reply.get('message', '')}"
            raise error_at(self.address, cause)
        return reply


def _snap_metres(station: Station, waypoint: Any) -> float:
    """How far the server moved a station to put it on a road."""
    if "distance" in waypoint:
        return float(waypoint["distance"])
    from pyproj import Geod

    on_road = waypoint["location"][:2]
    return float(Geod(ellps="WGS84").inv(station.longitude, station.latitude, *on_road)[2])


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
    """Ask an OSRM server for the cost of every move. It is sent the stations' coordinates.

    Args:
        stations: From 2 to 5,000 stations with latitude and longitude.
        server: The server's address, such as "http://localhost:5000".
        profile: The server's way of travelling.
        unit: The unit of the costs, "minutes" or "km".
        block: The most sources, and destinations, in one request. It is halved if refused.
        max_snap: How many metres a station may lie from the nearest road.
        timeout: Seconds to wait for each request, which is tried four times.
        progress: Called with the number of moves known, and the number in all.

    Raises:
        InputError: An argument is wrong, the server fails, or a station has no road to the rest.
    """
    require_choice("unit", unit, _ANNOTATIONS)
    located = [station for station in stations if isinstance(station, Station)]
    size = len(located)
    if size < len(stations) or not 2 <= size <= _MAX_STATIONS:
        needed = f"2 to {_MAX_STATIONS:,} stations with latitude and longitude"
        raise InputError(f"a road table needs {needed}.")
    if not (block >= 1 and 0 < timeout < 1e6 and max_snap >= 0):
        options = "the block, the time-out and the greatest distance from a road"
        raise InputError(f"{options} must be positive.")
    if not _is_web_address(server):
        example = "http://localhost:5000"
        raise InputError(f"the server {quoted(server)} is not an address such as {example}.")
    annotation, per_unit = _ANNOTATIONS[unit]
    client = _Client(server, profile, annotation, timeout)
    costs, snaps = np.full((size, size), np.nan), np.zeros(size)
    row = 0
    while row < size:
        rows = slice(row, row + block)
        try:
            for column in range(0, size, block):
                columns = slice(column, column + block)
                costs[rows, columns], snaps[rows] = client.table(located[rows], located[columns])
                if progress is not None:
                    progress(row * size + costs[rows, : columns.stop].size, costs.size)
            row += block
        except _RefusedError as refusal:
            if refusal.args[0] == "NoSegment":
                roadless = quoted_list(_find_roadless(client, located, block), size)
                cause = f"it finds no road near {roadless or 'one of the stations'}."
                raise error_at(server, cause) from None
            if block == 1:
                raise error_at(server, "it refuses even one pair of stations as too big.") from None
            block = (min(block, size) + 1) // 2
    np.fill_diagonal(costs, 0)
    names = [station.name for station in located]
    if faults := _road_faults(names, costs, snaps, max_snap):
        raise error_at(server, " ".join(faults))
    return TravelTable(names, np.round(costs / per_unit, 3), unit, _source=server)


def _is_web_address(server: str) -> bool:
    if not (server.isascii() and server.isprintable()) or " " in server:
        return False
    try:
        url = urlsplit(server)
        has_host = bool(url.hostname) and url.port != 0
    except ValueError:
        return False
    return has_host and url.scheme in ("http", "https") and not url.query


def _find_roadless(client: _Client, stations: list[Station], block: int) -> list[str]:
    """The names, by bisection: the number in the server's message differs between versions."""
    if len(stations) <= block:
        try:
            client.table(stations, stations[:1])
            return []
        except _RefusedError:
            if len(stations) == 1:
                return [stations[0].name]
    half = len(stations) // 2
    first, second = stations[:half], stations[half:]
    return _find_roadless(client, first, block) + _find_roadless(client, second, block)


def _road_faults(names: list[str], costs: Floats, snaps: Floats, max_snap: float) -> list[str]:
    from scipy.sparse.csgraph import connected_components

    faults = []
    if len(too_far := np.flatnonzero(snaps > max_snap)):
        listing = ", ".join(f"{quoted(names[i])} ({snaps[i]:,.0f} m)" for i in too_far)
        way_out = f"--max-snap allows more than {max_snap:g} m."
        faults.append(f"Off the road network: {listing}. {way_out}")
    if (has_no_route := np.isnan(costs)).any():
        component = connected_components(~has_no_route, connection="strong")[1]
        is_cut_off = component != np.bincount(component).argmax()  # Not in the largest component.
        cut_off = np.flatnonzero(is_cut_off if is_cut_off.any() else has_no_route.any(axis=1))
        listing = quoted_list([names[i] for i in cut_off], len(names))
        faults.append(f"Unreachable by road: {listing}.")
    elif not costs.any():
        cause = "the stations are off its map, or their coordinates are swapped"
        faults.append(f"Every move is 0: {cause}.")
    return faults
