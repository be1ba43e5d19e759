"""Bounds for a plan that no solver made. They come from a search that is free to change it all."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from hybridsched.runtime.incumbent import TRIVIAL_BOUND
from hybridsched.solver.request import Past, Request
from hybridsched.solver.solve import solve
from hybridsched.survey.errors import NoPlanError
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result


def search(network: Network, past: Past, options: dict[str, Any]) -> Result | None:
    """The best plan for the rest, if one is found. The caller has a plan that will do otherwise."""
    try:
        return solve(network, _past=past, **options)
    except NoPlanError:
        return None


def with_bounds(result: Result, past: Past, best: Result | None, bounding: Result | None) -> Result:
    """`best` gives the bound on days, and `bounding` one on cost that holds for the result."""
    runs: Collection[Result] = {id(run): run for run in (best, bounding) if run}.values()
    known = (
        bounding.lower_bound if bounding else Request(result._network, result._rules, past).spent
    )
    bound = min(known, result.cost)
    fewest = best.days_lower_bound if best else result.days and past.next_day
    is_optimal = bound == result.cost and (fewest == result.days or result.objective != "days")
    return replace(
        result,
        status="optimal" if is_optimal else "feasible",
        lower_bound=bound,
        days_lower_bound=fewest,
        sky_days=bounding.sky_days if bounding else None,
        bound_by=bounding.bound_by if bounding else TRIVIAL_BOUND,
        seconds=result.seconds + sum(run.seconds for run in runs),
        interrupted=any(run.interrupted for run in runs),
    )
