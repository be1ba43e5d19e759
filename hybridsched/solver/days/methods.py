"""The methods of `solve` under working days or ordering rules, or for a plan that is under way."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.assignment import assign
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import NOWHERE
from hybridsched.core.neighbours import spatial_order
from hybridsched.core.presolve import require_connected, topological_order
from hybridsched.core.problem import Problem
from hybridsched.heuristics.days.conversion import laid_out, loaded, schedule_of
from hybridsched.heuristics.days.savings import savings
from hybridsched.heuristics.days.search import DaySearch, Rebuilder, offer
from hybridsched.heuristics.days.solution import figures
from hybridsched.heuristics.published.order_search import Context
from hybridsched.heuristics.published.osman import OsmanBa, OsmanSa
from hybridsched.heuristics.published.route_search import RouteSearch
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.days import columns, counting
from hybridsched.models.days.exact import prove_by_days, prove_by_plans
from hybridsched.models.days.partition import Pool
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import LISTED, Incumbent
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.orders import methods
from hybridsched.solver.orders.search import Search
from hybridsched.solver.run import Run

_FIRST_LOOK_MOVES = 100  # For each session.
_ROUNDS = 4
_MOST_DAYS_RECOMBINED = 3000
_MAX_RECOMBINED_SESSIONS = 1000


def auto(run: Run, budget: Budget) -> None:
    work = start(run, budget)
    problem = run.problem
    recombines = problem.has_routes and not len(problem.precedes)
    pool = Pool(work) if recombines and problem.sessions <= _MAX_RECOMBINED_SESSIONS else None
    rebuilder = Rebuilder(work, run.incumbent, pool.harvest if pool else None)
    _first_look(run, rebuilder, budget)

    def prove_then_search() -> None:
        _prove(run, work, budget.share(0.35))
        _search(run, rebuilder, pool, budget)

    run_in_threads(
        [prove_then_search, *[partial(_search, run, rebuilder, None, budget)] * (run.threads - 1)]
    )


def exact(run: Run, budget: Budget) -> None:
    work = start(run, budget)
    _first_look(run, Rebuilder(work, run.incumbent), budget)
    _prove(run, work, budget)


def alone(search: Search, run: Run, budget: Budget) -> None:
    """One heuristic on every thread. The relaxations give it a bound, and no other help."""
    work = start(run, budget)

    def walk() -> None:
        if run.incumbent.has_plan and not budget.over:
            search(DaySearch(work, run.incumbent), run.incumbent, budget, run.new_rng())

    def bound_then_walk() -> None:
        _bound(run, work, budget.share(0.3))
        walk()

    run_in_threads([bound_then_walk, *[walk] * (run.threads - 1)])


def published(name: str, method: OsmanSa | OsmanBa, run: Run, budget: Budget) -> None:
    """One of Osman's methods on one thread, by its own stopping rules; and then a bound."""
    incumbent, work = run.incumbent, DayData(run.problem)
    share = budget.share(0.85) if run.bounded and budget.iterations is None else budget
    context = Context(name, run.problem, run.costs, incumbent, share, run.new_rng())
    if not run.has_start:
        order = topological_order(run.problem, context.random.permutation(run.problem.sessions))
        board = laid_out(work, order) if method.start == "random" else savings(work, share, True)
        if figures(board.nodes)[0] < HUGE:
            incumbent.start_from(schedule_of(run.problem, board.nodes), "savings")
    if not incumbent.has_plan:
        start(run, share)
    if incumbent.has_plan and incumbent.best.days > 1:
        method.run_on_routes(context, RouteSearch(context, work))
    incumbent.search_seconds = time.monotonic() - incumbent.began
    counting.bound_by_way_home(work, incumbent)
    _bound(run, work, budget.share(1 if share.over else 0.2))


def note_listed(problem: Problem, incumbent: Incumbent) -> None:
    """Observing the sessions as listed, with each day filled in turn, if the rules allow that."""
    order, quick = np.arange(problem.sessions), DayData(problem, with_matrices=False)
    if (problem.precedes[:, 0] < problem.precedes[:, 1]).all():
        listed = Incumbent(problem, Budget().stop)
        offer_order(quick, listed, order, LISTED)
        if listed.has_plan:
            incumbent.listed = listed.best
            incumbent.start_from(listed.best.schedule, LISTED)
    incumbent.raise_days_bound(counting.fewest_days(quick))


def offer_order(work: DayData, incumbent: Incumbent, order: Ints, found_by: str) -> None:
    order = topological_order(work.problem, order)
    offer(work, incumbent, laid_out(work, order).nodes, found_by)
    if not work.problem.has_routes and work.problem.has_idle:
        offer(work, incumbent, loaded(work, assign(work.problem, order)).nodes, found_by)


def start(run: Run, budget: Budget) -> DayData:
    """The quick bounds and a first plan, which may take all of the budget if it is hard to find."""
    problem, incumbent, work = run.problem, run.incumbent, DayData(run.problem)
    quick, swept = DayData(problem, with_matrices=False), spatial_order(problem)
    offer_order(quick, incumbent, swept, "sweep of the area")
    if problem.has_routes:
        counting.bound_by_way_home(work, incumbent)
        offer(work, incumbent, savings(work, budget.share(0.3)).nodes, "savings")
    elif problem.has_days and work.has_matrices:
        require_connected(problem, work.quickest)
    incumbent.raise_days_bound(counting.fewest_days(work))
    if not incumbent.has_plan:
        prove_by_plans(work, incumbent, budget.share(0.3))
    if not incumbent.has_plan:
        part = schedule_of(problem, laid_out(work, topological_order(problem, swept)).nodes)
        Rebuilder(work, incumbent).complete(part, budget, run.new_rng())
    incumbent.count_iterations(0, incumbent.cost)
    return work


