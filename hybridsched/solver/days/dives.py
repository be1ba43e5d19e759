"""Builds new plans from the LP of days: a dive, then insertion of the rest, and annealing."""

from collections.abc import Callable
from typing import Self

from hybridsched.core.arrays import Ints
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.days.sisr_search import SisrSearch
from hybridsched.models.days.column_generation import resource_for
from hybridsched.models.days.diving import Diver, suits_diving
from hybridsched.runtime.budget import Budget

_MIN_SESSIONS = 40  # On fewer, the search does as well alone.
_REPAIR_MOVES = 15_000
_MOVES_PER_SESSION, _HEAT = 50, 0.2  # For the annealing after each dive.


def _is_worth_diving(problem: Problem) -> bool:
    return problem.fewest_days and problem.sessions >= _MIN_SESSIONS and suits_diving(problem)


class Dives:
    def __init__(self, sisr: SisrSearch, diver: Diver) -> None:
        self._sisr, self._diver, self._keeps_a_day = sisr, diver, True

    @classmethod
    def of(cls, sisr: SisrSearch) -> Self | None:
        """None if the problem does not suit a dive."""
        if not (_is_worth_diving(sisr.data.problem) and sisr.incumbent.has_plan):
            return None
        resource = resource_for(sisr.data)
        return cls(sisr, Diver(sisr.data, resource)) if resource else None

    def _new_plan(self, budget: Budget, rng: Ints) -> Schedule | None:
        """A plan of no more days than the best, which has been offered. It may cost more.

        The first dive keeps a day free for the sessions that it leaves out, and so does one that
        follows a failure. Its plan is dearer, but is nearly sure to be completed.
        """
        best = self._sisr.incumbent.best
        days = max(1, best.days - self._keeps_a_day)
        if (rest := self._diver.dive(best.schedule, days, budget, rng)) is None:
            return None
        found = self._sisr.complete_within(rest, best.days, budget.at_most(_REPAIR_MOVES), rng)
        self._keeps_a_day = found is None
        return found

    def run(self, budget: Budget, rng: Ints, recombine: Callable[[Budget], None]) -> None:
        """Dive, anneal briefly and recombine the days that were met, again and again."""
        moves = _MOVES_PER_SESSION * self._sisr.data.problem.sessions
        done = 0
        while not budget.over and done < budget.steps(moves, least=0):
            done += 1
            if (plan := self._new_plan(budget, rng)) is not None:
                self._sisr.anneal(budget.at_most(moves), rng, _HEAT, plan)
                recombine(budget.share(0.15))
