"""The (generalised) TSP model on every solver, against brute force."""

import pytest

from hybridsched.models.backends.choice import new_solver
from hybridsched.models.tour.mip import solve_tsp_model
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.runtime.budget import Budget
from tests.models.helpers import SOLVERS, assert_proven, tour_case, tsp_model_of
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("solver", SOLVERS)
def test_tsp_model(solver, seed):
    given = tour_case(seed) if seed % 3 == 0 else case(seed)
    model, incumbent = tsp_model_of(given.problem), given.incumbent()
    # A relaxation that was never solved brings no cuts and no bound: the solver does it all.
    unsolved = Relaxation(model.graph, incumbent.cost)
    solve_tsp_model(model, unsolved, new_solver(solver), incumbent, Budget())
    assert_proven(given, incumbent)
