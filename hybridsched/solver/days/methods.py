"""The methods of `solve` under working days or precedence, or for a plan that is under way."""

import time
from functools import partial

from hybridsched.core.arrays import HUGE, ints
from hybridsched.core.day_data import DayData
from hybridsched.core.presolve import topological_order
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.days.conversion import (
    from_order,
    to_schedule,
)
from hybridsched.heuristics.days.packing import suits_packing
from hybridsched.heuristics.days.savings import savings
from hybridsched.heuristics.days.search import DaySearch
from hybridsched.heuristics.days.sisr_search import SisrSearch
from hybridsched.heuristics.days.solution import cost_and_days
from hybridsched.heuristics.published.order_search import MethodContext
from hybridsched.heuristics.published.osman import OsmanBa, OsmanSa
from hybridsched.heuristics.published.route_search import RouteSearch
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.days import quick_bounds
from hybridsched.models.days.exact import MAX_CP_SAT_SESSIONS, MAX_ENUMERATION_SESSIONS
from hybridsched.models.days.partition import ColumnPool
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.days.bounds import (
    TINY,
    bound_fewer_days,
    prove,
    solve_relaxations,
    solve_without_rules,
)
from hybridsched.solver.days.construction import BRIEF_MOVES_PER_SESSION, construct, offer_order
from hybridsched.solver.days.ordering import (
    is_sequential_ordering,
    restart_annealing,
    solve_ordering,
)
from hybridsched.solver.days.sky import is_mostly_open, start_without_sky
from hybridsched.solver.days.trade_off import has_trade_off, search_other_days
from hybridsched.solver.orders.search import Metaheuristic
from hybridsched.solver.run import Run

_ROUNDS = 4
_MAX_RESTARTED_SESSIONS = 150  # On more, if days do not count, one long round does better.
_MAX_RECOMBINED_DAYS = 3000
_MAX_RECOMBINED_SESSIONS = 1000


def auto(run: Run, budget: Budget) -> None:
    """SISR on every thread. The first also tries a proof, and recombines the days met."""
    data = construct(run, budget)
    if is_sequential_ordering(data):
        _solve_ordering(run, data, budget, searches=True)
        return
    sisr = _new_search(run, data)
    is_open = run.problem.sessions > MAX_CP_SAT_SESSIONS and is_mostly_open(run.problem)
    if is_open and start_without_sky(run, data, auto, budget.share(0.8)):
        polish = [partial(sisr.anneal, budget, run.new_rng(), 0.1) for _ in range(run.threads)]
        run_in_threads(polish)
        return
    _search_briefly(run, sisr, budget)

    def prove_then_search() -> None:
        share = 0.35 if run.threads == 1 else 0.8 if run.problem.has_idle else 0.6
        prove(run, data, budget.share(0.9 if run.problem.sessions <= TINY else share))
        _search(run, sisr, budget, is_first=True, shows_trade=run.threads == 1)

    others = [partial(_search, run, sisr, budget, False, n == 1) for n in range(1, run.threads)]
    run_in_threads([prove_then_search, *others])


def search_without_proof(run: Run, budget: Budget) -> None:
    """One round of the search of `auto`, as a cluster's worker runs it."""
    data = DayData(run.problem) if run.incumbent.has_plan else construct(run, budget)
    if not run.incumbent.has_plan:
        return
    if is_sequential_ordering(data):
        restart_annealing(run, data, budget)
        return
    quick_bounds.bound_days(data, run.incumbent)
    sisr, rng = _new_search(run, data), run.new_rng()
    sisr.remove_days(budget.share(0.2), rng)
    sisr.anneal(budget, rng)


def exact(run: Run, budget: Budget) -> None:
    data = construct(run, budget)
    if is_sequential_ordering(data):
        _solve_ordering(run, data, budget, searches=False)
        return
    _search_briefly(run, SisrSearch(data, run.incumbent), budget)
    prove(run, data, budget)


def run_metaheuristic(heuristic: Metaheuristic, run: Run, budget: Budget) -> None:
    """One heuristic on every thread. The relaxations give it a bound, and no other help."""
    data = construct(run, budget)

    def search() -> None:
        if run.incumbent.has_plan and not budget.over:
            heuristic(DaySearch(data, run.incumbent), run.incumbent, budget, run.new_rng())

    def bound_then_search() -> None:
        solve_relaxations(run, data, budget.share(0.3))
        search()

    run_in_threads([bound_then_search, *[search] * (run.threads - 1)])


