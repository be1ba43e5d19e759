"""Packs one long order into days without a base, by Balas and Simonetti's (2001) programme.

It searches all orders in which no session overtakes one that was `width` or more places ahead. A
state keeps one label: the least sum of cost and priced time, in which the unused end of a day
counts too. So it finds the soonest end exactly, and trades that against cost as a heuristic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybridsched.core.arrays import Floats, Ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.timing import CLOSES, LENGTH, OPENS, PERIOD, Timing
from hybridsched.runtime.budget import Budget

NAME = "packing an order into days"
_MIN_SESSIONS = 20
_MAX_WIDTH, _MAX_STATES = 12, 12_000_000
# The prices of time in turn, as multiples of the order's cost for each tick of its changeovers.
_RISING, _FALLING = (2, 4, 4, 8, 8, 16, 16, 32, 32, 64), (16, 8, 8, 4, 4, 2)
_ITERATIONS_PER_PASS = 200


class _Table(NamedTuple):
    """A state is the first place not yet done, a bit for each later one, and the last one done.

    The last is stored as its place less the first's, plus the width.
    """

    values: Floats  # (width + 1, subsets, 2 * width): a ring buffer over the first place.
    moments: Ints  # Likewise: when the last session ends.
    parents: NDArray[np.int8]  # (sessions + 1, subsets, 2 * width): the last but one, likewise.


def suits_packing(data: DayData) -> bool:
    problem = data.problem
    is_one_path = not (problem.has_routes or problem.has_field_rules or len(problem.precedes))
    is_pairwise = data.has_matrices and not problem.has_idle
    return problem.fewest_days and is_one_path and is_pairwise and problem.sessions >= _MIN_SESSIONS


def packed(data: DayData, order: Ints, budget: Budget) -> Ints:
    """The best order found, for the fewest days if each changeover is made its quickest way."""
    sessions, arcs = len(order), (order[:-1], order[1:])
    width = max(w for w in range(2, _MAX_WIDTH + 1) if sessions * w << w <= _MAX_STATES)
    shape = 1 << width - 1, 2 * width
    parents = np.zeros((sessions + 1, *shape), np.int8)
    table = _Table(np.full((width + 1, *shape), np.inf), zeros(width + 1, *shape), parents)
    unit = (1 + data.cheapest[arcs].sum()) / (1 + data.quickest[arcs].sum())
    best, least = order, (sessions + 1, 0)
    for done, price in enumerate((*_RISING, *_FALLING)):
        if budget.over or done >= budget.steps(_ITERATIONS_PER_PASS):
            break
        start, order = order if done < len(_RISING) else best, zeros(sessions)
        end = _reorder(table, data.timing, data.cheapest, data.quickest, price * unit, start, order)
        if end < 0:  # The windows allow no such order.
            break
        score = end // PERIOD, int(data.cheapest[order[:-1], order[1:]].sum())
        if score < least:
            best, least = order, score
    return best


@kernel
def _reorder(
    table: _Table, timing: Timing, costs: Ints, ticks: Ints, price: float, order: Ints, found: Ints
) -> int:
    """Fill `found` with the best order near this one. Returns the moment of its end, or -1."""
    values, moments, parents = table
    sessions, width = len(order), len(values) - 1
    values[0, 0, width - 1], moments[0, 0, width - 1] = 0, 0
    for first in range(sessions):
        row = first % len(values)
        for done in range(values.shape[1]):
            for last in range(2 * width):
                value, values[row, done, last] = values[row, done, last], np.inf
                if value == np.inf:
                    continue
                place, moment = first + last - width, moments[row, done, last]
                at = order[place] if place >= 0 else sessions
                for ahead in range(min(width, sessions - first)):
                    if 2 * done >> ahead & 1:
                        continue
                    to = order[first + ahead]
                    end = _end_of(timing, to, moment, ticks[at, to])
                    nights = end // PERIOD - moment // PERIOD
                    spent = end - moment - nights * (PERIOD - timing.day_length)
                    bits, skipped = 2 * done | 1 << ahead, 0
                    while bits >> skipped & 1:
                        skipped += 1
                    state = bits >> skipped + 1, ahead - skipped + width
                    new_row = (row + skipped) % len(values)
                    new_value = value + costs[at, to] + price * spent
                    if end >= 0 and new_value < values[new_row][state]:
                        values[new_row][state], moments[new_row][state] = new_value, end
                        parents[first + skipped][state] = last - skipped
    return _trace_back(table, order, found)


@inline
def _end_of(timing: Timing, session: int, moment: int, changeover: int) -> int:
    """When a session ends that follows this moment, today or else tomorrow; or -1."""
    rules, morning = timing.sessions[session], moment // PERIOD * PERIOD
    start = max(moment - morning + changeover, rules[OPENS])
    if start > rules[CLOSES]:
        start, morning = max(changeover - timing.packup, rules[OPENS]), morning + PERIOD
    return int(morning + start + rules[LENGTH]) if start <= rules[CLOSES] else -1


@inline
def _trace_back(table: _Table, order: Ints, found: Ints) -> int:
    values, moments, parents = table
    first, done, width = len(order), 0, len(values) - 1
    row, last, least = first % len(values), 0, np.inf
    for other in range(2 * width):
        if values[row, 0, other] < least:
            last, least = other, values[row, 0, other]
        values[row, 0, other] = np.inf
    if least == np.inf:
        return -1
    end = int(moments[row, 0, last])
    for position in range(len(order) - 1, -1, -1):
        place, last = first + last - width, int(parents[first, done, last])
        found[position] = order[place]
        if place > first:
            done ^= 1 << place - first - 1
        else:
            skipped = first - place
            first, done, last = place, (done << skipped) + (1 << skipped - 1) - 1, last + skipped
    return end
