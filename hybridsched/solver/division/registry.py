"""The methods of `divide` by name."""

from collections.abc import Callable, Mapping
from functools import partial

from hybridsched.heuristics.division.search import anneal, search_with_tabu
from hybridsched.heuristics.published.interchange import MAX_MEMBERS
from hybridsched.heuristics.published.osman_on_assignments import METHODS as PUBLISHED
from hybridsched.heuristics.published.parameters import Parameters, Value
from hybridsched.runtime.budget import Budget
from hybridsched.solver.division.methods import DivisionRun, auto, exact, run_metaheuristic
from hybridsched.solver.division.published import run_published
from hybridsched.survey.assignment_problem import AssignmentProblem
from hybridsched.survey.errors import InputError, require_choice

Method = Callable[[DivisionRun, Budget], None]
OWN: dict[str, Method] = {
    "auto": auto,
    "exact": exact,
    "tabu": partial(run_metaheuristic, search_with_tabu),
    "anneal": partial(run_metaheuristic, anneal),
}
NAMES = (*OWN, *PUBLISHED)
__all__ = ["NAMES", "OWN", "PUBLISHED", "method_for", "parameters_of", "suits"]


def parameters_of(name: str) -> type[Parameters]:
    require_choice("method", name, NAMES)
    return PUBLISHED.get(name, Parameters)


def suits(name: str, problem: AssignmentProblem) -> bool:
    is_as_in_thesis = problem._has_centres or not problem.clusters
    return name in OWN or (is_as_in_thesis and max(problem.items, problem.used) <= MAX_MEMBERS)


def method_for(name: str, parameters: Mapping[str, Value], problem: AssignmentProblem) -> Method:
    """Raises InputError for a method that is unknown or unsuited, or a parameter it cannot take."""
    parameters_of(name).parse(name, parameters)
    if name in OWN:
        return OWN[name]
    if not suits(name, problem):
        raise InputError(
            f"{name} takes at most {MAX_MEMBERS:,} items. In clustering, it needs every item to be "
            f"a possible base, with one capacity for all. Choose from {', '.join(OWN)}."
        )
    usual = {} if problem.clusters else PUBLISHED[name].for_generalised_assignment(problem.items)
    return partial(run_published, name, PUBLISHED[name].parse(name, {**usual, **parameters}))
