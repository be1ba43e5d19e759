"""Runs tabu search and simulated annealing on the order and the receivers' routes together."""

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.jit import kernel
from hybridsched.core.neighbours import SearchData
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.common.local_search import (
    BEST,
    CURRENT,
    LocalSearch,
    Rule,
    local_search,
    register_moves,
)
from hybridsched.heuristics.idle import moves, routes
from hybridsched.heuristics.idle.routes import Rota
from hybridsched.runtime.incumbent import Incumbent

register_moves(Rota, moves, routes)


@kernel
def _search(solution: Rota, costs: Ints, rng: Ints, rule: Rule, iterations: int) -> None:
    local_search(solution, costs, rng, rule, iterations)


class IdleSearch(LocalSearch):
    def __init__(self, data: SearchData, start: Schedule) -> None:
        self.problem = data.problem
        self.solution = routes.new_rota(self.problem, data.neighbours.after)
        self.costs = zeros(2) + routes.load(self.solution, start, self.problem.home)

    def run(self, rng: Ints, rule: Rule, iterations: int) -> None:
        _search(self.solution, self.costs, rng, rule, iterations)

    def current_schedule(self) -> Schedule:
        return routes.current_schedule(self.solution)

    def return_to_best(self) -> None:
        best = routes.best_schedule(self.solution)
        self.costs[:] = routes.load(self.solution, best, self.problem.home)
        self.reoptimise()

    def reoptimise(self) -> None:
        """Give the current order its best receivers, which the moves would find only slowly."""
        schedule = assign(self.problem, self.current_schedule().order)
        if schedule_cost(self.problem, schedule) < self.costs[CURRENT]:
            routes.jump(self.solution, self.costs, schedule, self.problem.home)

    def offer_best(self, incumbent: Incumbent, found_by: str) -> None:
        if self.costs[BEST] < incumbent.cost:
            incumbent.offer(routes.best_schedule(self.solution), found_by)
