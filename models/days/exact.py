"""Exact methods for small problems with rules: labelling, CP-SAT, and enumerating days."""

import contextlib
import math
from collections.abc import Callable

import numpy as np

from hybridsched.core.arrays import HUGE, Ints
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Schedule
from hybridsched.core.timing import LENGTH
from hybridsched.core.workload import lead_times
from hybridsched.models.backends.programme import Solver
from hybridsched.models.days.column_generation import DualBound, day_range
from hybridsched.models.days.completion import completion_bounds
from hybridsched.models.days.labelling import Label, Labelling, TooLargeError
from hybridsched.models.days.partition import Column, ColumnPool
from hybridsched.models.days.pricing import reduced_costs
from hybridsched.models.days.resource import Resource
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.survey.errors import NoPlanError

NAME = "dynamic programme"
CP_SAT = "CP-SAT on the timetable model"
_MAX_LABELLING_SESSIONS = 18
MAX_CP_SAT_SESSIONS = 10
_MAX_CP_SAT_OCCUPATIONS = 50
_MAX_CP_SAT_BASES = 30  # Stations to choose the bases from.
MAX_ENUMERATION_SESSIONS = 80
_MAX_RECEIVER_CHOICES = 5040


def _is_small_enough(data: DayData, limit: int) -> bool:
    problem = data.problem
    choices = math.perm(problem.receivers, int(problem.sizes.max()))
    return problem.sessions <= limit and choices <= _MAX_RECEIVER_CHOICES and data.has_matrices


def prove_by_labelling(data: DayData, incumbent: Incumbent, budget: Budget) -> None:
    """Search all plans that could beat the best. Raises NoPlanError if there is no plan at all."""
    problem = data.problem
    if not _is_small_enough(data, _MAX_LABELLING_SESSIONS):
        return
    all_done, day = (1 << problem.sessions) - 1, max(1, data.timing.day_length)
    table, price = _remaining_costs(data), problem.prices.day
    remaining_cost = table.tolist() if problem.sessions <= 12 else table  # Lists index faster.
    leads = np.minimum(lead_times(data), data.quickest[-1, :-1] if problem.has_routes else HUGE)
    remaining_time = _subset_sums(data.timing.sessions[:-1, LENGTH] + leads)[::-1].tolist()

    def prune(label: Label) -> bool:
        days = label.days + max(0, label.clock + remaining_time[label.done] - 1) // day
        last = label.last
        if last == problem.depot and not problem.has_routes and label.parent is not None:
            last = label.parent.last  # Without a base, a day starts where the one before ended.
        days, paid = max(days, incumbent.days_bound), label.days - (label.last == problem.depot)
        cost = label.cost + int(remaining_cost[label.done][last]) + price * (days - paid)
        return not incumbent.is_beaten_by(cost, days)

    labelling = Labelling(data, budget)
    with contextlib.suppress(TooLargeError):
        for label in labelling.search(prune, many_days=problem.has_days):
            if label.done == all_done and incumbent.is_beaten_by(label.cost, label.days):
                incumbent.offer(labelling.schedule_of(label), NAME)
        if not incumbent.has_plan:
            cause = "Every order of the sessions and choice of receivers was tried"
            raise NoPlanError("infeasible", [f"{cause}, and none keeps all the rules."])
        if problem.fewest_days:
            incumbent.raise_days_bound(incumbent.best.days)
        incumbent.raise_bound(incumbent.cost, NAME)


def _subset_sums(values: Ints) -> Ints:
    """The sum of each subset, indexed by its bits. Reversed, it has each complement's sum."""
    sums = np.zeros(1, dtype=np.int64)
    for value in values:
        sums = np.append(sums, sums + value)
    return sums


