"""Clarke and Wright's savings: every session starts as a day of its own, and days are joined."""

from functools import partial

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.changeovers import new_changeovers, pair_costs
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.presolve import topological_order
from hybridsched.heuristics.days.conversion import laid_out
from hybridsched.heuristics.days.edits import is_placed, take_out
from hybridsched.heuristics.days.insertion import force_after
from hybridsched.heuristics.days.solution import (
    CARRIED,
    COST,
    COUNT,
    FAULTS,
    NEXT,
    PREVIOUS,
    ROUTE,
    TOTALS,
    Board,
    commit,
    depot,
    roll_back,
)
from hybridsched.runtime.budget import Budget

_ALL_PAIRS = 400
_PAIRS_PER_SLICE = 5000
_PAIRS_NEARBY = 600_000


def savings(work: DayData, budget: Budget, sequential: bool = False) -> Board:
    """All days grow at once or, as in Osman's section 5.2.1, one after another."""
    problem = work.problem
    board = laid_out(work, topological_order(problem, np.arange(problem.sessions)), alone=True)
    pairs, join = _by_saving(work), partial(_join, board, problem.fewest_days)
    if not sequential:
        for first in range(0, len(pairs), _PAIRS_PER_SLICE):
            if not budget.over:
                join(pairs[first : first + _PAIRS_PER_SLICE], False)
        return board
    routes = board.nodes[:, ROUTE]
    while len(pairs) and not budget.over:
        seed = pairs[0, 0]
        joined = join(pairs[:1], True)
        while joined and join(pairs[(routes[pairs] == routes[seed]).any(axis=1)], True):
            pass
        pairs = pairs[(routes[pairs] != routes[seed]).all(axis=1)] if joined else pairs[1:]
    return board


def _by_saving(work: DayData) -> Ints:
    """Pairs of a session and one to follow it, by what that saves on going home in between."""
    problem, sessions = work.problem, work.problem.sessions
    others = work.near[:, 1 : 2 + _PAIRS_NEARBY // sessions]
    if sessions <= _ALL_PAIRS and not problem.has_idle:
        others = np.nonzero(~np.eye(sessions, dtype=np.bool_))[1].reshape(sessions, sessions - 1)
    a, b = np.repeat(np.arange(sessions), others.shape[1]), others.ravel()
    if (
        problem.has_idle
    ):  # What a pair saves depends on the rest of the day, so the nearest go first.
        saved = -np.tile(np.arange(others.shape[1]), sessions)
    else:
        cost, home = partial(pair_costs, new_changeovers(problem)), ints(sessions)
        saved = cost(a, home) + cost(home, b) - cost(a, b)
    return ints(np.column_stack([a, b])[np.argsort(-saved, kind="stable")])


@kernel
def _join(board: Board, at_any_cost: bool, pairs: Ints, once: bool) -> bool:
    """Join the days at whose ends these pairs are, where the rules allow. Says if any were."""
    nodes, joined = board.nodes, False
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        if not (_is_end(board, a) and _is_end(board, b)) or nodes[a, ROUTE] == nodes[b, ROUTE]:
            continue
        own, other, cost = nodes[a, ROUTE], nodes[b, ROUTE], nodes[TOTALS, COST]
        if nodes[own, CARRIED] + nodes[other, CARRIED] > board.timing.capacity:
            continue
        # The other day goes after `a` or, if that is first in its own, before it.
        appends, onwards = nodes[a, NEXT] > depot(board), nodes[b, PREVIOUS] == other
        count, node = nodes[other, COUNT], a if appends else own
        take_out(board, nodes[other, NEXT], count)
        session = b
        for _ in range(count):
            following = nodes[session, NEXT if onwards else PREVIOUS]
            if not force_after(board, node, session) or nodes[TOTALS, FAULTS]:
                break
            node, session, count = session if appends else own, following, count - 1
        if count == 0 and (at_any_cost or nodes[TOTALS, COST] <= cost):
            commit(board)
            joined = True
            if once:
                break
        else:
            roll_back(board)
    return joined


@inline
def _is_end(board: Board, session: int) -> bool:
    neighbour = max(board.nodes[session, PREVIOUS], board.nodes[session, NEXT])
    return is_placed(board, session) and neighbour >= depot(board)
