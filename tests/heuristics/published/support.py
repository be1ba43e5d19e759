"""What the tests of the published methods share."""

import numpy as np

import hybridsched
from hybridsched import solve
from hybridsched.core.changeovers import new_changeovers
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.published.neighbourhood import SHIFT_LATER, SWAP
from hybridsched.heuristics.published.order_search import MethodContext, OrderSearch
from hybridsched.runtime.budget import Budget

SEYCHELLES = hybridsched.read("synthetic-seychelles")


def currents(result):
    return [sample.current for sample in result._trace if sample.current is not None]


def search_on(given):
    incumbent, costs = given.incumbent(), new_changeovers(given.problem)
    context = MethodContext("test", given.problem, costs, incumbent, Budget(), new_rng(0))
    return OrderSearch(context, incumbent.best.schedule)


def moved(order, kind, i, j):
    order = list(order)
    if kind == SWAP:
        order[i - 1], order[j - 1] = order[j - 1], order[i - 1]
    else:
        source, target = (i, j) if kind == SHIFT_LATER else (j, i)
        order.insert(target - 1, order.pop(source - 1))
    return order


def temperatures(method, **parameters):
    result = solve(SEYCHELLES, method=method, parameters=parameters)
    return result, np.array([s.temperature for s in result._trace if s.temperature is not None])
