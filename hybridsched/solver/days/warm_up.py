"""Warm-ups for working days: each runs some kernels on a network of three sessions."""

from hybridsched.core.arrays import ints
from hybridsched.core.day_data import DayData
from hybridsched.core.timing import drive_table
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.days.conversion import laid_out, schedule_of
from hybridsched.heuristics.days.savings import savings
from hybridsched.heuristics.days.search import DaySearch, Rebuilder
from hybridsched.models.days.pricing import Resource, best_days, new_pricer
from hybridsched.solver.orders.warm_up import BRIEFLY, tiny_run
from hybridsched.solver.registry import method_for
from hybridsched.solver.run import Run


def _tiny_days() -> tuple[Run, DayData]:
    run = tiny_run(2, days=True)
    run.incumbent.offer(run.problem.as_listed()._replace(days=ints([0, 1, 2])), "")
    return run, DayData(run.problem)


def searches() -> None:
    run, work = _tiny_days()
    Rebuilder(work, run.incumbent).cool(1, BRIEFLY, run.new_rng())
    schedule_of(run.problem, laid_out(work, ints([0, 1, 2])).nodes)


def starts_and_bounds() -> None:
    run, work = _tiny_days()
    resource = Resource.of(work)
    assert resource is not None
    best_days(new_pricer(work, resource), work.cheapest / 1, 1)
    drive_table(work.timing, ints([0]), ints([0]))
    savings(work, BRIEFLY)
    tabu_search(DaySearch(work, run.incumbent), run.incumbent, BRIEFLY, run.new_rng())


def published_methods() -> None:
    for method in ("osman-sa", "osman-ba"):
        run, _ = _tiny_days()
        run.has_start = True
        method_for(method, {}, run.problem)(run, BRIEFLY)
