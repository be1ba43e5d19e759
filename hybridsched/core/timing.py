"""Durations and time windows in integer ticks. A tick is usually a billionth of a minute.

Ticks count from the earliest time at which any day opens. A moment of a campaign is
`shift * PERIOD + ticks`, with the shifts numbered as in core.shifts.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.core.legs import NOWHERE, Legs, leg, shortest_paths
from hybridsched.core.matching import Matcher, match, new_matcher
from hybridsched.survey.clock import TOLERANCE
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.session import Session

PERIOD = 2**44
# Longer than any day, and short enough that a few of them stay within a period.
TOO_LONG = PERIOD // 8
# The columns of Timing.sessions: the number of stations, the duration, the earliest and the
# latest start, the demand on a route's capacity, the first and the last day allowed, from 0, and
# the number of the only party that may observe it, or ANY_PARTY.
SIZE, LENGTH, OPENS, CLOSES, LOAD, FIRST_DAY, LAST_DAY, PARTY = range(8)
ANY_PARTY = -1
RELEASES = 8  # From here on, `Problem.of` adds the columns of party_rules.release_times.
ANY_DAY = 2**18  # The last day of a session that has none.
# The columns of Timing.station_times: the walk between road and mark, and the set-up.
WALK, SETUP = range(2)
_EARTH_RADIUS_KM = 6300  # A little under its least radius of curvature.


class Timing(NamedTuple):
    sessions: Ints  # (sessions + 1, columns). The last row is the depot's.
    station_times: Ints  # (stations + 1, 2). The last row is zero, and serves NOWHERE.
    drives: Legs  # Driving times.
    day_length: int  # The latest time at which any day ends.
    capacity: int
    ticks_per_minute: float  # 0 if days have no time limit, in which case all times are 0.
    drive_error: int  # The most by which a driving time from points can be too long.
    packup: int
    origin: float  # Tick 0, in minutes after the usual day opens.


def new_timing(
    day: WorkingDay | None,
    sessions: Sequence[Session],
    names: Sequence[str],
    costs: Legs | Floats,
    first_day: int = 1,
) -> Timing:
    """`costs` is the unscaled table or points, in the network's own unit."""
    rows, station_times = zeros(len(sessions) + 1, RELEASES), zeros(len(names) + 1, 2)
    rows[:, PARTY] = ANY_PARTY
    rows[:-1, LOAD], rows[:, LAST_DAY] = [session._load for session in sessions], ANY_DAY
    capacity = int(min(day.capacity if day else math.inf, rows[:, LOAD].sum()))
    if day is None or math.isinf(day.length):
        no_drives = Legs(zeros(0, 0), np.zeros((0, 3)), 0.0)
        return Timing(rows, station_times, no_drives, 0, capacity, 0.0, 0, 0, 0.0)

    shifts = [day.usual, *(shift for number, shift in day.shifts.items() if number >= first_day)]
    origin = min(shift.opens for shift in shifts)
    length = max(shift.closes for shift in shifts) - origin
    scale = 10.0 ** min(9, math.floor(math.log10(TOO_LONG / 1.1 / length)))

    def ticks(minutes: ArrayLike) -> Ints:
        return ints(np.rint(np.clip(np.multiply(minutes, scale), -(2**56), 2**56)))

    station_times[:-1, WALK] = ticks([day.network.walk_minutes.get(name, 0) for name in names])
    station_times[:-1, SETUP] = ticks([day.setup(name) for name in names])
    earliest, latest = np.array([day.window(session) for session in sessions]).T - origin
    setups = [max(map(day.setup, day.network._occupied(session))) for session in sessions]
    rows[:-1, LENGTH] = ticks([day.minutes[session.name] for session in sessions])
    rows[:-1, OPENS] = ticks(np.maximum(earliest, setups))
    latest = np.append(np.minimum(latest, length), length)
    rows[:, CLOSES] = ticks(latest + TOLERANCE / 2) - rows[:, LENGTH]
    allowed = np.array([day.allowed_days(session) for session in sessions]) - first_day
    rows[:-1, FIRST_DAY] = np.maximum(allowed[:, 0], 0)
    rows[:-1, LAST_DAY] = np.minimum(allowed[:, 1], ANY_DAY)
    if isinstance(costs, Legs):
        # A geodesic is longer than its chord, and a plan must hold for the geodesic.
        chord = min(length / day.pace, float(np.linalg.norm(np.ptp(costs.points, axis=0))))
        bulge = chord**3 / (10 * _EARTH_RADIUS_KM**2) * (day.network.unit == "km")
        margin = (bulge + costs.rounding) * day.pace * scale
        drives = Legs(costs.table, costs.points * (day.pace * scale), margin)
    else:
        margin, drives = 0.0, Legs(ticks(costs * day.pace), np.zeros((0, 3)), 0.0)
    day_length, error = int(rows[-1, CLOSES]), math.ceil(2 * margin)
    packup = int(ticks(day.packup).item())
    return Timing(rows, station_times, drives, day_length, capacity, scale, error, packup, origin)


