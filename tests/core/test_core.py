"""Matchings, changeovers and assignments against enumeration."""

import random
from itertools import permutations

import numpy as np
import pytest

import hybridsched
from hybridsched.core import changeovers, problem
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.core.legs import leg_table
from hybridsched.survey.checker import check_plan
from hybridsched.survey.rules import Rules
from tests.oracles.orders import brute_force, case, line_network


@pytest.mark.parametrize("seed", range(40))
def test_changeover_is_the_best_of_all_pairings(seed):
    given = case(seed, idle=False, size=(1, 6), stations=(8, 12)).problem
    combine = max if given.elapsed else sum
    matrix = changeovers.new_changeovers(given).matrix
    for a, origins in enumerate(given.stations):
        for b, destinations in enumerate(given.stations):
            legs = leg_table(given.legs, origins, destinations).tolist()
            pairings = permutations(range(given.receivers))
            assert matrix[a, b] == min(combine(map(list.__getitem__, legs, p)) for p in pairings)


@pytest.mark.parametrize("seed", range(10))
def test_costs_on_demand_equal_the_matrix(seed, monkeypatch):
    given = case(seed, idle=False, sessions=(20, 30), stations=(10, 20)).problem
    matrix = changeovers.new_changeovers(given).matrix
    monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    costs, nodes = changeovers.new_changeovers(given), np.arange(len(matrix))
    assert costs.matrix.size == 0
    for _ in ("computed", "remembered"):
        assert (changeovers.pair_costs(costs, nodes[:, None], nodes) == matrix).all()


@pytest.mark.parametrize("seed", range(80))
def test_assignment_is_exact_except_for_elapsed_with_idle_receivers(seed):
    given = case(seed)
    order = random.Random(seed).sample(range(given.problem.sessions), given.problem.sessions)
    schedule = assign(given.problem, order)
    verdict = check_plan(given.network, given.problem.to_plan(schedule), given.rules)
    assert verdict.valid
    assert verdict.cost == pytest.approx(
        given.problem.in_units(schedule_cost(given.problem, schedule))
    )
    best = brute_force(given.network, given.rules, order)
    if given.problem.elapsed and given.problem.has_idle:
        assert verdict.cost >= best - 1e-9
    else:
        assert verdict.cost == pytest.approx(best)


def test_points_in_space_never_overstate_a_geodesic(monkeypatch):
    chance = random.Random(1)
    stations = [
        hybridsched.Station(
            str(n), chance.uniform(-90, 90) / scale, chance.uniform(-180, 180) / scale
        )
        for n, scale in enumerate([1, 1000] * 50)
    ]
    network = hybridsched.Network(
        [hybridsched.Session(s.name, [s.name]) for s in stations], stations=stations
    )
    exact = problem.Problem.of(network, Rules.of(network)).legs.table
    monkeypatch.setattr(problem, "_MAX_TABULATED", 0)
    legs = problem.Problem.of(network, Rules.of(network)).legs
    chords = leg_table(legs, np.arange(100), np.arange(100))
    assert (chords <= exact).all()
    # The odd stations lie within 50 km of each other, where a chord is 13 cm short at most.
    assert (exact - chords)[1::2, 1::2].max() <= 1


def test_a_total_that_could_overflow_is_refused():
    table = hybridsched.TravelTable("ab", [[0, 1e9], [0.000001, 0]])
    sessions = [hybridsched.Session(str(n), ["ab"[n % 2]]) for n in range(20)]
    with pytest.raises(hybridsched.InputError, match=r'could overflow.*from "a" to "b"'):
        hybridsched.solve(hybridsched.Network(sessions, travel=table))


def test_receivers_are_numbered_as_they_start_work():
    network = line_network("h", "ah")
    given = problem.Problem.of(network, Rules.of(network))
    schedule = problem.Schedule(np.arange(2), np.array([[-1, 0], [1, 0]]))
    assert [step.receivers for step in given.to_plan(schedule).steps] == [
        {"R1": "h"},
        {"R1": "h", "R2": "a"},
    ]
