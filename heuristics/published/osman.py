"""Osman's annealing and tabu searches.

They run as published on days from a base, and adapted, with shifts and swaps, on one order.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.heuristics.published.candidate_list import choice, new_candidates
from hybridsched.heuristics.published.cooling import (
    FOUND,
    NOW,
    UNCHANGED,
    Cooling,
    held_at,
    reset_temperature,
)
from hybridsched.heuristics.published.method import Published
from hybridsched.heuristics.published.neighbourhood import (
    all_moves,
    new_neighbourhood,
    random_moves,
    size_of,
)
from hybridsched.heuristics.published.order_search import Context, Search
from hybridsched.heuristics.published.parameters import one_of, real, whole
from hybridsched.heuristics.published.route_search import RouteSearch
from hybridsched.heuristics.published.tabu_list import (
    BOTH,
    EITHER,
    LEVEL,
    NEVER,
    NEW_BEST,
    new_tabu_list,
)

_MAX_FIRST_CYCLE = 50_000


@dataclass(frozen=True)
class OsmanSa(Published):
    """Osman's annealing, with resets of the temperature"""

    schedule: str = one_of("osman", "lundy-mees", meaning="lundy-mees has gamma 0 and no resets")
    temperature: float | None = real(None, "The first temperature: the largest rise", least=1e-9)
    final: float | None = real(None, "The final temperature: the smallest rise", least=1e-9)
    alpha: float | None = real(None, "Sessions times the size of the neighbourhood", least=1)
    gamma: float | None = real(None, "The number of sessions")
    resets: int = whole(3, "Stop after more resets than this without a new best plan", least=0)

    def run(self, context: Context, search: Search) -> None:
        moves = new_neighbourhood(context.problem.sessions, shifts=True)
        cycle = size_of(moves)
        if cycle <= _MAX_FIRST_CYCLE:
            rises = search.rises(all_moves(moves))
        else:
            rises = search.rises(random_moves(moves, _MAX_FIRST_CYCLE, context.random))

        def chain(cooling: Cooling, length: int, patience: int) -> bool:
            search.chain(moves, cooling, length, patience)
            return bool(cooling.counts[UNCHANGED] >= cycle)

        self._anneal(context, search, chain, rises, cycle)

    def run_on_routes(self, context: Context, search: RouteSearch) -> None:
        changes = search.feasible_changes()
        if len(changes):
            rises = changes[changes > 0]
            self._anneal(context, search, lambda c, length, _: search.cycle(c), rises, len(changes))

    def _anneal(
        self,
        context: Context,
        search: Search | RouteSearch,
        chain: Callable[[Cooling, int, int], bool],
        rises: Ints,
        cycle: int,
    ) -> None:
        """`chain` tries about one cycle of moves, and says whether the search has frozen."""
        sessions, step = context.problem.sessions, float(context.problem.step)
        first = self.temperature / step if self.temperature else float(rises.max(initial=1))
        final = self.final / step if self.final else float(rises.min(initial=int(first) + 1))
        # With equal temperatures the schedule would never cool.
        final = min(final, first / 2)
        context.incumbent.details.update(
            first_temperature=first * step, final_temperature=final * step
        )
        alpha = self.alpha or float(sessions * cycle)
        cooling = held_at(first)._replace(spread=1 / final - 1 / first, alpha=alpha)
        if self.schedule == "lundy-mees":
            while context.left(math.ceil(alpha)) > 0:
                tried = context.iterations
                chain(cooling, int(min(cycle, context.left(math.ceil(alpha)))), HUGE)
                if context.iterations == tried:
                    break
            return

        cooling = cooling._replace(gamma=float(sessions) if self.gamma is None else self.gamma)
        reset, fruitless = first, 0
        while context.left() > 0 and fruitless <= self.resets:
            best = search.best_cost
            frozen = chain(cooling, cycle, cycle)
            if search.best_cost < best:
                fruitless = 0
            if frozen:
                reset = reset_temperature(reset, *cooling.temperatures[[NOW, FOUND]])
                cooling.temperatures[NOW], cooling.counts[UNCHANGED] = reset, 0
                fruitless += 1


@dataclass(frozen=True)
class OsmanBa(Published):
    """Osman's tabu search, taking the best admissible move"""

    first_improving: ClassVar[bool] = False

    tenure: int | None = whole(None, "The middle tenure: by Osman's formula", least=0)
    variation: float = real(0.1, "The tenure also takes this share less and more", most=1)
    restriction: str = one_of(
        "both", "either", meaning="Which of a move's two returns make it tabu"
    )
    aspiration: str = one_of("best", "level", "none", meaning="What overrides tabu")
    stall: int | None = whole(
        None, "Stop after this many iterations without a new best plan: 4u; on days, 5u"
    )

    def usual_tenure(self, sessions: int, routes: int, fullness: float) -> int:
        """Equation 5.13."""
        return max(7, round(-40 + 9.6 * math.log(sessions * routes)))

    def _tenures(self, context: Context, routes: int, fullness: float) -> Iterator[int]:
        usual = self.usual_tenure(context.problem.sessions, routes, fullness)
        middle = context.incumbent.details["tenure"] = usual if self.tenure is None else self.tenure
        return varying_tenures(middle, self.variation, context.random)

    @property
    def _rules(self) -> tuple[int, int]:
        aspiration = {"best": NEW_BEST, "level": LEVEL, "none": NEVER}[self.aspiration]
        return BOTH if self.restriction == "both" else EITHER, aspiration

    def run_on_routes(self, context: Context, search: RouteSearch) -> None:
        tenures = self._tenures(context, search.routes, search.fullness)
        stall = self.stall or 5 * context.problem.sessions
        while context.left() > 0 and search.stalled <= stall:
            search.tabu_step(next(tenures), *self._rules, self.first_improving)

    def run(self, context: Context, search: Search) -> None:
        sessions = context.problem.sessions
        moves = new_neighbourhood(sessions, shifts=True)
        tabu = new_tabu_list(sessions, *self._rules)
        tenures = self._tenures(
            context, sessions, 1.0
        )  # Each place in the order is a full vehicle.
        while context.left() > 0 and search.stalled <= (self.stall or 4 * sessions):
            candidates = new_candidates(None, self.first_improving)
            search.step(choice(search.examine(moves, tabu, next(tenures), candidates)), tabu)


@dataclass(frozen=True)
class OsmanFba(OsmanBa):
    """Osman's tabu search, taking the first admissible gain, or else the best move"""

    first_improving: ClassVar[bool] = True

    def usual_tenure(self, sessions: int, routes: int, fullness: float) -> int:
        """Equation 5.12."""
        return round(8 + (0.078 - 0.067 * fullness) * sessions * routes)


def varying_tenures(middle: int, variation: float, random: np.random.Generator) -> Iterator[int]:
    """Three tenures in turn, each for twice as many iterations; then again in a random order."""
    tenures = [round(middle * factor) for factor in (1 - variation, 1, 1 + variation)]
    while True:
        for tenure in tenures:
            for _ in range(max(1, 2 * tenure)):
                yield tenure
        random.shuffle(tenures)
