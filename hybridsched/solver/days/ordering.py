"""Ordering rules without days or idle receivers, which is the sequential ordering problem."""

from hybridsched.core.day_data import DayData
from hybridsched.core.precedence import Precedence
from hybridsched.heuristics.ordering.three_exchange import ExchangeSearch
from hybridsched.models.ordering.cuts import PrecedenceRelaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.run import Run

_MIN_SESSIONS = 13  # Fewer are proven sooner by labelling.
_MAX_CUT_SESSIONS = 300
_BRIEF_MOVES_PER_SESSION = 5000


def is_sequential_ordering(data: DayData) -> bool:
    problem = data.problem
    is_one_order = len(problem.precedes) > 0 and not (problem.has_days or problem.has_idle)
    return is_one_order and data.has_matrices and problem.sessions >= _MIN_SESSIONS


def bound_by_cuts(run: Run, data: DayData, budget: Budget) -> PrecedenceRelaxation | None:
    """This also bounds idle receivers, and days without a base, which only add to the cost."""
    problem = run.problem
    applies = len(problem.precedes) > 0 and data.has_matrices and not problem.has_routes
    if not applies or problem.sessions > _MAX_CUT_SESSIONS or budget.over:
        return None
    relaxation = PrecedenceRelaxation(data.cheapest, Precedence.of(problem))
    relaxation.solve(run.incumbent, budget)
    return relaxation


def restart_annealing(run: Run, data: DayData, budget: Budget) -> None:
    """Anneal again and again, each time for twice as long."""
    search = ExchangeSearch(data.cheapest, Precedence.of(run.problem), run.incumbent)
    rng, moves, done = run.new_rng(), _BRIEF_MOVES_PER_SESSION * run.problem.sessions, 0
    while not budget.over and done < budget.steps(1):
        left = budget if budget.iterations is None else budget.at_most(budget.iterations - done)
        search.anneal(left, rng, moves := 2 * moves)
        done += moves


def solve_ordering(run: Run, data: DayData, budget: Budget, searches: bool) -> None:
    """A proof on one thread, after a brief search. If the run `searches`, the others go on."""
    precedence, brief = Precedence.of(run.problem), _BRIEF_MOVES_PER_SESSION * run.problem.sessions

    def search() -> None:
        if searches:
            restart_annealing(run, data, budget)

    def prove_then_search() -> None:
        proving = budget.share(0.6 if searches else 1)
        if (relaxation := bound_by_cuts(run, data, proving.share(0.6))) and not proving.over:
            from hybridsched.models.ordering.circuit import prove_by_circuit  # It loads slowly.

            prove_by_circuit(relaxation, precedence, run.incumbent, proving, run.seed)
        search()

    first = ExchangeSearch(data.cheapest, precedence, run.incumbent)
    first.anneal(budget.share(0.1), run.new_rng(), brief)
    run_in_threads([prove_then_search, *[search] * (run.threads - 1)])
