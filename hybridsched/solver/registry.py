"""Every method by name: what runs it on each kind of problem, and its parameters."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.annealing import anneal
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.published.method import Published
from hybridsched.heuristics.published.multi_ts import MultiTs
from hybridsched.heuristics.published.osman import OsmanBa, OsmanFba, OsmanSa
from hybridsched.heuristics.published.parameters import Settings, Value
from hybridsched.heuristics.published.route_search import MAX_SESSIONS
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
    """Each function takes a run and a budget. A published one first takes its name and settings."""

    on_orders: Callable[..., None]
    on_days: Callable[..., None] | None = None  # Also for ordering rules and starting places.
    on_designs: "Callable[[DesignRun, Budget], None] | None" = None
    settings: type[Settings] = Settings


METHODS = {
    "auto": Method(orders.auto, days.auto, lambda run, budget: run.auto(budget)),
    "exact": Method(orders.exact, days.exact, lambda run, budget: run.exact(budget)),
    "tabu": Method(partial(orders.alone, tabu_search), partial(days.alone, tabu_search)),
    "anneal": Method(
        partial(orders.alone, anneal),
        partial(days.alone, anneal),
        lambda run, budget: run.anneal(budget),
    ),
    "gps-ts": Method(orders.published, settings=GpsTs),
    "gps-sa": Method(orders.published, settings=GpsSa),
    "sa-opt": Method(orders.published, settings=SaOpt),
    "osman-sa": Method(orders.published, days.published, settings=OsmanSa),
    "osman-fba": Method(orders.published, days.published, settings=OsmanFba),
    "osman-ba": Method(orders.published, days.published, settings=OsmanBa),
    "ts-sa": Method(orders.published, settings=TsSa),
    "multi-ts": Method(orders.published, settings=MultiTs),
}
NAMES = tuple(METHODS)
PUBLISHED = {name: m.settings for name, m in METHODS.items() if issubclass(m.settings, Published)}
OWN = tuple(name for name in METHODS if name not in PUBLISHED)
FOR_DESIGNS = {name: m.on_designs for name, m in METHODS.items() if m.on_designs}


def settings_of(name: str) -> type[Settings]:
    require_choice("method", name, NAMES)
    return METHODS[name].settings


def _function_for(name: str, problem: Problem) -> Callable[..., None] | None:
    require_choice("method", name, NAMES)
    if problem.is_plain:
        return METHODS[name].on_orders
    is_small_vrp = problem.has_routes and problem.sessions <= MAX_SESSIONS
    return METHODS[name].on_days if name in OWN or is_small_vrp else None


def suits(name: str, problem: Problem) -> bool:
    return _function_for(name, problem) is not None


def method_for(
    name: str, parameters: Mapping[str, Value], problem: Problem
) -> Callable[[Run, Budget], None]:
    """Raises InputError for a method that is unknown or unsuited, or a parameter it cannot take."""
    settings = settings_of(name).parse(name, parameters)
    if (function := _function_for(name, problem)) is None:
        raise InputError(
            f"{name} cannot keep to these days, ordering rules or starting places. Choose from "
            f"{', '.join(OWN)}. Osman's methods need --day and --base, and at most "
            f"{MAX_SESSIONS:,} sessions."
        )
    return partial(function, name, settings) if name in PUBLISHED else function
