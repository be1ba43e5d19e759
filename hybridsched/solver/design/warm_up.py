"""Compiles or loads the kernels of `design` and `assess`, on four synthetic stations."""

import numpy as np

from hybridsched.core.arrays import ints
from hybridsched.core.design_problem import DesignProblem
from hybridsched.core.preanalysis import preanalyse
from hybridsched.heuristics.design.search import DesignSearch
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.compiling import warm_up
from hybridsched.survey.standard import Standard
from hybridsched.survey.travel import PlaneDistances


def compile_design_kernels() -> float:
    """Returns the seconds spent compiling, which is 0 if every kernel was in the cache."""
    return warm_up([_search_and_preanalyse])


def _search_and_preanalyse() -> None:
    square = PlaneDistances("abcd", [(0, 0), (0, 1), (1, 0), (1, 1)], "")
    DesignSearch(DesignProblem(square, Standard(), 3), moves=100, seed=0).run(3, Budget()).cost()
    preanalyse(ints([[0, 1]]), np.ones(1), np.array([True, False]))
