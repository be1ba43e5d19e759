"""The link model on every solver, against brute force."""

import pytest

from hybridsched.models.backends.choice import new_solver
from hybridsched.models.idle.link_model import LinkModel, solve_links
from hybridsched.runtime.budget import Budget
from tests.models.helpers import SOLVERS, assert_proven
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("solver", SOLVERS)
def test_link_model(solver, seed):
    given = case(seed, sessions=(1, 4))
    incumbent = given.incumbent()
    solve_links(given.problem, new_solver(solver), incumbent, Budget())
    assert_proven(given, incumbent)


@pytest.mark.parametrize("seed", range(30))
def test_link_models_hint_is_complete_and_feasible(seed):
    given = case(seed)
    model, best = LinkModel(given.problem), given.incumbent().best
    hint = model.values_of(best.schedule)
    assert hint @ model.programme.costs == best.cost
    for columns, weights, lower, upper in model.programme.rows:
        assert lower <= hint[columns] @ weights <= upper
