"""Shifts in integer ticks: the hours, breaks, base and receivers of one party on one day.

Shifts are numbered day by day, and on each day party by party. A problem lists the first of them,
and the last day that it lists stands for every later day.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.jit import jitable
from hybridsched.core.timing import ANY_DAY, PERIOD, TOO_LONG, Timing, drive_table, to_ticks
from hybridsched.survey import shifts as survey
from hybridsched.survey.resumption import Resumption
from hybridsched.survey.rules import Rules

# The columns of `shift_table`. PRESENT counts receivers, and DAYS_LEFT is as in core.party_rules.
# Each break's start and end follow, from BREAKS on.
BEGINS, ENDS, HOME, ABSENT_BITS, PRESENT, FIXED_COST, DAYS_LEFT, BREAKS = range(8)
# Durations are rounded to ticks, so their sum may run this far into a break.
ROUNDING = 40


class Shift(NamedTuple):
    begins: int
    ends: int
    breaks: tuple[tuple[int, int], ...]
    home: int  # Where the receivers end the day, or NOWHERE if they stay where they are.
    start: tuple[int, ...]  # Where each starts. Without a base, this holds on the first day only.
    ready: tuple[int, ...]  # When each may set out. One that is absent is ready when the day ends.
    absent: tuple[int, ...] = ()

    @property
    def present(self) -> int:
        """The number of receivers that can work."""
        return len(self.ready) - len(self.absent)

    @property
    def working_time(self) -> int:
        paused = (max(0, end - max(start, self.begins)) for start, end in self.breaks)
        return max(0, self.ends - self.begins - sum(paused))


def new_shifts(
    rules: Rules,
    resumption: Resumption | None,
    timing: Timing,
    stations: Mapping[str | None, int],
    receivers: Mapping[str, Sequence[str | None]],
) -> tuple[Shift, ...]:
    """`receivers` has each party's names, padded with None where it lacks a receiver."""
    by_party = [
        _shifts_of(party, names, rules, resumption, timing, stations)
        for party, names in receivers.items()
    ]
    days = range(max(map(len, by_party)))
    return tuple(own[min(day, len(own) - 1)] for day in days for own in by_party)


def _shifts_of(
    party: str,
    receivers: Sequence[str | None],
    rules: Rules,
    resumption: Resumption | None,
    timing: Timing,
    stations: Mapping[str | None, int],
) -> list[Shift]:
    """One party's shifts, day by day."""
    day, first_day = rules.day, resumption.day if resumption else 1
    locations, base = resumption.locations if resumption else {}, rules.base_on(first_day, party)
    start = tuple(stations[locations.get(name or "", base)] for name in receivers)

    def convert(number: int | None) -> Shift:
        given = day.shift(number) if day else survey.Shift(0, 0)
        begins, ends = to_ticks(timing, given.opens), to_ticks(timing, given.closes, is_limit=True)
        breaks = tuple((to_ticks(timing, a), to_ticks(timing, b)) for a, b in given.breaks)
        away = {None, *rules.absent_on(number)}
        absent = tuple(index for index, name in enumerate(receivers) if name in away)
        ready = tuple(ends if index in absent else begins for index in range(len(start)))
        home = stations[rules.base_on(number, party)]
        return Shift(begins, ends, breaks, home, (home,) * len(start), ready, absent)

    usual = convert(None)
    if day is None:
        return [usual._replace(start=start)]
    numbers = range(first_day, max([first_day, *day.shifts]) + 1)
    shifts = [convert(number) if number in day.shifts else usual for number in numbers]
    if resumption is not None and (time := resumption.times.get(party)) is not None:
        times = [max(time, resumption.ready.get(name or "", -math.inf)) for name in receivers]
        shifts[0] = _from_midday(shifts[0], timing, time, start, times)
    elif rules.has_base:  # Even at dawn, a receiver may be away from the base.
        shifts[0] = shifts[0]._replace(start=start)
    while shifts and shifts[-1] == usual:
        shifts.pop()
    shifts.append(usual)
    return [shifts[0]._replace(start=start), *shifts[1:]]


def _from_midday(
    shift: Shift, timing: Timing, time: float, start: tuple[int, ...], free_at: Sequence[float]
) -> Shift:
    """What is left of a shift from a given time, with the receivers out in the field."""
    begins = max(shift.begins, to_ticks(timing, time))
    ready = [max(own, to_ticks(timing, t)) for own, t in zip(shift.ready, free_at, strict=True)]
    table, drives = shift_table([shift]), drive_table(timing, ints(start), ints([shift.home]))
    back = max(after_work(table, 0, *pair) for pair in zip(ready, drives[:, 0], strict=True))
    if back <= shift.ends:
        return shift._replace(begins=begins, start=start, ready=tuple(ready))
    # It is already too late to be back in time, so the receivers only return.
    ends = int(min(back, TOO_LONG))
    return shift._replace(begins=ends, ends=ends, breaks=(), start=start, ready=(0,) * len(start))


def shift_table(shifts: Sequence[Shift]) -> Ints:
    """(shifts, columns), with no price and no limit on days. Empty breaks pad the shorter rows."""
    most, rows = max(len(shift.breaks) for shift in shifts), []
    for shift in shifts:
        breaks = [*shift.breaks, *[(PERIOD, PERIOD)] * (most - len(shift.breaks))]
        absent = sum(1 << receiver for receiver in shift.absent)
        times = [time for pause in breaks for time in pause]
        receivers = absent, shift.present
        rows.append([shift.begins, shift.ends, shift.home, *receivers, 0, ANY_DAY, *times])
    return ints(rows)


@jitable
def row_of(table: Ints, morning: int) -> int:
    """The row of the shift that starts at this moment. With parties, each shift needs a row."""
    return min(morning // PERIOD, len(table) - 1)


@jitable
def after_work(table: Ints, morning: int, moment: int, ticks: int) -> int:
    """When work that can pause for the breaks is done, if it begins at this moment."""
    end = moment + ticks
    for column in range(BREAKS, table.shape[1], 2):
        row = row_of(table, morning)
        pause, resume = morning + table[row, column], morning + table[row, column + 1]
        if ticks and moment < resume and end > pause + ROUNDING:
            end += resume - max(pause, moment)
    return end


@jitable
def before_work(table: Ints, morning: int, moment: int, ticks: int) -> int:
    """When work that can pause for the breaks must begin, if it is to be done by this moment."""
    begin = moment - ticks
    for column in range(table.shape[1] - 2, BREAKS - 1, -2):
        row = row_of(table, morning)
        pause, resume = morning + table[row, column], morning + table[row, column + 1]
        if ticks and moment > pause + ROUNDING and begin < resume - ROUNDING:
            begin -= min(resume, moment) - pause
    return begin


@jitable
def clear_of_breaks(table: Ints, morning: int, start: int, length: int, direction: int) -> int:
    """The nearest start, later (1) or earlier (-1), at which a session meets no break."""
    row, count = row_of(table, morning), (table.shape[1] - BREAKS) // 2
    for index in range(count):
        column = BREAKS + 2 * (index if direction > 0 else count - 1 - index)
        pause, resume = morning + table[row, column], morning + table[row, column + 1]
        if start < resume and start + length > pause + ROUNDING:
            start = resume if direction > 0 else pause + ROUNDING - length
    return start
