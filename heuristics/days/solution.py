"""The state of a search with rules: routes of sessions, with every receiver's place and time.

With a base and working days, each day is a route. Otherwise there is one route, in which a session
that does not fit its day moves on to the next morning.

A route is a linked list from a head node to a tail node. Each node has a slot for each receiver:
first the session's stations, then the idle ones. A link leads from each slot to one of the next
node, so receivers can swap their futures at any cut by changing that cut alone.

Changes are journalled: a move is made in full, and then committed or rolled back.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, copy, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.core.legs import NOWHERE, Legs
from hybridsched.core.matching import Matcher, new_matcher
from hybridsched.core.timing import CLOSES, OPENS, SETUP, Timing

# The columns of a node. END is as early as can be, and LATEST is the latest start that the rest of
# the route allows. PAID is the cost of arriving. A session in no route has ABSENT as its ROUTE.
NEXT, PREVIOUS, ROUTE, RANK, END, LATEST, PAID, LATE, _FIXED = range(9)
ABSENT = -1
# A head has no times of its own, and keeps its route's figures in their place.
COUNT, CARRIED, KEY = LATEST, PAID, LATE
# Then, for each slot: its link; where that receiver stands after the session and since when it is
# free; and the station that it occupies next, from this session on, and by when it must be there.
LINK, STANDING, FREE, ONWARD, DUE = range(_FIXED, _FIXED + 5)
SLOT = 5
# The last row holds the totals, and heads the ring of absent sessions. Two more are for trials.
TOTALS, TRIAL, TRIAL_LINKS = -1, -2, -3
COST, DAYS, FAULTS, MISSING, MOST_DAYS = RANK, END, LATEST, PAID, LATE
# The rows of Board.journal: by node, marks; then lists of nodes, each with its length at the end.
_IS_TOUCHED, _IS_STALE, TOUCHED, _STALE = range(4)


class Board(NamedTuple):
    """Sessions are the first nodes. A route is known by its head, and its tail is the next node."""

    nodes: Ints
    saved: Ints  # The touched nodes as they were at the last commit.
    best: Ints  # The nodes as they were last remembered.
    journal: Ints
    stations: Ints
    legs: Legs
    timing: Timing
    matcher: Matcher
    cheapest: Ints
    quickest: Ints
    near: Ints
    ties: Ints  # Session s follows ties[ties[2s]:ties[2s + 1]], and precedes the next stretch.
    scratch: Ints
    elapsed: bool
    has_idle: bool
    overnight: bool  # Whether the one route runs over several days.
    never_waits: bool  # Whether days from a base have no windows or idle receivers, and so no gaps.
    evening: int  # The latest time of day at which a receiver can usefully arrive.


def new_board(work: DayData, routes: int) -> Board:
    """A board with room for this many routes, and with every session absent."""
    problem, timing = work.problem, work.timing
    sessions, rows = problem.sessions, problem.sessions + 2 * routes + 3
    nodes = zeros(rows, _FIXED + SLOT * problem.receivers)
    ring = np.append(np.arange(sessions), rows - 1)
    nodes[ring, NEXT], nodes[ring, PREVIOUS] = np.roll(ring, -1), np.roll(ring, 1)
    nodes[ring, ROUTE] = ABSENT
    nodes[TOTALS, MISSING], nodes[TOTALS, MOST_DAYS] = sessions, sessions
    heads = sessions + 2 * np.arange(routes)
    nodes[heads, NEXT], nodes[heads + 1, PREVIOUS] = heads + 1, heads
    nodes[heads, ROUTE] = nodes[heads + 1, ROUTE] = heads
    nodes[heads, LINK::SLOT] = np.arange(problem.receivers)
    nodes[heads, STANDING::SLOT], nodes[heads + 1, ONWARD::SLOT] = problem.start, problem.home
    nodes[heads + 1, LATEST] = nodes[heads + 1, DUE::SLOT] = timing.day_length
    own, setups = problem.timing.sessions[:-1], timing.station_times[problem.stations[:-1], SETUP]
    has_windows = (own[:, OPENS] > setups.max(axis=1)).any()
    return Board(
        nodes=nodes,
        saved=nodes.copy(),
        best=nodes.copy(),
        journal=zeros(4, rows + 1),
        stations=problem.stations,
        legs=problem.legs,
        timing=timing,
        matcher=new_matcher(problem.receivers),
        cheapest=work.cheapest,
        quickest=work.quickest,
        near=work.near,
        ties=_ties(problem.precedes, sessions),
        scratch=zeros(6, rows + 2 * work.near.shape[1]),
        elapsed=problem.elapsed,
        has_idle=problem.has_idle,
        overnight=problem.has_days and problem.home == NOWHERE,
        never_waits=problem.has_routes and not (problem.has_idle or has_windows),
        evening=int(timing.sessions[:-1, CLOSES].max() - timing.station_times[:-1, SETUP].min()),
    )


def _ties(precedes: Ints, sessions: int) -> Ints:
    if len(precedes) == 0:
        return zeros(0)
    lists = np.append(2 * precedes[:, 1], 2 * precedes[:, 0] + 1)
    by_list = np.argsort(lists, kind="stable")
    first = 2 * sessions + 1 + np.searchsorted(lists[by_list], np.arange(2 * sessions + 1))
    return ints(np.append(first, precedes.T.ravel()[by_list]))


@inline
def depot(board: Board) -> int:
    """The number of sessions, and the first route's head."""
    return len(board.stations) - 1


