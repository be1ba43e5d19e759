"""Lower bounds and proofs of optimality under working days or precedence."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import NOWHERE, longest_leg
from hybridsched.core.party_rules import Parties
from hybridsched.core.prices import Prices
from hybridsched.core.problem import Problem, Schedule
from hybridsched.heuristics.days.conversion import from_schedule, offer
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.days import column_generation, quick_bounds
from hybridsched.models.days.exact import (
    CP_SAT,
    MAX_ENUMERATION_SESSIONS,
    prove_by_cp_sat,
    prove_by_enumeration,
    prove_by_labelling,
)
from hybridsched.models.days.ways import knows_locations
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.solver.days.ordering import bound_by_cuts
from hybridsched.solver.orders import methods
from hybridsched.solver.run import Run

TINY = 8  # Up to this many sessions, all plans are searched before any relaxation.
_MAX_CLOSED_STATIONS = 1200  # For a larger table, the short cuts by every station take too long.
# The cap on legs, as a multiple of a typical one, and by the share of travel that joins may add.
_LEAST_CAP, _JOIN_SHARE = 2, 0.02


def prove(run: Run, data: DayData, budget: Budget) -> None:
    """The bounds, then enumeration of days with set partitioning, then a search of all plans."""
    incumbent = run.incumbent
    if run.problem.sessions <= TINY:
        prove_small(run, data, budget.share(0.9))
    # Unless days are routes, the search has called `solve_without_rules`, though only briefly.
    has_relaxed = not (run.problem.has_routes or run.problem.has_idle)
    share = 0.8 if run.problem.sessions <= MAX_ENUMERATION_SESSIONS else 1
    enumerate_days = solve_relaxations(run, data, budget.share(share), has_relaxed)
    if enumerate_days is not None and not budget.over:
        solver = new_solver(run.solver or "highs", 1, run.seed)
        enumerate_days(incumbent, solver, budget.share(0.9))
    if not budget.over:
        prove_small(run, data, budget)


def prove_small(run: Run, data: DayData, budget: Budget) -> None:
    """Search all plans, if the problem is small. Raises NoPlanError if there is none."""

    def offer_without_waiting(schedule: Schedule) -> None:
        offer(data, run.incumbent, from_schedule(data, schedule), CP_SAT)

    if run.problem.has_field_rules:
        prove_by_cp_sat(data, run.incumbent, budget, offer_without_waiting, run.seed)
    else:
        prove_by_labelling(data, run.incumbent, budget)


def solve_relaxations(
    run: Run, data: DayData, budget: Budget, has_relaxed: bool = False
) -> Callable[..., None] | None:
    """Bound the days and the cost. Returns a proof that uses column generation's duals, if any."""
    problem, incumbent = run.problem, run.incumbent
    if not (run.bounded and incumbent.has_plan) or budget.over:
        return None
    resource = column_generation.resource_for(data)
    counts_days = incumbent.may_save_a_day or problem.prices.day > 0
    if counts_days and not problem.has_routes:
        quick_bounds.bound_days_by_tour(data, incumbent, budget.share(0.1 if resource else 0.3))
    if (incumbent.may_save_a_day or problem.prices.day) and resource is not None:
        share = 0.25 if problem.has_idle else 0.5  # With idle receivers, cost takes longer.
        column_generation.bound_days(data, resource, incumbent, budget.share(share))
    generates_columns = problem.has_routes and resource is not None
    if not has_relaxed and not (generates_columns and knows_locations(data)):
        share = 0.3 if problem.has_routes or len(problem.precedes) else 1
        method = methods.exact if problem.has_idle else methods.auto
        solve_without_rules(run, budget.share(share), threads=1, method=method)
    bound_by_cuts(run, data, budget)
    if problem.has_routes and resource is not None:
        run.days_bounded = incumbent.best.days
        duals = column_generation.bound_cost(data, resource, incumbent, budget)
        if duals is not None and problem.has_independent_days and not problem.has_field_rules:
            return partial(prove_by_enumeration, data, resource, duals)
    return None


