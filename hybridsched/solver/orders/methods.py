"""The methods of `solve`, each a short recipe of relaxation, search and proof."""

import time
from functools import partial

from hybridsched.core.neighbours import SearchData, nearest, spatial_order
from hybridsched.heuristics.published import order_search as published_search
from hybridsched.heuristics.published.method import Published
from hybridsched.heuristics.published.order_search import Context
from hybridsched.heuristics.tour.construction import greedy_order
from hybridsched.models.idle.cover import bound_by_forest
from hybridsched.models.tour.one_trees import OneTrees
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.orders.proof import bound, has_proof, prove
from hybridsched.solver.orders.search import AutoSearch, Search, walk
from hybridsched.solver.run import Run

_NEIGHBOURS = 10
_CANDIDATES = 6
_HEAD_START_SECONDS = 0.1
# Below this size the linear relaxation is as quick as 1-trees, and stronger.
_MIN_SESSIONS_FOR_TREES = 100


def auto(run: Run, budget: Budget) -> None:
    search = prepared(run, budget)
    search.run_briefly(budget)

    def prove_then_search() -> None:
        prove(run, budget, threads=1)
        search.anneal(budget, threads=1)

    def search_on() -> None:
        # Small proofs are mostly Python, and end sooner with the interpreter to themselves.
        if not budget.stop.wait(_HEAD_START_SECONDS):
            search.run_to_end(budget, run.threads - 1)

    if not has_proof(run):
        search.run_to_end(budget, run.threads)
    elif run.threads == 1:
        prove(run, budget.share(0.6), threads=1)
        search.run_to_end(budget, threads=1)
    elif not budget.over:
        run_in_threads([prove_then_search, search_on])


def exact(run: Run, budget: Budget) -> None:
    _relax(run, start(run, budget), budget.share(0.4))
    prove(run, budget, run.threads)


def alone(search: Search, run: Run, budget: Budget) -> None:
    """One heuristic on every thread. The relaxations give it a bound, and no other help."""
    data = start(run, budget)

    def bound_then_search() -> None:
        _bound_aside(run, budget.share(0.3), data)
        walk(run, data, search, budget)

    searches = [partial(walk, run, data, search, budget)] * (run.threads - 1)
    run_in_threads([bound_then_search, *searches])


def published(name: str, method: Published, run: Run, budget: Budget) -> None:
    """A published method on one thread, by its own stopping rules; and then a bound."""
    problem, incumbent = run.problem, run.incumbent
    share = budget.share(0.85) if run.bounded and budget.iterations is None else budget
    context = Context(name, problem, run.costs, incumbent, share, run.new_rng())
    if method.start == "random" and not run.has_start:
        incumbent.start_from(context.random_schedule(), "random order")
    if problem.sessions > 1:
        method.run(context, published_search.Search(context, incumbent.best.schedule))
    incumbent.search_seconds = time.monotonic() - incumbent.began
    _bound_aside(run, budget.share(1 if share.over else 0.2))


def _bound_aside(run: Run, budget: Budget, data: SearchData | None = None) -> None:
    if run.bounded and not budget.over:
        aside = run.bounds_only()
        _relax(aside, data or start(aside, budget), budget)
        bound(aside, budget)


def prepared(run: Run, budget: Budget) -> AutoSearch:
    """A first plan and a first bound, and the search that goes on from them."""
    plain = start(run, budget)
    return AutoSearch(run, _relax(run, plain, budget.share(0.4)), plain.neighbours.after)


def start(run: Run, budget: Budget) -> SearchData:
    if not len(run.costs.matrix):
        # On a network this large, a short time limit may end before the greedy start does.
        run.incumbent.offer_order(spatial_order(run.problem), "sweep of the area")
    data = SearchData(run.problem, run.costs, nearest(run.problem, run.costs, _NEIGHBOURS))
    run.incumbent.offer_order(greedy_order(data, budget.share(0.3)), "greedy start and descent")
    run.incumbent.count_iterations(0, run.incumbent.cost)
    return data


def _relax(run: Run, data: SearchData, budget: Budget) -> SearchData:
    """A quick bound and, from it, better candidates for the search."""
    problem, incumbent = run.problem, run.incumbent
    if problem.has_idle or not has_proof(run):
        # For tours this is weak, but it leaves some bound if there is no time to check a 1-tree.
        bound_by_forest(problem, incumbent, budget.share(1 if problem.has_idle else 0.05))
    if not problem.has_idle and problem.sessions >= _MIN_SESSIONS_FOR_TREES and not budget.over:
        trees = OneTrees(problem, run.costs, data.neighbours.after, incumbent.best.schedule.order)
        for steps, boldness in ((100, 1.0), (200, 0.5)):
            trees.ascend(incumbent.cost, steps, boldness, budget.share(0.25))
            trees.certify(incumbent, budget)
        if problem.symmetric:
            return data._replace(neighbours=trees.candidates(_CANDIDATES))
    return data
