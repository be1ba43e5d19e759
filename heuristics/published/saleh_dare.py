"""Saleh and Dare's tabu search, annealing and SA.OPT for GPS networks."""

from dataclasses import dataclass

from hybridsched.heuristics.common.cooling import temperature_for_rise
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.published import neighbourhood
from hybridsched.heuristics.published.candidate_list import new_candidates
from hybridsched.heuristics.published.cooling import AT_BEST, NOW, UNCHANGED, Cooling, isothermal
from hybridsched.heuristics.published.method import PublishedMethod
from hybridsched.heuristics.published.neighbourhood import Neighbourhood
from hybridsched.heuristics.published.order_search import MethodContext, OrderSearch
from hybridsched.heuristics.published.parameters import integer, one_of, real
from hybridsched.heuristics.published.tabu_list import ASPIRATIONS, PAIR, new_tabu_list


@dataclass(frozen=True)
class GpsTs(PublishedMethod):
    """Saleh and Dare's tabu search"""

    candidates: int = integer(10, "The length of the candidate list", high=10**6)
    tenure: int = integer(3, "Iterations for which a swapped pair is tabu", low=0)
    candidates_end: int | None = integer(None, "Let the list change to this length", high=10**6)
    tenure_end: int | None = integer(None, "Let the tenure change to this", low=0)
    aspiration: str = one_of("best", "none", meaning="Whether a new best plan overrides tabu")
    iterations: int = integer(20, "Stop after this many iterations")
    stall: int | None = integer(None, "Stop after this many without a new best plan")

    def run(self, context: MethodContext, search: OrderSearch) -> None:
        sessions, total = context.problem.sessions, context.iterations_left(self.iterations)
        swaps = neighbourhood.new_neighbourhood(sessions)
        tabu = new_tabu_list(sessions, PAIR, ASPIRATIONS[self.aspiration])
        while context.iterations_left(self.iterations) > 0 and search.stalled != self.stall:
            progress = context.iterations / max(total - 1, 1)
            length = _interpolate(self.candidates, self.candidates_end, progress)
            tenure = _interpolate(self.tenure, self.tenure_end, progress)
            search.tabu_step(search.best_move(swaps, tabu, tenure, new_candidates(length)), tabu)


def _interpolate(first: int, last: int | None, progress: float) -> int:
    return first if last is None else round(first + progress * (last - first))


@dataclass(frozen=True)
class GpsSa(PublishedMethod):
    """Saleh and Dare's annealing"""

    temperature: float | None = real(None, "The first temperature, in units of cost; else by rule")
    rule: str = one_of("acceptance", "largest", meaning="From the mean rise, or the largest one")
    acceptance: float = real(0.92, "How often the mean rise is accepted at first", 1e-6, 0.999999)
    sample: int | None = integer(
        None, "Random swaps for the rule: 150, or 72 for largest", high=10**6
    )
    cooling: float = real(0.85, "The temperature's factor after each chain", 0, 0.999999)
    chain: int | None = integer(None, "Swaps in a chain: u(u − 1)/4 for u sessions")
    frozen: int = integer(10, "Stop after this many chains without a change in cost")

    def run(self, context: MethodContext, search: OrderSearch) -> None:
        self._anneal(context, search, neighbourhood.new_neighbourhood(context.problem.sessions))

    def _anneal(self, context: MethodContext, search: OrderSearch, swaps: Neighbourhood) -> Cooling:
        cooling = isothermal(self._first_temperature(context, search, swaps))
        context.incumbent.details["first_temperature"] = _temperature_in_units(context, cooling)
        length = self.chain or chain_length(swaps.sessions)
        while context.iterations_left() > 0 and cooling.counts[UNCHANGED] < self.frozen * length:
            search.chain(swaps, cooling, length)
            cooling.temperatures[NOW] *= self.cooling
        return cooling

    def _first_temperature(
        self, context: MethodContext, search: OrderSearch, swaps: Neighbourhood
    ) -> float:
        if self.temperature is not None:
            return self.temperature / float(context.problem.step)
        by_largest = self.rule == "largest"
        sample = self.sample or (72 if by_largest else 150)
        rises = search.rises(neighbourhood.random_moves(swaps, sample, context.random))
        if len(rises) == 0:
            return 1.0
        if by_largest:
            return float(rises.max())
        return float(temperature_for_rise(rises.mean(), self.acceptance))


def chain_length(sessions: int) -> int:
    return max(1, sessions * (sessions - 1) // 4)


@dataclass(frozen=True)
class SaOpt(GpsSa):
    """gps-sa, then a hold at its best temperature and a descent"""

    hold_chain: int = integer(300, "Swaps in a chain at the held temperature")
    hold: int = integer(10, "End the hold after this many chains without a new best plan")

    def run(self, context: MethodContext, search: OrderSearch) -> None:
        swaps = neighbourhood.new_neighbourhood(context.problem.sessions)
        held = isothermal(self._anneal(context, search, swaps).temperatures[AT_BEST])
        gps_sa_cost, stalled = search.best_cost, 0
        search.restart_from(search.schedule(BEST))
        while context.iterations_left() > 0 and stalled < self.hold:
            best = search.best_cost
            search.chain(swaps, held, self.hold_chain)
            stalled = 0 if search.best_cost < best else stalled + 1
        search.restart_from(search.schedule(BEST))
        cycle = neighbourhood.size_of(swaps)
        search.chain(swaps, isothermal(0), context.iterations_left(), patience=cycle)
        context.incumbent.details.update(
            held_temperature=_temperature_in_units(context, held),
            gps_sa_cost=context.problem.in_units(gps_sa_cost),
            gain_percent=gain_percent(gps_sa_cost, search.best_cost),
        )


def gain_percent(plain: float, optimised: float) -> float:
    """The paper's equation 5."""
    return 100 * (plain - optimised) / optimised if optimised else 0.0


def _temperature_in_units(context: MethodContext, cooling: Cooling) -> float:
    return float(cooling.temperatures[NOW]) * float(context.problem.step)
