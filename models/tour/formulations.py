"""The two exact formulations as programmes: arcs of a cycle, and links between occupations."""

from itertools import combinations

import numpy as np
from scipy import sparse

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.assignment import Occupations, assign
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.problem import Problem, Schedule
from hybridsched.models.backends.programme import Programme
from hybridsched.models.tour.graph import Cut, Graph


def arc_programme(graph: Graph) -> Programme:
    """A variable for each arc, balanced at every node. Subtours are not yet ruled out."""
    programme = Programme()
    names = [f"arc_{tail}_{head}" for tail, head in zip(graph.tails, graph.heads, strict=True)]
    programme.add_variables(names, graph.costs, int(graph.most_visits.max()))
    balance = graph.balance()
    rows = (balance.leaving[graph.tails] + balance.entering[graph.heads]).T.tocsr()
    _add_rows(programme, rows, balance.lower, balance.upper)
    return programme


def add_cuts(programme: Programme, graph: Graph, cuts: list[Cut]) -> None:
    rows, demands = graph.cut_rows(cuts, np.arange(len(graph.costs)))
    _add_rows(programme, rows, demands, np.full(len(cuts), np.inf))


def _add_rows(programme: Programme, rows: sparse.csr_array, lower: Floats, upper: Floats) -> None:
    for row, (start, stop) in enumerate(zip(rows.indptr, rows.indptr[1:], strict=False)):
        programme.add_row(rows.indices[start:stop], rows.data[start:stop], lower[row], upper[row])


def ranked_programme(graph: Graph) -> Programme:
    """A cycle model that is complete without cuts, by Miller, Tucker and Zemlin's ranks."""
    graph = graph.both_ways()
    programme, sessions = arc_programme(graph), graph.groups - 1
    rank = programme.add_variables([f"rank_{s}" for s in range(sessions)], upper=sessions - 1)
    pairs = graph.group[graph.tails] * graph.groups + graph.group[graph.heads]
    by_pair = np.argsort(pairs, kind="stable")
    for arcs in np.split(by_pair, np.flatnonzero(np.diff(pairs[by_pair])) + 1):
        before, after = divmod(pairs[arcs[0]], graph.groups)
        if before < sessions and after < sessions:
            weights = [1, -1, *[sessions] * len(arcs)]
            programme.add_row([rank[before], rank[after], *arcs], weights, upper=sessions - 1)
    return programme


class LinkModel:
    """Exact for any number of idle receivers, but with a weak relaxation.

    Each occupation is linked to the next one of its receiver. A link between two sessions needs
    the first to come earlier, and "earlier" is a linear order.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._occupations = session, station = Occupations.of(problem)
        self.programme = programme = Programme()
        # One depot node stands for all of its copies, which would only multiply the solutions.
        self._depot = depot = len(session) - problem.receivers
        nodes = np.arange(depot + 1)
        self._tails, self._heads = tails, heads = np.nonzero(session[nodes, None] != session[nodes])
        self._costs = costs = leg_table(problem.legs, station, station)[tails, heads]
        names = [f"link_{tail}_{head}" for tail, head in zip(tails, heads, strict=True)]
        links = programme.add_variables(names, 0 if problem.elapsed else costs)
        programme.implied = 0 if problem.elapsed else len(links)
        self._pairs = list(combinations(range(problem.sessions), 2))
        columns = programme.add_variables([f"earlier_{a}_{b}" for a, b in self._pairs])
        earlier = dict(zip(self._pairs, columns, strict=True))

        programme.add_row(links[tails == depot], upper=problem.receivers)
        for node in range(depot):
            leaving = links[tails == node]
            programme.add_row(leaving, lower=1, upper=1)
            programme.add_row(links[heads == node], lower=1, upper=1)
            for other in set(range(problem.sessions)) - {session[node]}:
                onward = leaving[session[heads[leaving]] == other]
                ahead = session[node] < other
                order = earlier[(session[node], other) if ahead else (other, session[node])]
                weights = [-1 if ahead else 1, *[1] * len(onward)]
                programme.add_row([order, *onward], weights, upper=0 if ahead else 1)
        for a, b, c in combinations(range(problem.sessions), 3):
            programme.add_row([earlier[a, b], earlier[b, c], earlier[a, c]], [1, 1, -1], 0, 1)
        if problem.elapsed:
            names = [f"longest_{s}" for s in range(problem.sessions + 1)]
            longest = programme.add_variables(names, 1, int(costs.max()))
            for node in range(depot):
                for arcs in (links[heads == node], links[(tails == node) & (heads == depot)]):
                    column = longest[session[heads[arcs[0]]]]
                    programme.add_row([column, *arcs], [1, *-costs[arcs]], lower=0)

    def values_of(self, schedule: Schedule) -> Ints:
        session, station = self._occupations
        node = {
            pair: i for i, pair in enumerate(zip(session.tolist(), station.tolist(), strict=True))
        }
        used = np.zeros((self._depot + 1, self._depot + 1), dtype=np.bool_)
        for lane in schedule.assignment.T:
            working = zip(schedule.order[lane != NOWHERE], lane[lane != NOWHERE], strict=True)
            route = [self._depot, *(node[pair] for pair in working)]
            used[route, np.roll(route, -1)] = True
        links, position = used[self._tails, self._heads], np.argsort(schedule.order)
        longest = zeros(self._problem.sessions + 1)
        np.maximum.at(longest, session[self._heads[links]], self._costs[links])
        earlier = [position[a] < position[b] for a, b in self._pairs]
        return ints([*links, *earlier, *(longest if self._problem.elapsed else [])])

    def schedule_of(self, values: Floats) -> Schedule:
        links, earlier = np.split(values > 0.5, [len(self._tails)])
        position = zeros(self._problem.sessions)
        for (a, b), a_is_earlier in zip(self._pairs, earlier, strict=False):
            position[b if a_is_earlier else a] += 1
        if self.programme.implied:
            return assign(self._problem, np.argsort(position))
        tails, heads = self._tails[links], self._heads[links]
        successor = zeros(len(self._occupations.session)) + self._depot
        successor[tails[tails < self._depot]] = heads[tails < self._depot]
        firsts = heads[tails == self._depot]
        successor[self._depot : self._depot + len(firsts)] = firsts
        return self._occupations.schedule(self._problem, np.argsort(position), successor)
