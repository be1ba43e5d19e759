"""Warm-ups for working days: each runs some kernels on a network of three sessions."""

from hybridsched.core.arrays import ints
from hybridsched.core.day_data import DayData
from hybridsched.core.precedence import Precedence
from hybridsched.core.problem import Problem
from hybridsched.core.timing import drive_table
from hybridsched.heuristics.common.tabu_search import tabu_search
from hybridsched.heuristics.days.conversion import from_order, to_schedule
from hybridsched.heuristics.days.packing import packed
from hybridsched.heuristics.days.savings import savings
from hybridsched.heuristics.days.search import DaySearch
from hybridsched.heuristics.days.sisr_search import SisrSearch
from hybridsched.heuristics.ordering.three_exchange import ExchangeSearch
from hybridsched.models.days.pricing import new_pricer, price_exactly
from hybridsched.models.days.resource import Resource
from hybridsched.models.days.ways import changeover_ways
from hybridsched.solver.orders.warm_up import TINY_BUDGET, tiny_run
from hybridsched.solver.registry import method_for
from hybridsched.solver.run import Run
from hybridsched.survey.network import Network
from hybridsched.survey.rules import Rules
from hybridsched.survey.session import Session
from hybridsched.survey.sky.almanac import Almanac, Satellite
from hybridsched.survey.sky.orbits import KeplerOrbit
from hybridsched.survey.station import Station


def _tiny_days() -> tuple[Run, DayData]:
    run = tiny_run(2, days=True)
    run.incumbent.offer(run.problem.as_listed()._replace(shifts=ints([0, 1, 2])), "")
    return run, DayData(run.problem)


def ruin_and_recreate() -> None:
    run, data = _tiny_days()
    SisrSearch(data, run.incumbent).anneal(TINY_BUDGET, run.new_rng())


def starts_and_bounds() -> None:
    run, data = _tiny_days()
    resource = Resource.of(data)
    assert resource is not None
    pricer = new_pricer(data, resource, changeover_ways(data, resource, True))
    price_exactly(pricer, data.cheapest / 1, 1, 0.0, TINY_BUDGET)
    drive_table(data.timing, ints([0]), ints([0]))
    plain = tiny_run(2)
    exchanges = ExchangeSearch(plain.costs.matrix, Precedence.of(plain.problem), plain.incumbent)
    exchanges.anneal(TINY_BUDGET, run.new_rng(), 1)
    savings(data, TINY_BUDGET)
    packed(data, ints([0, 1, 2]), TINY_BUDGET)
    to_schedule(run.problem, from_order(data, ints([0, 1, 2])))


def sky() -> None:
    orbit = KeplerOrbit(0, 0.0, 26.56e6, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0)
    network = Network([Session("a", ["a"], minutes=1)], stations=[Station("a", 0, 0)])
    almanac, hours = Almanac((Satellite("G01", "GPS", orbit),)), "08:00-08:10"
    rules = Rules.of(
        network, day=hours, speed=1, start="2027-03-01", timezone="UTC", almanac=almanac, sky_days=1
    )
    Problem.of(network, rules)


def local_search() -> None:
    run, data = _tiny_days()
    tabu_search(DaySearch(data, run.incumbent), run.incumbent, TINY_BUDGET, run.new_rng())


def published_methods() -> None:
    for method in ("osman-sa", "osman-ba"):
        run, _ = _tiny_days()
        run.has_start = True
        method_for(method, {}, run.problem)(run, TINY_BUDGET)
