"""A survey as one cycle through a graph of states.

A state is a session together with the stations where its idle receivers wait. Without idle
receivers each session has one state, and this is the travelling salesman problem.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.assignment import assign, assign_greedily
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.models.idle.states import States
from hybridsched.models.tour.graph import Graph
from hybridsched.runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class Cycles:
    problem: Problem
    graph: Graph
    standing: Ints  # By state: the session's stations, then where the idle receivers wait.
    first: Ints  # By session: its first state.
    node: Ints  # By state: its node in the graph.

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
        return cls(problem, graph, problem.stations, np.arange(size + 1), np.arange(size))

    @classmethod
    def of_states(
        cls, problem: Problem, states: States, budget: Budget, named: int | None = None
    ) -> Self | None:
        """Exact if sessions name every place. None if the budget ran out."""
        node = states.nodes(named)
        graph = states.graph(node, budget)
        return None if graph is None else cls(problem, graph, states.standing, states.first, node)

    @property
    def exact(self) -> bool:
        return self.graph.nodes == len(self.node)

    def cycle_of(self, schedule: Schedule) -> Ints:
        """The nodes that a schedule passes through, home last."""
        problem = self.problem
        if not problem.has_idle:
            return np.append(schedule.order, problem.depot)
        standing, cycle = problem.stations[problem.depot], []
        first = self.first
        for session, lanes in zip(schedule.order, schedule.assignment, strict=True):
            standing = np.where(lanes == NOWHERE, standing, lanes)
            states = self.standing[first[session] : first[session + 1], problem.sizes[session] :]
            same = (states == np.sort(standing[lanes == NOWHERE])).all(axis=1)
            cycle.append(first[session] + same.argmax())
        return self.node[[*cycle, -1]]

    def schedule_of(self, cycle: Ints) -> Schedule:
        """The schedule of a cycle that ends at home, in an exact graph."""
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
            taken = assign_greedily(problem, standing[movers], self.standing[node, :size][None])[0]
            lanes[position, movers] = standing[movers] = taken
        return Schedule(order, lanes)
