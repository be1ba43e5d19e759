"""The local search loop of tabu search and simulated annealing: propose, then accept or reject.

A kind of problem brings a solution type, which is a named tuple of arrays, and modules with
these compiled functions:

    propose(solution, rng)           tries a random move, and returns the change in cost
    accept(solution)                 makes that move permanent
    reject(solution)                 takes it back
    save_best(solution)              copies the current solution to the best one
    changed_edges(solution, edges)   fills TabuMemory.edges for the move, and returns how many

It passes both to `register_moves`, wraps `local_search` in a kernel, and subclasses LocalSearch.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from types import ModuleType
from typing import Any, ClassVar, NamedTuple

from numba.extending import overload

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.interpreting import interpreted
from hybridsched.core.jit import OPTIONS, section
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.acceptance import is_accepted
from hybridsched.heuristics.common.rng import random_below
from hybridsched.heuristics.common.tabu_memory import NO_TABU, TabuMemory, begin_trial, end_trial
from hybridsched.runtime.incumbent import Incumbent

# The slots of a search's `costs`.
CURRENT, BEST = range(2)
_MOVES: dict[type, dict[str, Any]] = {}


class Rule(NamedTuple):
    """Which moves to accept: by the tabu memory if there is one, and otherwise by Metropolis."""

    temperature: float = 0.0
    tabu: TabuMemory = NO_TABU
    rises: Ints = zeros(1)  # At temperature 0, this is filled with a sample of the uphill moves.


def register_moves(solution_type: type, *modules: ModuleType) -> None:
    _MOVES[solution_type] = {name: value for m in modules for name, value in vars(m).items()}


def _by_solution_type(name: str) -> Callable[..., Any]:
    """A function for kernels. Numba picks its implementation when it compiles the caller."""

    def operation(solution: Any, *arguments: Any) -> Any:
        return interpreted(_MOVES[type(solution)][name])(solution, *arguments)

    def implementation(solution: Any, *arguments: Any) -> Any:
        return _MOVES[solution.instance_class][name].py_func

    overload(operation, jit_options=OPTIONS, strict=False)(implementation)
    return operation


_propose, _accept, _reject, _save_best, _changed_edges = map(
    _by_solution_type, ("propose", "accept", "reject", "save_best", "changed_edges")
)


@section
def local_search(solution: Any, costs: Ints, rng: Ints, rule: Rule, iterations: int) -> None:
    """Try this many moves. Both rules share one loop, so that the moves are compiled once."""
    temperature, tabu, rises = rule
    for _ in range(iterations):
        if tabu.candidates:
            begin_trial(tabu, rng)
        change = _propose(solution, rng)
        is_best = costs[CURRENT] + change < costs[BEST]
        if tabu.candidates:
            accepted = end_trial(tabu, _changed_edges(solution, tabu.edges), change, is_best, rng)
        else:
            if change > 0 and temperature == 0:
                rises[random_below(rng, len(rises))] = change
            accepted = is_accepted(change, temperature, rng)
        if not accepted:
            _reject(solution)
            continue
        _accept(solution)
        costs[CURRENT] += change
        if is_best:
            costs[BEST] = costs[CURRENT]
            _save_best(solution)


class LocalSearch(ABC):
    """One thread's search, as tabu search and simulated annealing see it."""

    # Whether each move ends with a descent, which makes it worth hundreds of simple moves.
    moves_descend: ClassVar[bool] = False
    problem: Problem
    costs: Ints  # (2): the objective of the CURRENT and the BEST solution.

    @abstractmethod
    def run(self, rng: Ints, rule: Rule, iterations: int) -> None:
        """Call the kernel that wraps `local_search`."""

    @abstractmethod
    def return_to_best(self) -> None:
        """Make the best solution the current one."""

    @abstractmethod
    def offer_best(self, incumbent: Incumbent, found_by: str) -> None:
        """Pass the best solution to the incumbent, if it is better."""

    def reoptimise(self) -> None:  # noqa: B027 (Most searches have nothing to do here.)
        """Improve the current solution by a step that is too slow to be a move."""

    def plan_cost(self, which: int) -> int:
        """The cost of the CURRENT or the BEST plan, without any other term of the objective."""
        return int(self.costs[which])

    def report(
        self, incumbent: Incumbent, found_by: str, iterations: int, temperature: float | None = None
    ) -> None:
        self.offer_best(incumbent, found_by)
        incumbent.count_iterations(iterations, self.plan_cost(CURRENT), temperature)
