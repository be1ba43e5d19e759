"""Compiles or loads the kernels of `solve`. Those that a run will not use are left out."""

from hybridsched.core.problem import Problem
from hybridsched.runtime.compiling import WarmUp, is_cached, warm_up
from hybridsched.solver.days import warm_up as for_days
from hybridsched.solver.division import warm_up as for_divisions
from hybridsched.solver.orders import warm_up as for_orders
from hybridsched.solver.registry import PUBLISHED

# The most sessions for which the exact methods may end within seconds, as plain Python.
_MAX_INTERPRETED_ORDER, _MAX_INTERPRETED_WITH_RULES = 40, 18


def compile_kernels(published: bool = False, days: bool = False, parties: bool = False) -> float:
    """Compile for any run of this kind. Returns the seconds spent, or 0 if all was in the cache."""
    return warm_up(*_warm_ups(published, days, parties, idle=True, tours=True, local_search=True))


def compile_for(problem: Problem, method: str) -> float:
    """As `compile_kernels`, for what one run needs."""
    return warm_up(*_warm_ups_for(problem, method))


def is_worth_interpreting(problem: Problem, method: str) -> bool:
    """Whether the run would have to compile first, though a proof may need less time than that."""
    most = _MAX_INTERPRETED_ORDER if problem.is_plain else _MAX_INTERPRETED_WITH_RULES
    if method not in ("auto", "exact") or problem.sessions > most:
        return False
    first, second = _warm_ups_for(problem, method)
    return not is_cached([*first, *second])


def _warm_ups_for(problem: Problem, method: str) -> tuple[list[WarmUp], list[WarmUp]]:
    has_parties = problem.parties.size > 1 or problem.parties.chooses_bases
    kind = method in PUBLISHED, not problem.is_plain, has_parties
    return _warm_ups(*kind, problem.has_idle, not problem.has_idle, method in ("tabu", "anneal"))


def _warm_ups(
    published: bool, days: bool, parties: bool, idle: bool, tours: bool, local_search: bool
) -> tuple[list[WarmUp], list[WarmUp]]:
    first: list[WarmUp] = [for_days.ruin_and_recreate if days else for_orders.tour_search]
    second = {
        for_orders.tour_search: days,
        for_orders.idle_search: idle,
        for_orders.crossover: tours,
        for_orders.bounds: True,
        for_orders.published_methods: published,
        for_days.starts_and_bounds: days,
        for_days.local_search: days and local_search,
        for_days.published_methods: days and published,
        for_divisions.searches: parties,
    }
    return first, [function for function, is_needed in second.items() if is_needed]
