"""The graph of states. A state is a session and the locations where its idle receivers wait.

A state-space relaxation keeps it small: it merges states that differ only in locations far from
their session. An arc then costs the least of those that it replaces, which still gives a bound.
"""

import math
from collections import Counter
from itertools import combinations, combinations_with_replacement

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.changeovers import changeover_table
from hybridsched.core.legs import leg_table
from hybridsched.core.problem import Problem
from hybridsched.models.tour.graph import Graph
from hybridsched.runtime.budget import Budget

_FAR = HUGE
_ARCS_PER_SLICE = 500_000  # How many arcs between unmerged states are computed at a time.


def waiting_locations(problem: Problem) -> Ints:
    """Where an idle receiver can wait. Without a base, one that is not yet placed is NOWHERE."""
    return np.arange(min(problem.home, 0), len(problem.station_names))


def count_arcs(problem: Problem, nearest: int | None = None) -> int:
    """An upper bound on the graph's arcs, without building it. See `States.nodes` for `nearest`."""
    choices = len(waiting_locations(problem)) if nearest is None else nearest + 1
    by_idle = Counter((problem.receivers - problem.sizes).tolist()).items()
    states = 1 + sum(sessions * math.comb(choices + idle - 1, idle) for idle, sessions in by_idle)
    degree = 1 + sum(sessions * math.comb(problem.receivers, idle) for idle, sessions in by_idle)
    return states * degree


class States:
    """Every state, in order of session and then of sorted waiting locations. The depot is last."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._idle = idle = np.append(problem.receivers - problem.sizes, 0)
        # By number of idle receivers: (choices, idle), every multiset of locations for them.
        self._waiting = {
            count: ints(list(combinations_with_replacement(waiting_locations(problem), count)))
            for count in set(idle.tolist())
        }
        blocks = []
        for stations, count in zip(problem.stations, idle, strict=True):
            occupied, waiting = stations[: problem.receivers - count], self._waiting[count]
            blocks.append(np.hstack([np.tile(occupied, (len(waiting), 1)), waiting]))
        self.locations = np.vstack(blocks)  # (states, receivers), with the idle receivers last.
        self.first = np.cumsum([0, *map(len, blocks)])  # (sessions + 2): a session's first state.
        self._session = np.repeat(np.arange(len(blocks)), np.diff(self.first))

    def nodes(self, nearest: int | None) -> Ints:
        """Each state's node, if a session tells apart only its `nearest` locations, or all."""
        if nearest is None:
            return np.arange(len(self._session))
        problem, locations, nodes, count = self.problem, waiting_locations(self.problem), [], 0
        for session, idle in enumerate(self._idle):
            stations = problem.stations[session, : problem.receivers - idle]
            distance = leg_table(problem.legs, locations, stations).min(axis=1)
            waiting = self._waiting[idle]
            is_near = np.isin(waiting, locations[np.argsort(distance, kind="stable")[:nearest]])
            ranks = _row_ranks(np.sort(np.where(is_near, waiting, _FAR), axis=1))
            nodes.append(count + ranks)
            count += ranks.max() + 1
        return np.concatenate(nodes)

    def graph(self, node: Ints, budget: Budget) -> Graph | None:
        """The graph in which state s is `node[s]`, or None if the budget ran out."""
        size, arcs, start = int(node.max()) + 1, [], 0
        per_slice = _ARCS_PER_SLICE * len(node) // count_arcs(self.problem)
        while start < len(node):
            if budget.over:
                return None
            # A slice holds whole sessions, so that no node's arcs are split between two slices.
            stop = self.first[self._session[min(start + per_slice, len(node) - 1)] + 1]
            tails, heads, costs = self._arcs_from(np.arange(start, stop))
            keys, arc = np.unique(node[tails] * size + node[heads], return_inverse=True)
            cheapest = zeros(len(keys)) + HUGE
            np.minimum.at(cheapest, arc, costs)
            arcs.append([*np.divmod(keys, size), cheapest])
            start = stop
        tails, heads, costs = np.concatenate(arcs, axis=1)
        group = zeros(size)
        group[node] = self._session
        terminals = tuple((np.flatnonzero(group == s), 1) for s in range(self.problem.sessions))
        return Graph(tails, heads, costs, group, True, np.ones_like(self._idle), terminals)

    def _arcs_from(self, states: Ints) -> Ints:
        """(3, arcs): tails, heads and costs, for each next session and each choice of who waits."""
        problem, locations, arcs = self.problem, self.locations[states], []
        for count, waiting in self._waiting.items():
            sessions = np.flatnonzero(self._idle == count)
            stations = problem.stations[sessions, : problem.receivers - count]
            rows, columns = np.nonzero(self._session[states, None] != sessions)
            for idle in combinations(range(problem.receivers), count):
                # `waiting` is sorted and complete, so a row's rank is its index there.
                ranks = _row_ranks(np.vstack([waiting, np.sort(locations[:, idle], axis=1)]))
                heads = self.first[sessions[columns]] + ranks[len(waiting) + rows]
                costs = changeover_table(problem, np.delete(locations, idle, axis=1), stations)
                arcs.append([states[rows], heads, costs[rows, columns]])
        return np.concatenate(arcs, axis=1)


def _row_ranks(rows: Ints) -> Ints:
    """Each row's rank among the distinct rows."""
    if rows.shape[1] == 0:
        return zeros(len(rows))
    return ints(np.unique(rows, axis=0, return_inverse=True)[1].ravel())
