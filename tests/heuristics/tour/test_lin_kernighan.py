"""Lin–Kernighan descents on a large tour."""

import numpy as np
import pytest

import hybridsched
from hybridsched.core.changeovers import new_changeovers
from hybridsched.core.neighbours import SearchData, nearest
from hybridsched.heuristics.common.local_search import Rule
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.tour.array_tour import MAX_FLIPS
from hybridsched.heuristics.tour.lin_kernighan import activate_all
from hybridsched.heuristics.tour.search import TourSearch
from tests.oracles.orders import Case


@pytest.mark.slow
def test_a_descent_stops_before_the_log_of_flips_overflows():
    problem = Case(hybridsched.generate(1000, 2500), {}).problem
    changeovers = new_changeovers(problem)
    data = SearchData(problem, changeovers, nearest(problem, changeovers, 5))
    for seed in range(20):
        order = np.random.default_rng(seed).permutation(2500)
        search = TourSearch(data, problem.as_listed()._replace(order=order))
        # Kernels do not check bounds, so the log is followed by rows that must stay untouched.
        guarded = np.full((MAX_FLIPS + 50, 3), -1)
        tour = search.solution.tour._replace(log=guarded[:-50])
        search.solution = search.solution._replace(tour=tour)
        activate_all(search.solution.work, np.arange(2501))
        search.run(new_rng(0), Rule(), 1)
        assert (guarded[-100:-50] >= 0).any()
        assert (guarded[-50:] == -1).all()
