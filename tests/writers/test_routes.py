"""The receivers' routes agree with the plan."""

import pytest

from hybridsched.writers.routes import receiver_routes


def test_routes_add_up_to_the_cost(result):
    assert sum(route.cost for route in receiver_routes(result)) == pytest.approx(result.cost)
