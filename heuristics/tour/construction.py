"""A first order of the sessions: the best links, joined greedily, and then a descent."""

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import pair_costs, private_copy
from hybridsched.core.jit import kernel
from hybridsched.core.legs import leg_table
from hybridsched.core.neighbours import SearchData
from hybridsched.heuristics.common.local_search import Rule
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.tour import chained_lk as tour
from hybridsched.heuristics.tour.lin_kernighan import activate_all
from hybridsched.heuristics.tour.search import search_tour
from hybridsched.runtime.budget import Budget

_SESSIONS_PER_SLICE = 64
_ENDS_COMPARED = 200


def greedy_order(data: SearchData, budget: Budget) -> Ints:
    problem, costs, neighbours = data
    data = data._replace(costs=private_copy(costs))
    cycle = _join(data, _fragments(data))
    return descend_from(tour.new_chained_lk(costs, neighbours, problem.symmetric), cycle, budget)


def descend_from(walk: tour.ChainedLk, cycle: Ints, budget: Budget) -> Ints:
    """The order of sessions that chains of moves reach from a cycle."""
    costs, descent = zeros(2) + tour.load(walk, tour.order_of(cycle)), Rule()
    for start in range(0, len(cycle), _SESSIONS_PER_SLICE):
        if not budget.over:
            activate_all(walk.chains, cycle[start : start + _SESSIONS_PER_SLICE])
            search_tour(walk, costs, zeros(1), descent, 1)
    return tour.order_of(walk.best)


def _fragments(data: SearchData) -> list[list[int]]:
    """Paths from the candidate links, cheapest first, that neither branch nor close a cycle."""
    problem, costs, neighbours = data
    near = neighbours.after[:, :5]
    size = len(near)
    tails, heads = np.repeat(np.arange(size), near.shape[1]), near.ravel()
    by_cost = np.argsort(pair_costs(costs, tails, heads), kind="stable")
    links: list[list[int]] = [[] for _ in range(size)]
    other_end, has_next, has_previous = list(range(size)), [False] * size, [False] * size
    for tail, head in zip(tails[by_cost].tolist(), heads[by_cost].tolist(), strict=True):
        if len(links[tail]) == 2 or len(links[head]) == 2 or other_end[tail] == head:
            continue
        if problem.symmetric or not (has_next[tail] or has_previous[head]):
            links[tail].append(head)
            links[head].append(tail)
            has_next[tail] = has_previous[head] = True
            first, last = other_end[tail], other_end[head]
            other_end[first], other_end[last] = last, first

    paths = []
    for end in range(size):
        starts = end <= other_end[end] if problem.symmetric else not has_previous[end]
        if len(links[end]) < 2 and starts:
            path = [end, *links[end]]
            while len(links[path[-1]]) == 2:
                path.append(sum(links[path[-1]]) - path[-2])
            paths.append(path)
    return paths


def _join(data: SearchData, paths: list[list[int]]) -> Ints:
    """Go on from each path to the one whose end is nearest."""
    problem, costs, _ = data
    ways = 2 if problem.symmetric else 1
    ends = ints([path[-way] for path in paths for way in range(ways)])
    # Far-off ends are ruled out by one station's move, which is cheaper than a changeover.
    stations = problem.stations[:, 0]
    waiting = np.arange(ways, len(ends))
    cycle = paths[0]
    while len(waiting):
        pool = waiting
        if len(pool) > _ENDS_COMPARED:
            rough = leg_table(problem.legs, stations[cycle[-1:]], stations[ends[pool]])[0]
            pool = pool[np.argpartition(rough, _ENDS_COMPARED)[:_ENDS_COMPARED]]
        path, backwards = divmod(
            pool[pair_costs(costs, ints(cycle[-1]), ends[pool]).argmin()], ways
        )
        cycle += paths[path][::-1] if backwards else paths[path]
        waiting = waiting[waiting // ways != path]
    return ints(cycle)


def random_tour(near: Ints, guide: Ints, rng: Ints) -> Ints:
    """A cycle that goes on to a random near session or, failing that, along the guide."""
    cycle, onward = zeros(len(guide)), zeros(len(guide))
    onward[guide] = np.roll(guide, -1)
    _fill_random_tour(near, onward, zeros(len(guide)), rng, cycle)
    return cycle


@kernel
def _fill_random_tour(near: Ints, onward: Ints, visited: Ints, rng: Ints, cycle: Ints) -> None:
    node = random_below(rng, len(cycle))
    for place in range(len(cycle)):
        last = node
        while visited[node]:
            node = onward[node]
        if last != node:
            onward[last] = node
        cycle[place], visited[node] = node, 1
        here = node
        for other in near[here]:
            if not visited[other]:
                node = other
                if random_below(rng, 3):
                    break
