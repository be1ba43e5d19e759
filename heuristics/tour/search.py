"""Runs chained Lin–Kernighan under tabu search or simulated annealing, or as a plain descent."""

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import kernel
from hybridsched.core.neighbours import SearchData
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.common import local_search
from hybridsched.heuristics.common.local_search import BEST, LocalSearch, Rule
from hybridsched.heuristics.tour import chained_lk, lin_kernighan
from hybridsched.heuristics.tour.array_tour import order_of
from hybridsched.heuristics.tour.chained_lk import ChainedLk
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

_NODES_PER_SLICE = 64

local_search.register_moves(ChainedLk, chained_lk)


@kernel
def _search(solution: ChainedLk, costs: Ints, rng: Ints, rule: Rule, iterations: int) -> None:
    local_search.local_search(solution, costs, rng, rule, iterations)


def descend_from(solution: ChainedLk, tour: Ints, budget: Budget) -> Ints:
    """The order that Lin–Kernighan reaches from a tour. The budget is checked between slices."""
    costs = zeros(2) + chained_lk.load(solution, order_of(tour))
    for start in range(0, len(tour), _NODES_PER_SLICE):
        if not budget.over:
            lin_kernighan.activate_all(solution.work, tour[start : start + _NODES_PER_SLICE])
            _search(solution, costs, zeros(1), Rule(), 1)
    return order_of(solution.best)


class TourSearch(LocalSearch):
    moves_descend = True

    def __init__(self, data: SearchData, start: Schedule) -> None:
        self.problem = data.problem
        self.solution = chained_lk.new_chained_lk(data)
        self.costs = zeros(2) + chained_lk.load(self.solution, start.order)

    def run(self, rng: Ints, rule: Rule, iterations: int) -> None:
        _search(self.solution, self.costs, rng, rule, iterations)

    def return_to_best(self) -> None:
        self.costs[:] = chained_lk.load(self.solution, order_of(self.solution.best))

    def offer_best(self, incumbent: Incumbent, found_by: str) -> None:
        if self.costs[BEST] < incumbent.cost:
            incumbent.offer_order(order_of(self.solution.best), found_by)
