"""Tightened combs, against every tour of nine nodes."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest

from hybridsched.core.arrays import ints
from hybridsched.models.tour.graph import Cut
from hybridsched.models.tour.mincut import new_residual_graph
from hybridsched.models.tour.tightening import tightened

# Two triangles of halves, joined by three paths of ones: no mixture of tours gives this.
TAILS = ints([0, 1, 2, 3, 4, 5, 0, 6, 1, 7, 2, 8])
HEADS = ints([1, 2, 0, 4, 5, 3, 6, 3, 7, 4, 8, 5])
VALUES = np.repeat([0.5, 1], 6)


@cache
def tours():
    return np.array([(0, *rest) for rest in permutations(range(1, 9))])


@pytest.mark.parametrize("seed", range(10))
def test_a_tightened_comb_is_violated_and_holds_for_every_tour(seed):
    rng, combs = np.random.default_rng(seed), []
    for _ in range(60):
        teeth = rng.permutation([1, 1, 2, 2, 3, 3, *rng.integers(0, 4, 3)]) == [[1], [2], [3]]
        combs.append(Cut(np.vstack([teeth, rng.random(9) < 0.5]), 5))
    found = tightened(combs, new_residual_graph(9, TAILS, HEADS, VALUES, VALUES))
    assert found
    for sets, demand in found:
        assert ((sets[:, TAILS] != sets[:, HEADS]) @ VALUES).sum() < 2 * demand
        crossings = (sets[:, tours()] != sets[:, np.roll(tours(), 1, axis=1)]).sum(axis=(0, 2))
        assert crossings.min() >= 2 * demand
