"""The exact side in its own right: relaxations as bounds, and the model as an LP or MPS file."""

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
from hybridsched.models.tour.mip import ranked_programme, relaxed_bound
from hybridsched.models.tour.tsp_model import Cycles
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
    """A cost that no plan can beat, from a linear relaxation solved by the given back end.

    When time runs out, it is the bound of the last round of cuts that was finished, or 0.
    """
    require_choice("relaxation", relaxation, get_args(RelaxationName))
    require_choice("solver", solver, get_args(SolverName))
    problem = _plain(network, Rules.of(network, receivers, objective, base))
    compile_kernels()
    budget = Budget(time.monotonic() + time_limit)
    graph, crews = _cycle_graph(problem), 1
    if graph is None:
        _require_small(len(problem.station_names) ** 2 if problem.has_idle else count_arcs(problem))
        graph, crews = cover.cover_graph(problem), cover.crews(problem)
    bound = relaxed_bound(graph, new_solver(solver), relaxation == "subtour", budget)
    return problem.in_units(max(0, math.ceil(bound / crews)))


def write_model(
    network: Network,
    path: str | os.PathLike[str],
    *,
    receivers: int | None = None,
    objective: Objective = "travel",
    base: str | None = None,
) -> None:
    """Write a complete PuLP model as `.lp` or `.mps`. Its optimum is the best plan's cost."""
    from hybridsched.models.backends.with_pulp import to_pulp

    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise error_at(str(path), "a model is written as .lp or .mps.")
    problem = _plain(network, Rules.of(network, receivers, objective, base))
    compile_kernels()
    graph = _cycle_graph(problem)
    if graph is None:
        _require_small(int(problem.sizes.sum()) ** 2 if problem.has_idle else count_arcs(problem))
    programme = LinkModel(problem).programme if graph is None else ranked_programme(graph)
    model, _ = to_pulp(programme, unit=float(problem.step))
    with replacing(Path(path)) as draft:
        (model.writeLP if suffix == ".lp" else model.writeMPS)(str(draft))


def _plain(network: Network, rules: Rules) -> Problem:
    problem = Problem.of(network, rules)
    if not problem.is_plain:
        raise InputError(
            "these models know neither days nor ordering rules; `solve` gives a bound."
        )
    return problem


def _cycle_graph(problem: Problem) -> Graph | None:
    if count_arcs(problem) > _MAX_ARCS:
        return None
    if problem.has_idle:
        states = States(problem)
        return states.graph(states.nodes(None), Budget())
    matrix = changeover_table(problem, problem.stations, problem.stations)
    return Cycles.of_sessions(problem, matrix).graph


def _require_small(arcs: int) -> None:
    if arcs > _MAX_ARCS:
        raise InputError(
            f"the full model would have {arcs:,} variables; the limit is {_MAX_ARCS:,}. "
            "`solve` gives a bound for a network of any size."
        )
