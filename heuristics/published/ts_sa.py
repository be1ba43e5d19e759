"""Zhang, Shao, Rao and Qiu's tabu search, restarting from elites chosen by a Metropolis test."""

from collections import Counter, deque
from dataclasses import dataclass

from hybridsched.core.arrays import ints
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.published.candidate_list import choice, new_candidates
from hybridsched.heuristics.published.method import Published
from hybridsched.heuristics.published.neighbourhood import SWAP, new_neighbourhood, random_moves
from hybridsched.heuristics.published.order_search import Context, Search
from hybridsched.heuristics.published.parameters import real, whole
from hybridsched.heuristics.published.tabu_list import BOTH, new_tabu_list


@dataclass(frozen=True)
class TsSa(Published):
    """Zhang, Shao, Rao and Qiu's tabu search with a stack of elites"""

    tenure: int | None = whole(None, "The least tenure: 10 + u/r for r receivers", least=0)
    tenure_range: int = whole(2, "The tenure is random, up to this much more", least=0)
    elites: int = whole(30, "The most plans on the stack", most=10**6)
    divisor: float | None = real(None, "Temperature = best cost / this: 300, or 300 + 50u/r", 1e-9)
    stall: int | None = whole(None, "Restart after this many iterations: 10ur, from 2500 to 5000")
    revisits: int = whole(3, "Visits to one order that count as cycling", least=2)
    iterations: int | None = whole(None, "Stop after this many iterations: 50000u")

    def run(self, context: Context, search: Search) -> None:
        u, r, random = context.problem.sessions, context.problem.receivers, context.random
        least = 10 + u // r if self.tenure is None else self.tenure
        divisor = self.divisor or (300 if u * r <= 400 else 300 + 50 * u / r)
        stall = self.stall or min(max(10 * u * r, 2500), 5000)
        total, shifts = (
            self.iterations or 50_000 * u,
            new_neighbourhood(u, swaps=False, shifts=True),
        )
        elites, restarts = deque([search.schedule()], maxlen=self.elites), 0
        while context.left(total) > 0:
            tabu, visits = new_tabu_list(u, BOTH), Counter[int]()
            while context.left(total) > 0 and search.stalled <= stall:
                tenure = least + int(random.integers(self.tenure_range + 1))
                move = choice(search.examine(shifts, tabu, tenure, new_candidates(None)))
                visits[here := hash(search.sessions.tobytes())] += 1
                if visits[here] >= self.revisits:
                    place = int(random.integers(1, u))
                    move = ints([SWAP, place, place + 1])
                search.step(random_moves(shifts, 1, random)[0] if move is None else move, tabu)
                threshold = acceptance_threshold(search.best_cost / divisor, 1 - random.random())
                if search.cost - search.best_cost < threshold:
                    elites.append(search.schedule())
            if not elites or context.left(total) <= 0:
                break
            search.jump(elites.pop())
            restarts += 1
        context.incumbent.details["restarts"] = restarts
