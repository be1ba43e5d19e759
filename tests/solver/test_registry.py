"""The one table of methods that `solve`, `compare` and `design` share."""

import subprocess
import sys

import pytest

import hybridsched
from tests.solver.design.cases import random_stations


def test_design_offers_only_the_methods_that_can_design():
    with pytest.raises(hybridsched.InputError, match=r"choose from auto, exact, anneal\.$"):
        hybridsched.design(random_stations(5), receivers=3, method="tabu")


@pytest.mark.slow
def test_solve_loads_nothing_that_only_designs_need():
    program = "import sys; from hybridsched import solve; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "hybridsched.solver.registry" in loaded
    assert [name for name in loaded if name == "networkx" or ".design" in name] == []