def _first_look(run: Run, rebuilder: Rebuilder, budget: Budget) -> None:
    """Enough search to give the exact side a good plan to prune with."""
    problem, incumbent = run.problem, run.incumbent
    if not problem.has_routes:
        order = _relax(run, budget.share(0.25), run.threads)
        for way in (order, order[::-1]):
            offer_order(rebuilder.work, incumbent, way, "the best order without days or rules")

    def look() -> None:
        brief = budget.share(0.05).at_most(_FIRST_LOOK_MOVES * problem.sessions)
        rebuilder.squeeze(brief, run.new_rng())
        brief = budget.share(0.05).at_most(_FIRST_LOOK_MOVES * problem.sessions)
        rebuilder.cool(math.inf, brief, run.new_rng())

    if incumbent.has_plan:
        run_in_threads([look] * run.threads)


def _search(run: Run, rebuilder: Rebuilder, pool: Pool | None, budget: Budget) -> None:
    """Rounds of saving a day, of cooling and, given the pool, of recombining the days in it."""
    rng, incumbent = run.new_rng(), run.incumbent
    for done in range(_ROUNDS):
        turn = budget.share(1 / (_ROUNDS - done) if budget.iterations is None else 1 / _ROUNDS)
        if budget.over or not incumbent.has_plan:
            return
        rebuilder.squeeze(turn.share(0.5 / (1 + done) ** 2), rng)
        rebuilder.cool(math.inf, turn.share(0.8 if pool else 1), rng)
        if pool is not None and not budget.over:
            solver = new_solver(run.solver or "highs", 1, run.seed)
            pool.recombine(incumbent, solver, turn, _MOST_DAYS_RECOMBINED)
    if budget.iterations is None and not budget.over:
        rebuilder.cool(math.inf, budget, rng, warmth=0.1)


def _prove(run: Run, work: DayData, budget: Budget) -> None:
    incumbent = run.incumbent
    if run.problem.sessions <= 8:
        prove_by_plans(work, incumbent, budget.share(0.5))
    priced = _bound(run, work, budget.share(0.8), has_relaxed=not run.problem.has_routes)
    if priced is not None and not budget.over:
        solver = new_solver(run.solver or "highs", 1, run.seed)
        priced(incumbent, solver, budget.share(0.6))
    if not budget.over:
        prove_by_plans(work, incumbent, budget)


def _bound(
    run: Run, work: DayData, budget: Budget, has_relaxed: bool = False
) -> Callable[..., None] | None:
    """Bound by the relaxations. Returns a proof that can go on from their prices, if one can."""
    problem, incumbent = run.problem, run.incumbent
    if not (run.bounded and incumbent.has_plan) or budget.over:
        return None
    resource = columns.resource_for(work)
    if incumbent.may_save_a_day and not problem.has_routes:
        counting.bound_days_by_tour(work, incumbent, budget.share(0.3))
    if incumbent.may_save_a_day and resource is not None:
        columns.bound_days(work, resource, incumbent, budget.share(0.4))
    is_priced = problem.has_routes and resource is not None
    if not has_relaxed and (problem.has_idle or not is_priced):
        _relax(run, budget.share(0.3 if problem.has_routes else 1), threads=1)
    if problem.has_routes and resource is not None:
        prices = columns.bound_cost(work, resource, incumbent, budget)
        return prices and partial(prove_by_days, work, resource, prices)
    return None


def _relax(run: Run, budget: Budget, threads: int) -> Ints:
    """Solve without days and ordering rules, for a bound and an order."""
    budget, (problem, crews) = budget.child(), _without_rules(run.problem)
    incumbent = Incumbent(problem, budget.stop)
    if not budget.over:
        methods.auto(Run(problem, incumbent, run.solver, threads, run.seed), budget)
    run.incumbent.raise_bound(
        incumbent.bound / crews, f"{incumbent.bound_by}, without days or rules"
    )
    return incumbent.best.schedule.order


def _without_rules(problem: Problem) -> tuple[Problem, int]:
    """A plain problem, and by how much its optimum must be divided to be a bound."""
    legs, stations, home, crews = problem.legs, problem.stations.copy(), problem.home, 1
    if problem.has_routes:
        # A night at the base may be a short cut; between points, only by their rounding.
        if len(legs.table):
            legs = legs._replace(
                table=np.minimum(legs.table, legs.table[:, [home]] + legs.table[home])
            )
        legs = legs._replace(rounding=0.0)
        # Those who go home together may come out for different sessions.
        crews = problem.receivers if problem.elapsed and problem.has_idle else 1
    if (problem.start != home).any():
        stations[-1] = NOWHERE
    plain = replace(
        problem,
        stations=stations,
        legs=legs,
        elapsed=problem.elapsed and crews == 1,
        start=stations[-1],
        precedes=zeros(0, 2),
        has_days=False,
        fewest_days=False,
    )
    return plain, crews
