"""The 1-interchange on days from a base, searched as in chapter 5 of Osman (1991).

A move exchanges two nodes of different routes. A route's head stands for its null customer, which
makes the exchange a shift. Each accepted move is followed by 2-opt on both routes.
"""

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inner, kernel
from hybridsched.core.timing import LOAD, PERIOD
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.days.interchange import change_since_commit, interchange, two_opt
from hybridsched.heuristics.days.search import DaySearch
from hybridsched.heuristics.days.solution import Solution
from hybridsched.heuristics.days.undo_log import commit, roll_back, save_best
from hybridsched.heuristics.published.cooling import Cooling, cool, metropolis_step
from hybridsched.heuristics.published.interchange import InterchangeSearch
from hybridsched.heuristics.published.order_search import MethodContext


class RouteSearch(DaySearch, InterchangeSearch):
    def __init__(self, context: MethodContext, data: DayData) -> None:
        DaySearch.__init__(self, data, context.incumbent)
        InterchangeSearch.__init__(self, context, context.incumbent.best.days)
        self._incumbent = context.incumbent
        self._heads = self.problem.sessions + 2 * np.arange(self.groups)
        self._movable = ints(np.append(np.arange(self.problem.sessions), self._heads))

    @property
    def capacity_ratio(self) -> float:
        """The mean share of the capacity that is used or, without loads, of the day's length."""
        timing, nodes = self.solution.timing, self.solution.nodes
        used = (
            nodes.route_load[self._heads]
            if timing.capacity
            else nodes.end[self._heads + 1] % PERIOD
        )
        return float(used.mean() / max(1, timing.capacity or timing.day_length))

    def feasible_changes(self) -> Ints:
        """The change in cost of each feasible move, except those that change the number of days."""
        changes = super().feasible_changes()
        return changes[np.abs(changes) < (self.solution.day_cost // 2 or HUGE)]

    def _group_of(self) -> Ints:
        return ints((self.solution.nodes.route[self._movable] - self.problem.sessions) // 2)

    def _evaluate_group(self, group: int) -> None:
        head, rng = self._heads[group], self._context.rng
        _evaluate_route(self.solution, head, self._movable, self._changes, rng)

    def _make_move(self, one: int, other: int) -> None:
        a, b = self._movable[[one, other]]
        _make_move(self.solution, self.costs, a, b, self._context.rng)
        if len(self.problem.precedes):
            self._changed_groups = set(range(self.groups))  # Precedence can reach any route.

    def _anneal_pair(self, one: int, other: int, cooling: Cooling, limit: int) -> int:
        a, b = self._heads[[one, other]]
        return _anneal_pair(self.solution, self.costs, a, b, cooling, self._context.rng, limit)

    def _report(self, temperature: float | None = None) -> None:
        self.offer_best(self._incumbent, self._context.name)
        self._context.trace(self.plan_cost(CURRENT), temperature)


@inner
def _exchange(solution: Solution, a: int, b: int, rng: Ints) -> int:
    """Exchange two nodes, without committing. Returns the change in cost, or HUGE if infeasible."""
    nodes, rules, depot = solution.nodes, solution.timing.sessions, solution.sessions
    if nodes[a].route == nodes[b].route or min(a, b) >= depot:
        return HUGE
    a_head, b_head = nodes[nodes[a].route], nodes[nodes[b].route]
    moved = rules[min(a, depot), LOAD] - rules[min(b, depot), LOAD]
    if max(a_head.route_load - moved, b_head.route_load + moved) > solution.timing.capacity:
        return HUGE
    if a_head.route_size == 0 or b_head.route_size == 0:
        return HUGE  # A route that has been emptied is not used again.
    interchange(solution, a, int(a < depot), b, int(b < depot), rng)
    return change_since_commit(solution)


@inner
def _accept(solution: Solution, costs: Ints, a_head: int, b_head: int, change: int) -> None:
    commit(solution)
    costs[CURRENT] += change + two_opt(solution, a_head) + two_opt(solution, b_head)
    if costs[CURRENT] < costs[BEST]:
        costs[BEST] = costs[CURRENT]
        save_best(solution)


@kernel
def _evaluate_route(solution: Solution, head: int, movable: Ints, changes: Ints, rng: Ints) -> None:
    """Fill one route's rows and columns of `changes` (movable, movable)."""
    for row, a in enumerate(movable):
        if solution.nodes[a].route == head:
            for column, b in enumerate(movable):
                changes[row, column] = changes[column, row] = _exchange(solution, a, b, rng)
                roll_back(solution)


@kernel
def _make_move(solution: Solution, costs: Ints, a: int, b: int, rng: Ints) -> None:
    a_head, b_head = solution.nodes[a].route, solution.nodes[b].route
    change = _exchange(solution, a, b, rng)
    if change < HUGE:
        _accept(solution, costs, a_head, b_head, change)
    roll_back(solution)


@inner
def _node_at(solution: Solution, head: int, rank: int) -> int:
    node = head
    for _ in range(rank):
        node = solution.nodes[node].next
    return node


@kernel
def _anneal_pair(
    solution: Solution, costs: Ints, a: int, b: int, cooling: Cooling, rng: Ints, limit: int
) -> int:
    """Try up to `limit` moves between the routes with heads `a` and `b`. Returns how many."""
    tried, i, j = 0, 0, 0
    while i <= solution.nodes[a].route_size and tried < limit:
        if j > solution.nodes[b].route_size:
            i, j = i + 1, 0
            continue
        change = _exchange(solution, _node_at(solution, a, i), _node_at(solution, b, j), rng)
        if change < HUGE:
            tried, best = tried + 1, costs[BEST]
            if metropolis_step(cooling, change, rng):
                _accept(solution, costs, a, b, change)
            cool(cooling, costs[BEST] < best)
        roll_back(solution)
        j += 1
    return tried
