"""The starts that the sky forbids each session, in ticks, on each day that a plan may use."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.jit import jitable
from hybridsched.core.shifts import ROUNDING
from hybridsched.core.sky_scan import Closures, scan
from hybridsched.core.timing import CLOSES, FIRST_DAY, LAST_DAY, LENGTH, OPENS, PERIOD, Timing
from hybridsched.survey.errors import InputError
from hybridsched.survey.limits import MAX_SKY_DAYS, MAX_STATION_DAYS
from hybridsched.survey.session import Session
from hybridsched.survey.sky.campaign import USUAL_DAYS, CampaignSky


class SkyWindows(NamedTuple):
    """Days count from 0. A moment here is `day * PERIOD + ticks`, whatever the party."""

    days: int = 0  # For how many the sky was computed.
    # Each session's offset, and then its forbidden starts as open intervals of moments, in order.
    # It is empty if the sky forbids nothing.
    table: Ints = zeros(0)
    closures: Mapping[str, Closures] = {}  # By station, to explain a refusal.

    def forbidden(self, session: int) -> Ints:
        """(intervals, 2)"""
        return self.table[self.table[session] : self.table[session + 1]].reshape(-1, 2)

    def allows(self, sessions: Ints, day: int, starts: Ints) -> bool:
        """Whether these sessions may have these starts on this day."""
        pairs = zip(sessions.tolist(), starts.tolist(), strict=True)
        return all(clear_of_closures(self.table, s, day, start, 1) == start for s, start in pairs)

    def allowed(
        self, session: int, day: int, earliest: int, latest: int
    ) -> Iterator[tuple[int, int]]:
        """The closed intervals of the starts that are allowed on a day, within these limits."""
        own = self.forbidden(session) - day * PERIOD
        for after, before in own[(own[:, 1] > earliest) & (own[:, 0] < latest)].tolist():
            if earliest <= after:
                yield earliest, after
            earliest = before
        if earliest <= latest:
            yield earliest, latest


def days_to_compute(timing: Timing, spare: float, parties: int, special_days: int) -> int:
    """Twice a rough length of the campaign. `spare` is a usual day's ticks for sessions."""
    rows = timing.sessions[:-1]
    work = float((rows[:, LENGTH] + timing.packup + timing.station_times.sum(axis=1).mean()).sum())
    estimate = min(work / max(spare, 1), len(rows)) / parties
    return max(USUAL_DAYS, special_days + 2 * math.ceil(estimate) + 10)


def new_sky_windows(
    sky: CampaignSky,
    sessions: Sequence[Session],
    timing: Timing,
    first_day: int,
    days: int,
    threads: int,
) -> SkyWindows:
    """`timing` has the narrowest windows that are known. Day 0 has the number `first_day`."""
    rows, stations = timing.sessions, [*dict.fromkeys(n for s in sessions for n in s.stations)]
    days = max(1, min(days, int(rows[:-1, LAST_DAY].max()) + 1))
    if days > MAX_SKY_DAYS or days * len(stations) > MAX_STATION_DAYS:
        size = f"the sky would be computed for {len(stations):,} stations on {days:,} days"
        limits = f"the limits are {MAX_SKY_DAYS:,} days, and {MAX_STATION_DAYS:,} for their product"
        raise InputError(f"{size}; {limits}. Plan a part of the work, or give fewer --sky-days.")
    closures = scan(sky, stations, range(first_day, first_day + days), threads)
    by_session = [
        _forbidden([closures[name] for name in session.stations], timing, row, first_day)
        for session, row in zip(sessions, rows, strict=False)
    ]
    if not any(map(len, by_session)):
        return SkyWindows(days)
    offsets = len(sessions) + 1 + np.cumsum([0, *(own.size for own in by_session)])
    return SkyWindows(days, ints(np.concatenate([offsets, *map(np.ravel, by_session)])), closures)


def _forbidden(closures: Sequence[Closures], timing: Timing, row: Ints, first_day: int) -> Ints:
    """(intervals, 2): a session's forbidden starts, without those outside its window and days."""
    days, begins, ends, is_checked = map(np.concatenate, zip(*closures, strict=True))
    begins, ends = (
        ints(np.rint((t - timing.origin) * timing.ticks_per_minute)) for t in (begins, ends)
    )
    # A session may neither end in a closure nor start in one, and may span only an unchecked one.
    after = np.append(begins - row[LENGTH], begins) + ROUNDING
    before = np.append(ends - row[LENGTH] * ~is_checked, ends)
    days = np.tile(days - first_day, 2)
    matters = (before > row[OPENS]) & (after < row[CLOSES])
    matters &= (row[FIRST_DAY] <= days) & (days <= row[LAST_DAY])
    after, before = ((days * PERIOD + own)[matters] for own in (after, before))
    order = np.argsort(after)
    after, before = after[order], np.maximum.accumulate(before[order])
    is_first = np.append(True, after[1:] >= before[:-1])[: len(after)]
    return np.column_stack([after[is_first], before[np.roll(is_first, -1)]])


def with_days_of_sky(rows: Ints, windows: SkyWindows, timing: Timing) -> Ints:
    """A copy of Timing.sessions, with each session's days narrowed to those that the sky allows."""
    rows = rows.copy()
    rows[:-1, LAST_DAY] = np.minimum(rows[:-1, LAST_DAY], windows.days - 1)
    for session, (row, narrow) in enumerate(zip(rows[:-1], timing.sessions, strict=False)):
        own, days = windows.forbidden(session), np.arange(row[FIRST_DAY], row[LAST_DAY] + 1)
        if len(own) and len(days):
            after, before = own[np.searchsorted(own[:, 0], days * PERIOD + narrow[OPENS]) - 1].T
            is_shut = (after < days * PERIOD + narrow[OPENS]) & (
                before > days * PERIOD + narrow[CLOSES]
            )
            if not is_shut.all():
                row[[FIRST_DAY, LAST_DAY]] = days[~is_shut][[0, -1]]
    return rows


@jitable
def clear_of_closures(table: Ints, session: int, day: int, start: int, direction: int) -> int:
    """The nearest time of day, later (1) or earlier (-1), at which the sky allows a start."""
    if len(table) == 0:
        return start
    moment, first, low, high = (
        day * PERIOD + start,
        table[session],
        table[session],
        table[session + 1],
    )
    while low < high:  # This counts the intervals that begin before the moment.
        middle = first + (low + high - 2 * first) // 4 * 2
        low, high = (middle + 2, high) if table[middle] < moment else (low, middle)
    if low == first or moment >= table[low - 1]:
        return start
    return int(table[low - 1 if direction > 0 else low - 2] - day * PERIOD)
