"""The sky over a campaign's working days, and the starts that it allows a session."""

import datetime
import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hybridsched.survey.clock import TOLERANCE, Calendar, Span
from hybridsched.survey.errors import warn
from hybridsched.survey.network import Network
from hybridsched.survey.shifts import Shift
from hybridsched.survey.sky.almanac import Almanac, Tracks
from hybridsched.survey.sky.view import Counts, Flags, Limits, sampled
from hybridsched.survey.station import Station
from hybridsched.survey.travel import Floats

CHECK_MINUTES = 5  # Inside a session, the sky is checked at each multiple of this on the clock.
USUAL_DAYS = 60  # The planner computes the sky for at least this many days.
_CACHED_DAYS, _CACHED_STATION_DAYS = 16, 20_000


class Closure(NamedTuple):
    """A period in which a station's sky fails the limits. At both of its ends, the sky is clear."""

    begins: float
    ends: float
    is_checked: bool  # Whether it holds a whole five minutes. If not, a session may span it.


class Conditions(NamedTuple):
    """A station's sky at several times."""

    times: Floats
    satellites: Counts
    pdop: Floats


class SkyDay(NamedTuple):
    first_minute: int  # After midnight. The tracks are for each minute from this one on.
    tracks: Tracks
    is_unambiguous: Flags  # False for a minute that the clocks skip or repeat.


class CampaignSky:
    """Times are minutes after the usual day opens, as in WorkingDay."""

    def __init__(
        self,
        network: Network,
        almanac: Almanac,
        limits: Limits,
        zone: datetime.tzinfo,
        calendar: Calendar,
        opens: float,
        shift_on: Callable[[int], Shift],
        last_day: int | None,
    ) -> None:
        self.last_day = last_day  # That of --sky-days.
        self.network, self.almanac, self.limits, self.zone = network, almanac, limits, zone
        self.calendar, self.opens, self._shift_on = calendar, opens, shift_on
        self.stations = {s.name: s for s in network.stations if isinstance(s, Station)}
        self._start_caches()

    def _start_caches(self) -> None:
        self.on = lru_cache(_CACHED_DAYS)(self._on)
        self.closures = lru_cache(_CACHED_STATION_DAYS)(self._closures)
        self.during = lru_cache(_CACHED_STATION_DAYS)(self._during)

    def __getstate__(self) -> dict[str, object]:
        return {
            name: value for name, value in vars(self).items() if not hasattr(value, "cache_info")
        }

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._start_caches()

    def warn_if_stale(self, day: int) -> None:
        self.almanac._warn_if_stale(self.calendar.date(day))

    def _on(self, day: int) -> SkyDay:
        """The satellites over a day's working hours."""
        shift, date = self._shift_on(day), self.calendar.date(day)
        first, last = math.floor(self.opens + shift.opens), math.ceil(self.opens + shift.closes)
        instants, is_unambiguous = _instants(date, range(first, last + 1), self.zone)
        tracks = self.almanac._tracks(instants)
        if not is_unambiguous.all():
            tracks.positions[~is_unambiguous] = 0
            cause = f"the clocks change during the work of {date}. No session is planned then,"
            warn(f"day {day}", f"{cause} but a drive across the change is timed by the clock.")
        return SkyDay(first, tracks, is_unambiguous)

    def _during(self, station: str, day: int, start: float, end: float) -> Conditions:
        """The sky at a session's start, at each whole five minutes, and at its end.

        Times outside the day's working hours are left out.
        """
        first, last = (self.opens + start) / CHECK_MINUTES, (self.opens + end) / CHECK_MINUTES
        inside = CHECK_MINUTES * np.arange(math.floor(first) + 1, math.ceil(last)) - self.opens
        times, sky = np.concatenate([[start], inside, [end]]), self.on(day)
        minutes = self.opens + times - sky.first_minute
        samples = (np.floor(minutes + TOLERANCE) + np.ceil(minutes - TOLERANCE)).astype(np.int64)
        is_known = (samples >= 0) & (samples < 2 * len(sky.is_unambiguous) - 1)
        return Conditions(times[is_known], *self._sampled(station, sky, samples[is_known]))

    def _sampled(self, station: str, sky: SkyDay, samples: Counts) -> tuple[Counts, Floats]:
        horizon = self.network.horizons.get(station)
        return sampled(self.stations[station], horizon, self.limits.mask, sky.tracks, samples)

    def _closures(self, station: str, day: int) -> list[Closure]:
        sky = self.on(day)
        samples = np.arange(2 * len(sky.is_unambiguous) - 1)
        is_clear = self.limits.are_met(*self._sampled(station, sky, samples))
        _, begins, ends, is_checked = closed_periods(is_clear[None], sky.first_minute)
        columns = begins - self.opens, ends - self.opens, is_checked
        return [Closure(*row) for row in zip(*(own.tolist() for own in columns), strict=True)]

    def is_clear(self, stations: Sequence[str], day: int, start: float, end: float) -> bool:
        found = (self.during(name, day, start, end) for name in stations)
        return all(self.limits.are_met(own.satellites, own.pdop).all() for own in found)

    def _forbidden(self, stations: Sequence[str], day: int, minutes: float) -> Iterator[Span]:
        """Open intervals of the starts that are not allowed. They may overlap."""
        for begins, ends, is_checked in (c for name in stations for c in self.closures(name, day)):
            yield begins - minutes, ends if is_checked else ends - minutes
            yield begins, ends

    def earliest_start(
        self, stations: Sequence[str], day: int, time: float, minutes: float
    ) -> float:
        """The first start from this time on that the sky allows, or one too late for the day."""
        if self.is_clear(stations, day, time, time + minutes):
            return time
        for after, before in sorted(self._forbidden(stations, day, minutes)):
            if after + TOLERANCE < time < before:
                time = before
        return time

    def latest_start(self, stations: Sequence[str], day: int, time: float, minutes: float) -> float:
        """Until when a start at this time can be delayed before the sky first forbids it."""
        forbidden = self._forbidden(stations, day, minutes)
        return min((a for a, before in forbidden if before > time + TOLERANCE), default=math.inf)


def closed_periods(is_clear: Flags, first_minute: int) -> tuple[Counts, Counts, Counts, Flags]:
    """For each Closure in (stations, samples), as `sampled` has them: its row and its fields.

    The times are minutes after midnight. A closure at either end runs on for a minute past it.
    """
    edges = np.diff(np.pad(is_clear, ((0, 0), (1, 1)), constant_values=True).view(np.int8))
    (rows, first), (_, after) = np.nonzero(edges < 0), np.nonzero(edges > 0)
    begins, ends = first_minute + (first - 1) // 2, first_minute + (after + 1) // 2
    return rows, begins, ends, begins // CHECK_MINUTES < (ends - 1) // CHECK_MINUTES


def _instants(date: datetime.date, minutes: range, zone: datetime.tzinfo) -> tuple[Floats, Flags]:
    """The instant of each minute of the local clock, and whether it has exactly one."""
    midnight = datetime.datetime.combine(date, datetime.time(), zone)

    def readings(minute: int) -> list[float]:
        time = midnight + datetime.timedelta(minutes=minute)
        return [time.replace(fold=fold).timestamp() for fold in (0, 1)]

    first, last = readings(minutes[0]), readings(minutes[-1])
    if {b - a for a in first for b in last} == {60 * (len(minutes) - 1)}:
        return first[0] + 60.0 * np.arange(len(minutes)), np.ones(len(minutes), dtype=np.bool_)
    earlier, later = np.array([readings(minute) for minute in minutes]).T
    return earlier, earlier == later
