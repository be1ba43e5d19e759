"""Osman's (1991) search of the 1-interchange, on any partition into groups: routes or clusters.

A move exchanges two members of different groups. Each group also has a null member, which makes
the exchange a shift. The members are numbered first, and then the groups' null members.
"""

from abc import ABC, abstractmethod
from itertools import combinations

import numpy as np

from hybridsched.core.arrays import HUGE, Flags, Ints, ints
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.published.context import Context
from hybridsched.heuristics.published.cooling import NOW, UNCHANGED, Cooling
from hybridsched.heuristics.published.tabu_list import TabuList, forbid, is_admissible, oldest_tabu

MAX_MEMBERS = 2000  # The change in cost of every move is kept, in a square table.


class InterchangeSearch(ABC):
    """An iteration is one feasible move tried in annealing, and one move made in tabu search."""

    costs: Ints  # (2): the CURRENT and the BEST.

    def __init__(self, context: Context, groups: int) -> None:
        self._context, self.groups = context, groups
        # The thesis keeps the best move of each pair of groups. Here all are kept, by pair of
        # members, because a move's tabu status changes even while its groups do not.
        self._changes = np.full((context.size + groups, context.size + groups), HUGE)
        self._changed_groups = set(range(groups))
        self._last_pair = 0  # The pair of groups of the last move.
        self._tabu_steps = 0
        self.stalled = 0  # Tabu steps since the best solution last improved.

    @property
    def best_cost(self) -> int:
        return int(self.costs[BEST])

    @property
    @abstractmethod
    def capacity_ratio(self) -> float:
        """The share of the capacity that is used."""

    @abstractmethod
    def _group_of(self) -> Ints:
        """Each member's group, with the null members'."""

    @abstractmethod
    def _evaluate_group(self, group: int) -> None:
        """Fill a group's rows and columns of `_changes`. An infeasible move gets HUGE."""

    @abstractmethod
    def _make_move(self, one: int, other: int) -> None: ...

    @abstractmethod
    def _anneal_pair(self, one: int, other: int, cooling: Cooling, limit: int) -> int:
        """Try up to `limit` moves between two groups. Returns how many."""

    @abstractmethod
    def _report(self, temperature: float | None = None) -> None:
        """Offer the best solution, and trace the current one."""

    def feasible_changes(self) -> Ints:
        """The change in cost of each feasible move."""
        self._update_changes()
        changes = self._changes[np.triu_indices(len(self._changes), 1)]
        return ints(changes[changes < HUGE])

    def cycle(self, cooling: Cooling) -> bool:
        """Try every move once, with the groups in a new order. Returns whether no cost changed."""
        context, frozen = self._context, True
        for a, b in combinations(context.random.permutation(self.groups).tolist(), 2):
            if (limit := min(context.iterations_left(), HUGE)) <= 0:
                break
            unchanged = cooling.counts[UNCHANGED]
            tried = self._anneal_pair(a, b, cooling, limit)
            context.iterations += tried
            frozen &= cooling.counts[UNCHANGED] == unchanged + tried
        self._report(float(cooling.temperatures[NOW]))
        return bool(frozen)

    def tabu_step(self, tabu: TabuList, tenure: int, first_improving: bool) -> None:
        """Make the best admissible move or, with `first_improving`, the next one that improves."""
        best, oldest = self.best_cost, oldest_tabu(self._tabu_steps, tenure)
        self._context.iterations += 1
        self._tabu_steps += 1
        a, b, changes, group = self._moves()
        member = np.minimum(np.arange(len(group)), self._context.size)
        exchanges = member[a], group[a], member[b], group[b]
        allowed = is_admissible(tabu, exchanges, oldest, self.costs[CURRENT] + changes, best)
        if allowed.any():
            move = self._choose(group[a], group[b], changes, allowed, first_improving)
            i, j = a[move], b[move]
            exchange = member[i], group[i], member[j], group[j]
            forbid(tabu, exchange, self._tabu_steps, self.costs[CURRENT])
            self._make_move(i, j)
        self.stalled = self.stalled + 1 if self.best_cost == best else 0
        self._report()

    def descent_step(self, first_improving: bool) -> bool:
        """Make the best move, or the next that improves. Returns false if none improves."""
        a, b, changes, group = self._moves()
        if not (changes < 0).any():
            return False
        self._context.iterations += 1
        move = self._choose(group[a], group[b], changes, changes < 0, first_improving)
        self._make_move(a[move], b[move])
        self._report()
        return True

    def _moves(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Each feasible move's two members and its change in cost; and each member's group."""
        self._update_changes()
        group = self._group_of()
        a, b = np.nonzero((self._changes < HUGE) & (group[:, None] < group))
        return a, b, self._changes[a, b], group

    def _choose(
        self, a: Ints, b: Ints, changes: Ints, allowed: Flags, first_improving: bool
    ) -> int:
        """The index of the move to make, of those between the groups `a` and `b`."""
        pairs, improving, rank = a * self.groups + b, changes < 0, changes
        if first_improving and (allowed & improving).any():
            # The scan of the pairs of groups goes on from that of the last move.
            allowed, rank = allowed & improving, (pairs - self._last_pair) % self.groups**2
        move = int(np.where(allowed, rank, HUGE).argmin())
        self._last_pair, self._changed_groups = int(pairs[move]), {int(a[move]), int(b[move])}
        return move

    def _update_changes(self) -> None:
        for group in sorted(self._changed_groups):
            if not self._context.budget.over:
                self._evaluate_group(group)
        self._changed_groups = set()
