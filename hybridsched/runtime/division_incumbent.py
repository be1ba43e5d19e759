"""The best assignment of a run so far, with the best lower bound. All its threads share one."""

import math
import threading
from typing import NamedTuple

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.runtime.run_record import RunRecord
from hybridsched.survey.assignment_problem import AssignmentProblem


class Assignment(NamedTuple):
    cost: int
    agent_of: Ints  # (items)
    found_by: str


class DivisionIncumbent(RunRecord):
    """Sets `stop` once the relative gap between cost and bound is at most `gap`."""

    def __init__(self, problem: AssignmentProblem, stop: threading.Event, gap: float = 0) -> None:
        super().__init__(HUGE)
        self.problem, self._stop, self._gap = problem, stop, gap
        self.best = Assignment(HUGE, zeros(0), "")
        cheapest = problem.costs.min(axis=0, where=problem._fits, initial=problem.costs.max())
        self.bound, self.bound_by = int(cheapest.sum()), "each item's cheapest agent"

    @property
    def cost(self) -> int:
        return self.best.cost

    @property
    def has_solution(self) -> bool:
        return self.cost < HUGE

    @property
    def is_infeasible(self) -> bool:
        return self.bound == HUGE

    def offer(self, agent_of: Ints, found_by: str) -> None:
        """Keep an assignment if it is feasible and the best so far."""
        cost = self.problem._cost_of(agent_of)
        with self._lock:
            if cost < self.cost and self.problem._is_feasible(agent_of):
                self._record_best(cost)
                self.best = Assignment(cost, agent_of.copy(), found_by)
                self._changed()

    def raise_bound(self, bound: float, bound_by: str) -> None:
        """Take a bound that holds for every assignment cheaper than the best one."""
        with self._lock:
            if (whole := math.ceil(min(bound, self.cost))) > self.bound:
                self.bound, self.bound_by = whole, bound_by
                self._changed()

    def _changed(self) -> None:
        allowed = self._gap * self.cost if self.has_solution else 0
        if self.cost - self.bound <= allowed:
            self._stop.set()
