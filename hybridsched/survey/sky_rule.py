"""Gives a working day its time zone and its sky, once the options have been checked."""

from dataclasses import replace
from numbers import Integral

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.errors import InputError, warn
from hybridsched.survey.limits import MAX_DAY
from hybridsched.survey.network import Network
from hybridsched.survey.shifts import NEEDS_START
from hybridsched.survey.sky.campaign import CampaignSky
from hybridsched.survey.sky.options import SkyOptions, almanac_of, limits_of, zone_of
from hybridsched.survey.station import on_earth

_NEED_ALMANAC = (
    "mask",
    "min_satellites",
    "max_pdop",
    "constellations",
    "exclude_satellite",
    "sky_days",
)


def with_sky(day: WorkingDay, options: SkyOptions, last_day: int | None) -> WorkingDay:
    """`last_day` is the value of --sky-days. Raises InputError."""
    network, name = day.network, options.get("timezone")
    zone = None if name is None else zone_of(name)
    if options.get("almanac") is None:
        for key in (key for key in _NEED_ALMANAC if options.get(key) not in (None, [], ())):
            raise InputError(
                f"--{key.replace('_', '-')} needs the satellites: give --almanac FILE."
            )
        if zone is not None and day.calendar is None:
            raise InputError(f"--timezone is for a plan with dates, so {NEEDS_START}")
        warn_of_unused_horizons(network)
        return replace(day, zone=zone)
    if day.calendar is None or day.opens is None:
        raise InputError(f"--almanac: the sky depends on the date, so {NEEDS_START}")
    if zone is None:
        way_out = "give the zone of the working hours too, as in --timezone Europe/Paris."
        raise InputError(f"--almanac: the sky depends on the time, so {way_out}")
    if last_day is not None and not (isinstance(last_day, Integral) and 1 <= last_day <= MAX_DAY):
        raise InputError(f"--sky-days must be from 1 to {MAX_DAY:,}, not {last_day!r}.")
    if network._sky_errors:
        raise InputError(*network._sky_errors)
    mentions = {
        name: s._place(n) for s in network.sessions[::-1] for n, name in enumerate(s.stations)
    }
    on_earth(network.stations, mentions)
    almanac, limits = almanac_of(options), limits_of(options)
    sky = CampaignSky(network, almanac, limits, zone, day.calendar, day.opens, day.shift, last_day)
    return replace(day, zone=zone, sky=sky)


def warn_of_unused_horizons(network: Network) -> None:
    if network.horizons or network._sky_errors:
        warn(network.name or "the network", "its horizons count only with --almanac.")
