"""The 1-interchange on days from a base, searched as in chapter 5 of Osman's thesis.

A move exchanges two members of different routes. A member is a session, or a route's null
customer, which makes the exchange a shift. Each accepted move is followed by 2-opt on both routes.
"""

from itertools import combinations

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inner, kernel
from hybridsched.core.timing import LOAD
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.days.interchange import Days, change_since_commit, interchange, two_opt
from hybridsched.heuristics.days.search import day_price_of, new_days, offer, score_of
from hybridsched.heuristics.days.solution import (
    CARRIED,
    COUNT,
    END,
    NEXT,
    ROUTE,
    Board,
    commit,
    depot,
    figures,
    roll_back,
    save_best,
)
from hybridsched.heuristics.published.cooling import NOW, UNCHANGED, Cooling, accepts, cool
from hybridsched.heuristics.published.order_search import Context
from hybridsched.heuristics.published.tabu_list import BOTH, LEVEL, NEW_BEST

MAX_SESSIONS = 2000  # The change of every move is kept, in a square table.


class RouteSearch:
    """An iteration is one feasible move tried in annealing, and one move made in tabu search."""

    def __init__(self, context: Context, work: DayData) -> None:
        self._context, self._work = context, work
        best, sessions = context.incumbent.best, work.problem.sessions
        self._days = new_days(work, best.schedule, day_price_of(work, context.incumbent))
        self._nodes, self._scores = self._days.board.nodes, zeros(2) + score_of(self._days)
        self.routes, self.steps, self.stalled = best.days, 0, 0
        self._heads = sessions + 2 * np.arange(self.routes)
        self._members = ints(np.append(np.arange(sessions), self._heads))
        # The thesis keeps each pair of routes' best move; keeping all lets tabu status change.
        self._changes = np.full((len(self._members),) * 2, HUGE)
        self._stale = set(self._heads.tolist())
        self._left_at = np.full((sessions + 1, self.routes), -HUGE)  # TABL; the last row is null.
        self._levels = np.full(sessions + 1, HUGE)
        self._pair = 0

    @property
    def best_cost(self) -> int:
        return int(self._scores[BEST])

    @property
    def fullness(self) -> float:
        """The capacity ratio: of the load or, where there is none, of the day's length."""
        timing, nodes, heads = self._work.timing, self._nodes, self._heads
        used = nodes[heads, CARRIED] if timing.capacity else nodes[heads + 1, END]
        return float(used.mean() / max(1, timing.capacity or timing.day_length))

    def feasible_changes(self) -> Ints:
        """One cycle of moves without making any. Those that save or cost a day are left out."""
        self._evaluate()
        changes = self._changes[np.triu_indices(len(self._members), 1)]
        return ints(changes[np.abs(changes) < (self._days.day_price // 2 or HUGE)])

    def cycle(self, cooling: Cooling) -> bool:
        """Try every move once, with the routes in a new order. Says whether nothing changed."""
        context, frozen = self._context, True
        for one, other in combinations(context.random.permutation(self._heads).tolist(), 2):
            if (left := context.left()) <= 0:
                break
            unchanged, limit = cooling.counts[UNCHANGED], int(min(left, HUGE))
            tried = _anneal_pair(self._days, one, other, cooling, self._scores, context.rng, limit)
            context.iterations += tried
            frozen &= cooling.counts[UNCHANGED] == unchanged + tried
        self._report(float(cooling.temperatures[NOW]))
        return bool(frozen)

    def tabu_step(self, tenure: int, restriction: int, aspiration: int, first: bool) -> None:
        """Make the best admissible move or, with `first`, the next in sequence that gains."""
        self._evaluate()
        self._context.iterations += 1
        self.steps, self.stalled, best = self.steps + 1, self.stalled + 1, self.best_cost
        sessions = self._work.problem.sessions
        route, row = (
            (self._nodes[self._members, ROUTE] - sessions) // 2,
            self._members.clip(0, sessions),
        )
        a, b = np.nonzero((self._changes < HUGE) & (route[:, None] < route))
        change, recent = self._changes[a, b], self.steps - self._left_at <= tenure
        returns = recent[row[a], route[b]], recent[row[b], route[a]]
        allowed = ~(returns[0] & returns[1] if restriction == BOTH else returns[0] | returns[1])
        if aspiration == NEW_BEST:
            allowed |= self._scores[CURRENT] + change < best
        if aspiration == LEVEL:
            allowed |= self._scores[CURRENT] + change < self._levels[row[[a, b]]].min(axis=0)
        if allowed.any():
            pair, gains = route[a] * self.routes + route[b], allowed & (change < 0)
            rank = (pair - self._pair) % self.routes**2 if first and gains.any() else change
            move = np.where(gains if gains.any() else allowed, rank, HUGE).argmin()
            chosen, self._pair = [a[move], b[move]], int(pair[move])
            self._left_at[row[chosen], route[chosen]] = self.steps
            self._levels[row[chosen]] = self._scores[CURRENT]
            self._stale = set(self._heads[route[chosen]].tolist())
            one, other = self._members[chosen].tolist()
            _make(self._days, one, other, self._scores, self._context.rng)
        self.stalled *= self.best_cost == best
        self._report()

    def _evaluate(self) -> None:
        """Work out the moves of the routes that have changed."""
        if len(self._work.problem.precedes) and self._stale:
            self._stale = set(self._heads.tolist())  # A rule ties routes together.
        for head in sorted(self._stale):
            if not self._context.budget.over:
                _evaluate_route(self._days, head, self._members, self._changes, self._context.rng)
        self._stale = set()

    def _report(self, temperature: float | None = None) -> None:
        context = self._context
        offer(self._work, context.incumbent, self._days.board.best, context.name)
        context.note(figures(self._nodes)[0], temperature)


@inner
def _exchange(days: Days, a: int, b: int, rng: Ints) -> int:
    """Exchange two members, without committing. HUGE if that is no move, or breaks a rule."""
    board, home = days.board, depot(days.board)
    one, other = board.nodes[a, ROUTE], board.nodes[b, ROUTE]
    shifted = board.timing.sessions[min(a, home), LOAD] - board.timing.sessions[min(b, home), LOAD]
    heaviest = max(board.nodes[one, CARRIED] - shifted, board.nodes[other, CARRIED] + shifted)
    if one == other or min(a, b) >= home or heaviest > board.timing.capacity:
        return HUGE
    if min(board.nodes[one, COUNT], board.nodes[other, COUNT]) == 0:
        return HUGE  # A route that has been emptied is gone.
    interchange(board, a, int(a < home), b, int(b < home), rng)
    return change_since_commit(days)


@inner
def _accept(days: Days, one: int, other: int, change: int, scores: Ints) -> None:
    commit(days.board)
    scores[CURRENT] += change + two_opt(days, one) + two_opt(days, other)
    if scores[CURRENT] < scores[BEST]:
        scores[BEST] = scores[CURRENT]
        save_best(days.board)


@kernel
def _evaluate_route(days: Days, head: int, members: Ints, changes: Ints, rng: Ints) -> None:
    for row, a in enumerate(members):
        if days.board.nodes[a, ROUTE] == head:
            for column, b in enumerate(members):
                changes[row, column] = changes[column, row] = _exchange(days, a, b, rng)
                roll_back(days.board)


@kernel
def _make(days: Days, a: int, b: int, scores: Ints, rng: Ints) -> None:
    one, other = days.board.nodes[a, ROUTE], days.board.nodes[b, ROUTE]
    change = _exchange(days, a, b, rng)
    if change < HUGE:
        _accept(days, one, other, change, scores)
    roll_back(days.board)


@inner
def _member(board: Board, head: int, place: int) -> int:
    for _ in range(place):
        head = board.nodes[head, NEXT]
    return head


@kernel
def _anneal_pair(
    days: Days, one: int, other: int, cooling: Cooling, scores: Ints, rng: Ints, most: int
) -> int:
    """Try the moves between two routes in turn, each at its own temperature. Returns how many."""
    board, tried, i, j = days.board, 0, 0, 0
    while i <= board.nodes[one, COUNT] and tried < most:
        if j > board.nodes[other, COUNT]:
            i, j = i + 1, 0
            continue
        change = _exchange(days, _member(board, one, i), _member(board, other, j), rng)
        if change < HUGE:
            tried, best = tried + 1, scores[BEST]
            if accepts(cooling, change, rng):
                _accept(days, one, other, change, scores)
            cool(cooling, scores[BEST] < best)
        roll_back(board)
        j += 1
    return tried
