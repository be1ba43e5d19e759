"""A survey as one cycle through a graph of states, exactly.

A state is a session together with the stations where its idle receivers wait. Without idle
receivers each session has one state, and this is the travelling salesman problem.
"""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement
from typing import Self

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.assignment import assign, follow
from hybridsched.core.changeovers import changeover_table
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.models.graph import Graph, Target


@dataclass(frozen=True, eq=False)
class Cycles:
    problem: Problem
    graph: Graph
    standing: Ints  # By node: the session's stations, then where the idle receivers wait.

    @classmethod
    def of_sessions(cls, problem: Problem, matrix: Ints) -> Self:
        """For a problem with no idle receivers, from its matrix of changeovers."""
        size = len(matrix)
        # A cycle of two nodes would use its one edge twice.
        directed = not problem.symmetric or size < 3
        allowed = ~np.eye(size, dtype=np.bool_) if directed else ~np.tri(size, dtype=np.bool_)
        tails, heads = np.nonzero(allowed)
        graph = Graph(
            ints(tails), ints(heads), matrix[allowed], np.arange(size), directed, zeros(size) + 1
        )
        return cls(problem, graph, problem.stations)

    @classmethod
    def of_states(cls, problem: Problem) -> Self:
        receivers, idle = problem.receivers, problem.receivers - problem.sizes
        waits = {count: _waiting_places(problem, count) for count in set(idle.tolist())}
        blocks = [
            np.tile(row, (len(waits[k]), 1)) for row, k in zip(problem.stations, idle, strict=False)
        ]
        for block, count in zip(blocks, idle, strict=True):
            block[:, receivers - count :] = waits[count]
        standing = np.vstack([*blocks, problem.stations[-1:]])
        first = np.cumsum([0, *map(len, blocks), 1])
        group = np.repeat(np.arange(problem.sessions + 1), np.diff(first))

        arcs = []
        for count in {0, *waits}:
            sessions = np.flatnonzero(np.append(idle, 0) == count)
            for lanes in combinations(range(receivers), count):
                movers = np.delete(standing, lanes, axis=1)
                wanted = problem.stations[sessions, : receivers - count]
                waiting = _rank(waits[count], standing[:, lanes]) if count else zeros(len(group))
                tails, columns = np.nonzero(group[:, None] != sessions)
                heads = first[sessions[columns]] + waiting[tails]
                arcs.append(
                    [tails, heads, changeover_table(problem, movers, wanted)[tails, columns]]
                )
        tails, heads, costs = np.concatenate(arcs, axis=1)
        # Two receivers on one station give the same arc twice.
        distinct = np.unique(tails * len(group) + heads, return_index=True)[1]
        targets = tuple(
            Target(np.arange(first[s], first[s + 1]), 1) for s in range(problem.sessions)
        )
        graph = Graph(tails, heads, costs, group, True, zeros(problem.sessions + 1) + 1, targets)
        return cls(problem, graph.only(distinct), standing)

    def cycle_of(self, schedule: Schedule) -> Ints:
        """The nodes that a schedule passes through, home last."""
        problem = self.problem
        if not problem.has_idle:
            return np.append(schedule.order, problem.depot)
        standing, cycle = problem.stations[problem.depot], []
        first = np.searchsorted(self.graph.group, np.arange(problem.sessions + 1))
        for session, lanes in zip(*schedule, strict=True):
            standing = np.where(lanes == NOWHERE, standing, lanes)
            states = self.standing[first[session] : first[session + 1], problem.sizes[session] :]
            same = (states == np.sort(standing[lanes == NOWHERE])).all(axis=1)
            cycle.append(first[session] + same.argmax())
        return ints([*cycle, self.graph.nodes - 1])

    def schedule_of(self, cycle: Ints) -> Schedule:
        """The schedule of a cycle of nodes that ends at home."""
        problem, order = self.problem, self.graph.group[cycle[:-1]]
        if not problem.has_idle:
            return assign(problem, order)
        standing = problem.stations[problem.depot].copy()
        lanes = np.full((problem.sessions, problem.receivers), NOWHERE, dtype=np.int64)
        for position, node in enumerate(cycle[:-1]):
            size = problem.sizes[order[position]]
            movers = list(range(problem.receivers))
            for place in self.standing[node, size:]:
                movers.remove(next(r for r in movers if standing[r] == place))
            taken = follow(problem, standing[movers], self.standing[node, :size][None])[0]
            lanes[position, movers] = standing[movers] = taken
        return Schedule(order, lanes)


def count_arcs(problem: Problem) -> int:
    """The size of the graph of states, at most, without building it."""
    places = len(_waiting_places(problem, 1))
    idle = Counter((problem.receivers - problem.sizes).tolist())
    states = sum(n * math.comb(places + count - 1, count) for count, n in idle.items())
    return (states + 1) * (1 + sum(n * math.comb(problem.receivers, k) for k, n in idle.items()))


def _waiting_places(problem: Problem, count: int) -> Ints:
    """Every sorted choice of places for `count` idle receivers, in lexicographic order."""
    places = range(min(problem.home, 0), len(problem.station_names))
    return ints(list(combinations_with_replacement(places, count)))


def _rank(choices: Ints, places: Ints) -> Ints:
    """The row of `choices` that equals each row of `places`, once sorted."""
    rows = np.vstack([choices, np.sort(places, axis=1)])
    return ints(np.unique(rows, axis=0, return_inverse=True)[1].ravel()[len(choices) :])
