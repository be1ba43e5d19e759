"""A local search for a test case, and its current schedule."""

from hybridsched.core.assignment import assign
from hybridsched.core.changeovers import new_changeovers
from hybridsched.core.neighbours import SearchData, nearest
from hybridsched.heuristics.idle.search import IdleSearch
from hybridsched.heuristics.tour.array_tour import IS_REVERSED, order_of
from hybridsched.solver.orders.search import new_local_search


def search_for(given):
    changeovers = new_changeovers(given.problem)
    data = SearchData(given.problem, changeovers, nearest(given.problem, changeovers, 5))
    return new_local_search(data, given.incumbent().best.schedule)


def current_schedule(search):
    if isinstance(search, IdleSearch):
        return search.current_schedule()
    tour = search.solution.tour
    nodes = tour.nodes[::-1] if tour.state[IS_REVERSED] else tour.nodes
    return assign(search.problem, order_of(nodes))
