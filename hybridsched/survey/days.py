"""The rules of a working day: its hours, and how long driving, setting up and observing take."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice
from typing import Literal, TypedDict

import numpy as np

from hybridsched.survey import clock
from hybridsched.survey.errors import (
    InputError,
    error_at,
    quoted,
    require_choice,
    warn,
    warn_of_no_effect,
)
from hybridsched.survey.network import Network, straight_lines
from hybridsched.survey.session import Session, require_minutes
from hybridsched.survey.travel import Floats

NEEDS_DATES = "a calendar needs --day and the date of the first one, as in --start 2027-03-01."
_MINUTES_PER_UNIT = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
_KM_PER_UNIT = {"km": 1.0, "m": 0.001, "miles": 1.609344}
# Session lengths for single- and dual-frequency receivers, from the US Army Corps of Engineers'
# guide: fixed minutes, and minutes for each km of the longest baseline.
_SESSION_RULES = {"single": (10.0, 1.0), "dual": (5.0, 0.5)}


class DayOptions(TypedDict, total=False):
    """The keywords of `solve`, `check` and `replan` for working days. docs/days.md has them all."""

    day: str | None
    session_minutes: float | None
    session_rule: Literal["single", "dual"] | None
    setup_minutes: float | None
    speed: float | None
    start: str | datetime.date | None
    weekdays: str | None


@dataclass(frozen=True)
class WorkingDay:
    """Times are minutes after the day opens. Each route of a .vrp file counts as a day."""

    network: Network = field(repr=False)
    opens: float | None  # In minutes after midnight, or None for a .vrp file.
    length: float
    pace: float  # Minutes of driving for each unit of cost.
    minutes: Mapping[str, float] = field(repr=False)  # The length of each session.
    default_setup: float = 0.0
    capacity: float = math.inf  # The greatest load of a .vrp file's route.
    calendar: clock.Calendar | None = None

    def setup(self, station: str) -> float:
        return self.network.setup_minutes.get(station, self.default_setup)

    def drives(self, moves: Sequence[tuple[str | None, str]]) -> Floats:
        """The minutes of each move, with the walks at its ends. A first placement has no drive."""
        travel, walk = self.network._travel, self.network.walk_minutes
        origins = [to if origin is None else origin for origin, to in moves]
        minutes = self.pace * travel._between_names(origins, [to for _, to in moves])
        walks = [0 if a == b else walk.get(a or "", 0) + walk.get(b, 0) for a, b in moves]
        return np.asarray(minutes + walks, dtype=np.float64)

    def window(self, session: Session) -> tuple[float, float]:
        """A session's own earliest start and latest end, which may lie outside the day."""
        earliest, latest = -math.inf, math.inf
        if session.earliest is not None:
            earliest = self.since_opening(clock.time_of_day(session.earliest, ""))
        if session.latest is not None:
            latest = self.since_opening(clock.time_of_day(session.latest, ""))
        return earliest, latest

    def since_opening(self, time: float) -> float:
        """Convert minutes after midnight to minutes after the day opens."""
        if self.opens is None:
            return time
        closes = self.opens + self.length - clock.MINUTES_IN_A_DAY  # On the next date, if >= 0.
        # A day that passes midnight takes the times up to halfway to the next opening.
        is_next_date = closes >= 0 and time < (closes + self.opens) / 2
        return time - self.opens + clock.MINUTES_IN_A_DAY * is_next_date

    def time_text(self, minutes: float) -> str:
        """Minutes after the day opens as HH:MM or, for a .vrp file, as a number."""
        if self.opens is None:
            return clock.minutes_text(minutes)
        return clock.clock_text(self.opens + minutes)


