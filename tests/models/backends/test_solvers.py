"""What every solver back end must do."""

import time

import numpy as np
import pytest

import hybridsched
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.tour.mip import mtz_programme
from hybridsched.runtime.budget import Budget
from tests.models.helpers import SOLVERS, tsp_model_of
from tests.oracles.orders import Case


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_stopped_early_gives_a_bound(solver):
    # The MTZ model is weak, so no solver proves 40 sessions with so little work.
    given = Case(hybridsched.generate(30, 40, travel="roads"), {})
    model, best = tsp_model_of(given.problem), given.incumbent().best
    graph = model.graph.to_directed()
    programme = mtz_programme(graph, precedes=np.zeros((0, 2), np.int64))
    hint = np.zeros(len(programme.costs), dtype=int)
    hint[graph.arcs_along(model.tour_of(best.schedule))] = 1
    hint[-40:] = range(40)
    budget = Budget(time.monotonic() + 120, iterations=3000 if solver == "cpsat" else 100)
    outcome = new_solver(solver).solve(programme, hint, budget)
    optimum = hybridsched.solve(given.network, **given.options).cost
    assert not outcome.is_optimal
    assert 0 < outcome.bound * given.problem.step <= optimum
