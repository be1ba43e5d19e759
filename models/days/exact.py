"""Two proofs for small problems with rules, both by the dynamic programme over labels."""

import contextlib
import math

import numpy as np

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.day_data import DayData
from hybridsched.core.timing import LENGTH
from hybridsched.models.backends.programme import Solver
from hybridsched.models.days.columns import Prices, day_range
from hybridsched.models.days.counting import lead_times
from hybridsched.models.days.labelling import Label, Labeller, TooLargeError
from hybridsched.models.days.partition import Day, Pool
from hybridsched.models.days.pricing import Resource, completions
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.survey.errors import NoPlanError

NAME = "dynamic programme"
_MAX_SESSIONS = 18
_MAX_SESSIONS_BY_DAYS = 80
_MAX_CHOICES = 5040


def _is_within_reach(work: DayData, most_sessions: int) -> bool:
    problem = work.problem
    choices = math.perm(problem.receivers, int(problem.sizes.max()))
    return problem.sessions <= most_sessions and choices <= _MAX_CHOICES and work.has_matrices


def prove_by_plans(work: DayData, incumbent: Incumbent, budget: Budget) -> None:
    """Search all plans that could beat the best. Raises NoPlanError if there is none at all."""
    problem = work.problem
    if not _is_within_reach(work, _MAX_SESSIONS):
        return
    everything, day = (1 << problem.sessions) - 1, max(1, work.timing.day_length)
    rest_cost = (
        _cheapest_endings(work).tolist() if problem.sessions <= 12 else _cheapest_endings(work)
    )
    busy = work.timing.sessions[:-1, LENGTH]
    busy = busy + np.minimum(
        lead_times(work), work.quickest[-1, :-1] if problem.has_routes else HUGE
    )
    rest_time = _subset_sums(busy)[::-1].tolist()

    def is_hopeless(label: Label) -> bool:
        days = label.days + max(0, label.clock + rest_time[label.done] - 1) // day
        last = label.last
        if last == problem.depot and not problem.has_routes and label.parent is not None:
            last = label.parent.last
        cost = label.cost + int(rest_cost[label.done][last])
        return not incumbent.is_beaten_by(cost, max(days, incumbent.days_bound))

    labeller = Labeller(work, budget)
    with contextlib.suppress(TooLargeError):
        for label in labeller.search(is_hopeless, nights=problem.has_days):
            if label.done == everything and incumbent.is_beaten_by(label.cost, label.days):
                incumbent.offer(labeller.schedule(label), NAME)
        if not incumbent.has_plan:
            cause = "Every order of the sessions and choice of receivers was tried"
            raise NoPlanError("infeasible", [f"{cause}, and none keeps all the rules."])
        incumbent.raise_days_bound(incumbent.best.days * problem.fewest_days)
        incumbent.raise_bound(incumbent.cost, NAME)


def _subset_sums(values: Ints) -> Ints:
    sums = np.zeros(1, dtype=np.int64)
    for value in values:
        sums = np.append(sums, sums + value)
    return sums


def _cheapest_endings(work: DayData) -> Ints:
    """By the sessions done and the last of them: a bound on the rest, by Held and Karp's method."""
    arcs, sessions = work.cheapest, work.problem.sessions
    if work.problem.has_routes:
        arcs = np.minimum(arcs, arcs[:, -1:] + arcs[-1])
    sizes = _subset_sums(np.ones(sessions, dtype=np.int64))
    endings = np.full((len(sizes), sessions + 1), HUGE)
    endings[-1] = arcs[:, -1]
    for size in reversed(range(sessions)):
        layer = np.flatnonzero(sizes == size)
        for session in range(sessions):
            done = layer[layer >> session & 1 == 0]
            onward = endings[done | 1 << session, session, None] + arcs[:, session]
            endings[done] = np.minimum(endings[done], onward)
    return endings


def prove_by_days(
    work: DayData,
    resource: Resource,
    prices: Prices,
    incumbent: Incumbent,
    solver: Solver,
    budget: Budget,
) -> None:
    """List every day from the base that a better plan could use, and choose among them.

    Beyond the bound, a plan pays for each day's reduced cost, so none can be more than the gap.
    """
    problem = work.problem
    if not _is_within_reach(work, _MAX_SESSIONS_BY_DAYS) or len(problem.precedes):
        return
    others = min(prices.day * (count - 1) for count in day_range(work, incumbent))
    allowance = incumbent.cost - 1 - prices.sessions.sum() - others + 1e-4 + 1e-9 * incumbent.cost
    # A plan with fewer days may cost anything.
    allowance = math.inf if incumbent.may_save_a_day else allowance
    endings, earned = completions(resource, prices.reduced(work.cheapest)).tolist(), {0: 0.0}
    worth = prices.sessions.tolist()

    def is_hopeless(label: Label) -> bool:
        earned[label.done] = earned[label.done ^ 1 << label.last] + worth[label.last]
        level = (label.clock if resource.is_time else label.load) // resource.unit
        return bool(label.cost - earned[label.done] + endings[level][label.last] > allowance)

    labeller, pool = Labeller(work, budget), Pool(work)
    with contextlib.suppress(TooLargeError):
        for label in labeller.search(is_hopeless, nights=False):
            if label.cost - earned[label.done] <= allowance:
                pool.add(Day(label.cost, *labeller.schedule(label)[:2]))
        pool.close(incumbent, solver, budget)