def working_day(network: Network, options: DayOptions) -> WorkingDay | None:
    """The day that the options or a .vrp file describe, if any. Raises InputError."""
    if unknown := options.keys() - DayOptions.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    given = [f"--{name.replace('_', '-')}" for name, value in options.items() if value is not None]
    if network._route_limits is not None:
        if given:
            raise InputError(f"a .vrp file sets its own days, so {given[0]} cannot be used.")
        capacity, length = network._route_limits
        service = {session.name: session.minutes or 0.0 for session in network.sessions}
        return WorkingDay(network, None, length, 1.0, service, capacity=capacity)
    hours, start, weekdays = options.get("day"), options.get("start"), options.get("weekdays")
    if hours is None:
        if given:
            raise InputError(f"{given[0]} needs a working day, as in --day 08:00-17:00.")
        if any(session.earliest or session.latest for session in network.sessions):
            warn(network.name or "the network", "its time windows count only with --day.")
        return None
    if network._day_errors:
        raise InputError(*network._day_errors)
    for unread in sorted({session._unread_times for session in network.sessions} - {""}):
        warn(network.name or "the network", unread)
    if weekdays is not None and start is None:
        raise InputError("--weekdays needs the date of the first day, as in --start 2027-03-01.")
    setup = options.get("setup_minutes") or 0.0
    require_minutes(setup, "the set-up time")
    if setup and all(s in network.setup_minutes for n in network.sessions for s in n.stations):
        warn_of_no_effect("--setup-minutes", "every station has its own set-up time")
    return WorkingDay(
        network,
        *clock.hours_of_work(hours),
        _pace(network.unit, options.get("speed")),
        _session_minutes(network, options.get("session_minutes"), options.get("session_rule")),
        setup,
        calendar=None if start is None else clock.Calendar.of(start, weekdays or "mon-fri"),
    )


def _pace(unit: str, speed: float | None) -> float:
    if speed is not None and not 0.01 <= speed <= 10_000:
        raise InputError(f"the speed must be from 0.01 to 10,000 km/h, not {speed}.")
    if unit in _MINUTES_PER_UNIT:
        if speed is not None:
            warn_of_no_effect("--speed", f"the travel table is in {unit}")
        return _MINUTES_PER_UNIT[unit]
    if unit not in _KM_PER_UNIT:
        raise InputError(
            f"a working day needs driving times, but travel is in {quoted(unit)}. Name the unit in "
            f"the table's corner cell: {', '.join([*_MINUTES_PER_UNIT, *_KM_PER_UNIT])}."
        )
    if speed is None:
        raise InputError(f"travel is in {unit}, so a working day needs --speed, in km/h.")
    return 60 * _KM_PER_UNIT[unit] / speed


def _session_minutes(network: Network, default: float | None, rule: str | None) -> dict[str, float]:
    """Each session's own length, or else the longer of the default and the session rule's."""
    if default is not None:
        require_minutes(default, "the session length")
    unset = [session for session in network.sessions if session.minutes is None]
    if unset and default is None and rule is None:
        ways = "Give --session-minutes or --session-rule, or a column of minutes."
        raise error_at(unset[0]._place(), f"{unset[0]._display_name} has no length. {ways}")
    warn_if_lengths_are_set(network, default, rule)
    minutes = {
        s.name: (default or 0.0) if s.minutes is None else s.minutes for s in network.sessions
    }
    if rule is not None:
        require_choice("session rule", rule, _SESSION_RULES)
        fixed, per_km = _SESSION_RULES[rule]
        for session, km in zip(unset, _longest_baselines(network, unset), strict=True):
            minutes[session.name] = max(default or 0.0, math.ceil(fixed + per_km * km - 1e-9))
    return minutes


def warn_if_lengths_are_set(network: Network, default: float | None, rule: str | None) -> None:
    """Say so if the options for the length of a session apply to no session."""
    lengths = {session.minutes for session in network.sessions}
    if None in lengths:
        return
    own = f"of {network.sessions[0].minutes:g} minutes" if len(lengths) == 1 else "listed"
    reason = f"every session has its own length {own}. To use it, empty their column of minutes"
    if default is not None and lengths != {default}:
        warn_of_no_effect("--session-minutes", reason)
    if rule is not None:
        warn_of_no_effect("--session-rule", reason)


def _longest_baselines(network: Network, sessions: Sequence[Session]) -> list[float]:
    """The km between each session's two farthest stations."""
    lines = straight_lines(network.stations, "the station list")
    for session in sessions:
        if missing := [name for name in session.stations if name not in lines._index]:
            cause = f"--session-rule needs the coordinates of station {quoted(missing[0])}."
            raise error_at(session._place(), cause)
    pairs = [list(combinations(session.stations, 2)) for session in sessions]
    origins, destinations = ([pair[end] for own in pairs for pair in own] for end in (0, 1))
    km = iter(lines._between_names(origins, destinations).tolist())
    return [max(islice(km, len(own)), default=0.0) for own in pairs]
