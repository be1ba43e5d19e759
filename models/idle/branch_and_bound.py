"""Proves least travel for a few sessions by searching their orders, however many receivers idle.

With the first sessions fixed and the rest free to follow each other in any way, the cheapest links
between occupations are an assignment problem. It bounds every order with that beginning, and is
exact once the order is complete.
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


def search_orders(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    session, station = Occupations.of(problem)
    costs = leg_table(problem.legs, station, station).astype(np.float64)
    costs[(session[:, None] == session) & (session != problem.depot)] = np.inf
    size = problem.sessions

    def least_travel(first: tuple[int, ...]) -> float:
        leaves, arrives = np.full(size + 1, len(first)), np.full(size + 1, size + 1)
        leaves[list(first)] = arrives[list(first)] = range(len(first))
        leaves[problem.depot] = -1
        return cheapest_links(costs, leaves[session], arrives[session])[0]

    waiting: list[tuple[float, tuple[int, ...]]] = [(least_travel(()), ())]
    for visited in itertools.count():
        incumbent.raise_bound(waiting[0][0] if waiting else incumbent.cost, NAME)
        if not waiting or budget.over or visited >= budget.steps(2):
            return
        _, first = heapq.heappop(waiting)
        rest = [s for s in range(size) if s not in first]
        if len(rest) <= 1:
            incumbent.offer_order(ints([*first, *rest]), NAME)
            continue
        for following in rest:
            # An order costs the same as its reverse, so session 0 may as well precede session 1.
            if problem.symmetric and following == 1 and 0 in rest:
                continue
            bound = least_travel((*first, following))
            if bound < incumbent.cost:
                heapq.heappush(waiting, (bound, (*first, following)))
