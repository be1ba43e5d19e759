"""What every published method must do."""

import pytest

import hybridsched
from hybridsched import solve
from hybridsched.solver.registry import PUBLISHED
from tests.heuristics.published.support import SEYCHELLES
from tests.oracles.orders import case


@pytest.mark.slow
def test_ts_sa_and_multi_ts_restart():
    stalling = solve(SEYCHELLES, method="ts-sa", parameters={"stall": 5}, iterations=300)
    several = solve(SEYCHELLES, method="multi-ts", iterations=3000)
    assert stalling.search["restarts"] > 0
    assert (several.search["restarts"] > 0, several.search["exchanges"]) == (True, 3000 // 150)


@pytest.mark.parametrize("method", PUBLISHED)
def test_every_method_finds_11_on_four_stations(method):
    assert solve(hybridsched.read("four-stations"), method=method, time_limit=2).cost == 11


@pytest.mark.parametrize("seed", range(96))
def test_any_network_and_objective_gets_a_valid_plan_and_bound(seed):
    given, method = case(seed), list(PUBLISHED)[seed % 8]
    start = {"start": "random" if seed % 3 else "listed"}
    result = solve(given.network, method=method, parameters=start, iterations=200, **given.options)
    assert result.lower_bound - 1e-9 <= given.optimum <= result.cost + 1e-9
    assert result.cost <= result.search["start_cost"] + 1e-9


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.slow
def test_the_start_is_the_given_plan_and_a_seed_repeats(method):
    good = solve(SEYCHELLES)
    again = solve(SEYCHELLES, method=method, start_from=good.plan, iterations=20)
    assert again.cost == again.search["start_cost"] == good.cost
    random = {"method": method, "parameters": {"start": "random"}, "iterations": 50}
    first, same, other = (solve(SEYCHELLES, seed=seed, **random).plan for seed in (1, 1, 2))
    assert first == same != other