def bound_fewer_days(run: Run, data: DayData, budget: Budget) -> None:
    """Once a day has been saved, the bound on cost can leave out the plans that take longer."""
    is_outdated = run.problem.fewest_days and run.incumbent.best.days < run.days_bounded
    if is_outdated and not budget.over and (resource := column_generation.resource_for(data)):
        run.days_bounded = run.incumbent.best.days
        column_generation.bound_cost(data, resource, run.incumbent, budget)


def solve_without_rules(
    run: Run, budget: Budget, threads: int, method: Callable[[Run, Budget], None] = methods.auto
) -> Ints:
    """Raise the bound by the relaxation without days and precedence. Returns its best order."""
    problem, divisor = _relaxation(run.problem)
    allowance = 0
    if _has_paths_apart(run.problem):
        problem, allowance = _as_one_path(run.problem, problem, run.incumbent.best.travel)
    budget = budget.child()
    relaxed = Incumbent(problem, budget.stop)
    if not budget.over:
        method(Run(problem, relaxed, run.solver, threads, run.seed), budget)
    bound_by = f"{relaxed.bound_by}, without days or rules"
    run.incumbent.raise_travel_bound(max(0, relaxed.bound - allowance) / divisor, bound_by)
    return relaxed.best.schedule.order


def _has_paths_apart(problem: Problem) -> bool:
    """Whether each party keeps one base, and free moves between the bases would leave no bound."""
    count, shifts = problem.parties.size, problem.shifts
    has_points = len(problem.legs.points) > 0 and len({shift.home for shift in shifts}) > 1
    is_small = len(problem.legs.table) <= _MAX_CLOSED_STATIONS
    stay = all(len({shift.home for shift in shifts[party::count]}) == 1 for party in range(count))
    return stay and is_small and (problem.parties.chooses_bases or has_points)


def _as_one_path(problem: Problem, plain: Problem, travel: int) -> tuple[Problem, int]:
    """The plain problem for bases anywhere, and the most that joining the parties' paths adds.

    A party's days make one path if a night at any station may be a short cut. Legs are capped, so
    that the joins add little.
    """
    joins = (problem.parties.size - 1) * (1 if plain.elapsed else problem.receivers)
    legs, stations = problem.legs._replace(rounding=0.0), plain.stations.copy()
    if len(legs.table):
        table = legs.table.copy()
        for base in range(len(table)):
            np.minimum(table, legs.table[:, base, None] + legs.table[base], out=table)
        typical = travel // int(problem.sessions if problem.elapsed else problem.sizes.sum())
        cap = max(_LEAST_CAP * typical, int(_JOIN_SHARE * travel / joins)) if joins else travel
        legs = legs._replace(table=np.minimum(table, cap))
    stations[-1] = NOWHERE
    return replace(plain, legs=legs, stations=stations, start=stations[-1]), joins * longest_leg(
        legs
    )


def _relaxation(problem: Problem) -> tuple[Problem, int]:
    """A plain problem, and the number by which its optimum must be divided to be a bound."""
    legs, stations, home, divisor = problem.legs, problem.stations.copy(), problem.home, 1
    homes = sorted({shift.home for shift in problem.shifts})
    if problem.has_routes:
        # A night at a base may be a short cut, the more so if the next day starts at another one.
        if problem.parties.chooses_bases:
            legs = legs._replace(table=np.zeros_like(legs.table), points=np.zeros_like(legs.points))
        elif len(legs.table):
            via_base = legs.table[:, homes].min(axis=1)[:, None] + legs.table[homes].min(axis=0)
            legs = legs._replace(table=np.minimum(legs.table, via_base))
        elif len(homes) > 1:
            legs = legs._replace(points=np.zeros_like(legs.points))
        legs = legs._replace(rounding=0.0)  # Between points, rounding too can make a short cut.
        # Receivers that go home together may come out for different sessions, so elapsed time is
        # bounded only by the mean of their travel.
        divisor = problem.receivers if problem.elapsed and problem.has_idle else 1
    if any(set(shift.start) != {home} for shift in problem.shifts) or len(homes) > 1:
        stations[-1] = NOWHERE
    plain = replace(
        problem,
        stations=stations,
        legs=legs,
        elapsed=problem.elapsed and divisor == 1,
        start=stations[-1],
        precedes=zeros(0, 2),
        has_days=False,
        fewest_days=False,
        prices=Prices(),
        parties=Parties(),
    )
    return plain, divisor
