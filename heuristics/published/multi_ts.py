"""Watcharasitthiwat, Pothiya and Wardkein's tabu searches, which restart and exchange plans."""

from dataclasses import dataclass

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.assignment import assign
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.published.candidate_list import choice, new_candidates
from hybridsched.heuristics.published.method import Published
from hybridsched.heuristics.published.neighbourhood import new_neighbourhood
from hybridsched.heuristics.published.order_search import Context, Search
from hybridsched.heuristics.published.parameters import one_of, real, whole
from hybridsched.heuristics.published.tabu_list import PAIR, new_tabu_list


@dataclass(frozen=True)
class MultiTs(Published):
    """Watcharasitthiwat, Pothiya and Wardkein's several tabu searches"""

    start: str = one_of("random", "listed", meaning="The first search's order; the rest are random")
    searches: int = whole(5, "How many tabu searches take turns", most=100)
    tenure: int = whole(7, "Iterations for which a swapped pair is tabu", least=0)
    shrink: float = real(0.9, "The longest swap's factor for each iteration without a gain", most=1)
    exchange: int = whole(30, "Exchange plans after this many iterations of each search")
    restart: int = whole(20, "Restart a search after this many iterations without a gain")
    iterations: int = whole(5000, "Stop after this many iterations of all searches together")

    def run(self, context: Context, search: Search) -> None:
        sessions, restarts, exchanges = context.problem.sessions, 0, 0
        searches = [
            search,
            *(Search(context, context.random_schedule()) for _ in range(self.searches - 1)),
        ]
        lists = [new_tabu_list(sessions, PAIR) for _ in searches]
        while context.left(self.iterations) > 0:
            turn = context.iterations % self.searches
            search, tabu = searches[turn], lists[turn]
            reach = max(1, round((sessions - 1) * self.shrink**search.stalled))
            swaps = new_neighbourhood(sessions)._replace(reach=reach)
            search.step(
                choice(search.examine(swaps, tabu, self.tenure, new_candidates(None))), tabu
            )
            if search.stalled >= self.restart:
                searches[turn] = Search(context, context.random_schedule())
                lists[turn], restarts = new_tabu_list(sessions, PAIR), restarts + 1
            if self.searches > 1 and context.iterations % (self.exchange * self.searches) == 0:
                worst = max(range(self.searches), key=lambda n: searches[n].best_cost)
                parents = (
                    context.incumbent.best.schedule.order,
                    searches[worst].schedule(BEST).order,
                )
                child = assign(context.problem, _cross(*parents, context.random))
                searches[worst], lists[worst] = (
                    Search(context, child),
                    new_tabu_list(sessions, PAIR),
                )
                exchanges += 1
        context.incumbent.details.update(restarts=restarts, exchanges=exchanges)


def _cross(better: Ints, other: Ints, random: np.random.Generator) -> Ints:
    """Order crossover: a stretch of the better order, amid the rest in the other's sequence."""
    length = int(random.integers(len(better) // 2, len(better)))
    start = int(random.integers(len(better) - length + 1))
    stretch = better[start : start + length]
    rest = other[~np.isin(other, stretch)]
    return np.concatenate([rest[:start], stretch, rest[start:]])
