"""The state-space relaxation, against brute force."""

import numpy as np
import pytest

from hybridsched.models.idle import states
from hybridsched.models.idle.states import States
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.models.tour.tsp_model import TspModel
from hybridsched.runtime.budget import Budget
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(60))
def test_merged_states_still_give_a_bound(seed, monkeypatch):
    monkeypatch.setattr(states, "_ARCS_PER_SLICE", 50)
    given = case(seed, idle=True, sessions=(3, 6), stations=(5, 7))
    model = TspModel.of_states(States(given.problem), Budget(), nearest=1 + seed % 3)
    lp = Relaxation(model.graph, given.whole_optimum + 50)
    lp.solve(Budget(), cutoff=lambda: np.inf)
    assert lp.is_solved
    assert lp.bound <= given.whole_optimum
