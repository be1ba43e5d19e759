"""Every method of `solve` by name, with its parameters."""

from collections.abc import Callable, Mapping
from functools import partial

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
from hybridsched.solver.orders import methods
from hybridsched.solver.run import Run
from hybridsched.survey.errors import InputError, require_choice

Method = Callable[[Run, Budget], None]

OWN: dict[str, Method] = {
    "auto": methods.auto,
    "exact": methods.exact,
    "tabu": partial(methods.alone, tabu_search),
    "anneal": partial(methods.alone, anneal),
}
_WITH_RULES: dict[str, Method] = {
    "auto": days.auto,
    "exact": days.exact,
    "tabu": partial(days.alone, tabu_search),
    "anneal": partial(days.alone, anneal),
}
PUBLISHED: dict[str, type[Published]] = {
    "gps-ts": GpsTs,
    "gps-sa": GpsSa,
    "sa-opt": SaOpt,
    "osman-sa": OsmanSa,
    "osman-fba": OsmanFba,
    "osman-ba": OsmanBa,
    "ts-sa": TsSa,
    "multi-ts": MultiTs,
}
NAMES = (*OWN, *PUBLISHED)


def settings_of(name: str) -> type[Settings]:
    require_choice("method", name, NAMES)
    return PUBLISHED.get(name, Settings)


def suits(name: str, problem: Problem) -> bool:
    on_routes = problem.has_routes and problem.sessions <= MAX_SESSIONS
    is_osmans = issubclass(settings_of(name), OsmanSa | OsmanBa)
    return problem.is_plain or name in OWN or (is_osmans and on_routes)


def method_for(name: str, parameters: Mapping[str, Value], problem: Problem) -> Method:
    """Raises InputError for a method that is unknown or unsuited, or a parameter it cannot take."""
    settings = settings_of(name).parse(name, parameters)
    if not suits(name, problem):
        raise InputError(
            f"{name} cannot keep to these days, ordering rules or starting places. Choose from "
            f"{', '.join(OWN)}. Osman's methods need --day and --base, and at most "
            f"{MAX_SESSIONS:,} sessions."
        )
    if not isinstance(settings, Published):
        return (OWN if problem.is_plain else _WITH_RULES)[name]
    if isinstance(settings, OsmanSa | OsmanBa) and not problem.is_plain:
        return partial(days.published, name, settings)
    return partial(methods.published, name, settings)
