"""A client of an OSRM server, which paces and retries its requests."""

import contextlib
import http.client
import ipaddress
import json
import math
import urllib.error
import urllib.request
from collections.abc import Sequence
from time import monotonic, sleep
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np

from hybridsched.readers.osrm.router import (
    PROFILE_ALIASES,
    NoSegmentError,
    Routes,
    TooBigError,
    parse_table,
)
from hybridsched.survey.errors import InputError, error_at, quoted, warn
from hybridsched.survey.station import Station

_MAX_REPLY_BYTES = 64 * 2**20
_RETRY_PAUSES = (0.5, 1.0, 2.0)
_PUBLIC_PAUSE = 1.0  # OSRM's demo server allows one request a second.
_MAX_RETRY_AFTER = 60
_SHORT_URL = 1000  # No server refuses a request of this many bytes for its length.
# The stock profile that gives each mode of travel in a route's steps.
_PROFILE_BY_MODE = {**PROFILE_ALIASES, "pushing bike": "bicycle"}
_MALFORMED = (LookupError, TypeError, ValueError, OverflowError, RecursionError)


class Server:
    def __init__(
        self, address: str, profile: str, annotation: str, timeout: float, pause: float | None
    ) -> None:
        if not _is_web_address(address):
            example = "http://localhost:5000"
            raise InputError(f"the server {quoted(address)} is not an address such as {example}.")
        self.place = address
        self._profile, self._annotation, self._timeout = profile, annotation, timeout
        self._pause = default_pause(address) if pause is None else pause
        self._last_reply = -math.inf
        self._is_profile_checked = False

    def table(self, sources: Sequence[Station], targets: Sequence[Station]) -> Routes:
        numbers = [str(number) for number in range(len(sources) + len(targets))]
        query = (
            f"annotations={self._annotation}&sources={';'.join(numbers[: len(sources)])}"
            f"&destinations={';'.join(numbers[len(sources) :])}"
        )
        reply = self._get(self._url("table", [*sources, *targets], query))
        if reply["code"] == "NoTable":
            costs = np.full((len(sources), len(targets)), np.nan)
            unmoved = np.array([(station.longitude, station.latitude) for station in sources])
            return Routes(costs, np.zeros(len(sources)), unmoved)
        try:
            routes = parse_table(reply, self._annotation, sources, len(targets))
        except _MALFORMED:
            cause = f"its reply has no table of {self._annotation}s of the size asked for."
            raise error_at(self.place, cause) from None
        if not self._is_profile_checked:
            self._check_profile(sources[0])
            self._is_profile_checked = True
        return routes

    def _check_profile(self, station: Station) -> None:
        """OSRM ignores the profile in a request, but a route's steps name the mode of travel."""
        served = None
        # A server may offer tables alone, so this request is tried only once.
        with contextlib.suppress(OSError, http.client.HTTPException, *_MALFORMED):
            _, body = self._fetch(self._url("route", [station, station], "steps=true"))
            served = _PROFILE_BY_MODE[json.loads(body)["routes"][0]["legs"][0]["steps"][0]["mode"]]
        wanted = PROFILE_ALIASES.get(self._profile.lower(), self._profile.lower())
        is_default = self._profile == "driving"
        if served == wanted or (is_default and served is None):
            return
        if served is None or wanted not in PROFILE_ALIASES.values():
            cause = f"--profile {quoted(self._profile)} may have no effect"
            warn(self.place, f"{cause}: a server uses the profile that its map was prepared with.")
        elif is_default:
            warn(self.place, f"it routes by {served}, not by car. --profile {served} accepts that.")
        else:
            cause = f"it routes by {served}, and --profile {self._profile} cannot change that."
            raise error_at(self.place, f"{cause} Use a server prepared for {wanted}, or --map.")

    def _url(self, service: str, stations: Sequence[Station], query: str) -> str:
        points = ";".join(f"{s.longitude:.6f},{s.latitude:.6f}" for s in stations)
        profile = quote(self._profile, safe="", errors="replace")
        return f"{self.place.rstrip('/')}/{service}/v1/{profile}/{points}?{query}"

    def _get(self, url: str) -> Any:
        """The reply. The request is tried again if the server is busy or does not answer."""
        for pause in (*_RETRY_PAUSES, None):
            try:
                status, body = self._fetch(url)
                failure = f"HTTP {status}"
                if status < 500 and status != 429:
                    return self._parse_reply(status, body)
            except (OSError, http.client.HTTPException) as error:
                reason = getattr(error, "reason", error)
                was_closed = ConnectionResetError, ConnectionAbortedError, BrokenPipeError
                if isinstance(reason, was_closed) and len(url) > _SHORT_URL:
                    raise TooBigError from None  # OSRM answers a long request in no other way.
                failure = str(reason)
            if pause is not None:
                sleep(pause)
        cause = f"no answer after {len(_RETRY_PAUSES) + 1} tries ({failure})."
        way_out = "--pause" if failure == "HTTP 429" else "--timeout"
        raise error_at(self.place, f"{cause} Check --server, or give a longer {way_out}.")

    def _fetch(self, url: str) -> tuple[int, bytes]:
        if (wait := self._last_reply + self._pause - monotonic()) > 0:
            sleep(wait)
        request = urllib.request.Request(url, headers={"User-Agent": "hybridsched"})
        try:
            with urllib.request.urlopen(request, timeout=self._timeout) as reply:
                return reply.status, reply.read(_MAX_REPLY_BYTES)
        except urllib.error.HTTPError as refusal:
            with refusal:
                if refusal.code == 429:
                    self._slow_down(refusal.headers.get("Retry-After", ""))
                return refusal.code, refusal.read(_MAX_REPLY_BYTES)
        finally:
            self._last_reply = monotonic()

    def _slow_down(self, retry_after: str) -> None:
        self._pause = max(self._pause, _PUBLIC_PAUSE)
        if retry_after.isdecimal():
            sleep(min(float(retry_after), _MAX_RETRY_AFTER))

    def _parse_reply(self, status: int, body: bytes) -> Any:
        if status in (413, 414, 431):  # This is how a proxy says that the request is too big.
            raise TooBigError
        try:
            reply = json.loads(body)
            code = reply["code"]
        except _MALFORMED:
            cause = f"the reply (HTTP {status}) is not OSRM's. Check --server."
            raise error_at(self.place, cause) from None
        if code == "TooBig":
            raise TooBigError
        if code == "NoSegment":
            raise NoSegmentError
        if code not in ("Ok", "NoTable"):
            cause = f"the server refuses with {quoted(code)}: {reply.get('message', '')}"
            raise error_at(self.place, cause)
        return reply


def default_pause(address: str) -> float:
    """The seconds between requests: none for a server on this machine or a private network."""
    host = urlsplit(address).hostname or ""
    try:
        is_private = ipaddress.ip_address(host).is_private
    except ValueError:
        is_private = "." not in host or host.endswith((".localhost", ".local"))
    return 0.0 if is_private else _PUBLIC_PAUSE


def _is_web_address(server: str) -> bool:
    if not (server.isascii() and server.isprintable()) or " " in server:
        return False
    try:
        url = urlsplit(server)
        has_host = bool(url.hostname) and url.port != 0
    except ValueError:
        return False
    return has_host and url.scheme in ("http", "https") and not url.query
