"""Saleh and Dare's methods, and their papers' worked numbers."""

from itertools import combinations

import numpy as np
import pytest

import hybridsched
from hybridsched import solve
from hybridsched.core.assignment import assign, schedule_cost
from hybridsched.heuristics.common.cooling import temperature_for_rise
from hybridsched.heuristics.published import saleh_dare
from hybridsched.heuristics.published.neighbourhood import SWAP
from hybridsched.studies.comparison import relative_deviation, relative_reduction
from tests.heuristics.published.support import SEYCHELLES, currents, moved, temperatures
from tests.oracles.orders import Case


def test_the_papers_worked_numbers():
    assert round(temperature_for_rise(16.5, 0.92)) == 198
    assert saleh_dare.chain_length(71) == 1242
    assert round(relative_reduction(994, 933), 2) == 6.14
    assert round(saleh_dare.gain_percent(976, 969), 2) == 0.72
    assert relative_deviation(13, 10) == 30


@pytest.mark.parametrize("seed", range(6))
def test_gps_ts_follows_a_naive_version_step_by_step(seed):
    given = Case(hybridsched.generate(12, 9, travel="hills", seed=seed), {})

    def cost(order):
        return schedule_cost(given.problem, assign(given.problem, order))

    order, free_at = list(range(9)), {}
    trace = [cost(order)]
    for iteration in range(30):
        swaps = sorted(combinations(range(1, 10), 2), key=lambda ij: cost(moved(order, SWAP, *ij)))
        for i, j in swaps[:4]:
            pair, after = frozenset([order[i - 1], order[j - 1]]), moved(order, SWAP, i, j)
            if free_at.get(pair, 0) <= iteration or cost(after) < min(trace):
                order, free_at[pair] = after, iteration + 1 + 5
                break
        trace.append(cost(order))
    parameters = {"candidates": 4, "tenure": 5, "iterations": 30}
    result = solve(given.network, method="gps-ts", parameters=parameters)
    assert currents(result) == trace


def test_gps_sa_cools_geometrically_until_ten_chains_change_nothing():
    result, trace = temperatures("gps-sa", temperature=198)
    assert trace == pytest.approx(198 * 0.85 ** np.arange(len(trace)))
    assert result.search["iterations"] == 1242 * len(trace)
    assert len(set(currents(result)[-11:])) == 1


def test_sa_opt_reports_its_gain_over_the_same_gps_sa():
    plain, optimised = (solve(SEYCHELLES, method=name, seed=4) for name in ("gps-sa", "sa-opt"))
    assert optimised.search["gps_sa_cost"] == plain.cost >= optimised.cost
    assert optimised.search["gain_percent"] == pytest.approx(
        saleh_dare.gain_percent(plain.cost, optimised.cost)
    )
