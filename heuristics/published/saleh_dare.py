"""Saleh and Dare's tabu search, annealing and SA.OPT for GPS networks."""

from dataclasses import dataclass

from hybridsched.heuristics.common.cooling import temperature_for_rise
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.published.candidate_list import choice, new_candidates
from hybridsched.heuristics.published.cooling import (
    FOUND,
    NOW,
    UNCHANGED,
    Cooling,
    chain_length,
    held_at,
)
from hybridsched.heuristics.published.method import Published
from hybridsched.heuristics.published.neighbourhood import (
    Neighbourhood,
    new_neighbourhood,
    random_moves,
    size_of,
)
from hybridsched.heuristics.published.order_search import Context, Search
from hybridsched.heuristics.published.parameters import one_of, real, whole
from hybridsched.heuristics.published.tabu_list import NEVER, NEW_BEST, PAIR, new_tabu_list


@dataclass(frozen=True)
class GpsTs(Published):
    """Saleh and Dare's tabu search"""

    candidates: int = whole(10, "The length of the candidate list", most=10**6)
    tenure: int = whole(3, "Iterations for which a swapped pair is tabu", least=0)
    candidates_end: int | None = whole(None, "Let the list change to this length", most=10**6)
    tenure_end: int | None = whole(None, "Let the tenure change to this", least=0)
    aspiration: str = one_of("best", "none", meaning="Whether a new best plan overrides tabu")
    iterations: int = whole(20, "Stop after this many iterations")
    stall: int | None = whole(None, "Stop after this many without a new best plan")

    def run(self, context: Context, search: Search) -> None:
        sessions, total = context.problem.sessions, context.left(self.iterations)
        swaps = new_neighbourhood(sessions)
        tabu = new_tabu_list(sessions, PAIR, NEW_BEST if self.aspiration == "best" else NEVER)
        while context.left(self.iterations) > 0 and search.stalled != self.stall:
            progress = context.iterations / max(total - 1, 1)
            candidates = new_candidates(_between(self.candidates, self.candidates_end, progress))
            search.examine(
                swaps, tabu, _between(self.tenure, self.tenure_end, progress), candidates
            )
            search.step(choice(candidates), tabu)


def _between(first: int, last: int | None, progress: float) -> int:
    return first if last is None else round(first + progress * (last - first))


@dataclass(frozen=True)
class GpsSa(Published):
    """Saleh and Dare's annealing"""

    temperature: float | None = real(None, "The first temperature, in units of cost; else by rule")
    rule: str = one_of("acceptance", "largest", meaning="From the mean rise, or the largest one")
    acceptance: float = real(0.92, "How often the mean rise is accepted at first", 1e-6, 0.999999)
    sample: int | None = whole(
        None, "Random swaps for the rule: 150, or 72 for largest", most=10**6
    )
    cooling: float = real(0.85, "The temperature's factor after each chain", 0, 0.999999)
    chain: int | None = whole(None, "Swaps in a chain: u(u − 1)/4 for u sessions")
    frozen: int = whole(10, "Stop after this many chains without a change in cost")

    def run(self, context: Context, search: Search) -> None:
        self._cool(context, search, new_neighbourhood(context.problem.sessions))

    def _cool(self, context: Context, search: Search, swaps: Neighbourhood) -> Cooling:
        cooling = held_at(self._first_temperature(context, search, swaps))
        context.incumbent.details["first_temperature"] = _in_units(context, cooling)
        length = self.chain or chain_length(swaps.sessions)
        while context.left() > 0 and cooling.counts[UNCHANGED] < self.frozen * length:
            search.chain(swaps, cooling, length)
            cooling.temperatures[NOW] *= self.cooling
        return cooling

    def _first_temperature(self, context: Context, search: Search, swaps: Neighbourhood) -> float:
        if self.temperature is not None:
            return self.temperature / float(context.problem.step)
        by_largest = self.rule == "largest"
        sample = self.sample or (72 if by_largest else 150)
        rises = search.rises(random_moves(swaps, sample, context.random))
        if len(rises) == 0:
            return 1.0
        return float(
            rises.max() if by_largest else temperature_for_rise(rises.mean(), self.acceptance)
        )


@dataclass(frozen=True)
class SaOpt(GpsSa):
    """gps-sa, then a hold at its best temperature and a descent"""

    hold_chain: int = whole(300, "Swaps in a chain at the held temperature")
    hold: int = whole(10, "End the hold after this many chains without a new best plan")

    def run(self, context: Context, search: Search) -> None:
        swaps = new_neighbourhood(context.problem.sessions)
        held = held_at(self._cool(context, search, swaps).temperatures[FOUND])
        plain, unimproved = search.best_cost, 0
        search.jump(search.schedule(BEST))
        while context.left() > 0 and unimproved < self.hold:
            best = search.best_cost
            search.chain(swaps, held, self.hold_chain)
            unimproved = 0 if search.best_cost < best else unimproved + 1
        search.jump(search.schedule(BEST))
        search.chain(swaps, held_at(0), int(context.left()), patience=size_of(swaps))
        context.incumbent.details.update(
            held_temperature=_in_units(context, held),
            gps_sa_cost=context.problem.in_units(plain),
            gain_percent=gain(plain, search.best_cost),
        )


def gain(plain: float, optimised: float) -> float:
    """The paper's equation 5, in percent."""
    return 100 * (plain - optimised) / optimised if optimised else 0.0


def _in_units(context: Context, cooling: Cooling) -> float:
    return float(cooling.temperatures[NOW]) * float(context.problem.step)
