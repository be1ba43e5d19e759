"""Starting tours: greedy edge (multiple fragment; Bentley, 1992) and random nearest neighbour."""

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.changeovers import pair_costs, private_copy
from hybridsched.core.jit import kernel
from hybridsched.core.legs import leg_table
from hybridsched.core.neighbours import SearchData
from hybridsched.heuristics.common.rng import random_below

_EDGES_PER_NODE = 5
_ENDS_COMPARED = 200


def greedy_tour(data: SearchData) -> Ints:
    """Greedy edge on the candidate edges alone, with the fragments joined by nearest neighbour."""
    data = data._replace(costs=private_copy(data.costs))
    return _join_fragments(data, _greedy_fragments(data))


def _greedy_fragments(data: SearchData) -> list[list[int]]:
    """Paths of candidate edges, taken cheapest first unless they would branch or close a cycle."""
    problem, changeovers, neighbours = data
    nearest = neighbours.after[:, :_EDGES_PER_NODE]
    size = len(nearest)
    tails, heads = np.repeat(np.arange(size), nearest.shape[1]), nearest.ravel()
    by_cost = np.argsort(pair_costs(changeovers, tails, heads), kind="stable")
    adjacent: list[list[int]] = [[] for _ in range(size)]
    other_end, has_next, has_previous = list(range(size)), [False] * size, [False] * size
    for tail, head in zip(tails[by_cost].tolist(), heads[by_cost].tolist(), strict=True):
        if len(adjacent[tail]) == 2 or len(adjacent[head]) == 2 or other_end[tail] == head:
            continue
        if problem.symmetric or not (has_next[tail] or has_previous[head]):
            adjacent[tail].append(head)
            adjacent[head].append(tail)
            has_next[tail] = has_previous[head] = True
            first, last = other_end[tail], other_end[head]
            other_end[first], other_end[last] = last, first

    fragments = []
    for end in range(size):
        is_start = end <= other_end[end] if problem.symmetric else not has_previous[end]
        if len(adjacent[end]) < 2 and is_start:
            path = [end, *adjacent[end]]
            while len(adjacent[path[-1]]) == 2:
                a, b = adjacent[path[-1]]
                path.append(b if a == path[-2] else a)
            fragments.append(path)
    return fragments


def _join_fragments(data: SearchData, fragments: list[list[int]]) -> Ints:
    """Go on from each fragment to the one whose end is nearest."""
    problem, changeovers, _ = data
    sides = (0, -1) if problem.symmetric else (0,)  # The ends at which a fragment can be entered.
    ends = ints([fragment[side] for fragment in fragments for side in sides])
    stations = problem.stations[:, 0]
    tour, unused = fragments[0], np.arange(len(sides), len(ends))
    while len(unused):
        pool = unused
        if len(pool) > _ENDS_COMPARED:
            # Rule out far ends by a single leg, which is quicker to compute than a changeover.
            legs = leg_table(problem.legs, stations[tour[-1:]], stations[ends[pool]])[0]
            pool = pool[np.argpartition(legs, _ENDS_COMPARED)[:_ENDS_COMPARED]]
        nearest = pool[pair_costs(changeovers, ints(tour[-1]), ends[pool]).argmin()]
        chosen, backwards = divmod(nearest, len(sides))
        tour += fragments[chosen][::-1] if backwards else fragments[chosen]
        unused = unused[unused // len(sides) != chosen]
    return ints(tour)


def random_tour(candidates: Ints, guide: Ints, rng: Ints) -> Ints:
    """A tour that goes on to a random unvisited candidate or, failing that, along tour `guide`."""
    tour, fallback = zeros(len(guide)), zeros(len(guide))
    fallback[guide] = np.roll(guide, -1)
    _fill_random_tour(candidates, fallback, zeros(len(guide)), rng, tour)
    return tour


@kernel
def _fill_random_tour(
    candidates: Ints,  # (nodes, candidates): good successors, best first.
    fallback: Ints,  # (nodes): a later node of the guide, with only visited nodes in between.
    is_visited: Ints,  # (nodes), all 0 at first.
    rng: Ints,
    tour: Ints,  # (nodes): the result.
) -> None:
    node = random_below(rng, len(tour))
    for position in range(len(tour)):
        start = node
        while is_visited[node]:
            node = fallback[node]
        if start != node:
            fallback[start] = node  # Path compression.
        tour[position], is_visited[node] = node, 1
        for candidate in candidates[tour[position]]:
            if not is_visited[candidate]:
                node = candidate
                if random_below(rng, 3):  # One time in three, look for a later candidate.
                    break
