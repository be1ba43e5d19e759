"""The search's state when receivers can be idle: the order, and each receiver's lane through it.

Every change is a splice. The order is cut into pieces, which are rejoined in another order or
direction. A piece keeps the routes inside it, and receivers are matched to those routes afresh,
so the true change in cost needs only the moves that cross a cut.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Ints, copy, ints, zeros
from hybridsched.core.jit import inline, inner, kernel, section
from hybridsched.core.legs import NOWHERE, Legs, leg
from hybridsched.core.matching import Matcher, combine, match, matched, new_matcher
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.common.local_search import BEST, CURRENT

MAX_PIECES = 5
# The layers of Rota.grid, by position and lane: the station; the nearest positions at or before
# and at or after this one where the lane is in use; the cost of the move here; room to rebuild.
_STATION, _LATEST, _NEXT, _ARRIVAL, _SPARE = range(5)
# The rows of Rota.line: by position, the session and the cost so far; by session, the position.
SESSION, _PAID, POSITION, _SPARE_SESSION = range(4)
# The layers of Rota.ends, by piece and lane: the first and last position in use, or -1; and by
# piece and receiver, the lane taken.
_ENTRY, _EXIT, LANE = range(3)
# Stands for the station of a lane that is idle throughout some pieces.
_UNUSED = -2


class Rota(NamedTuple):
    """Positions 0 and sessions + 1 hold the depot, where every lane is in use."""

    grid: Ints
    line: Ints
    pieces: Ints  # Rows of (first, last) position; the row after the last holds their number.
    ends: Ints
    scratch: Ints
    best: Ints  # A row for each position: the lanes, then the session.
    legs: Legs
    matcher: Matcher
    near: Ints
    elapsed: bool
    reversible: bool  # Whether a piece costs the same in both directions.


def new_rota(problem: Problem, near: Ints) -> Rota:
    length, receivers = problem.sessions + 2, problem.receivers
    return Rota(
        grid=zeros(5, length, receivers),
        line=zeros(4, length),
        pieces=zeros(MAX_PIECES + 1, 2),
        ends=zeros(3, MAX_PIECES, receivers),
        scratch=zeros(4, receivers),
        best=zeros(length, receivers + 1),
        legs=problem.legs,
        matcher=new_matcher(receivers),
        near=ints(near),
        elapsed=problem.elapsed,
        reversible=problem.symmetric and not problem.elapsed,
    )


def load(rota: Rota, schedule: Schedule, home: int) -> int:
    """Start from this schedule. Returns its cost."""
    rota.best[:] = [home] * schedule.assignment.shape[1] + [len(schedule.order)]
    rota.best[1:-1] = np.column_stack([schedule.assignment, schedule.order])
    rota.grid[_STATION], rota.line[SESSION] = rota.best[:, :-1], rota.best[:, -1]
    _reindex(rota)
    return int(rota.line[_PAID, -1])


def jump(rota: Rota, costs: Ints, schedule: Schedule, home: int) -> None:
    """Go on from another schedule, without forgetting the best."""
    best = rota.best.copy()
    costs[CURRENT] = load(rota, schedule, home)
    if costs[CURRENT] < costs[BEST]:
        costs[BEST] = costs[CURRENT]
    else:
        rota.best[:] = best


def best_schedule(rota: Rota) -> Schedule:
    return Schedule(ints(rota.best[1:-1, -1]), ints(rota.best[1:-1, :-1]))


def current_schedule(rota: Rota) -> Schedule:
    return Schedule(ints(rota.line[SESSION, 1:-1]), ints(rota.grid[_STATION, 1:-1]))


@kernel
def _reindex(rota: Rota) -> None:
    grid, line = rota.grid, rota.line
    last, receivers = grid.shape[1] - 1, grid.shape[2]
    for position in range(1, last + 1):
        cost = 0
        for lane in range(receivers):
            latest, arrival = grid[_LATEST, position - 1, lane], 0
            station = grid[_STATION, position, lane]
            if station != NOWHERE or position == last:
                latest, arrival = position, leg(rota.legs, grid[_STATION, latest, lane], station)
            grid[_LATEST, position, lane], grid[_ARRIVAL, position, lane] = latest, arrival
            cost = combine(cost, arrival, rota.elapsed)
        line[_PAID, position] = line[_PAID, position - 1] + cost
        line[POSITION, line[SESSION, position]] = position
    for position in range(last, -1, -1):
        for lane in range(receivers):
            in_use = grid[_LATEST, position, lane] == position
            grid[_NEXT, position, lane] = position if in_use else grid[_NEXT, position + 1, lane]


@inline
def piece_count(rota: Rota) -> int:
    return int(rota.pieces[MAX_PIECES, 0])


@inline
def begin(rota: Rota, last: int) -> None:
    """Start a splice that leaves the order as it is up to position `last`."""
    rota.pieces[MAX_PIECES, 0] = 0
    append(rota, 0, last, False)


@inner
def append(rota: Rota, low: int, high: int, backwards: bool) -> None:
    """Go on with positions `low` to `high`, if there are any, each receiver in its own lane."""
    if low > high:
        return
    piece, ends = piece_count(rota), rota.ends
    rota.pieces[MAX_PIECES, 0] += 1
    rota.pieces[piece, 0], rota.pieces[piece, 1] = (high, low) if backwards else (low, high)
    for lane in range(ends.shape[2]):
        first, last = rota.grid[_NEXT, low, lane], rota.grid[_LATEST, high, lane]
        if first > high:
            first = last = -1
        ends[_ENTRY, piece, lane] = last if backwards else first
        ends[_EXIT, piece, lane] = first if backwards else last
        ends[LANE, piece, lane] = lane


@inline
def finish(rota: Rota, first: int) -> None:
    """End a splice with the order as it is from position `first`."""
    append(rota, first, rota.grid.shape[1] - 1, False)


@section
def rematch(rota: Rota, longest: bool) -> None:
    """Match receivers to the lanes of each piece, at one cut after another."""
    last = piece_count(rota) - 1
    # A receiver can wait out a piece. Settle who does before matching on either side of it.
    for piece in range(1, last):
        for lane in range(rota.ends.shape[2]):
            if rota.ends[_ENTRY, piece, lane] < 0:
                _rematch_block(rota, piece, piece, longest)
                break
    for piece in range(1, last + 1):
        _rematch_block(rota, piece, last, longest)


@inline
def _station_at(rota: Rota, end: int, receiver: int, start: int, stop: int, step: int) -> int:
    """A receiver's entry or exit station in the first of these pieces where it works."""
    piece = start
    while piece != stop:
        lane = rota.ends[LANE, piece, receiver]
        if rota.ends[end, piece, lane] >= 0:
            return int(rota.grid[_STATION, rota.ends[end, piece, lane], lane])
        piece += step
    return _UNUSED


