"""A first plan under working days or precedence, with the quick bounds."""

from dataclasses import replace

import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.assignment import assign
from hybridsched.core.day_data import DayData
from hybridsched.core.neighbours import spatial_order
from hybridsched.core.presolve import require_connected, topological_order
from hybridsched.core.problem import Problem
from hybridsched.core.timing import CLOSES, LAST_DAY, OPENS
from hybridsched.heuristics.days.conversion import (
    ONE_LIST,
    Shares,
    from_order,
    from_schedule,
    offer,
    to_schedule,
)
from hybridsched.heuristics.days.savings import savings
from hybridsched.heuristics.days.sisr_search import SisrSearch
from hybridsched.heuristics.days.solution import Solution
from hybridsched.models.days import quick_bounds
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import LISTED, Incumbent
from hybridsched.solver.days.bounds import (
    prove_small,
)
from hybridsched.solver.days.first_shares import first_shares
from hybridsched.solver.run import Run

BRIEF_MOVES_PER_SESSION = 100
_LOOKAHEAD = 40


def start_from_listed(problem: Problem, incumbent: Incumbent) -> None:
    """Fill the days with the sessions as listed, if the rules allow that, and bound the days."""
    data = DayData(problem, with_matrices=False)
    is_in_order = (problem.precedes[:, 0] < problem.precedes[:, 1]).all()
    if is_in_order and not problem.parties.chooses_bases:
        listed = Incumbent(problem, Budget().stop)
        offer_order(data, listed, np.arange(problem.sessions), LISTED)
        if listed.has_plan:
            incumbent.listed = listed.best
            incumbent.start_from(listed.best.schedule, LISTED)
    quick_bounds.bound_days(data, incumbent)


def offer_order(
    data: DayData, incumbent: Incumbent, order: Ints, found_by: str, shares: Shares = ONE_LIST
) -> None:
    """Offer the plan that fills the days in this order, once it is sorted for precedence."""
    order = topological_order(data.problem, order)
    offer(data, incumbent, from_order(data, order, shares=shares), found_by)
    if data.problem.has_idle and not (data.problem.has_routes or data.problem.has_field_rules):
        offer(data, incumbent, from_schedule(data, assign(data.problem, order)), found_by)


def construct(run: Run, budget: Budget) -> DayData:
    """The quick bounds and a first plan, which may take all of the budget if it is hard to find."""
    problem, incumbent, data = run.problem, run.incumbent, DayData(run.problem)
    sweep, shares = spatial_order(problem), first_shares(run, budget.share(0.1))
    offer_order(
        DayData(problem, with_matrices=False), incumbent, sweep, "sweep of the area", shares
    )
    greedy = _fill_greedily(run, data, sweep, shares, budget) if problem.has_field_rules else None
    if problem.has_routes and not (problem.is_dated or problem.repeats.groups):
        offer(data, incumbent, savings(data, budget.share(0.3)), "savings")
    elif problem.has_days and not problem.has_routes and data.has_matrices:
        require_connected(problem, data.quickest)
    quick_bounds.bound_days(data, incumbent)
    if problem.has_routes:
        quick_bounds.bound_by_round_trips(data, incumbent)
    if not incumbent.has_plan and greedy is not None:
        moves = BRIEF_MOVES_PER_SESSION * problem.sessions
        brief = budget.share(0.3).at_most(moves)
        SisrSearch(data, incumbent).complete(to_schedule(problem, greedy), brief, run.new_rng())
    if not incumbent.has_plan:
        prove_small(run, data, budget.share(0.3))
    if not incumbent.has_plan:
        first = greedy or from_order(data, topological_order(problem, sweep))
        SisrSearch(data, incumbent).complete(to_schedule(problem, first), budget, run.new_rng())
    incumbent.count_iterations(0, incumbent.cost)
    return data


def _fill_greedily(
    run: Run, data: DayData, order: Ints, shares: Shares, budget: Budget
) -> Solution:
    """Offer plans that take the soonest session next. Returns the one that leaves out fewest."""
    problem, last_days = run.problem, run.problem.timing.sessions[order, LAST_DAY]
    order = topological_order(problem, order[np.argsort(last_days, kind="stable")])
    solutions = [from_order(data, order, lookahead=_LOOKAHEAD, shares=shares)]
    if solutions[0].totals.absent and shares.party_of is not None:
        solutions.append(from_order(data, order, lookahead=_LOOKAHEAD, shares=Shares(shares.bases)))
    if problem.repeats.offset and solutions[0].totals.absent:
        # Starts at any time of day can leave a session no time that suits all of its partners.
        from hybridsched.models.days.start_classes import windows_for_repeats

        if (windows := windows_for_repeats(problem, budget.share(0.3), run.seed)) is not None:
            rows = problem.timing.sessions.copy()
            rows[:-1, [OPENS, CLOSES]] = windows
            narrowed = DayData(
                replace(problem, timing=problem.timing._replace(sessions=rows)), False
            )
            filled = from_order(narrowed, order, lookahead=_LOOKAHEAD, shares=shares)
            solutions.append(from_schedule(data, to_schedule(problem, filled)))
    for solution in solutions:
        offer(data, run.incumbent, solution, "soonest session first")
    return min(solutions, key=lambda solution: int(solution.totals.absent))
