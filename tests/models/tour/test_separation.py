"""Subtour, blossom and comb cuts are valid."""

from collections import Counter

import numpy as np
import pytest

import hybridsched
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.runtime.budget import Budget
from tests.models.helpers import tsp_model_of
from tests.oracles.orders import Case


def least_entries(sets):
    """The fewest entries into these sets that any tour makes, by Held and Karp's recursion."""
    size = sets.shape[1] - 1
    entries = (sets[:, None, :] > sets[:, :, None]).sum(axis=0)
    best = np.full((1 << size, size), 10**6)
    best[1 << np.arange(size), np.arange(size)] = entries[size, :size]
    subsets = np.arange(1 << size)
    for count in range(1, size):
        for node in range(size):
            rows = subsets[(np.bitwise_count(subsets) == count) & (subsets >> node & 1 == 0)]
            best[rows | 1 << node, node] = (best[rows] + entries[:size, node]).min(axis=1)
    return (best[-1] + entries[:size, size]).min()


@pytest.mark.slow
def test_every_cut_holds_for_every_tour():
    kinds = Counter()
    for seed in range(60):
        network = hybridsched.generate(30, 50, travel="hills" if seed % 2 else "roads", seed=seed)
        lp = Relaxation(tsp_model_of(Case(network, {}).problem).graph, 10**4)
        lp.solve(Budget(), cutoff=lambda: np.inf)
        for sets, demand in lp.cuts:
            # Entries obey the triangle inequality, so nodes in the same sets may count as one.
            atoms = np.unique(sets, axis=1)
            kind = (
                "subtour" if len(sets) == 1 else "comb" if sets[:-1].sum(1).max() > 2 else "blossom"
            )
            if atoms.shape[1] <= 12:
                kinds[kind] += 1
                assert least_entries(atoms) >= demand
    assert len(kinds) == 3
