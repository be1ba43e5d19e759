"""Runs tabu search and simulated annealing on working days, with λ-interchange moves."""

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import kernel
from hybridsched.heuristics.common.local_search import (
    BEST,
    CURRENT,
    LocalSearch,
    Rule,
    local_search,
    register_moves,
)
from hybridsched.heuristics.days import interchange
from hybridsched.heuristics.days.conversion import from_schedule, offer
from hybridsched.heuristics.days.solution import Solution, cost_and_days
from hybridsched.heuristics.days.undo_log import reset_to
from hybridsched.runtime.incumbent import Incumbent

register_moves(Solution, interchange)


@kernel
def _search(solution: Solution, costs: Ints, rng: Ints, rule: Rule, iterations: int) -> None:
    local_search(solution, costs, rng, rule, iterations)


class DaySearch(LocalSearch):
    """Starts from the incumbent. If days count first, one costs more than any move could save."""

    def __init__(self, data: DayData, incumbent: Incumbent) -> None:
        self.problem, self._data = data.problem, data
        day_cost = min(incumbent.cost + 1, 2**44) if self.problem.fewest_days else 0
        self.solution = from_schedule(data, incumbent.best.schedule)._replace(day_cost=day_cost)
        cost, days = cost_and_days(self.solution, CURRENT)
        self.costs = zeros(2) + (cost + day_cost * days)

    def run(self, rng: Ints, rule: Rule, iterations: int) -> None:
        _search(self.solution, self.costs, rng, rule, iterations)

    def plan_cost(self, which: int) -> int:
        return cost_and_days(self.solution, which)[0]

    def return_to_best(self) -> None:
        reset_to(self.solution, BEST)
        self.costs[CURRENT] = self.costs[BEST]

    def offer_best(self, incumbent: Incumbent, found_by: str) -> None:
        offer(self._data, incumbent, self.solution, found_by)
