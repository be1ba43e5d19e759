"""A survey as a TSP on its sessions or, with idle receivers, a generalised TSP on its states.

A state is a session together with the stations where its idle receivers wait.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.assignment import assign, assign_greedily
from hybridsched.core.legs import NOWHERE
from hybridsched.core.problem import Problem, Schedule
from hybridsched.models.idle.states import States
from hybridsched.models.tour.graph import Graph
from hybridsched.runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class TspModel:
    problem: Problem
    graph: Graph
    node: Ints  # (states): the state's node in the graph. States that are merged share one.
    states: States | None = None  # None if no receiver is idle: each session is then one state.

    @classmethod
    def of_sessions(cls, problem: Problem, matrix: Ints) -> Self:
        """For a problem with no idle receivers, from its matrix of changeovers."""
        # An undirected tour of two nodes would use its one edge twice.
        directed = not problem.symmetric or len(matrix) < 3
        return cls(problem, Graph.complete(matrix, directed), np.arange(len(matrix)))

    @classmethod
    def of_states(cls, states: States, budget: Budget, nearest: int | None = None) -> Self | None:
        """`nearest` is as in `States.nodes`. Returns None if the budget ran out."""
        node = states.nodes(nearest)
        graph = states.graph(node, budget)
        return None if graph is None else cls(states.problem, graph, node, states)

    @property
    def is_exact(self) -> bool:
        """Whether no states are merged. If some are, the model is only a relaxation."""
        return self.graph.nodes == len(self.node)

    def tour_of(self, schedule: Schedule) -> Ints:
        """The nodes that a schedule passes through, with the depot last."""
        problem = self.problem
        if self.states is None:
            return np.append(schedule.order, problem.depot)
        locations, tour = problem.stations[problem.depot], []
        for session, row in zip(schedule.order, schedule.assignment, strict=True):
            locations = np.where(row == NOWHERE, locations, row)
            first, stop = self.states.first[session : session + 2]
            waiting = self.states.locations[first:stop, problem.sizes[session] :]
            matches = (waiting == np.sort(locations[row == NOWHERE])).all(axis=1)
            tour.append(first + matches.argmax())
        return self.node[[*tour, -1]]

    def schedule_of(self, tour: Ints) -> Schedule:
        """The schedule of a tour that ends at the depot. The model must be exact."""
        problem, order = self.problem, self.graph.group[tour[:-1]]
        if self.states is None:
            return assign(problem, order)
        locations = problem.stations[problem.depot].copy()
        assignment = np.full((problem.sessions, problem.receivers), NOWHERE, dtype=np.int64)
        for position, state in enumerate(tour[:-1]):
            size = problem.sizes[order[position]]
            stations, waiting = np.split(self.states.locations[state], [size])
            working = list(range(problem.receivers))
            for station in waiting:
                working.remove(next(r for r in working if locations[r] == station))
            taken = assign_greedily(problem, locations[working], stations[None])[0]
            assignment[position, working] = locations[working] = taken
        return Schedule(order, assignment)
