"""The route cover and spanning forest bounds, against brute force."""

import pytest

from hybridsched.models.idle import cover
from hybridsched.runtime.budget import Budget
from tests.models.helpers import RecordedBounds
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(80))
def test_bounds_for_many_idle_receivers(seed):
    given = case(seed, idle=True, sessions=(2, 6))
    bounds = RecordedBounds(given.whole_optimum + 50)
    cover.bound_by_forest(given.problem, bounds, Budget())
    cover.bound_by_cover(given.problem, bounds, Budget())
    assert len(bounds) >= 2
    assert max(bounds) <= given.whole_optimum
