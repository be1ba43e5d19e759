"""TS/SA (Zhang, Shao, Rao and Qiu, 2008), adapted from the job shop to an order of sessions.

A tabu search restarts from elite plans, which are those that passed a Metropolis test.
"""

from collections import Counter, deque
from dataclasses import dataclass

from hybridsched.core.arrays import ints
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.published.method import PublishedMethod
from hybridsched.heuristics.published.neighbourhood import SWAP, new_neighbourhood, random_moves
from hybridsched.heuristics.published.order_search import MethodContext, OrderSearch
from hybridsched.heuristics.published.parameters import integer, real
from hybridsched.heuristics.published.tabu_list import BOTH, new_tabu_list


@dataclass(frozen=True)
class TsSa(PublishedMethod):
    """Zhang, Shao, Rao and Qiu's tabu search with a stack of elites"""

    tenure: int | None = integer(None, "The least tenure: 10 + u/r for r receivers", low=0)
    tenure_range: int = integer(2, "The tenure is random, up to this much more", low=0)
    elites: int = integer(30, "The most plans on the stack", high=10**6)
    divisor: float | None = real(None, "Temperature = best cost / this: 300, or 300 + 50u/r", 1e-9)
    stall: int | None = integer(None, "Restart after this many iterations: 10ur, from 2500 to 5000")
    revisits: int = integer(3, "Visits to one order that count as cycling", low=2)
    iterations: int | None = integer(None, "Stop after this many iterations: 50000u")

    def run(self, context: MethodContext, search: OrderSearch) -> None:
        u, r, random = context.problem.sessions, context.problem.receivers, context.random
        min_tenure = 10 + u // r if self.tenure is None else self.tenure
        divisor = self.divisor or (300 if u * r <= 400 else 300 + 50 * u / r)
        stall = self.stall or min(max(10 * u * r, 2500), 5000)
        total = self.iterations or 50_000 * u
        shifts = new_neighbourhood(u, swaps=False, shifts=True)
        elites, restarts = deque([search.schedule()], maxlen=self.elites), 0
        while context.iterations_left(total) > 0:
            tabu, visits = new_tabu_list(u, BOTH), Counter[int]()
            while context.iterations_left(total) > 0 and search.stalled <= stall:
                tenure = min_tenure + int(random.integers(self.tenure_range + 1))
                move = search.best_move(shifts, tabu, tenure)
                order = hash(search.sessions.tobytes())
                visits[order] += 1
                if visits[order] >= self.revisits:  # The search is cycling.
                    position = int(random.integers(1, u))
                    move = ints([SWAP, position, position + 1])
                search.tabu_step(random_moves(shifts, 1, random)[0] if move is None else move, tabu)
                threshold = acceptance_threshold(search.best_cost / divisor, 1 - random.random())
                if search.cost - search.best_cost < threshold:
                    elites.append(search.schedule())
            if not elites or context.iterations_left(total) <= 0:
                break
            search.restart_from(elites.pop())
            restarts += 1
        context.incumbent.details["restarts"] = restarts
