"""Shifts in integer ticks: each day's hours, breaks, base and receivers.

A problem lists its shifts day by day, and the last of them stands for every later day.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.jit import jitable
from hybridsched.core.timing import PERIOD, TOO_LONG, Timing, drive_table, to_ticks
from hybridsched.survey import shifts as survey
from hybridsched.survey.resumption import Resumption
from hybridsched.survey.rules import Rules

# The columns of `shift_table`. Each break's start and end follow, from BREAKS on.
BEGINS, ENDS, HOME, ABSENT_BITS, FIXED_COST, BREAKS = range(6)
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
    def working_time(self) -> int:
        paused = (max(0, end - max(start, self.begins)) for start, end in self.breaks)
        return max(0, self.ends - self.begins - sum(paused))


def new_shifts(
    rules: Rules,
    resumption: Resumption | None,
    timing: Timing,
    stations: Mapping[str | None, int],
    receivers: Sequence[str],
    start: tuple[int, ...],
) -> tuple[Shift, ...]:
    """`receivers` has their names, if they have any, and `start` where they are at first."""
    day, first_day = rules.day, resumption.day if resumption else 1

    def convert(given: survey.Shift) -> Shift:
        begins, ends = to_ticks(timing, given.opens), to_ticks(timing, given.closes, is_limit=True)
        breaks = tuple((to_ticks(timing, a), to_ticks(timing, b)) for a, b in given.breaks)
        absent = tuple(number for number, name in enumerate(receivers) if name in given.absent)
        ready = tuple(ends if number in absent else begins for number in range(len(start)))
        home = stations[given.base or rules.base]
        return Shift(begins, ends, breaks, home, (home,) * len(start), ready, absent)

    if day is None:
        return (convert(survey.Shift(0, 0))._replace(start=start),)
    usual, last_day = convert(day.usual), max([first_day, *day.shifts])
    numbers = range(first_day, last_day + 1)
    shifts = [convert(day.shifts[n]) if n in day.shifts else usual for n in numbers]
    if resumption is not None and resumption.time is not None:
        times = [max(resumption.time, resumption.ready.get(name, -math.inf)) for name in receivers]
        shifts[0] = _from_midday(shifts[0], timing, resumption.time, start, times)
    elif rules.base is not None:  # Even at dawn, a receiver may be away from the base.
        shifts[0] = shifts[0]._replace(start=start)
    while shifts and shifts[-1] == usual:
        shifts.pop()
    shifts.append(usual)
    return (shifts[0]._replace(start=start), *shifts[1:])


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


def shift_table(shifts: Sequence[Shift], fixed_costs: Sequence[int] | None = None) -> Ints:
    """(shifts, columns), for kernels. A shift with fewer breaks is padded with empty ones."""
    most, rows = max(len(shift.breaks) for shift in shifts), []
    for shift, cost in zip(shifts, fixed_costs or [0] * len(shifts), strict=True):
        breaks = [*shift.breaks, *[(PERIOD, PERIOD)] * (most - len(shift.breaks))]
        absent = sum(1 << receiver for receiver in shift.absent)
        times = [time for pause in breaks for time in pause]
        rows.append([shift.begins, shift.ends, shift.home, absent, cost, *times])
    return ints(rows)


@jitable
def row_of(table: Ints, morning: int) -> int:
    """The row of the shift for the day that starts at this moment."""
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