def to_ticks(timing: Timing, minutes: float, is_limit: bool = False) -> int:
    """A time of day, from minutes after the usual opening. A limit gets the checker's tolerance."""
    if not timing.ticks_per_minute:
        return 0
    return round((minutes - timing.origin + is_limit * TOLERANCE / 2) * timing.ticks_per_minute)


def to_minutes(timing: Timing, ticks: int) -> float:
    return timing.origin + ticks / timing.ticks_per_minute


def approach_times(
    timing: Timing, stations: Ints, home: int, starts_at_home: bool = True
) -> tuple[Floats, Floats]:
    """For each row of `stations`, the least ticks of work before its session, and after it."""
    walk, setup = timing.station_times[:-1].T
    out, back = np.zeros((2, len(timing.station_times)))
    if home != NOWHERE:
        # A receiver passes through another station only if it observes a session there.
        stay = timing.sessions[:-1, LENGTH].min() + setup + 2 * walk
        stay[home] = timing.sessions[:-1, LENGTH].min()
        for way, ticks in zip((out, back), shortest_paths(timing.drives, home, stay), strict=True):
            way[:-1] = np.maximum(ticks - timing.drive_error, 0) + walk + walk[home]
            way[home] = 0
    before = (out * starts_at_home + timing.station_times[:, SETUP])[stations].max(axis=1)
    return before, back[stations].max(axis=1) + timing.packup


@inline
def drive(timing: Timing, origin: int, destination: int) -> int:
    """The ticks of a move, with the walks at its ends."""
    if origin == destination or destination < 0 or not timing.ticks_per_minute:
        return 0
    walks = timing.station_times[origin, WALK] + timing.station_times[destination, WALK]
    return int(min(leg(timing.drives, origin, destination) + walks, TOO_LONG))


@inline
def least_move_time(timing: Timing, origin: int, to: int, packup: int, setup: bool) -> int:
    """A lower bound on one receiver's part in a changeover. An idle receiver counts as ready."""
    ticks = packup + max(0, drive(timing, origin, to) - timing.drive_error)
    ticks += timing.station_times[to, SETUP] * setup
    return int(ticks * (origin != NOWHERE) * (to != NOWHERE))


def drive_table(timing: Timing, origins: Ints, destinations: Ints) -> Ints:
    table = zeros(len(origins), len(destinations))
    _fill_drives(timing, ints(origins), ints(destinations), table)
    return table


@kernel
def _fill_drives(timing: Timing, origins: Ints, destinations: Ints, table: Ints) -> None:
    for row in range(len(origins)):
        for column in range(len(destinations)):
            table[row, column] = drive(timing, origins[row], destinations[column])


def quickest_changeovers(
    timing: Timing, origins: Ints, destinations: Ints, packup: int, setup: bool
) -> Ints:
    """The least time from each row of stations to each other, with pack-up and any set-up.

    An idle receiver counts as ready, so this is a lower bound.
    """
    table, matcher = zeros(len(origins), len(destinations)), new_matcher(origins.shape[1])
    _fill_quickest(timing, ints(origins), ints(destinations), packup, setup, matcher, table)
    return table


@kernel
def _fill_quickest(
    timing: Timing,
    origins: Ints,
    destinations: Ints,
    packup: int,
    setup: bool,
    matcher: Matcher,
    table: Ints,
) -> None:
    for before in range(len(origins) if timing.ticks_per_minute else 0):
        for after in range(len(destinations)):
            for row, origin in enumerate(origins[before]):
                for column, to in enumerate(destinations[after]):
                    matcher.costs[row, column] = least_move_time(timing, origin, to, packup, setup)
            table[before, after] = match(matcher, True)