def _remaining_costs(data: DayData) -> Ints:
    """(subsets done, last session): a bound on the rest, by the Held-Karp recursion for the TSP."""
    costs, sessions = data.cheapest, data.problem.sessions
    if data.problem.has_routes:  # A night at the base may be a short cut.
        costs = np.minimum(costs, costs[:, -1:] + costs[-1])
    sizes = _subset_sums(np.ones(sessions, dtype=np.int64))
    remaining = np.full((len(sizes), sessions + 1), HUGE)
    remaining[-1] = costs[:, -1]
    for size in reversed(range(sessions)):
        layer = np.flatnonzero(sizes == size)
        for session in range(sessions):
            done = layer[layer >> session & 1 == 0]
            onward = remaining[done | 1 << session, session, None] + costs[:, session]
            remaining[done] = np.minimum(remaining[done], onward)
    return remaining


def prove_by_cp_sat(
    data: DayData,
    incumbent: Incumbent,
    budget: Budget,
    offer: Callable[[Schedule], object],
    seed: int = 0,
) -> None:
    """As `prove_by_labelling`, for days with hours, under rules that can make waiting pay.

    Each schedule that is found goes to `offer`, which passes it on to the incumbent.
    """
    problem, occupations = data.problem, data.problem.sizes.sum()
    is_small = problem.sessions <= MAX_CP_SAT_SESSIONS and occupations <= _MAX_CP_SAT_OCCUPATIONS
    is_small &= not problem.parties.chooses_bases or len(problem.station_names) <= _MAX_CP_SAT_BASES
    if budget.over or not (is_small and data.has_matrices):
        return
    from hybridsched.models.days.timetable_model import TimetableModel  # OR-Tools loads slowly.

    timetable = TimetableModel(data, offer, seed)
    if incumbent.has_plan:
        timetable.times.hint(incumbent.best.schedule)
    if incumbent.may_save_a_day:
        days, limit = (
            timetable.times.last_day + 1,
            incumbent.best.days if incumbent.has_plan else None,
        )
        incumbent.raise_last_day_bound(timetable.minimise(days, limit, budget.share(0.7)))
    best = incumbent.best  # Another thread may replace it meanwhile.
    if problem.fewest_days:
        if best.cost == HUGE:
            return
        timetable.model.add(timetable.times.last_day < best.days)
    limit = best.cost if best.cost < HUGE else None
    incumbent.raise_bound(timetable.minimise(timetable.cost, limit, budget), CP_SAT)


def prove_by_enumeration(
    data: DayData,
    resource: Resource,
    bound: DualBound,
    incumbent: Incumbent,
    solver: Solver,
    budget: Budget,
) -> None:
    """Enumerate every day from the base that a better plan could use, and partition among them.

    A plan costs the sum of the duals plus its days' reduced costs, so the gap limits each of those.
    """
    if not _is_small_enough(data, MAX_ENUMERATION_SESSIONS):
        return
    other_days = min(bound.min_reduced_cost * (count - 1) for count in day_range(data, incumbent))
    limit = incumbent.cost - 1 - bound.duals.sum() - other_days + 1e-4 + 1e-9 * incumbent.cost
    if incumbent.may_save_a_day:  # A plan with fewer days may cost anything.
        limit = math.inf
    reduced = reduced_costs(data.cheapest, bound.duals)
    completion = completion_bounds(resource, reduced).bounds.tolist()
    duals, dual_sums = bound.duals.tolist(), {0: 0.0}  # The sums are by set of sessions done.

    def prune(label: Label) -> bool:
        dual_sums[label.done] = dual_sums[label.done ^ 1 << label.last] + duals[label.last]
        level = (label.clock if resource.is_time else label.load) // resource.unit
        return bool(label.cost - dual_sums[label.done] + completion[level][label.last] > limit)

    labelling, pool = Labelling(data, budget), ColumnPool(data)
    with contextlib.suppress(TooLargeError):
        for label in labelling.search(prune, many_days=False):
            if label.cost - dual_sums[label.done] <= limit:
                day = labelling.schedule_of(label)
                pool.add(Column(label.cost, day.order, day.assignment))
        pool.prove(incumbent, solver, budget)
