"""Simulated annealing of a design together with its timetable.

Most moves are those of `interchange`, which change the sessions' stations. The rest change the
timetable: they shift starts, exchange or reverse runs of sessions, or reassign the receivers.
"""

import math
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, zeros
from hybridsched.core.design_days import DayModel
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.rng import random_below, uniform
from hybridsched.heuristics.design import constraints, interchange
from hybridsched.heuristics.design.graph import NONE, Constants, Graph
from hybridsched.heuristics.design.paths import Bfs
from hybridsched.heuristics.design.timetable import (
    Timetable,
    boundaries_cost,
    receiver_cost,
    update_shortfall,
)

_STEP_MINUTES = 5  # Half of the shifts are in these steps, and the rest in single minutes.
_LONGEST_RUN, _FARTHEST_EXCHANGE = 6, 40  # In positions.


class Saved(NamedTuple):
    """The positions that the current move changes, as they were before it."""

    rows: Ints  # (1): how many rows of the next four are in use.
    position: Ints  # (2 * _LONGEST_RUN)
    start: Floats
    session: Ints
    station: Ints  # (2 * _LONGEST_RUN, receivers)
    ends: Ints  # (2 * receivers + 4): the stations whose baselines it changes.


def new_saved(receivers: int) -> Saved:
    rows = 2 * _LONGEST_RUN
    stations, ends = zeros(rows, receivers), zeros(2 * receivers + 4)
    return Saved(zeros(1), zeros(rows), np.zeros(rows), zeros(rows), stations, ends)


@kernel
def anneal(
    constants: Constants,
    graph: Graph,
    loops: constraints.Loops,
    bfs: Bfs,
    move: interchange.Move,
    model: DayModel,
    timetable: Timetable,
    saved: Saved,
    focus: Ints,
    temperature: float,
    rng: Ints,
    iterations: int,
) -> float:
    """Try moves at stations drawn from the list `focus`. Returns the change in the objective."""
    total = 0.0
    for _ in range(iterations):
        saved.rows[0] = 0
        station = focus[random_below(rng, len(focus))]
        threshold = acceptance_threshold(temperature, uniform(rng))
        if random_below(rng, 8) == 0:
            total += _try_retiming(model, graph, timetable, saved, station, threshold, rng)
            continue
        change = interchange.propose(constants, graph, move, station, temperature, rng)
        removed, ends = move.removed[: move.rows[interchange.REMOVED]], 0
        if len(removed) and change < math.inf:
            change += _follow_replacements(model, graph, timetable, saved, move)
            limit = threshold + constraints.estimate_saving(graph, loops, removed)
            if change < limit or _has_shortfall(timetable, removed):
                ends = _list_ends(graph, saved, removed)
            for index in range(ends):
                change += update_shortfall(model, graph, timetable, saved.ends[index])
            if change < limit:
                limit = threshold - change
                change += constraints.check_and_update(constants, graph, loops, bfs, removed, limit)
                if change < threshold:
                    total += change
                    continue
        interchange.undo(constants, graph, move)
        _restore(timetable, saved)
        for index in range(ends):
            update_shortfall(model, graph, timetable, saved.ends[index])
    return total


@inline
def _has_shortfall(timetable: Timetable, removed: Ints) -> bool:
    for row in range(len(removed)):
        if timetable.shortfall[removed[row, 1]] or timetable.shortfall[removed[row, 2]]:
            return True
    return False


@inline
def _list_ends(graph: Graph, saved: Saved, removed: Ints) -> int:
    """Put the ends of the removed and added baselines in `saved.ends`. Returns how many."""
    count = 0
    for index in range(4 * len(removed)):
        saved.ends[count], other = constraints.changed_end(graph, removed, index), 0
        while saved.ends[other] != saved.ends[count]:
            other += 1
        count += other == count
    return count


@inner
def _follow_replacements(
    model: DayModel, graph: Graph, timetable: Timetable, saved: Saved, move: interchange.Move
) -> float:
    """Send receivers to the stations that the move has put in. Returns the change in cost."""
    change = 0.0
    for row in range(move.rows[interchange.REPLACED]):
        slot, leaving = move.replaced[row, 0], move.replaced[row, 1]
        entering = graph.station[slot]
        for later in range(move.rows[interchange.REPLACED] - 1, row, -1):
            if move.replaced[later, 0] == slot:
                entering = move.replaced[later, 1]
        position, receiver = timetable.position[graph.session[slot]], 0
        _save(timetable, saved, position, position)
        while timetable.station[position, receiver] != leaving:
            receiver += 1
        change -= _ends_cost(model, timetable, position, position, receiver)
        timetable.station[position, receiver] = entering
        change += _ends_cost(model, timetable, position, position, receiver)
        change += _reassign(model, timetable, position, position, receiver)
    return change


@inline
def _ends_cost(
    model: DayModel, timetable: Timetable, first: int, last: int, receiver: int
) -> float:
    """The cost of a receiver's moves into a run of positions, and out of it."""
    entry = receiver_cost(model, timetable, first, receiver)
    return entry + receiver_cost(model, timetable, last + 1, receiver)


@inline
def _swap_receivers(timetable: Timetable, first: int, last: int, one: int, other: int) -> None:
    station = timetable.station
    for p in range(first, last + 1):
        station[p, one], station[p, other] = station[p, other], station[p, one]


