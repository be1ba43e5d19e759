"""The one resource that pricing respects: time or load, rounded down to a few hundred levels."""

import math
from typing import NamedTuple, Self

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.timing import CLOSES, LENGTH, LOAD, OPENS, TOO_LONG
from hybridsched.core.workload import lead_times
from hybridsched.models.days.quick_bounds import day_shares

_MAX_LEVELS, _MAX_FINE_LEVELS = 720, 2000


class Resource(NamedTuple):
    """Time or load, in whole units. A route's level is what it has used when a session ends."""

    usage: Ints  # (sessions + 1, sessions + 1): by a changeover and the session after it.
    lower: Ints  # (sessions + 1): the session's lowest level. A route that is early waits.
    upper: Ints  # (sessions + 1): its highest level.
    unit: int
    is_time: bool

    @classmethod
    def of(cls, data: DayData) -> Self | None:
        """The scarcer resource, or None if a route could cycle without using any of it."""
        timing, rows = data.timing, data.timing.sessions
        time_shares, load_shares = day_shares(data)
        if is_time := bool(time_shares.sum() > load_shares.sum()):
            # Times are often whole minutes, which a unit of whole minutes rounds least.
            minute = int(timing.ticks_per_minute)
            unit = minute * math.ceil(timing.day_length / (minute * (_MAX_LEVELS + 1)))
            if timing.day_length // unit < _MAX_LEVELS // 2:
                unit = 1 + timing.day_length // _MAX_LEVELS
            usage = data.quickest + rows[:, LENGTH]
            lower, upper = rows[:, OPENS] + rows[:, LENGTH], rows[:, CLOSES] + rows[:, LENGTH]
        else:
            # A unit above the smallest load would let a route cycle, so it may take more levels.
            unit = min(1 + timing.capacity // _MAX_LEVELS, int(rows[:-1, LOAD].min()))
            unit = max(unit, 1 + timing.capacity // _MAX_FINE_LEVELS)
            usage = np.tile(rows[:, LOAD], (len(rows), 1))
            lower, upper = zeros(len(rows)), np.full(len(rows), timing.capacity)
        if is_time:
            _separate_repeats(data, usage)
        if not data.problem.has_routes:
            # Each day but the first begins with a changeover, though not with packing up.
            usage[-1, :-1] = np.maximum(0, lead_times(data) - timing.packup) + rows[:-1, LENGTH]
        resource = cls(ints(usage // unit), lower // unit, upper // unit, unit, is_time)
        return resource if resource.usage[:, :-1].min() > 0 else None


def _separate_repeats(data: DayData, usage: Ints) -> None:
    """If one session of a pair of repeats follows the other, it must wait, or cannot follow."""
    rule, lengths = data.problem.repeats, data.timing.sessions[:, LENGTH]
    for pair in rule.groups:
        if len(pair) == 2 and pair[1] < data.problem.sessions:
            for a, b in (pair, pair[::-1]):
                wait = TOO_LONG if rule.by_days else max(rule.gap, rule.offset - lengths[a])
                usage[a, b] = max(usage[a, b], wait + lengths[b])
