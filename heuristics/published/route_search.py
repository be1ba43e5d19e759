"""The 1-interchange on days from a base, searched as in chapter 5 of Osman (1991).

A move exchanges two nodes of different routes. A route's head stands for its null customer, which
makes the exchange a shift. Each accepted move is followed by 2-opt on both routes.
"""

from itertools import combinations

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
from hybridsched.heuristics.published.cooling import NOW, UNCHANGED, Cooling, cool, metropolis_step
from hybridsched.heuristics.published.order_search import MethodContext
from hybridsched.heuristics.published.tabu_list import TabuList, forbid, is_admissible, oldest_tabu

MAX_SESSIONS = 2000  # The change in cost of every move is kept, in a square table.


class RouteSearch(DaySearch):
    """An iteration is one feasible move tried in annealing, and one move made in tabu search."""

    def __init__(self, context: MethodContext, data: DayData) -> None:
        super().__init__(data, context.incumbent)
        self._context, self.routes = context, context.incumbent.best.days
        self._heads = self.problem.sessions + 2 * np.arange(self.routes)
        self._movable = ints(np.append(np.arange(self.problem.sessions), self._heads))
        # The thesis keeps the best move of each pair of routes. Here all are kept, by pair of
        # movable nodes, because a move's tabu status changes even while its routes do not.
        self._changes = np.full((len(self._movable), len(self._movable)), HUGE)
        self._changed_routes = set(self._heads.tolist())
        self._last_pair = 0  # The pair of routes of the last move.
        self._tabu_steps = 0
        self.stalled = 0  # Tabu steps since the best plan last improved.

    @property
    def best_cost(self) -> int:
        return int(self.costs[BEST])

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
        self._update_changes()
        changes = self._changes[np.triu_indices(len(self._movable), 1)]
        return ints(changes[np.abs(changes) < (self.solution.day_cost // 2 or HUGE)])

    def cycle(self, cooling: Cooling) -> bool:
        """Try every move once, with the routes in a new order. Returns whether no cost changed."""
        context, frozen = self._context, True
        for a, b in combinations(context.random.permutation(self._heads).tolist(), 2):
            if (limit := min(context.iterations_left(), HUGE)) <= 0:
                break
            unchanged = cooling.counts[UNCHANGED]
            tried = _anneal_pair(self.solution, self.costs, a, b, cooling, context.rng, limit)
            context.iterations += tried
            frozen &= cooling.counts[UNCHANGED] == unchanged + tried
        self._report(float(cooling.temperatures[NOW]))
        return bool(frozen)

    def tabu_step(self, tabu: TabuList, tenure: int, first_improving: bool) -> None:
        """Make the best admissible move or, with `first_improving`, the next one that improves."""
        self._update_changes()
        best, oldest = self.best_cost, oldest_tabu(self._tabu_steps, tenure)
        self._context.iterations += 1
        self._tabu_steps += 1
        session = np.minimum(self._movable, self.problem.depot)
        route = (self.solution.nodes.route[self._movable] - self.problem.sessions) // 2
        a, b = np.nonzero((self._changes < HUGE) & (route[:, None] < route))
        exchanges, changes = (session[a], route[a], session[b], route[b]), self._changes[a, b]
        allowed = is_admissible(tabu, exchanges, oldest, self.costs[CURRENT] + changes, best)
        if allowed.any():
            pairs, improving, rank = route[a] * self.routes + route[b], changes < 0, changes
            if first_improving and (allowed & improving).any():
                # The scan of the pairs of routes goes on from that of the last move.
                allowed, rank = allowed & improving, (pairs - self._last_pair) % self.routes**2
            move = np.where(allowed, rank, HUGE).argmin()
            i, j, self._last_pair = a[move], b[move], int(pairs[move])
            exchange = session[i], route[i], session[j], route[j]
            forbid(tabu, exchange, self._tabu_steps, self.costs[CURRENT])
            self._changed_routes = set(self._heads[route[[i, j]]].tolist())
            _make_move(
                self.solution, self.costs, self._movable[i], self._movable[j], self._context.rng
            )
        self.stalled = self.stalled + 1 if self.best_cost == best else 0
        self._report()

    def _update_changes(self) -> None:
        """Evaluate the moves of the routes that have changed."""
        if len(self.problem.precedes) and self._changed_routes:
            self._changed_routes = set(self._heads.tolist())  # Precedence can reach any route.
        for head in sorted(self._changed_routes):
            if not self._context.budget.over:
                _evaluate_route(
                    self.solution, head, self._movable, self._changes, self._context.rng
                )
        self._changed_routes = set()

    def _report(self, temperature: float | None = None) -> None:
        self.offer_best(self._context.incumbent, self._context.name)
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
