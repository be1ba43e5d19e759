"""What tabu search and annealing need from a state, so that each is written only once.

A walk is a Tour or a Rota. Numba picks the implementation by type when it compiles a kernel.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from numba.extending import overload

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.assignment import assign
from hybridsched.core.changeovers import Changeovers
from hybridsched.core.jit import OPTIONS, inline
from hybridsched.core.neighbours import Neighbours
from hybridsched.core.problem import Problem, Schedule
from hybridsched.core.record import Record
from hybridsched.heuristics import rota, splices, tour
from hybridsched.heuristics.rota import Rota
from hybridsched.heuristics.tour import Tour

Walk = Tour | Rota
# The slots of a walk's scores.
CURRENT, BEST = range(2)


def _by_type(on_tour: Any, on_rota: Any) -> Callable[..., Any]:
    def operation(walk: Walk, *arguments: Any) -> Any:
        raise TypeError("only kernels can call this")

    def choose(walk: Any, *arguments: Any) -> Callable[..., Any]:
        chosen = on_tour if walk.instance_class is Tour else on_rota
        return lambda walk, *arguments: chosen(walk, *arguments)

    options = OPTIONS | {"forceinline": True}
    overload(operation, jit_options=options, strict=False)(choose)
    return operation


attempt = _by_type(tour.attempt, splices.attempt)
drop = _by_type(tour.drop, rota.drop)
changed_links = _by_type(tour.changed_links, rota.changed_links)
_keep = _by_type(tour.keep, rota.keep)
_remember = _by_type(tour.remember, rota.remember)


@inline
def accept(walk: Walk, scores: Ints, change: int) -> None:
    """Keep the move under trial, and remember the result if it is the best so far."""
    _keep(walk)
    scores[CURRENT] += change
    if scores[CURRENT] < scores[BEST]:
        scores[BEST] = scores[CURRENT]
        _remember(walk)


class Landscape(NamedTuple):
    """What all the searches of one run share."""

    problem: Problem
    costs: Changeovers
    neighbours: Neighbours


@dataclass
class Walker:
    """One thread's walk, seen from Python."""

    problem: Problem
    walk: Walk
    scores: Ints

    @classmethod
    def start(cls, landscape: Landscape, schedule: Schedule) -> "Walker":
        problem, costs, neighbours = landscape
        walk: Walk
        if problem.has_idle:
            walk = rota.new_rota(problem, neighbours.after)
        else:
            walk = tour.new_tour(costs, neighbours, problem.symmetric)
        walker = cls(problem, walk, zeros(2))
        walker.load(schedule)
        return walker

    def load(self, schedule: Schedule) -> None:
        if isinstance(self.walk, Rota):
            self.scores[:] = rota.load(self.walk, schedule, self.problem.home)
        else:
            self.scores[:] = tour.load(self.walk, schedule.order)

    def best(self) -> Schedule:
        if isinstance(self.walk, Rota):
            return rota.best_schedule(self.walk)
        return assign(self.problem, tour.order_of(self.walk.best))

    def report(self, record: Record, found_by: str) -> None:
        if self.scores[BEST] < record.cost:
            record.offer(self.best(), found_by)
