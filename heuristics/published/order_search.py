"""One running search: the steps that the methods are made of, and the rules for stopping."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints
from hybridsched.core.assignment import assign
from hybridsched.core.changeovers import Changeovers
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.idle.routes import SESSION, jump
from hybridsched.heuristics.published import neighbourhood
from hybridsched.heuristics.published.candidate_list import Candidates, examine
from hybridsched.heuristics.published.cooling import NOW, Cooling, run_chain
from hybridsched.heuristics.published.neighbourhood import Neighbourhood
from hybridsched.heuristics.published.tabu_list import TabuList, forbid
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer


@dataclass
class Context:
    """What a method is given, and what its searches share."""

    name: str
    problem: Problem
    costs: Changeovers
    incumbent: Incumbent
    budget: Budget
    rng: Ints
    random: np.random.Generator = field(init=False)
    iterations: int = 0

    def __post_init__(self) -> None:
        self.random = np.random.default_rng(self.rng.view(np.uint64))

    def note(self, cost: int, temperature: float | None = None) -> None:
        self.incumbent.count_iterations(
            self.iterations - self.incumbent.iterations, cost, temperature
        )

    def random_schedule(self) -> Schedule:
        return assign(self.problem, self.random.permutation(self.problem.sessions))

    def left(self, own_limit: float | None = None) -> float:
        """The iterations that remain. The caller's count replaces the method's own limit."""
        limit = own_limit if self.budget.iterations is None else self.budget.iterations
        return 0 if self.budget.over else (HUGE if limit is None else limit) - self.iterations


class Search:
    """An iteration is one move tried in annealing, and one move made in tabu search."""

    def __init__(self, context: Context, start: Schedule) -> None:
        self._context = context
        self._pacer = Pacer(Budget(context.budget.deadline, None, context.budget.stop))
        self._order = neighbourhood.new_order(context.problem, context.costs, start)
        self._best = self.best_cost
        self.steps = 0
        self.stalled = 0  # Tabu steps since this search last improved on its best.
        self._report()

    @property
    def cost(self) -> int:
        return int(self._order.scores[CURRENT])

    @property
    def best_cost(self) -> int:
        return int(self._order.scores[BEST])

    @property
    def sessions(self) -> Ints:
        return ints(self._order.rota.line[SESSION, 1:-1])

    def schedule(self, which: int = CURRENT) -> Schedule:
        return neighbourhood.schedule_of(self._order, self._context.problem, which)

    def jump(self, schedule: Schedule) -> None:
        jump(self._order.rota, self._order.scores, schedule, self._context.problem.home)
        self.stalled = 0
        self._report()

    def rises(self, moves: Ints) -> Ints:
        """The changes of those moves that would go uphill."""
        changes = neighbourhood.changes(self._order, moves)
        return changes[changes > 0]

    def chain(
        self, moves: Neighbourhood, cooling: Cooling, length: int, patience: int = HUGE
    ) -> None:
        """Try moves under the Metropolis rule."""
        context = self._context
        work = partial(run_chain, self._order, moves, cooling, context.rng, patience)
        context.iterations += self._pacer.run(work, min(length, context.left()))
        self._report(float(cooling.temperatures[NOW]))

    def examine(
        self, moves: Neighbourhood, tabu: TabuList, tenure: int, into: Candidates
    ) -> Candidates:
        oldest = max(1, self.steps + 1 - tenure)
        work = partial(examine, self._order, moves, tabu, oldest, into)
        self._pacer.run(work, neighbourhood.size_of(moves))
        return into

    def step(self, move: Ints | None, tabu: TabuList) -> None:
        """Make a move and forbid its return. With none, an iteration passes."""
        self._context.iterations += 1
        self.steps += 1
        self.stalled += 1
        if move is not None:
            forbid(tabu, self._order.rota.line[SESSION], move, self.steps, self.cost)
            neighbourhood.changes(self._order, move[None], made=True)
        self._report()

    def _report(self, temperature: float | None = None) -> None:
        context = self._context
        if self.best_cost < self._best:
            self._best, self.stalled = self.best_cost, 0
        if self.best_cost < context.incumbent.cost:
            context.incumbent.offer(self.schedule(BEST), context.name)
        context.note(self.cost, temperature)