@inner
def _rematch_block(rota: Rota, low: int, high: int, longest: bool) -> None:
    """Hand the routes through pieces `low` to `high` to the receivers that suit them best."""
    scratch, costs, count = rota.scratch, rota.matcher.costs, piece_count(rota)
    receivers = len(costs)
    for route in range(receivers):
        scratch[0, route] = _station_at(rota, _ENTRY, route, low, high + 1, 1)
        scratch[1, route] = _station_at(rota, _EXIT, route, high, low - 1, -1)
    for receiver in range(receivers):
        origin = _station_at(rota, _EXIT, receiver, low - 1, -1, -1)
        onward = _station_at(rota, _ENTRY, receiver, high + 1, count, 1)
        for route in range(receivers):
            if scratch[0, route] == _UNUSED:
                cost = leg(rota.legs, origin, onward)
            else:
                cost = leg(rota.legs, origin, scratch[0, route])
                cost += leg(rota.legs, scratch[1, route], onward)
            costs[receiver, route] = cost
    match(rota.matcher, longest)
    for piece in range(low, high + 1):
        copy(rota.ends[LANE, piece], scratch[0])
        for receiver in range(receivers):
            rota.ends[LANE, piece, receiver] = scratch[0, matched(rota.matcher, receiver)]


@inner
def change_in_cost(rota: Rota) -> int:
    """What the splice would add to the true cost."""
    grid, ends = rota.grid, rota.ends
    standing, arrivals = rota.scratch[0], rota.scratch[1]
    change = 0
    for piece in range(piece_count(rota)):
        first, last = rota.pieces[piece, 0], rota.pieces[piece, 1]
        if first > last and not rota.reversible:
            change += _walk_backwards(rota, piece, standing)
            continue
        for receiver in range(len(standing)):
            lane = ends[LANE, piece, receiver]
            entry, leaving = ends[_ENTRY, piece, lane], ends[_EXIT, piece, lane]
            if entry < 0:
                continue
            if piece:
                arrivals[lane] = leg(rota.legs, standing[receiver], grid[_STATION, entry, lane])
                if not rota.elapsed:
                    change += arrivals[lane] - grid[_ARRIVAL, min(entry, leaving), lane]
            standing[receiver] = grid[_STATION, leaving, lane]
        if piece and rota.elapsed:
            change += _change_in_longest(rota, piece, arrivals)
    return change


