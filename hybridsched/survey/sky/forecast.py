"""`sky`: the satellites in view and their DOP at some stations, at a moment or over a day."""

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Unpack

import numpy as np

from hybridsched.survey.clock import MINUTES_IN_A_DAY, date_of, hours_of_work
from hybridsched.survey.errors import InputError, quoted, warn_of_no_effect
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.network import Network
from hybridsched.survey.sky.almanac import Almanac, Tracks
from hybridsched.survey.sky.campaign import CHECK_MINUTES, closed_periods
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.sky.options import SkyOptions, almanac_of, limits_of, zone_of
from hybridsched.survey.sky.view import Limits, View, dilutions, sampled, view_from
from hybridsched.survey.station import Station, Stations, on_earth, require_station
from hybridsched.survey.travel import Floats

_MAX_SAMPLES = 1_000_000
_YEARS = range(1980, 2200)
Period = tuple[datetime.datetime, datetime.datetime]


class SkySample(NamedTuple):
    """The sky at one station and one time. Only the library creates it.

    Attributes:
        station: The station's name.
        time: The time, in the time zone that was asked for.
        satellites: How many healthy satellites are above both the mask and the horizon.
        pdop: Their position dilution of precision, or None if they are too few to fix a position.
        hdop: Its horizontal part, or None.
        vdop: Its vertical part, or None.
        usable: Whether the number of satellites and the PDOP meet the limits.
        in_view: The names of those satellites.
    """

    station: str
    time: datetime.datetime
    satellites: int
    pdop: float | None
    hdop: float | None
    vdop: float | None
    usable: bool
    in_view: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SkyForecast:
    """What `sky` gives. Only the library creates it, so it may gain attributes."""

    _stations: Sequence[Station] = field(repr=False)
    _horizons: Mapping[str, Horizon] = field(repr=False)
    _almanac: Almanac
    _limits: Limits
    _zone: datetime.tzinfo
    _instants: Floats = field(repr=False)  # One moment, or each minute of the day.
    _every: int

    @cached_property
    def samples(self) -> tuple[SkySample, ...]:
        """The samples, station by station, in order of time."""
        return tuple(sample for station in self._stations for sample in self._samples_at(station))

    @cached_property
    def usable_hours(self) -> dict[str, list[Period]]:
        """Over a day, each station's periods in which every minute meets the limits."""
        return {s.name: self._usable_at(s) for s in self._stations if not self._is_moment}

    def to_dict(self) -> dict[str, Any]:
        """The object that `sky --json` prints."""
        hours = [
            {"station": name, "from": _utc_text(begins), "to": _utc_text(ends)}
            for name, periods in self.usable_hours.items()
            for begins, ends in periods
        ]
        samples = [
            own._asdict() | {"time": _utc_text(own.time), "in_view": list(own.in_view)}
            for own in self.samples
        ]
        report = {"format": FORMAT, "timezone": str(self._zone), **self._limits._asdict()}
        return report | {"samples": samples} | ({} if self._is_moment else {"usable_hours": hours})

    @property
    def _is_moment(self) -> bool:
        return len(self._instants) == 1

    @cached_property
    def _tracks(self) -> Tracks:
        return self._almanac._tracks(self._instants)

    def _time(self, minute: int) -> datetime.datetime:
        return datetime.datetime.fromtimestamp(self._instants[minute], self._zone)

    def _view(self, station: Station, every: int = 1) -> View:
        horizon, positions = self._horizons.get(station.name), self._tracks.positions[::every]
        return view_from(station, horizon, self._limits.mask, positions)

    def _samples_at(self, station: Station) -> Iterator[SkySample]:
        view, names = self._view(station, self._every), [s.name for s in self._tracks.satellites]
        dops, counts = dilutions(view, self._tracks.constellations), view.is_visible.sum(axis=1)
        is_usable = self._limits.are_met(counts, dops[0]).tolist()
        for row, figures in enumerate(dops.T.tolist()):
            in_view = tuple(names[n] for n in np.flatnonzero(view.is_visible[row]).tolist())
            pdop, hdop, vdop = (None if math.isinf(dop) else dop for dop in figures)
            time, count = self._time(row * self._every), len(in_view)
            yield SkySample(station.name, time, count, pdop, hdop, vdop, is_usable[row], in_view)

    def _usable_at(self, station: Station) -> list[Period]:
        horizon, last = self._horizons.get(station.name), len(self._instants) - 1
        figures = sampled(
            station, horizon, self._limits.mask, self._tracks, np.arange(2 * last + 1)
        )
        _, begins, ends, _ = closed_periods(self._limits.are_met(*figures)[None], 0)
        clear = zip([0, *ends.tolist()], [*begins.tolist(), last], strict=True)
        return [(self._time(a), self._time(b)) for a, b in clear if a < b]


