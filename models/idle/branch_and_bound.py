"""Best-first branch and bound on the order of a few sessions, for `travel` with idle receivers.

A node fixes a prefix of the order. With the other sessions free to follow each other in any way,
giving each occupation a successor is an assignment problem. Its optimum bounds every order with
that prefix, and is exact once the order is complete.
"""

import heapq
import itertools

import numpy as np

from hybridsched.core.arrays import ints
from hybridsched.core.assignment import Occupations, cheapest_links
from hybridsched.core.legs import leg_table
from hybridsched.core.problem import Problem
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

NAME = "search of all orders"


def branch_on_orders(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    session, station = Occupations.of(problem)
    costs = leg_table(problem.legs, station, station).astype(np.float64)
    costs[(session[:, None] == session) & (session != problem.depot)] = np.inf
    size = problem.sessions

    def assignment_bound(prefix: tuple[int, ...]) -> float:
        leaves, arrives = np.full(size + 1, len(prefix)), np.full(size + 1, size + 1)
        leaves[list(prefix)] = arrives[list(prefix)] = range(len(prefix))
        leaves[problem.depot] = -1
        return cheapest_links(costs, leaves[session], arrives[session])[0]

    heap: list[tuple[float, tuple[int, ...]]] = [(assignment_bound(()), ())]
    for visited in itertools.count():
        incumbent.raise_bound(heap[0][0] if heap else incumbent.cost, NAME)
        if not heap or budget.over or visited >= budget.steps(2):
            return
        _, prefix = heapq.heappop(heap)
        rest = [s for s in range(size) if s not in prefix]
        if len(rest) <= 1:
            incumbent.offer_order(ints([*prefix, *rest]), NAME)
            continue
        for following in rest:
            # An order costs the same as its reverse, so session 0 may as well precede session 1.
            if problem.symmetric and following == 1 and 0 in rest:
                continue
            bound = assignment_bound((*prefix, following))
            if bound < incumbent.cost:
                heapq.heappush(heap, (bound, (*prefix, following)))
