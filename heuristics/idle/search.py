"""Runs tabu search and simulated annealing on the order and the receivers' routes together."""

from hybridsched.core.arrays import HUGE, Ints, ints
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
from hybridsched.heuristics.idle import moves, routes, segments
from hybridsched.heuristics.idle.routes import Routes
from hybridsched.runtime.incumbent import Incumbent

register_moves(Routes, moves, routes, segments)


@kernel
def _search(solution: Routes, costs: Ints, rng: Ints, rule: Rule, iterations: int) -> None:
    local_search(solution, costs, rng, rule, iterations)


class IdleSearch(LocalSearch):
    def __init__(self, data: SearchData, start: Schedule) -> None:
        self.problem = data.problem
        self.solution = routes.new_routes(self.problem, data.neighbours.after)
        self.costs = ints([HUGE, HUGE])
        routes.load(self.solution, self.costs, start)

    def run(self, rng: Ints, rule: Rule, iterations: int) -> None:
        _search(self.solution, self.costs, rng, rule, iterations)

    def current_schedule(self) -> Schedule:
        return routes.to_schedule(self.solution, CURRENT)

    def return_to_best(self) -> None:
        routes.load(self.solution, self.costs, routes.to_schedule(self.solution, BEST))
        self.reoptimise()

    def reoptimise(self) -> None:
        """Give the current order its best receivers, which the moves would find only slowly."""
        schedule = assign(self.problem, self.current_schedule().order)
        if schedule_cost(self.problem, schedule) < self.costs[CURRENT]:
            routes.load(self.solution, self.costs, schedule)

    def offer_best(self, incumbent: Incumbent, found_by: str) -> None:
        if self.costs[BEST] < incumbent.cost:
            incumbent.offer(routes.to_schedule(self.solution, BEST), found_by)
