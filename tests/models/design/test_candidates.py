"""Which sessions the MIP may choose from."""

import pytest

from hybridsched import Standard
from hybridsched.models.design.candidates import candidate_sessions
from hybridsched.runtime.budget import Budget
from tests.solver.design.cases import problem_of, random_stations


@pytest.mark.slow
def test_a_list_that_the_beam_has_cut_is_not_called_complete():
    # 30 stations have 27,405 sets of four, each with 16 spanning trees.
    standard = Standard(longest_loop=3, repeated_percent=60)
    assert not candidate_sessions(problem_of(random_stations(30), standard, 4), Budget())[1]