def run_published(name: str, method: OsmanSa | OsmanBa, run: Run, budget: Budget) -> None:
    """One of Osman's methods on one thread, by its own stopping rules, and then a bound."""
    problem, incumbent, data = run.problem, run.incumbent, DayData(run.problem)
    share = budget.share(0.85) if run.bounded and budget.iterations is None else budget
    context = MethodContext(name, problem, run.costs, incumbent, share, run.new_rng())
    if not run.has_start:
        order = topological_order(problem, context.random.permutation(problem.sessions))
        is_random = method.start == "random"
        start = from_order(data, order) if is_random else savings(data, share, sequential=True)
        if cost_and_days(start, BEST)[0] < HUGE:
            incumbent.start_from(to_schedule(problem, start), "savings")
    if not incumbent.has_plan:
        construct(run, share)
    if incumbent.has_plan and incumbent.best.days > 1:
        method.run_on_groups(context, RouteSearch(context, data))
    incumbent.search_seconds = time.monotonic() - incumbent.began
    quick_bounds.bound_by_round_trips(data, incumbent)
    solve_relaxations(run, data, budget.share(1 if share.over else 0.2))


def _solve_ordering(run: Run, data: DayData, budget: Budget, searches: bool) -> None:
    """The best order without the rules gives a start, and a bound at any size."""
    order = solve_without_rules(run, budget.share(0.05), run.threads)
    for either in (order, order[::-1]):
        offer_order(data, run.incumbent, either, "the best order without days or rules")
    solve_ordering(run, data, budget, searches)


def _can_recombine(problem: Problem) -> bool:
    return problem.sessions <= _MAX_RECOMBINED_SESSIONS and problem.has_independent_days


def _new_search(run: Run, data: DayData) -> SisrSearch:
    """SISR, which adds the days that it meets to the run's pool if they can be recombined."""
    run.pool = ColumnPool(data) if _can_recombine(run.problem) else None
    return SisrSearch(data, run.incumbent, run.pool.add_schedule if run.pool else None)


def recombine(run: Run, budget: Budget) -> None:
    if run.pool is not None and run.incumbent.has_plan and not budget.over:
        solver = new_solver(run.solver or "highs", 1, run.seed)
        run.pool.recombine(run.incumbent, solver, budget, _MAX_RECOMBINED_DAYS)


def _search_briefly(run: Run, sisr: SisrSearch, budget: Budget) -> None:
    """Enough search to give the exact methods a good plan to prune with."""
    moves = BRIEF_MOVES_PER_SESSION * run.problem.sessions
    if not run.problem.has_routes:
        share = 0.1 if run.problem.has_idle else 0.2
        order = solve_without_rules(run, budget.share(share), run.threads)
        for either in (order, order[::-1]):
            offer_order(sisr.data, run.incumbent, either, "the best order without days or rules")
        if suits_packing(sisr.data) and run.incumbent.may_save_a_day:
            pack = partial(sisr.pack, budget=budget.share(0.35))
            orders = [order, order[::-1]][: run.threads]
            run_in_threads([partial(pack, ints(own), rng=run.new_rng()) for own in orders])

    def search() -> None:
        sisr.remove_days(budget.share(0.05).at_most(moves), run.new_rng())
        sisr.anneal(budget.share(0.05).at_most(moves), run.new_rng())

    if run.incumbent.has_plan:
        run_in_threads([search] * run.threads)
    # A proof may end the run before the main search, and so before that has shown the trade.
    if has_trade_off(run.incumbent) and run.problem.sessions <= MAX_ENUMERATION_SESSIONS:
        brief = budget.share(0.05).at_most(2 * moves)
        search_other_days(sisr.data, run.incumbent, brief, run.new_rng())


def _search(run: Run, sisr: SisrSearch, budget: Budget, is_first: bool, shows_trade: bool) -> None:
    """Rounds of removing days, annealing and, on the first thread, bounds and set partitioning.

    With `shows_trade`, the last round tries other numbers of days too. For money, every round does.
    """
    rng, incumbent = run.new_rng(), run.incumbent
    is_large = run.problem.sessions > _MAX_RESTARTED_SESSIONS
    rounds = 1 if is_large and not has_trade_off(incumbent) else _ROUNDS
    for done in range(rounds):
        if is_first:
            bound_fewer_days(run, sisr.data, budget.share(0.7))
        phase = budget.share(1 / (rounds - done) if budget.iterations is None else 1 / rounds)
        if budget.over or not incumbent.has_plan:
            return
        sisr.remove_days(phase.share(0.5 / (1 + done) ** 2), rng)
        is_wanted = run.problem.prices.day or (shows_trade and done == rounds - 1)
        if is_wanted and has_trade_off(incumbent):
            search_other_days(sisr.data, incumbent, phase.share(0.5), rng)
        sisr.anneal(phase.share(0.9 if is_first and run.pool else 1), rng)
        if is_first:
            recombine(run, phase)
    if budget.iterations is None and not budget.over:
        sisr.anneal(budget, rng, heat=0.1)
