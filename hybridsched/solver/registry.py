"""Every method by name: what runs it on each kind of problem, and its parameters."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.annealing import anneal
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.published.interchange import MAX_MEMBERS
from hybridsched.heuristics.published.method import PublishedMethod
from hybridsched.heuristics.published.multi_ts import MultiTs
from hybridsched.heuristics.published.osman import OsmanBa, OsmanFba, OsmanSa
from hybridsched.heuristics.published.parameters import Parameters, Value
from hybridsched.heuristics.published.saleh_dare import GpsSa, GpsTs, SaOpt
from hybridsched.heuristics.published.ts_sa import TsSa
from hybridsched.runtime.budget import Budget
from hybridsched.solver.days import methods as days
from hybridsched.solver.orders import methods as orders
from hybridsched.solver.run import Run
from hybridsched.survey.errors import InputError, require_choice

if TYPE_CHECKING:  # `solve` should not wait for the design modules to load.
    from hybridsched.solver.design.methods import DesignRun


class Method(NamedTuple):
    """Each function takes a run and a budget. A published one first takes a name and parameters."""

    on_orders: Callable[..., None]
    on_days: Callable[..., None] | None = None  # Also for ordering rules and starting places.
    on_designs: "Callable[[DesignRun, Budget], None] | None" = None
    parameters: type[Parameters] = Parameters


METHODS = {
    "auto": Method(orders.auto, days.auto, lambda run, budget: run.auto(budget)),
    "exact": Method(orders.exact, days.exact, lambda run, budget: run.exact(budget)),
    "tabu": Method(
        partial(orders.run_metaheuristic, tabu_search), partial(days.run_metaheuristic, tabu_search)
    ),
    "anneal": Method(
        partial(orders.run_metaheuristic, anneal),
        partial(days.run_metaheuristic, anneal),
        lambda run, budget: run.anneal(budget),
    ),
    "gps-ts": Method(orders.run_published, parameters=GpsTs),
    "gps-sa": Method(orders.run_published, parameters=GpsSa),
    "sa-opt": Method(orders.run_published, parameters=SaOpt),
    "osman-sa": Method(orders.run_published, days.run_published, parameters=OsmanSa),
    "osman-fba": Method(orders.run_published, days.run_published, parameters=OsmanFba),
    "osman-ba": Method(orders.run_published, days.run_published, parameters=OsmanBa),
    "ts-sa": Method(orders.run_published, parameters=TsSa),
    "multi-ts": Method(orders.run_published, parameters=MultiTs),
}
NAMES = tuple(METHODS)
PUBLISHED = {
    name: m.parameters for name, m in METHODS.items() if issubclass(m.parameters, PublishedMethod)
}
OWN = tuple(name for name in METHODS if name not in PUBLISHED)
FOR_DESIGNS = {name: m.on_designs for name, m in METHODS.items() if m.on_designs}


def parameters_of(name: str) -> type[Parameters]:
    require_choice("method", name, NAMES)
    return METHODS[name].parameters


def _function_for(name: str, problem: Problem) -> Callable[..., None] | None:
    require_choice("method", name, NAMES)
    if problem.is_plain:
        return METHODS[name].on_orders
    is_small_vrp = problem.has_routes and problem.sessions <= MAX_MEMBERS
    is_small_vrp &= problem.parties.size == 1 and not problem.parties.chooses_bases
    return METHODS[name].on_days if name in OWN or is_small_vrp else None


def suits(name: str, problem: Problem) -> bool:
    return _function_for(name, problem) is not None


def method_for(
    name: str, parameters: Mapping[str, Value], problem: Problem
) -> Callable[[Run, Budget], None]:
    """Raises InputError for a method that is unknown or unsuited, or a parameter it cannot take."""
    parsed = parameters_of(name).parse(name, parameters)
    if (function := _function_for(name, problem)) is None:
        raise InputError(
            f"{name} cannot keep to these days, parties, ordering rules or starting places. Choose "
            f"from {', '.join(OWN)}. Osman's methods need --day, --base, one party, and at most "
            f"{MAX_MEMBERS:,} sessions."
        )
    return partial(function, name, parsed) if name in PUBLISHED else function
