"""The steps that the published methods take on one order, and the run that they share."""

from functools import partial

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.assignment import assign
from hybridsched.core.changeovers import Changeovers
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.idle import routes
from hybridsched.heuristics.published import candidate_list, neighbourhood
from hybridsched.heuristics.published.candidate_list import Candidates
from hybridsched.heuristics.published.context import Context
from hybridsched.heuristics.published.cooling import NOW, Cooling, run_chain
from hybridsched.heuristics.published.neighbourhood import Neighbourhood
from hybridsched.heuristics.published.tabu_list import TabuList, forbid, oldest_tabu
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.runtime.pacing import Pacer


class MethodContext(Context):
    """One run of a published method on sessions: what it is given, and what its searches share."""

    def __init__(
        self,
        name: str,
        problem: Problem,
        changeovers: Changeovers,
        incumbent: Incumbent,
        budget: Budget,
        rng: Ints,
    ) -> None:
        super().__init__(name, incumbent, budget, rng, problem.sessions, float(problem.step))
        self.problem, self.changeovers, self.incumbent = problem, changeovers, incumbent

    def random_schedule(self) -> Schedule:
        return assign(self.problem, self.random.permutation(self.problem.sessions))


class OrderSearch:
    """An iteration is one move tried in annealing, and one move made in tabu search."""

    def __init__(self, context: MethodContext, start: Schedule) -> None:
        self._context = context
        self._pacer = Pacer(Budget(context.budget.deadline, None, context.budget.stop))
        self._solution = neighbourhood.new_solution(context.problem, context.changeovers, start)
        self._reported_best = self.best_cost
        self._tabu_steps = 0
        self.stalled = 0  # Tabu steps since this search last improved on its best.
        self._report()

    @property
    def cost(self) -> int:
        return int(self._solution.costs[CURRENT])

    @property
    def best_cost(self) -> int:
        return int(self._solution.costs[BEST])

    @property
    def sessions(self) -> Ints:
        return self._solution.routes.order[routes.SESSION, 1:-1].copy()

    def schedule(self, which: int = CURRENT) -> Schedule:
        schedule = routes.to_schedule(self._solution.routes, which)
        return (
            schedule if self._solution.has_idle else assign(self._context.problem, schedule.order)
        )

    def restart_from(self, schedule: Schedule) -> None:
        """Go on from another schedule, without forgetting the best."""
        routes.load(self._solution.routes, self._solution.costs, schedule)
        self.stalled = 0
        self._report()

    def rises(self, moves: Ints) -> Ints:
        """The changes in cost of those moves that would raise it."""
        changes = zeros(len(moves))
        neighbourhood.evaluate_each(self._solution, moves, False, changes)
        return changes[changes > 0]

    def chain(
        self, moves: Neighbourhood, cooling: Cooling, length: int, patience: int = HUGE
    ) -> None:
        """Try moves by the Metropolis criterion, until `patience` in a row change no cost."""
        context = self._context
        chain = partial(run_chain, self._solution, moves, cooling, context.rng, patience)
        context.iterations += self._pacer.run(chain, min(length, context.iterations_left()))
        self._report(float(cooling.temperatures[NOW]))

    def best_move(
        self, moves: Neighbourhood, tabu: TabuList, tenure: int, into: Candidates | None = None
    ) -> Ints | None:
        """The best admissible move of a neighbourhood, or of a candidate list filled from it."""
        into = into or candidate_list.new_candidates(None)
        oldest = oldest_tabu(self._tabu_steps, tenure)
        scan = partial(candidate_list.examine, self._solution, moves, tabu, oldest, into)
        self._pacer.run(scan, neighbourhood.size_of(moves))
        return candidate_list.best_admissible(into)

    def tabu_step(self, move: Ints | None, tabu: TabuList) -> None:
        """Make a move and forbid its reversal. Without a move, the iteration still counts."""
        self._context.iterations += 1
        self._tabu_steps += 1
        self.stalled += 1
        if move is not None:
            forbid(
                tabu, neighbourhood.as_exchange(self._solution, move), self._tabu_steps, self.cost
            )
            neighbourhood.evaluate_each(self._solution, move[None], True, zeros(1))
        self._report()

    def _report(self, temperature: float | None = None) -> None:
        if self.best_cost < self._reported_best:
            self._reported_best, self.stalled = self.best_cost, 0
        if self.best_cost < self._context.incumbent.cost:
            self._context.incumbent.offer(self.schedule(BEST), self._context.name)
        self._context.trace(self.cost, temperature)
