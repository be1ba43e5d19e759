"""Runs tabu search and simulated annealing on a tour, with chained Lin–Kernighan moves."""

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import kernel
from hybridsched.core.neighbours import SearchData
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.common.local_search import (
    BEST,
    LocalSearch,
    Rule,
    local_search,
    register_moves,
)
from hybridsched.heuristics.tour import chained_lk
from hybridsched.heuristics.tour.chained_lk import ChainedLk, load, new_chained_lk, order_of
from hybridsched.runtime.incumbent import Incumbent

register_moves(ChainedLk, chained_lk)


@kernel
def search_tour(tour: ChainedLk, costs: Ints, rng: Ints, rule: Rule, iterations: int) -> None:
    local_search(tour, costs, rng, rule, iterations)


class TourSearch(LocalSearch):
    moves_descend = True

    def __init__(self, data: SearchData, start: Schedule) -> None:
        self.problem = data.problem
        self.tour = new_chained_lk(data.costs, data.neighbours, self.problem.symmetric)
        self.costs = zeros(2) + load(self.tour, start.order)

    def run(self, rng: Ints, rule: Rule, iterations: int) -> None:
        search_tour(self.tour, self.costs, rng, rule, iterations)

    def return_to_best(self) -> None:
        self.costs[:] = load(self.tour, order_of(self.tour.best))

    def offer_best(self, incumbent: Incumbent, found_by: str) -> None:
        if self.costs[BEST] < incumbent.cost:
            incumbent.offer_order(order_of(self.tour.best), found_by)
