"""`lower_bound` and `write_model`: a bound alone, and a whole model for a standard solver."""

import math
import os
import time
from pathlib import Path
from typing import Literal, Unpack, get_args

from hybridsched.core.changeovers import changeover_table
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import longest_leg
from hybridsched.core.presolve import require_feasible
from hybridsched.core.problem import Problem
from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.models.backends.programme import Programme
from hybridsched.models.idle import cover
from hybridsched.models.idle.link_model import LinkModel
from hybridsched.models.idle.states import States, count_arcs
from hybridsched.models.tour.graph import Graph
from hybridsched.models.tour.mip import mtz_programme, relaxation_bound
from hybridsched.models.tour.tsp_model import TspModel
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.compiling import warm_up
from hybridsched.runtime.files import replacing
from hybridsched.solver.orders import warm_up as for_orders
from hybridsched.solver.solve import solve
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.errors import InputError, error_at, require_choice, warn_of_no_effect
from hybridsched.survey.network import Network
from hybridsched.survey.party_options import warn_of_overruled
from hybridsched.survey.rules import Objective, Rules

RelaxationName = Literal["assignment", "subtour"]
# These models list every arc, and PuLP builds about 100,000 of them a second.
_MAX_ARCS = 250_000
# The timetable model has rows for each three sessions, and for each two occupations.
_MAX_TIMED_SESSIONS, _MAX_TIMED_OCCUPATIONS = 60, 200


def lower_bound(
    network: Network,
    relaxation: RelaxationName = "subtour",
    *,
    solver: SolverName = "highs",
    receivers: int | None = None,
    objective: Objective = "travel",
    base: str | None = None,
    time_limit: float = 30.0,
    **days: Unpack[DayOptions],
) -> float:
    """A value of the objective that no plan can beat.

    With working days or ordering rules, it comes from the bounds of `solve`'s exact method.

    Args:
        network: The sessions and their travel costs.
        relaxation: For a plain order: `"assignment"`, or by default `"subtour"`, which adds
            subtour elimination cuts.
        solver: `"highs"`, `"cbc"`, or `"cpsat"`, which uses the LP solver GLOP.
        receivers: As in `solve`.
        objective: As in `solve`, but `"travel"` with days too. Under `"days"`, the bound is a
            number of days.
        base: As in `solve`.
        time_limit: In seconds.
        **days: The rules of working days, as in `solve`.

    Returns:
        The bound. If time runs out, it is the best so far, which may be 0.

    Raises:
        InputError: If an option is invalid, or a plain order's model would have more than 250,000
            variables.
        NoPlanError: No plan keeps the rules, or none was found to start the bounds from.
    """
    require_choice("relaxation", relaxation, get_args(RelaxationName))
    require_choice("solver", solver, get_args(SolverName))
    problem = Problem.of(network, Rules.of(network, receivers, objective, base, **days))
    if not problem.is_plain:
        if relaxation != "subtour":
            warn_of_no_effect("--relaxation", "days and ordering rules have bounds of their own")
        result = solve(
            network,
            method="exact",
            solver=None if solver == "highs" else solver,
            receivers=receivers,
            objective=objective,
            base=base,
            time_limit=time_limit,
            gap=1 if problem.fewest_days else 0,
            **days,
        )
        return (result.days_lower_bound or 0) if problem.fewest_days else result.lower_bound
    graph, divisor = _tsp_graph(problem), 1
    if graph is None:
        _require_small(len(problem.station_names) ** 2 if problem.has_idle else count_arcs(problem))
        graph, divisor = cover.cover_graph(problem), cover.travel_divisor(problem)
    warm_up([for_orders.bounds])
    budget = Budget(time.monotonic() + time_limit)
    bound = relaxation_bound(graph, new_solver(solver), relaxation == "subtour", budget)
    return problem.in_units(max(0, math.ceil(bound / divisor)))


def write_model(
    network: Network,
    path: str | os.PathLike[str],
    *,
    receivers: int | None = None,
    objective: Objective = "travel",
    base: str | None = None,
    **days: Unpack[DayOptions],
) -> None:
    """Write a complete MIP, whose optimum is the best plan's cost.

    Under the objective `"days"`, that cost is the travel plus the variable `days` times a power of
    ten that exceeds any travel.

    Args:
        network: The sessions and their travel costs.
        path: The file to write. Its suffix, `.lp` or `.mps`, chooses the format.
        receivers: As in `solve`.
        objective: As in `solve`, but `"travel"` with days too.
        base: As in `solve`.
        **days: The rules of working days, as in `solve`.

    Raises:
        InputError: If the suffix or an option is invalid, or the model would be too large.
        NoPlanError: Presolve shows that no plan keeps the rules.
    """
    from hybridsched.models.backends.with_pulp import to_pulp

    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise error_at(str(path), "a model is written as .lp or .mps.")
    rules = Rules.of(network, receivers, objective, base, **days)
    warn_of_overruled(network, receivers, base, days)
    problem = Problem.of(network, rules)
    require_feasible(problem, rules.day, 1)
    programme = _timetable(problem) if problem.has_days else _order(problem)
    unit = problem.step * problem.prices.travel_rate
    if not unit:  # Travel is free, so only the days are left to pay for.
        programme.costs = [cost // problem.prices.day for cost in programme.costs]
    model, _ = to_pulp(programme, unit=float(unit or problem.prices.day_rate))
    with replacing(Path(path)) as temporary:
        (model.writeLP if suffix == ".lp" else model.writeMPS)(str(temporary))


def _order(problem: Problem) -> Programme:
    if (graph := _tsp_graph(problem)) is not None:
        return mtz_programme(graph, problem.precedes)
    _require_small(int(problem.sizes.sum()) ** 2 if problem.has_idle else count_arcs(problem))
    return LinkModel(problem).programme


def _timetable(problem: Problem) -> Programme:
    from hybridsched.models.days.timetable_model import TimetableModel  # OR-Tools loads slowly.

    occupations = int(problem.sizes.sum())
    if problem.sessions > _MAX_TIMED_SESSIONS or occupations > _MAX_TIMED_OCCUPATIONS:
        raise InputError(
            f"a model with working days takes up to {_MAX_TIMED_SESSIONS} sessions and "
            f"{_MAX_TIMED_OCCUPATIONS} occupations, not {problem.sessions:,} and {occupations:,}. "
            "`bound` and `solve` take a network of any size."
        )
    most_travel = 2 * occupations * longest_leg(problem.legs) * problem.step
    day_cost = math.ceil(10 ** len(str(int(most_travel))) / problem.step)
    model = TimetableModel(DayData(problem), lambda schedule: None, seed=0)
    return model.as_programme(day_cost * problem.fewest_days)


def _tsp_graph(problem: Problem) -> Graph | None:
    """The graph of the exact (generalised) TSP model, or None if it would be too large."""
    if count_arcs(problem) > _MAX_ARCS:
        return None
    if problem.has_idle:
        states = States(problem)
        return states.graph(states.nodes(None), Budget())
    matrix = changeover_table(problem, problem.stations, problem.stations)
    return TspModel.of_sessions(problem, matrix).graph


def _require_small(arcs: int) -> None:
    if arcs > _MAX_ARCS:
        raise InputError(
            f"the full model would have {arcs:,} variables; the limit is {_MAX_ARCS:,}. "
            "`solve` gives a bound for a network of any size."
        )
