"""Every method of `solve` by name, with its parameters."""

from collections.abc import Callable, Mapping
from functools import partial

from hybridsched.core.budget import Budget
from hybridsched.heuristics.anneal import anneal
from hybridsched.heuristics.published.method import Published
from hybridsched.heuristics.published.multi_ts import MultiTs
from hybridsched.heuristics.published.osman import OsmanBa, OsmanFba, OsmanSa
from hybridsched.heuristics.published.saleh_dare import GpsSa, GpsTs, SaOpt
from hybridsched.heuristics.published.settings import Settings, Value
from hybridsched.heuristics.published.ts_sa import TsSa
from hybridsched.heuristics.tabu import tabu_search
from hybridsched.hybrid import methods
from hybridsched.hybrid.run import Run
from hybridsched.survey.errors import require_choice

Method = Callable[[Run, Budget], None]

OWN: dict[str, Method] = {
    "auto": methods.auto,
    "exact": methods.exact,
    "tabu": partial(methods.alone, tabu_search),
    "anneal": partial(methods.alone, anneal),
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


def method_for(name: str, parameters: Mapping[str, Value]) -> Method:
    """Raises InputError for an unknown method, or a parameter that it cannot take."""
    settings = settings_of(name).parse(name, parameters)
    return (
        partial(methods.published, name, settings) if isinstance(settings, Published) else OWN[name]
    )
