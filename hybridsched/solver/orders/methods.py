"""The methods of `solve` for a plain order, built from construction, bounds, search and proof."""

import time
from functools import partial

from hybridsched.core.neighbours import Neighbours, SearchData, spatial_order
from hybridsched.heuristics.published import order_search
from hybridsched.heuristics.published.method import PublishedMethod
from hybridsched.heuristics.tour.chained_lk import new_chained_lk
from hybridsched.heuristics.tour.construction import greedy_tour
from hybridsched.heuristics.tour.search import descend_from
from hybridsched.models.idle.cover import bound_by_forest
from hybridsched.models.tour.one_trees import OneTrees
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.orders.proof import has_proof, prove, solve_relaxations
from hybridsched.solver.orders.search import AutoSearch, Metaheuristic, improve, new_search_data
from hybridsched.solver.run import Run

_ALPHA_CANDIDATES = 6
_HEAD_START_SECONDS = 0.1
# Below this size the linear relaxation is as quick as 1-trees, and stronger.
_MIN_SESSIONS_FOR_TREES = 100


def auto(run: Run, budget: Budget) -> None:
    """A relaxation picks the candidates of the search, whose best plan then prunes the proof."""
    data = construct(run, budget)
    candidates = relax(run, data, budget.share(0.4))
    search = AutoSearch(run, data, candidates)
    search.run_briefly(budget)
    if not has_proof(run):
        search.run_to_end(budget, run.threads)
    elif run.threads == 1:
        prove(run, budget.share(0.6), threads=1)
        search.run_to_end(budget, threads=1)
    elif not budget.over:
        _prove_while_searching(run, search, budget)


def exact(run: Run, budget: Budget) -> None:
    data = construct(run, budget)
    relax(run, data, budget.share(0.4))
    prove(run, budget, run.threads)


def run_metaheuristic(metaheuristic: Metaheuristic, run: Run, budget: Budget) -> None:
    """The same search on every thread. The relaxations give it a bound, and no other help."""
    data = construct(run, budget)
    search = partial(improve, run, data, metaheuristic, budget)

    def bound_then_search() -> None:
        _bound_only(run, budget.share(0.3), data)
        search()

    run_in_threads([bound_then_search] + [search] * (run.threads - 1))


def run_published(name: str, method: PublishedMethod, run: Run, budget: Budget) -> None:
    """A published method on one thread, with its own stopping rules, and then a bound."""
    problem, incumbent = run.problem, run.incumbent
    share = budget.share(0.85) if run.bounded and budget.iterations is None else budget
    context = order_search.MethodContext(name, problem, run.costs, incumbent, share, run.new_rng())
    if method.start == "random" and not run.has_start:
        incumbent.start_from(context.random_schedule(), "random order")
    if problem.sessions > 1:
        method.run(context, order_search.OrderSearch(context, incumbent.best.schedule))
    incumbent.search_seconds = time.monotonic() - incumbent.began
    _bound_only(run, budget.share(1 if share.over else 0.2))


def construct(run: Run, budget: Budget) -> SearchData:
    """Offer a first plan, by greedy edge and Lin–Kernighan. Returns the data for later searches."""
    if not len(run.costs.matrix):
        # On a network this large, a short time limit may end before the greedy start does.
        run.incumbent.offer_order(spatial_order(run.problem), "sweep of the area")
    data = new_search_data(run)
    descent_budget = budget.share(0.3)
    order = descend_from(new_chained_lk(data), greedy_tour(data), descent_budget)
    run.incumbent.offer_order(order, "greedy start and descent")
    run.incumbent.count_iterations(0, run.incumbent.cost)
    return data


def relax(run: Run, data: SearchData, budget: Budget) -> Neighbours:
    """Give a quick bound. Returns the search's candidates, by alpha-nearness where it applies."""
    problem, incumbent = run.problem, run.incumbent
    if problem.has_idle or not has_proof(run):
        # For tours this is weak, but it leaves some bound if there is no time to check a 1-tree.
        bound_by_forest(problem, incumbent, budget.share(1 if problem.has_idle else 0.05))
    if not problem.has_idle and problem.sessions >= _MIN_SESSIONS_FOR_TREES and not budget.over:
        trees = OneTrees(problem, run.costs, data.neighbours.after, incumbent.best.schedule.order)
        for steps, step_size in ((100, 1.0), (200, 0.5)):
            trees.ascend(incumbent.cost, steps, step_size, budget.share(0.25))
            trees.certify(incumbent, budget)
        if problem.symmetric:
            return trees.candidates(_ALPHA_CANDIDATES)
    return data.neighbours


def _prove_while_searching(run: Run, search: AutoSearch, budget: Budget) -> None:
    def on_one_thread() -> None:
        prove(run, budget, threads=1)
        search.anneal(budget, threads=1)

    def on_the_others() -> None:
        # Small proofs are mostly Python, and end sooner if no other thread competes for the GIL.
        if not budget.stop.wait(_HEAD_START_SECONDS):
            search.run_to_end(budget, run.threads - 1)

    run_in_threads([on_one_thread, on_the_others])


def _bound_only(run: Run, budget: Budget, data: SearchData | None = None) -> None:
    """Raise the bound by the relaxations, and discard any plans that they find."""
    if run.bounded and not budget.over:
        run = run.bounds_only()
        relax(run, data or construct(run, budget), budget)
        solve_relaxations(run, budget)
