"""The moves of a design with a timetable keep their own accounts."""

from itertools import combinations

import numpy as np
import pytest

from hybridsched import Standard
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.design.construction import initial_design, station_tour
from hybridsched.heuristics.design.timed_solution import two_passes
from hybridsched.heuristics.design.timetable import LATENESS, SHORTFALL
from hybridsched.solver.design.day_models import assumed_day
from hybridsched.survey.repeats import Observation, RepeatRule
from tests.solver.design.cases import problem_of, random_stations

RULES = [
    RepeatRule(days=True, offset=180),
    RepeatRule(gap=120),
    RepeatRule(offset=60, of="baselines"),
]


def solution_under(rule, seed):
    # Without loops or connection to restore, the only penalties are those counted below.
    standard = Standard(occupations=1, survives_station_loss=False, longest_loop=0)
    problem = problem_of(random_stations(14, seed), standard, 3)
    model = assumed_day(problem, rule)._replace(has_base=bool(seed % 2), pace=9.0, midday=np.inf)
    model = model._replace(break_starts=240.0, break_ends=300.0)
    model.hours[0], model.days[1] = (200, 400), (1, 1)
    return two_passes(problem, initial_design(problem, 12), station_tour(problem), model, days=3)


def objective(solution):
    fresh = solution.under(solution.problem)
    lateness = solution.timetable.weights[LATENESS] * fresh.lateness().sum()
    shortfall = solution.timetable.weights[SHORTFALL] * fresh.timetable.shortfall.sum()
    unoccupied = np.count_nonzero(fresh.graph.occupations == 0)
    return fresh.cost() + lateness + shortfall + 9 * unoccupied


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rule", RULES)
def test_the_change_that_moves_report_is_the_true_one(rule, seed):
    solution, rng, everywhere = solution_under(rule, seed), new_rng(seed), np.arange(14)
    solution.anneal(everywhere, 1.0, rng, 0)
    for _ in range(10):
        before = objective(solution)
        change = solution.anneal(everywhere, 1.0, rng, 300)
        assert objective(solution) - before == pytest.approx(change, abs=1e-5)
        timetable, trees = solution.timetable, solution.trees()
        for session, stations in zip(timetable.session, timetable.station.tolist(), strict=True):
            assert sorted(stations) == sorted(trees[session].stations)


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES[:2])
def test_a_station_falls_short_exactly_if_the_checkers_rule_says_so(rule):
    solution = solution_under(rule, 0)
    timetable, verdicts, rng = solution.timetable, [], new_rng(0)
    for station in list(range(14)) * 10:
        solution.anneal(np.arange(14), 50.0, rng, 100)
        rows = np.flatnonzero((timetable.station == station).any(axis=1))
        times = [Observation("", timetable.day[p], t := timetable.start[p], t + 45) for p in rows]
        pairs = list(combinations(times, 2))
        verdicts.append(bool(pairs) and not any(rule.are_independent(*pair) for pair in pairs))
        assert (timetable.shortfall[station] > 0) == verdicts[-1]
    assert any(verdicts)
    assert not all(verdicts)