def sky(
    stations: Network | Stations,
    *,
    at: str | datetime.datetime | None = None,
    start: str | datetime.date | None = None,
    day: str | None = None,
    every: int | None = None,
    only: Sequence[str] = (),
    horizons: Mapping[str, Horizon] | None = None,
    **options: Unpack[SkyOptions],
) -> SkyForecast:
    """Predict the satellites in view and their dilution of precision, at a moment or over a day.

    Args:
        stations: A network, or the stations that `read_stations` gives.
        at: A moment, such as "2027-03-01T09:30Z". Without an offset, it needs `timezone`.
        start: In place of `at`, the date of a day.
        day: The hours of that day, such as "08:00-17:00"; by default, all 24.
        every: The minutes between the samples of a day; by default, 5.
        only: The names of the stations that are wanted; by default, all.
        horizons: Each station's `Horizon`; by default, those of the network.
        **options: `almanac`, from `read_almanac`, is needed. `timezone` is UTC by default. The
            other options for the sky are those of `solve`, except `sky_days`.

    Raises:
        InputError: An option is not valid, or a station has no latitude and longitude.
    """
    if unknown := options.keys() - SkyOptions.__annotations__.keys():
        raise TypeError(f"sky() got an unexpected keyword argument {min(unknown)!r}")
    if options.get("almanac") is None:
        raise InputError("the sky needs the satellites' orbits: give --almanac FILE.")
    if isinstance(stations, Network) and horizons is None:
        if stations._sky_errors:
            raise InputError(*stations._sky_errors)
        horizons = stations.horizons
    listed = stations.stations if isinstance(stations, Network) else stations
    if not (known := {station.name: station._place for station in listed}):
        raise InputError("no station has a latitude and longitude, which the sky needs.")
    wanted = [only] if isinstance(only, str) else only
    for name in (*wanted, *(() if isinstance(stations, Network) else horizons or ())):
        require_station(name, "the station", known, "the list of coordinates")
    chosen = on_earth(listed, {name: known[name] for name in wanted} or known)
    zone: datetime.tzinfo | None = (
        None if (given := options.get("timezone")) is None else zone_of(given)
    )
    if every is not None and not (isinstance(every, Integral) and 1 <= every <= MINUTES_IN_A_DAY):
        raise InputError(f"--every must be from 1 to {MINUTES_IN_A_DAY:,} minutes, not {every!r}.")
    if at is not None and start is None:
        for flag in (flag for flag, value in (("--day", day), ("--every", every)) if value):
            warn_of_no_effect(flag, "--at gives one moment")
        first = _moment(at, zone)
        instants, zone = np.array([first.timestamp()]), zone or first.tzinfo
    elif start is not None and at is None:
        instants = _minutes_of(date_of(start, "the date"), day, zone or datetime.UTC)
    else:
        raise InputError("give either a moment with --at, or a day's date with --start.")
    step, almanac = every or CHECK_MINUTES, almanac_of(options)
    if (count := len(chosen) * len(instants[::step])) > _MAX_SAMPLES:
        cause = f"{count:,} samples are past the limit of {_MAX_SAMPLES:,}."
        raise InputError(f"{cause} Choose stations with --station, or give a longer --every.")
    forecast = SkyForecast(
        chosen, horizons or {}, almanac, limits_of(options), zone or datetime.UTC, instants, step
    )
    almanac._warn_if_stale(forecast._time(0).date())
    return forecast


def _moment(given: str | datetime.datetime, zone: datetime.tzinfo | None) -> datetime.datetime:
    text = str(given).strip().upper().removesuffix(" UTC") + "Z" * str(given).upper().endswith(
        " UTC"
    )
    try:
        time = (
            given if isinstance(given, datetime.datetime) else datetime.datetime.fromisoformat(text)
        )
    except ValueError:
        time = datetime.datetime.min
    if time.year not in _YEARS or len(text) <= len("2027-03-01"):
        way_out = "For a whole day, give its date with --start."
        raise InputError(
            f"--at is {quoted(given)}; give a time such as 2027-03-01T09:30Z. {way_out}"
        )
    if time.tzinfo is not None:
        return time
    if zone is None:
        raise InputError(f"--at is {quoted(given)}; end it in Z for UTC, or give --timezone.")
    if len({time.replace(tzinfo=zone, fold=fold).utcoffset() for fold in (0, 1)}) > 1:
        raise InputError(
            f"--at is {quoted(given)}, which the clocks skip or repeat. Give it in UTC."
        )
    return time.replace(tzinfo=zone)


def _minutes_of(date: datetime.date, hours: str | None, zone: datetime.tzinfo) -> Floats:
    """The instant of each minute from the first of these hours to the last, across any break."""
    if date.year not in _YEARS:
        raise InputError(f"the date {date} is not from {_YEARS[0]} to {_YEARS[-1]}.")
    spans = hours_of_work(hours or "00:00-24:00")
    midnight = datetime.datetime.combine(date, datetime.time(), zone)
    first, last = (
        (midnight + datetime.timedelta(minutes=minutes)).timestamp()
        for minutes in (math.floor(spans[0][0]), math.ceil(spans[-1][1]))
    )
    return np.arange(first, max(last, first + 60) + 1, 60.0)


def _utc_text(time: datetime.datetime) -> str:
    return time.astimezone(datetime.UTC).isoformat().replace("+00:00", "Z")
