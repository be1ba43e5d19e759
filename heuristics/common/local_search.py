"""The loop that tabu search and annealing share: try a move, then keep it or drop it.

A walk is a Tour, a Rota or Days. Numba picks the implementation by type when it compiles a kernel.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from numba.extending import overload

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.changeovers import Changeovers
from hybridsched.core.jit import OPTIONS, kernel
from hybridsched.core.neighbours import Neighbours
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.common.acceptance import Metropolis, metropolis
from hybridsched.heuristics.common.tabu_memory import TabuMemory, consider, prepare
from hybridsched.heuristics.days import interchange
from hybridsched.heuristics.days.interchange import Days
from hybridsched.heuristics.idle import moves as splices
from hybridsched.heuristics.idle import routes as rota
from hybridsched.heuristics.idle.routes import BEST, CURRENT, Rota
from hybridsched.heuristics.tour import chained_lk as tour
from hybridsched.heuristics.tour.chained_lk import Tour
from hybridsched.runtime.incumbent import Incumbent

Walk = Tour | Rota | Days


def _by_type(on_tour: Any, on_rota: Any, on_days: Any) -> Callable[..., Any]:
    def operation(walk: Walk, *arguments: Any) -> Any:
        raise TypeError("only kernels can call this")

    def choose(walk: Any, *arguments: Any) -> Any:
        return {Tour: on_tour, Rota: on_rota, Days: on_days}[walk.instance_class].py_func

    overload(operation, jit_options=OPTIONS, strict=False)(choose)
    return operation


_attempt = _by_type(tour.attempt, splices.attempt, interchange.attempt)
_keep = _by_type(tour.keep, rota.keep, interchange.keep)
_drop = _by_type(tour.drop, rota.drop, interchange.drop)
_remember = _by_type(tour.remember, rota.remember, interchange.remember)
_changed_links = _by_type(tour.changed_links, rota.changed_links, interchange.changed_links)


@kernel
def wander(
    walk: Walk, scores: Ints, rng: Ints, heat: Metropolis, memory: TabuMemory, iterations: int
) -> None:
    """Try this many moves, and keep those that the tabu memory, or else the heat, lets through.

    Both rules share one kernel because each kernel compiles its own copy of the moves.
    """
    for _ in range(iterations):
        if memory.candidates:
            prepare(memory, rng)
        change = _attempt(walk, rng)
        is_best = scores[CURRENT] + change < scores[BEST]
        if memory.candidates:
            kept = consider(memory, _changed_links(walk, memory.links), change, is_best, rng)
        else:
            kept = metropolis(heat, change, rng)
        if not kept:
            _drop(walk)
            continue
        _keep(walk)
        scores[CURRENT] += change
        if is_best:
            scores[BEST] = scores[CURRENT]
            _remember(walk)


class SearchData(NamedTuple):
    """What all the searches of one run share."""

    problem: Problem
    costs: Changeovers
    neighbours: Neighbours


@dataclass
class LocalSearch:
    """One thread's walk, seen from Python."""

    problem: Problem
    walk: Walk
    scores: Ints

    @classmethod
    def start(cls, landscape: SearchData, schedule: Schedule) -> "Walker":
        problem, costs, neighbours = landscape
        walk: Walk
        if problem.has_idle:
            walk = rota.new_rota(problem, neighbours.after)
        else:
            walk = tour.new_tour(costs, neighbours, problem.symmetric)
        walker = cls(problem, walk, zeros(2))
        walker.load(schedule)
        return walker

    @property
    def best_cost(self) -> int:
        return int(self.scores[BEST])

    def load(self, schedule: Schedule) -> None:
        if isinstance(self.walk, Rota):
            self.scores[:] = rota.load(self.walk, schedule, self.problem.home)
        elif isinstance(self.walk, Tour):
            self.scores[:] = tour.load(self.walk, schedule.order)

    def best(self) -> Schedule:
        if isinstance(self.walk, Rota):
            return rota.best_schedule(self.walk)
        assert isinstance(self.walk, Tour)
        return assign(self.problem, tour.order_of(self.walk.best))

    def reassign(self) -> None:
        """Give the current order its best receivers, which splices find only bit by bit."""
        if isinstance(self.walk, Rota):
            schedule = assign(self.problem, rota.current_schedule(self.walk).order)
            if schedule_cost(self.problem, schedule) < self.scores[CURRENT]:
                rota.jump(self.walk, self.scores, schedule, self.problem.home)

    def return_to_best(self) -> None:
        self.load(self.best())
        self.reassign()

    def report(
        self, incumbent: Incumbent, found_by: str, iterations: int, temperature: float | None = None
    ) -> None:
        if self.scores[BEST] < incumbent.cost:
            incumbent.offer(self.best(), found_by)
        incumbent.count_iterations(iterations, int(self.scores[CURRENT]), temperature)