@inline
def _change_in_longest(rota: Rota, piece: int, arrivals: Ints) -> int:
    """The change at each session of a piece that some receiver reaches from outside it."""
    entries, change = rota.ends[_ENTRY, piece], 0
    for lane in range(len(entries)):
        position, longest, counted = entries[lane], 0, False
        if position < 0:
            continue
        for other in range(len(entries)):
            enters = entries[other] == position
            counted |= enters and other < lane
            longest = max(
                longest, arrivals[other] if enters else rota.grid[_ARRIVAL, position, other]
            )
        if not counted:
            change += longest - (rota.line[_PAID, position] - rota.line[_PAID, position - 1])
    return int(change)


@inline
def _walk_backwards(rota: Rota, piece: int, standing: Ints) -> int:
    high, low = rota.pieces[piece, 0], rota.pieces[piece, 1]
    change = rota.line[_PAID, low - 1] - rota.line[_PAID, high]
    for position in range(high, low - 1, -1):
        cost = 0
        for receiver in range(len(standing)):
            station = rota.grid[_STATION, position, rota.ends[LANE, piece, receiver]]
            if station != NOWHERE:
                cost = combine(cost, leg(rota.legs, standing[receiver], station), rota.elapsed)
                standing[receiver] = station
        change += cost
    return int(change)


@inner
def accept(rota: Rota) -> None:
    """Carry out the splice."""
    grid, line = rota.grid, rota.line
    start = target = rota.pieces[0, 1] + 1
    for piece in range(1, piece_count(rota)):
        first, last = rota.pieces[piece, 0], rota.pieces[piece, 1]
        for offset in range(abs(last - first) + 1):
            source = first + offset if first <= last else first - offset
            line[_SPARE_SESSION, target] = line[SESSION, source]
            for receiver in range(grid.shape[2]):
                lane = rota.ends[LANE, piece, receiver]
                grid[_SPARE, target, receiver] = grid[_STATION, source, lane]
            target += 1
    for position in range(start, target):
        line[SESSION, position] = line[_SPARE_SESSION, position]
        for lane in range(grid.shape[2]):
            grid[_STATION, position, lane] = grid[_SPARE, position, lane]
    _reindex(rota)


@inner
def reject(rota: Rota) -> None:
    """A splice changes nothing until it is kept."""


@inner
def save_best(rota: Rota) -> None:
    for position in range(len(rota.best)):
        copy(rota.grid[_STATION, position], rota.best[position])
        rota.best[position, -1] = rota.line[SESSION, position]


@inner
def changed_edges(rota: Rota, links: Ints) -> int:
    """List the splice's changes: rows of a pair of sessions joined, and a pair parted."""
    count, sessions = 0, rota.line[SESSION]
    for piece in range(1, piece_count(rota)):
        leaving, entry = rota.pieces[piece - 1, 1], rota.pieces[piece, 0]
        low = min(entry, rota.pieces[piece, 1])
        if entry != leaving + 1:
            links[count, 0], links[count, 1] = sessions[leaving], sessions[entry]
            links[count, 2], links[count, 3] = sessions[low - 1], sessions[low]
            count += 1
    return count
