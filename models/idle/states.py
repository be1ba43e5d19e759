"""The graph of states: a session together with the stations where its idle receivers wait.

To keep it small, a state may name only the stations near its session and call the rest "far". Each
arc then costs the least of those that it stands for, so the graph still gives a lower bound.
"""

import math
from collections import Counter
from itertools import combinations, combinations_with_replacement

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.changeovers import changeover_table
from hybridsched.core.legs import leg_table
from hybridsched.core.problem import Problem
from hybridsched.models.tour.graph import Graph, Target
from hybridsched.runtime.budget import Budget

_FAR = HUGE
# Arcs between exact states that are priced at a time.
_ARCS_PER_SLICE = 500_000


def places(problem: Problem) -> Ints:
    """Where an idle receiver can wait. Without a base, one not yet placed is NOWHERE."""
    return np.arange(min(problem.home, 0), len(problem.station_names))


def count_states(problem: Problem, named: int | None = None) -> int:
    choices = len(places(problem)) if named is None else named + 1
    return 1 + sum(
        math.comb(choices + k - 1, k) for k in (problem.receivers - problem.sizes).tolist()
    )


def count_arcs(problem: Problem, named: int | None = None) -> int:
    """The size of the graph, at most, without building it."""
    idle = Counter((problem.receivers - problem.sizes).tolist())
    onward = 1 + sum(n * math.comb(problem.receivers, k) for k, n in idle.items())
    return count_states(problem, named) * onward


class States:
    """Every exact state, by session and then by its sorted waiting places; home is last."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._idle = idle = np.append(problem.receivers - problem.sizes, 0)
        self._waits = {
            count: ints(list(combinations_with_replacement(places(problem), count)))
            for count in set(idle.tolist())
        }
        blocks = [
            np.hstack([np.tile(row[: len(row) - k], (len(self._waits[k]), 1)), self._waits[k]])
            for row, k in zip(problem.stations, idle, strict=True)
        ]
        self.standing = np.vstack(blocks)  # The session's stations, then the waiting places.
        self.first = np.cumsum([0, *map(len, blocks)])
        self.session = np.repeat(np.arange(len(blocks)), np.diff(self.first))

    def nodes(self, named: int | None) -> Ints:
        """Each state's node, if a session names only so many places. With None, it names all."""
        if named is None:
            return np.arange(len(self.session))
        problem, where, labels, count = self._problem, places(self._problem), [], 0
        for session, idle in enumerate(self._idle):
            stations = problem.stations[session, : problem.receivers - idle]
            distance = leg_table(problem.legs, where, stations).min(axis=1)
            waits = self._waits[idle]
            is_named = np.isin(waits, where[np.argsort(distance, kind="stable")[:named]])
            label = _row_numbers(np.sort(np.where(is_named, waits, _FAR), axis=1))
            labels.append(count + label)
            count += label.max() + 1
        return np.concatenate(labels)

    def graph(self, node: Ints, budget: Budget) -> Graph | None:
        """The graph on these nodes, or None if the budget ran out."""
        size, arcs, start = int(node.max()) + 1, [], 0
        per_slice = _ARCS_PER_SLICE * len(node) // count_arcs(self._problem)
        while start < len(node):
            if budget.over:
                return None
            # A slice ends with a session, so that no node's arcs are split between two.
            stop = self.first[self.session[min(start + per_slice, len(node) - 1)] + 1]
            tails, heads, costs = self._arcs_from(np.arange(start, stop))
            keys, arc = np.unique(node[tails] * size + node[heads], return_inverse=True)
            cheapest = zeros(len(keys)) + HUGE
            np.minimum.at(cheapest, arc, costs)
            arcs.append([*np.divmod(keys, size), cheapest])
            start = stop
        tails, heads, costs = np.concatenate(arcs, axis=1)
        group = zeros(size)
        group[node] = self.session
        targets = tuple(
            Target(np.flatnonzero(group == s), 1) for s in range(self._problem.sessions)
        )
        return Graph(tails, heads, costs, group, True, zeros(len(self._idle)) + 1, targets)

    def _arcs_from(self, states: Ints) -> Ints:
        """Rows of tails, heads and costs: for each next session, each choice of who waits."""
        problem, standing, arcs = self._problem, self.standing[states], []
        for count, waits in self._waits.items():
            sessions = np.flatnonzero(self._idle == count)
            wanted = problem.stations[sessions, : problem.receivers - count]
            rows, columns = np.nonzero(self.session[states, None] != sessions)
            for lanes in combinations(range(problem.receivers), count):
                waiting = _row_numbers(np.vstack([waits, np.sort(standing[:, lanes], axis=1)]))
                heads = self.first[sessions[columns]] + waiting[len(waits) + rows]
                costs = changeover_table(problem, np.delete(standing, lanes, axis=1), wanted)
                arcs.append([states[rows], heads, costs[rows, columns]])
        return np.concatenate(arcs, axis=1)


def _row_numbers(rows: Ints) -> Ints:
    """Each row's rank among the distinct rows."""
    if rows.shape[1] == 0:
        return zeros(len(rows))
    return ints(np.unique(rows, axis=0, return_inverse=True)[1].ravel())
