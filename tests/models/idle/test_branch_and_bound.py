"""Branch and bound on orders, against brute force."""

import pytest

from hybridsched.models.idle.branch_and_bound import branch_on_orders
from hybridsched.runtime.budget import Budget
from tests.models.helpers import assert_proven
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(60))
def test_branching_on_orders(seed):
    given = case(seed, idle=True, sessions=(1, 6), objective="travel")
    incumbent = given.incumbent()
    branch_on_orders(given.problem, incumbent, Budget())
    assert_proven(given, incumbent)