@inner
def _reassign(model: DayModel, timetable: Timetable, first: int, last: int, receiver: int) -> float:
    """Exchange a receiver's work in a run with another's, if any saves. Returns the change."""
    own, least, best = _ends_cost(model, timetable, first, last, receiver), 0.0, receiver
    for other in range(timetable.station.shape[1]):
        if other != receiver:
            change = -own - _ends_cost(model, timetable, first, last, other)
            _swap_receivers(timetable, first, last, receiver, other)
            change += _ends_cost(model, timetable, first, last, receiver)
            change += _ends_cost(model, timetable, first, last, other)
            _swap_receivers(timetable, first, last, receiver, other)
            if change < least:
                least, best = change, other
    _swap_receivers(timetable, first, last, receiver, best)
    return least


@inner
def _try_retiming(
    model: DayModel,
    graph: Graph,
    timetable: Timetable,
    saved: Saved,
    station: int,
    threshold: float,
    rng: Ints,
) -> float:
    """Change a run of positions at one of this station's sessions. Returns the change in cost.

    Of eight draws, 0 to 3 shift the starts, 4 and 5 reassign a receiver, 6 reverses the run, and 7
    exchanges it with another.
    """
    edge, count = interchange.random_baseline(graph, station, rng), len(timetable.day)
    position = NONE if edge == NONE else timetable.position[graph.session[edge]]
    if position == NONE:
        return 0.0
    length, draw = 1 + random_below(rng, 1 + random_below(rng, _LONGEST_RUN)), random_below(rng, 8)
    first = max(0, position - random_below(rng, length))
    last = min(count, first + length) - 1
    if 4 <= draw <= 5:
        receiver = random_below(rng, timetable.station.shape[1])
        return _reassign(model, timetable, first, last, receiver)
    _save(timetable, saved, first, last)
    change = -boundaries_cost(model, timetable, first, last + 1)
    if draw < 4:
        steps = (1 + random_below(rng, 1 + random_below(rng, 8))) * (1 if draw & 1 else -1)
        for p in range(first, last + 1):
            timetable.start[p] += steps * (_STEP_MINUTES if draw & 2 else 1)
        if not _are_starts_in_order(model, timetable, first, last):
            _restore(timetable, saved)
            return 0.0
    elif draw == 6:
        for offset in range((last - first + 1) // 2):
            _swap_positions(timetable, first + offset, last - offset)
    else:
        shift = last - first + 2 + random_below(rng, min(count, _FARTHEST_EXCHANGE))
        if last + shift >= count:
            return 0.0
        _save(timetable, saved, first + shift, last + shift)
        change -= boundaries_cost(model, timetable, first + shift, last + shift + 1)
        for p in range(first, last + 1):
            _swap_positions(timetable, p, p + shift)
        for receiver in range(timetable.station.shape[1]):
            _reassign(model, timetable, first + shift, last + shift, receiver)
        change += boundaries_cost(model, timetable, first + shift, last + shift + 1)
    for receiver in range(timetable.station.shape[1] if draw > 5 else 0):
        _reassign(model, timetable, first, last, receiver)
    change += boundaries_cost(model, timetable, first, last + 1)
    change += _update_saved(model, graph, timetable, saved)
    if change < threshold:
        return change
    _restore(timetable, saved)
    _update_saved(model, graph, timetable, saved)
    return 0.0


@inline
def _are_starts_in_order(model: DayModel, timetable: Timetable, first: int, last: int) -> bool:
    """Whether these sessions keep their places in the day, and stay clear of its break."""
    day, start = timetable.day, timetable.start
    for p in range(first, min(last + 2, len(day))):
        if p > 0 and day[p - 1] == day[p] and start[p] < start[p - 1]:
            return False
        is_in_break = model.break_starts - model.session_minutes < start[p] < model.break_ends
        if p <= last and is_in_break and model.break_starts < model.break_ends:
            return False
    return True


@inline
def _swap_positions(timetable: Timetable, p: int, q: int) -> None:
    session, station = timetable.session, timetable.station
    session[p], session[q] = session[q], session[p]
    timetable.position[session[p]], timetable.position[session[q]] = p, q
    for receiver in range(station.shape[1]):
        station[p, receiver], station[q, receiver] = station[q, receiver], station[p, receiver]


@inner
def _update_saved(model: DayModel, graph: Graph, timetable: Timetable, saved: Saved) -> float:
    change = 0.0
    for row in range(saved.rows[0]):
        for station in saved.station[row]:
            change += update_shortfall(model, graph, timetable, station)
    return change


@inner
def _save(timetable: Timetable, saved: Saved, first: int, last: int) -> None:
    for p in range(first, last + 1):
        row = saved.rows[0]
        saved.position[row], saved.session[row] = p, timetable.session[p]
        saved.start[row] = timetable.start[p]
        for receiver in range(timetable.station.shape[1]):
            saved.station[row, receiver] = timetable.station[p, receiver]
        saved.rows[0] += 1


@inner
def _restore(timetable: Timetable, saved: Saved) -> None:
    for row in range(saved.rows[0] - 1, -1, -1):
        p = saved.position[row]
        timetable.start[p], timetable.session[p] = saved.start[row], saved.session[row]
        timetable.position[saved.session[row]] = p
        for receiver in range(timetable.station.shape[1]):
            timetable.station[p, receiver] = saved.station[row, receiver]
