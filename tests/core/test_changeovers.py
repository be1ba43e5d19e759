"""Changeover costs against enumeration, and the cache against the matrix."""

from itertools import permutations

import numpy as np
import pytest

from hybridsched.core import changeovers
from hybridsched.core.legs import leg_table
from tests.oracles.orders import case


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
    for _ in ("computed", "cached"):
        assert (changeovers.pair_costs(costs, nodes[:, None], nodes) == matrix).all()
