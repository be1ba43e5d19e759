"""A MIP that links each occupation to its receiver's next, under a linear ordering of sessions.

It is exact for any number of idle receivers, but its linear relaxation is weak.
"""

from itertools import combinations

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.assignment import Occupations, assign
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.problem import Problem, Schedule
from hybridsched.models.backends.programme import Programme, Solver
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent


def solve_links(problem: Problem, solver: Solver, incumbent: Incumbent, budget: Budget) -> None:
    model = LinkModel(problem)
    hint = model.values_of(incumbent.best.schedule)
    values, bound, _ = solver.solve(model.programme, hint, budget)
    if values is not None:
        incumbent.offer(model.schedule_of(values), solver.name)
    incumbent.raise_bound(bound, solver.name)


class LinkModel:
    """The variables are the links, then `earlier` for each pair, then any longest legs."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._occupations = session, station = Occupations.of(problem)
        self.programme = programme = Programme()
        # One depot node stands for all of its copies, which would only add symmetric solutions.
        self._depot = depot = len(session) - problem.receivers
        nodes = np.arange(depot + 1)
        self._tails, self._heads = tails, heads = np.nonzero(session[nodes, None] != session[nodes])
        self._costs = costs = leg_table(problem.legs, station, station)[tails, heads]
        names = [f"link_{tail}_{head}" for tail, head in zip(tails, heads, strict=True)]
        links = programme.add_variables(names, 0 if problem.elapsed else costs)
        # For `travel`, the links of a fixed order are a network flow.
        programme.implied_integers = 0 if problem.elapsed else len(links)
        self._pairs = list(combinations(range(problem.sessions), 2))
        columns = programme.add_variables([f"earlier_{a}_{b}" for a, b in self._pairs])
        earlier = dict(zip(self._pairs, columns, strict=True))

        programme.add_row(links[tails == depot], upper=problem.receivers)
        for node, own in enumerate(session[:depot]):
            leaving = links[tails == node]
            programme.add_row(leaving, lower=1, upper=1)
            programme.add_row(links[heads == node], lower=1, upper=1)
            # A link may only lead to a later session.
            for other in set(range(problem.sessions)) - {own}:
                onward = leaving[session[heads[leaving]] == other]
                if own < other:
                    weights = [-1] + [1] * len(onward)
                    programme.add_row([earlier[own, other], *onward], weights, upper=0)
                else:
                    programme.add_row([earlier[other, own], *onward], upper=1)
        for a, b, c in combinations(range(problem.sessions), 3):  # The order is transitive.
            programme.add_row([earlier[a, b], earlier[b, c], earlier[a, c]], [1, 1, -1], 0, 1)
        for a, b in problem.precedes.tolist():
            programme.add_row([earlier[min(a, b), max(a, b)]], 1, int(a < b), int(a < b))
        if problem.elapsed:
            names = [f"longest_{s}" for s in range(problem.sessions + 1)]
            longest = programme.add_variables(names, 1, int(costs.max()))
            for node in range(depot):
                for arcs in (links[heads == node], links[(tails == node) & (heads == depot)]):
                    column = longest[session[heads[arcs[0]]]]
                    programme.add_row([column, *arcs], [1, *-costs[arcs]], lower=0)

    def values_of(self, schedule: Schedule) -> Ints:
        session, station = self._occupations
        node = {pair: i for i, pair in enumerate(zip(session, station, strict=True))}
        used = np.zeros((self._depot + 1, self._depot + 1), dtype=np.bool_)
        for stations in schedule.assignment.T:
            works = stations != NOWHERE
            occupations = zip(schedule.order[works], stations[works], strict=True)
            route = [self._depot, *(node[pair] for pair in occupations)]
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
        if self.programme.implied_integers:  # The solver's links may then be fractional.
            return assign(self._problem, np.argsort(position))
        tails, heads = self._tails[links], self._heads[links]
        successor = zeros(len(self._occupations.session)) + self._depot
        successor[tails[tails < self._depot]] = heads[tails < self._depot]
        firsts = heads[tails == self._depot]
        successor[self._depot : self._depot + len(firsts)] = firsts
        return self._occupations.schedule(self._problem, np.argsort(position), successor)
