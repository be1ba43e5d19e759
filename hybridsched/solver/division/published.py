"""Runs one of the thesis's methods on an assignment problem, with its restarts."""

import time

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.heuristics.division.construction import by_regret, plain_ranking
from hybridsched.heuristics.published.cluster_search import ClusterSearch
from hybridsched.heuristics.published.constructions import martello_toth, spread_centres
from hybridsched.heuristics.published.context import Context
from hybridsched.heuristics.published.osman_on_assignments import Construction, Restarts
from hybridsched.runtime.budget import Budget
from hybridsched.solver.division.methods import DivisionRun, bound_only
from hybridsched.survey.assignment_problem import AssignmentProblem

_RANDOM_TRIES = 200


def run_published(name: str, method: Construction, run: DivisionRun, budget: Budget) -> None:
    """On one thread, by the method's own stopping rules, and then a bound."""
    incumbent, problem = run.incumbent, run.incumbent.problem
    share = budget.share(0.85) if run.bounded and budget.iterations is None else budget
    context = Context(name, incumbent, share, run.new_rng(), problem.items)
    rules = method if isinstance(method, Restarts) else Restarts()
    costs, failures, is_random = problem.costs, 0, rules.start == "random"
    while True:
        start = None if is_random else _constructed(problem, costs, share)
        if start is None:
            incumbent.details["random_starts"] = 1 + incumbent.details.get("random_starts", 0)
            if (start := _random_start(problem, context)) is None:
                break
        before = incumbent.cost
        method.run_on_groups(context, search := ClusterSearch(context, incumbent, start))
        failures = 0 if incumbent.cost < before else failures + 1
        if failures >= rules.restarts or context.iterations_left() <= 0:
            break
        if rules.memory == "long-term":
            # The start for clustering reads costs as distances, so it has no use for a memory.
            costs, is_random = costs + search.frequency, is_random or bool(problem.clusters)
    incumbent.search_seconds = time.monotonic() - incumbent.began
    bound_only(run, budget)


def _constructed(problem: AssignmentProblem, costs: Ints, budget: Budget) -> Ints | None:
    return spread_centres(problem) if problem.clusters else martello_toth(problem, costs, budget)


def _random_start(problem: AssignmentProblem, context: Context) -> Ints | None:
    """Random agents and preferences. Each failed try leans further towards the light loads."""
    random, plain = context.random, plain_ranking(problem)
    for tries in range(_RANDOM_TRIES):
        if context.budget.over:
            break
        agents = np.sort(random.permutation(problem.agents)[: problem.used])
        noise = random.random(plain.shape) * np.ptp(plain) * 0.9**tries
        start = by_regret(problem, agents, problem.loads * tries / 20 + noise)
        if problem._is_feasible(start):
            return start
    return None
