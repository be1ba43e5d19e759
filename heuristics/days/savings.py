"""The savings algorithm (Clarke and Wright, 1964): from one day for each session, merge days."""

from functools import partial

import numpy as np

from hybridsched.core.arrays import Ints, ints
from hybridsched.core.changeovers import new_changeovers, pair_costs
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline, kernel
from hybridsched.core.presolve import topological_order
from hybridsched.heuristics.common.local_search import CURRENT
from hybridsched.heuristics.days.conversion import from_order
from hybridsched.heuristics.days.edits import is_routed, remove_string
from hybridsched.heuristics.days.insertion import insert_after
from hybridsched.heuristics.days.solution import Solution
from hybridsched.heuristics.days.undo_log import commit, reset_to, roll_back
from hybridsched.runtime.budget import Budget

# Up to this many sessions all pairs are tried, and beyond it about so many pairs of neighbours.
_MAX_EXHAUSTIVE, _NEARBY_PAIRS = 400, 600_000
_PAIRS_PER_SLICE = 5000


def savings(data: DayData, budget: Budget, sequential: bool = False) -> Solution:
    """All days grow at once or, as in section 5.2.1 of Osman (1991), one after another."""
    problem = data.problem
    order = topological_order(problem, np.arange(problem.sessions))
    solution = from_order(data, order, one_per_day=True)
    pairs, merge = _pairs_by_saving(data), partial(_merge, solution, problem.fewest_days)
    if sequential:
        routes = solution.nodes.route
        while len(pairs) and not budget.over:
            seed = pairs[0, 0]
            if not merge(pairs[:1], True):
                pairs = pairs[1:]
                continue
            while merge(pairs[(routes[pairs] == routes[seed]).any(axis=1)], True):
                pass
            pairs = pairs[(routes[pairs] != routes[seed]).all(axis=1)]
    else:
        for first in range(0, len(pairs), _PAIRS_PER_SLICE):
            if not budget.over:
                merge(pairs[first : first + _PAIRS_PER_SLICE], False)
    reset_to(solution, CURRENT)
    return solution


def _pairs_by_saving(data: DayData) -> Ints:
    """(pairs, 2): a session and one to follow it, by what that saves on going home in between."""
    problem, sessions = data.problem, data.problem.sessions
    others = data.near[:, 1 : 2 + _NEARBY_PAIRS // sessions]
    if sessions <= _MAX_EXHAUSTIVE and not problem.has_idle:
        others = np.nonzero(~np.eye(sessions, dtype=np.bool_))[1].reshape(sessions, sessions - 1)
    a, b = np.repeat(np.arange(sessions), others.shape[1]), others.ravel()
    if problem.has_idle:
        # What a pair saves depends on the rest of the day, so the nearest go first.
        saving = -np.tile(np.arange(others.shape[1]), sessions)
    else:
        cost, depot = partial(pair_costs, new_changeovers(problem)), ints(problem.depot)
        saving = cost(a, depot) + cost(depot, b) - cost(a, b)
    return ints(np.column_stack([a, b])[np.argsort(-saving, kind="stable")])


@kernel
def _merge(solution: Solution, at_any_cost: bool, pairs: Ints, only_once: bool) -> bool:
    """Merge the days that end in each of `pairs`, where feasible. Returns whether any were."""
    nodes, totals, merged = solution.nodes, solution.totals, False
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        a_head, b_head, old_cost = nodes[a].route, nodes[b].route, totals.cost
        if a_head == b_head or not (_is_end(solution, a) and _is_end(solution, b)):
            continue
        if nodes[a_head].route_load + nodes[b_head].route_load > solution.timing.capacity:
            continue
        # The day of `b` is read from `b` on. It goes after `a` if that is last, or else before it.
        a_is_last, b_is_first = nodes[a].next > solution.sessions, nodes[b].previous == b_head
        node, session, left = (a if a_is_last else a_head), b, nodes[b_head].route_size
        remove_string(solution, nodes[b_head].next, left)
        while left:
            following = nodes[session].next if b_is_first else nodes[session].previous
            if not insert_after(solution, node, session) or totals.violations:
                break
            node = session if a_is_last else a_head
            session, left = following, left - 1
        if left == 0 and (at_any_cost or totals.cost <= old_cost):
            commit(solution)
            merged = True
            if only_once:
                break
        else:
            roll_back(solution)
    return merged


@inline
def _is_end(solution: Solution, session: int) -> bool:
    """Whether a session is the first or the last of a route."""
    neighbour = max(solution.nodes[session].previous, solution.nodes[session].next)
    return is_routed(solution, session) and neighbour >= solution.sessions
