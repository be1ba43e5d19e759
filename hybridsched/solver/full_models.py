"""`lower_bound` and `write_model`, which build a model with every arc for a standard solver."""

import math
import os
import time
from pathlib import Path
from typing import Literal, get_args

from hybridsched.core.changeovers import changeover_table
from hybridsched.core.problem import Problem
from hybridsched.models.backends.choice import SolverName, new_solver
from hybridsched.models.idle import cover
from hybridsched.models.idle.link_model import LinkModel
from hybridsched.models.idle.states import States, count_arcs
from hybridsched.models.tour.graph import Graph
from hybridsched.models.tour.mip import mtz_programme, relaxation_bound
from hybridsched.models.tour.tsp_model import TspModel
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.files import replacing
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.survey.errors import InputError, error_at, require_choice
from hybridsched.survey.network import Network
from hybridsched.survey.rules import Objective, Rules

RelaxationName = Literal["assignment", "subtour"]
# These models list every arc, and PuLP builds about 100,000 of them a second.
_MAX_ARCS = 250_000


def lower_bound(
    network: Network,
    relaxation: RelaxationName = "subtour",
    *,
    solver: SolverName = "highs",
    receivers: int | None = None,
    objective: Objective = "travel",
    base: str | None = None,
    time_limit: float = 30.0,
) -> float:
    """A cost that no plan can beat, from a linear relaxation.

    Args:
        network: The sessions and their travel costs.
        relaxation: `"assignment"`, or `"subtour"`, which adds subtour elimination cuts.
        solver: `"highs"`, `"cbc"`, or `"cpsat"`, which uses the LP solver GLOP.
        receivers: As in `solve`.
        objective: `"travel"` or `"elapsed"`, as in `solve`.
        base: As in `solve`.
        time_limit: In seconds.

    Returns:
        The bound. If time runs out, it is that of the last finished round of cuts, or 0.

    Raises:
        InputError: If an option is invalid, the network has days or ordering rules, or the
            model would have more than 250,000 variables.
    """
    require_choice("relaxation", relaxation, get_args(RelaxationName))
    require_choice("solver", solver, get_args(SolverName))
    problem = _plain_problem(network, Rules.of(network, receivers, objective, base))
    compile_kernels()
    budget = Budget(time.monotonic() + time_limit)
    graph, divisor = _tsp_graph(problem), 1
    if graph is None:
        _require_small(len(problem.station_names) ** 2 if problem.has_idle else count_arcs(problem))
        graph, divisor = cover.cover_graph(problem), cover.travel_divisor(problem)
    bound = relaxation_bound(graph, new_solver(solver), relaxation == "subtour", budget)
    return problem.in_units(max(0, math.ceil(bound / divisor)))


def write_model(
    network: Network,
    path: str | os.PathLike[str],
    *,
    receivers: int | None = None,
    objective: Objective = "travel",
    base: str | None = None,
) -> None:
    """Write a complete MIP, whose optimum is the best plan's cost.

    Args:
        network: The sessions and their travel costs.
        path: The file to write. Its suffix, `.lp` or `.mps`, chooses the format.
        receivers: As in `solve`.
        objective: `"travel"` or `"elapsed"`, as in `solve`.
        base: As in `solve`.

    Raises:
        InputError: If the suffix or an option is invalid, the network has days or ordering
            rules, or the model would have more than 250,000 variables.
    """
    from hybridsched.models.backends.with_pulp import to_pulp

    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise error_at(str(path), "a model is written as .lp or .mps.")
    problem = _plain_problem(network, Rules.of(network, receivers, objective, base))
    compile_kernels()
    graph = _tsp_graph(problem)
    if graph is None:
        _require_small(int(problem.sizes.sum()) ** 2 if problem.has_idle else count_arcs(problem))
    programme = LinkModel(problem).programme if graph is None else mtz_programme(graph)
    model, _ = to_pulp(programme, unit=float(problem.step))
    with replacing(Path(path)) as temporary:
        (model.writeLP if suffix == ".lp" else model.writeMPS)(str(temporary))


def _plain_problem(network: Network, rules: Rules) -> Problem:
    problem = Problem.of(network, rules)
    if not problem.is_plain:
        raise InputError(
            "these models know neither days nor ordering rules; `solve` gives a bound."
        )
    return problem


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
