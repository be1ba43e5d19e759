"""Ruin and recreate by string removals (Christiaens and Vanden Berghe, 2020), under annealing.

A move takes short strings of sessions out of a few days that lie near each other, and puts each
session back where it costs least. One that fits nowhere stays absent, at a price that rises for
as long as it does, so the search can pass through plans that do not quite fit their days.
"""

from typing import NamedTuple

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.jit import inline, kernel
from hybridsched.core.legs import leg
from hybridsched.core.timing import CLOSES, LENGTH, LOAD, OPENS
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.rng import random_below, uniform
from hybridsched.heuristics.days.edits import is_placed, rejoin, take_out
from hybridsched.heuristics.days.insertion import ANYWHERE, place
from hybridsched.heuristics.days.precedence import reschedule
from hybridsched.heuristics.days.solution import (
    COST,
    COUNT,
    DAYS,
    FAULTS,
    MISSING,
    NEXT,
    PAID,
    PREVIOUS,
    ROUTE,
    TOTALS,
    TOUCHED,
    Board,
    commit,
    depot,
    has_one_route,
    roll_back,
    save_best,
)

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_MOST_REBUILT = 60
_CUTS_POLISHED = 12
# The rows of Board.scratch that this module uses.
_RUINED, _WAITING, _PRIORITY = range(3, 6)


class Pressure(NamedTuple):
    temperature: float
    prices: Floats  # By session: what its absence costs.
    rise: float  # What each move adds to the price of a session that stays absent.
    fewest_days: bool


@kernel
def rebuild(board: Board, pressure: Pressure, rng: Ints, moves: int) -> int:
    """Make this many moves, or fewer if one saves a day or makes the first whole plan."""
    totals, best = board.nodes[TOTALS], board.best[TOTALS]
    for move in range(moves):
        allowed = _score(board, pressure.prices, pressure.rise)
        allowed += acceptance_threshold(pressure.temperature, uniform(rng))
        days, faults = totals[DAYS], totals[FAULTS]
        _ruin(board, rng)
        _recreate(board, rng)
        _polish(board, rng)
        is_whole = totals[MISSING] == 0 and totals[FAULTS] == 0
        is_leap = best[MISSING] + best[FAULTS] > 0 or (pressure.fewest_days and totals[DAYS] < days)
        is_leap &= is_whole
        is_kept = totals[FAULTS] <= faults and _score(board, pressure.prices, 0.0) <= allowed
        is_best = is_leap or (is_whole and totals[COST] < best[COST])
        if not (is_kept or is_best or totals[FAULTS] < faults):
            roll_back(board)
            continue
        commit(board)
        if is_best:
            save_best(board)
        if is_leap:
            return move
    return moves


@inline
def _score(board: Board, prices: Floats, rise: float) -> float:
    score, session = float(board.nodes[TOTALS, COST]), board.nodes[TOTALS, NEXT]
    while session < depot(board):
        prices[session] += rise
        score, session = score + prices[session], board.nodes[session, NEXT]
    return score


@inline
def _ruin(board: Board, rng: Ints) -> None:
    nodes, ruined, sessions = board.nodes, board.scratch[_RUINED], depot(board)
    routes = 1 if has_one_route(board) else max(nodes[TOTALS, DAYS], 1)
    longest = min(_LONGEST_STRING, sessions / routes)
    strings = int(1 + uniform(rng) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    seed = random_below(rng, sessions)
    if nodes[TOTALS, MISSING] and random_below(rng, 2):
        seed = nodes[TOTALS, NEXT]
    count = 0
    for session in board.near[seed]:
        head = nodes[session, ROUTE]
        if count == strings or not is_placed(board, session):
            continue
        is_new = True
        for earlier in ruined[: count * (routes > 2)]:
            is_new &= earlier != head
        if is_new:
            ruined[count], count = head, count + 1
            if len(board.ties) and routes > 1:
                reschedule(board, head, rng)
            length = 1 + int((1 - uniform(rng)) * min(longest, nodes[head, COUNT]))
            _take_string(board, session, length, rng)


@inline
def _take_string(board: Board, session: int, length: int, rng: Ints) -> None:
    """Take out `length` sessions around this one. Half the time, some among them are spared."""
    nodes, sessions = board.nodes, depot(board)
    size, spared = nodes[nodes[session, ROUTE], COUNT], 0
    if 1 < length < size and random_below(rng, 2):
        spared = 1 + random_below(rng, min(size - length, 2 * _LONGEST_STRING))
    first = last = session
    behind = random_below(rng, length + spared)
    for grown in range(length + spared - 1):
        if nodes[last, NEXT] > sessions or (grown < behind and nodes[first, PREVIOUS] < sessions):
            first = nodes[first, PREVIOUS]
        else:
            last = nodes[last, NEXT]
    before, taken = nodes[first, PREVIOUS], 1 + random_below(rng, length - 1) if spared else length
    take_out(board, first, taken)
    if spared:
        node = before
        for _ in range(spared + 1):
            node = nodes[node, NEXT]
        take_out(board, node, length - taken)
    if board.timing.ticks_per_minute and board.stations.shape[1] > 1 and random_below(rng, 8) == 0:
        # Quicker changeovers around the gap may make room. Polishing undoes those not needed.
        node = before if has_one_route(board) else nodes[before, ROUTE]
        for _ in range(min(_LONGEST_STRING, nodes[nodes[before, ROUTE], COUNT])):
            if nodes[node, NEXT] < sessions:
                rejoin(board, node, True)
                node = nodes[node, NEXT]


@inline
def _recreate(board: Board, rng: Ints) -> None:
    waiting, priorities = board.scratch[_WAITING], board.scratch[_PRIORITY]
    rule, count, session = random_below(rng, 11), 0, board.nodes[TOTALS, NEXT]
    while session < depot(board) and count < _MOST_REBUILT:
        slot, priority = count, _priority(board, session, rule, rng)
        while slot and priorities[slot - 1] < priority:
            waiting[slot], priorities[slot] = waiting[slot - 1], priorities[slot - 1]
            slot -= 1
        waiting[slot], priorities[slot], count = session, priority, count + 1
        session = board.nodes[session, NEXT]
    for session in waiting[:count]:
        place(board, session, ANYWHERE, rng)


@inline
def _priority(board: Board, session: int, rule: int, rng: Ints) -> int:
    """Who goes back first: anyone, the hardest to fit, the farthest from home, or the nearest."""
    rules, chance = board.timing.sessions[session], random_below(rng, 2**20)
    if rule < 4:
        return chance
    if rule < 8:
        hardness = rules[LOAD] or rules[LENGTH] - (rules[CLOSES] - rules[OPENS])
        return int(hardness if board.timing.capacity else (hardness >> 20 << 20) + chance)
    away = leg(board.legs, board.stations[-1, 0], board.stations[session, 0])
    return (away or chance) * (1 if rule < 10 else -1)


@inline
def _polish(board: Board, rng: Ints) -> None:
    """Match the cuts that the move touched afresh, where that could be cheaper."""
    nodes, sessions = board.nodes, depot(board)
    count = board.journal[TOUCHED, -1] if board.stations.shape[1] > 1 else 0
    for node in board.journal[TOUCHED, :count]:
        if not (is_placed(board, node) or nodes[node, ROUTE] == node):
            continue
        after = nodes[node, NEXT]
        if board.has_idle or len(board.cheapest) == 0:
            is_worth_it = random_below(rng, count) < _CUTS_POLISHED
        else:
            is_worth_it = (
                nodes[after, PAID] > board.cheapest[min(node, sessions), min(after, sessions)]
            )
        if is_worth_it:
            rejoin(board, node, False)
