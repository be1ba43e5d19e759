"""The simulated annealing and tabu searches of Osman's thesis (1991).

They run as published on days from a base and on assignments. On one order they are adapted, with
shifts and swaps.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.heuristics.published import neighbourhood, tabu_list
from hybridsched.heuristics.published.candidate_list import new_candidates
from hybridsched.heuristics.published.context import Context
from hybridsched.heuristics.published.cooling import AT_BEST, NOW, UNCHANGED, Cooling, isothermal
from hybridsched.heuristics.published.interchange import InterchangeSearch
from hybridsched.heuristics.published.method import PublishedMethod
from hybridsched.heuristics.published.order_search import MethodContext, OrderSearch
from hybridsched.heuristics.published.parameters import integer, one_of, real
from hybridsched.heuristics.published.tabu_list import TabuList, new_tabu_list

_MAX_FIRST_CYCLE = 50_000


@dataclass(frozen=True)
class OsmanSa(PublishedMethod):
    """Osman's annealing, with resets of the temperature"""

    schedule: str = one_of("osman", "lundy-mees", meaning="lundy-mees has gamma 0 and no resets")
    temperature: float | None = real(None, "The first temperature: the largest rise", low=1e-9)
    final: float | None = real(None, "The final temperature: the smallest rise", low=1e-9)
    alpha: float | None = real(None, "Sessions times the size of the neighbourhood", low=1)
    gamma: float | None = real(None, "The number of sessions")
    resets: int = integer(3, "Stop after more resets than this without a new best plan", low=0)

    def run(self, context: MethodContext, search: OrderSearch) -> None:
        moves = neighbourhood.new_neighbourhood(context.problem.sessions, shifts=True)
        cycle = neighbourhood.size_of(moves)
        if cycle <= _MAX_FIRST_CYCLE:
            sample = neighbourhood.all_moves(moves)
        else:
            sample = neighbourhood.random_moves(moves, _MAX_FIRST_CYCLE, context.random)

        def run_cycle(cooling: Cooling, length: int, patience: int) -> bool:
            search.chain(moves, cooling, length, patience)
            return bool(cooling.counts[UNCHANGED] >= cycle)

        self._anneal(context, search, run_cycle, search.rises(sample), cycle)

    def run_on_groups(self, context: Context, search: InterchangeSearch) -> None:
        def run_cycle(cooling: Cooling, length: int, patience: int) -> bool:
            return search.cycle(cooling)

        changes = search.feasible_changes()
        if len(changes):
            self._anneal(context, search, run_cycle, changes[changes > 0], len(changes))

    def _anneal(
        self,
        context: Context,
        search: OrderSearch | InterchangeSearch,
        run_cycle: Callable[[Cooling, int, int], bool],
        rises: Ints,
        cycle: int,
    ) -> None:
        """`run_cycle` tries about `cycle` moves, and returns whether the search has frozen."""
        sessions, step = context.size, context.step
        first = self.temperature / step if self.temperature else float(rises.max(initial=1))
        final = self.final / step if self.final else float(rises.min(initial=int(first) + 1))
        # With equal temperatures the schedule would never cool.
        final = min(final, first / 2)
        context.record.details.update(
            first_temperature=first * step, final_temperature=final * step
        )
        alpha = self.alpha or float(sessions * cycle)
        cooling = isothermal(first)._replace(spread=1 / final - 1 / first, alpha=alpha)
        if self.schedule == "lundy-mees":
            while (left := context.iterations_left(math.ceil(alpha))) > 0:
                before = context.iterations
                run_cycle(cooling, min(cycle, left), HUGE)
                if context.iterations == before:  # No move is feasible.
                    break
            return

        cooling = cooling._replace(gamma=float(sessions) if self.gamma is None else self.gamma)
        reset, failed_resets = first, 0
        while context.iterations_left() > 0 and failed_resets <= self.resets:
            best = search.best_cost
            frozen = run_cycle(cooling, cycle, cycle)
            if search.best_cost < best:
                failed_resets = 0
            if frozen:
                reset = reset_temperature(reset, *cooling.temperatures[[NOW, AT_BEST]])
                cooling.temperatures[NOW], cooling.counts[UNCHANGED] = reset, 0
                failed_resets += 1


def reset_temperature(previous_reset: float, now: float, at_best: float) -> float:
    """Equation 3.13."""
    return previous_reset / 2 if previous_reset / 2 > now else at_best


@dataclass(frozen=True)
class OsmanBa(PublishedMethod):
    """Osman's tabu search, taking the best admissible move"""

    first_improving: ClassVar[bool] = False

    tenure: int | None = integer(None, "The middle tenure: by Osman's formula", low=0)
    variation: float = real(0.1, "The tenure also takes this share less and more", high=1)
    restriction: str = one_of(
        "both", "either", meaning="Which of a move's two returns make it tabu"
    )
    aspiration: str = one_of("best", "level", "none", meaning="What overrides tabu")
    stall: int | None = integer(
        None, "Stop after this many iterations without a new best plan: 4u; on days, 5u"
    )

    def default_tenure(self, sessions: int, routes: int, capacity_ratio: float) -> int:
        """Equation 5.13."""
        return max(7, round(-40 + 9.6 * math.log(sessions * routes)))

    def _tenures(self, context: Context, routes: int, capacity_ratio: float) -> Iterator[int]:
        default = self.default_tenure(context.size, routes, capacity_ratio)
        middle = default if self.tenure is None else self.tenure
        context.record.details["tenure"] = middle
        return varying_tenures(middle, self.variation, context.random)

    def _tabu_list(self, sessions: int) -> TabuList:
        restriction = tabu_list.BOTH if self.restriction == "both" else tabu_list.EITHER
        return new_tabu_list(sessions, restriction, tabu_list.ASPIRATIONS[self.aspiration])

    def run(self, context: MethodContext, search: OrderSearch) -> None:
        sessions = context.problem.sessions
        moves = neighbourhood.new_neighbourhood(sessions, shifts=True)
        tabu = self._tabu_list(sessions)
        tenures = self._tenures(context, sessions, 1.0)  # Each position stands for a full vehicle.
        while context.iterations_left() > 0 and search.stalled <= (self.stall or 4 * sessions):
            candidates = new_candidates(None, self.first_improving)
            search.tabu_step(search.best_move(moves, tabu, next(tenures), candidates), tabu)

    def run_on_groups(self, context: Context, search: InterchangeSearch) -> None:
        sessions = context.size
        tabu = self._tabu_list(sessions)
        tenures = self._tenures(context, search.groups, search.capacity_ratio)
        while context.iterations_left() > 0 and search.stalled <= (self.stall or 5 * sessions):
            search.tabu_step(tabu, next(tenures), self.first_improving)


@dataclass(frozen=True)
class OsmanFba(OsmanBa):
    """Osman's tabu search, taking the first admissible gain, or else the best move"""

    first_improving: ClassVar[bool] = True

    def default_tenure(self, sessions: int, routes: int, capacity_ratio: float) -> int:
        """Equation 5.12."""
        return round(8 + (0.078 - 0.067 * capacity_ratio) * sessions * routes)


def varying_tenures(middle: int, variation: float, random: np.random.Generator) -> Iterator[int]:
    """Three tenures in turn, each for twice as many iterations; then again in a random order."""
    tenures = [round(middle * factor) for factor in (1 - variation, 1, 1 + variation)]
    while True:
        for tenure in tenures:
            for _ in range(max(1, 2 * tenure)):
                yield tenure
        random.shuffle(tenures)
