"""Multiple tabu search (Watcharasitthiwat, Pothiya and Wardkein, 2008).

Several searches take turns, restart and exchange plans. The source leaves most details open.
"""

from dataclasses import dataclass

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.assignment import assign
from hybridsched.core.problem import Schedule
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.published.method import PublishedMethod
from hybridsched.heuristics.published.neighbourhood import new_neighbourhood
from hybridsched.heuristics.published.order_search import MethodContext, OrderSearch
from hybridsched.heuristics.published.parameters import integer, one_of, real
from hybridsched.heuristics.published.tabu_list import PAIR, new_tabu_list


@dataclass(frozen=True)
class MultiTs(PublishedMethod):
    """Watcharasitthiwat, Pothiya and Wardkein's several tabu searches"""

    start: str = one_of("random", "listed", meaning="The first search's order; the rest are random")
    searches: int = integer(5, "How many tabu searches take turns", high=100)
    tenure: int = integer(7, "Iterations for which a swapped pair is tabu", low=0)
    shrink: float = real(0.9, "The longest swap's factor for each iteration without a gain", high=1)
    exchange: int = integer(30, "Exchange plans after this many iterations of each search")
    restart: int = integer(20, "Restart a search after this many iterations without a gain")
    iterations: int = integer(5000, "Stop after this many iterations of all searches together")

    def run(self, context: MethodContext, search: OrderSearch) -> None:
        sessions, restarts, exchanges = context.problem.sessions, 0, 0
        starts = [context.random_schedule() for _ in range(self.searches - 1)]
        searches = [search, *(OrderSearch(context, start) for start in starts)]
        tabu_lists = [new_tabu_list(sessions, PAIR) for _ in searches]

        def replace(index: int, start: Schedule) -> None:
            searches[index] = OrderSearch(context, start)
            tabu_lists[index] = new_tabu_list(sessions, PAIR)

        while context.iterations_left(self.iterations) > 0:
            turn = context.iterations % self.searches
            search, tabu = searches[turn], tabu_lists[turn]
            reach = max(1, round((sessions - 1) * self.shrink**search.stalled))
            swaps = new_neighbourhood(sessions)._replace(reach=reach)
            search.tabu_step(search.best_move(swaps, tabu, self.tenure), tabu)
            if search.stalled >= self.restart:
                replace(turn, context.random_schedule())
                restarts += 1
            if self.searches > 1 and context.iterations % (self.exchange * self.searches) == 0:
                worst = max(range(self.searches), key=lambda n: searches[n].best_cost)
                better, other = context.incumbent.best.schedule, searches[worst].schedule(BEST)
                child = _order_crossover(better.order, other.order, context.random)
                replace(worst, assign(context.problem, child))
                exchanges += 1
        context.incumbent.details.update(restarts=restarts, exchanges=exchanges)


def _order_crossover(better: Ints, other: Ints, random: np.random.Generator) -> Ints:
    """Keep a segment of the better order in place, and put the rest in the other's sequence."""
    length = int(random.integers(len(better) // 2, len(better)))
    start = int(random.integers(len(better) - length + 1))
    segment = better[start : start + length]
    rest = other[~np.isin(other, segment)]
    return np.concatenate([rest[:start], segment, rest[start:]])