@inline
def heads_end(board: Board) -> int:
    return len(board.nodes) - 3


@inline
def has_one_route(board: Board) -> bool:
    return heads_end(board) == depot(board) + 2


@inline
def touch(board: Board, node: int) -> None:
    """Call this before changing a node. The totals need no call."""
    if not board.journal[_IS_TOUCHED, node]:
        _note(board.journal, _IS_TOUCHED, TOUCHED, node)
        for column in range(board.nodes.shape[1]):
            board.saved[node, column] = board.nodes[node, column]


@inline
def _note(journal: Ints, marks: int, into: int, node: int) -> None:
    journal[marks, node], journal[into, journal[into, -1]] = 1, node
    journal[into, -1] += 1


@inner
def commit(board: Board) -> None:
    journal = board.journal
    for node in journal[TOUCHED, : journal[TOUCHED, -1]]:
        journal[_IS_TOUCHED, node] = 0
        if not journal[_IS_STALE, node]:
            _note(journal, _IS_STALE, _STALE, node)
    journal[TOUCHED, -1] = 0
    copy(board.nodes[TOTALS], board.saved[TOTALS])


@inner
def roll_back(board: Board) -> None:
    _restore(board.journal, _IS_TOUCHED, TOUCHED, board.saved, board.nodes)


@inner
def save_best(board: Board) -> None:
    """Keep the committed state as the best, at a cost that grows only with what has changed."""
    _restore(board.journal, _IS_STALE, _STALE, board.nodes, board.best)


@inline
def _restore(journal: Ints, marks: int, listed: int, source: Ints, target: Ints) -> None:
    for node in journal[listed, : journal[listed, -1]]:
        journal[marks, node] = 0
        for column in range(source.shape[1]):
            target[node, column] = source[node, column]
    journal[listed, -1] = 0
    copy(source[TOTALS], target[TOTALS])


@kernel
def settle(board: Board) -> None:
    """Commit, and remember."""
    commit(board)
    save_best(board)


def figures(nodes: Ints) -> tuple[int, int]:
    """The cost and the days of a state; or HUGE, unless it is a whole plan that keeps the rules."""
    totals = nodes[TOTALS]
    whole = not (totals[MISSING] or totals[FAULTS])
    return (int(totals[COST]), int(totals[DAYS])) if whole else (HUGE, HUGE)
