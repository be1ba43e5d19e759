"""Compiles or loads the kernels of `design` and `assess`, on four synthetic stations."""

import numpy as np

from hybridsched.core.arrays import ints
from hybridsched.core.design_problem import DesignProblem
from hybridsched.core.preanalysis import preanalyse
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.design.construction import initial_design
from hybridsched.heuristics.design.search import DesignSearch
from hybridsched.heuristics.design.timed_solution import two_passes
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.compiling import warm_up
from hybridsched.solver.design.day_models import assumed_day
from hybridsched.survey.repeats import RepeatRule
from hybridsched.survey.standard import Standard
from hybridsched.survey.travel import PlaneDistances


def compile_design_kernels(timed: bool = False) -> float:
    """Returns the seconds spent compiling, which is 0 if every kernel was in the cache."""
    return warm_up([_search_and_preanalyse], [_search_with_timetable] if timed else [])


def _search_and_preanalyse() -> None:
    DesignSearch(_square(), moves=100, seed=0).run(3, Budget()).cost()
    preanalyse(ints([[0, 1]]), np.ones(1), np.array([True, False]))


def _search_with_timetable() -> None:
    problem = _square()
    model, trees = assumed_day(problem, RepeatRule(days=True)), initial_design(problem, 3)
    solution = two_passes(problem, trees, np.arange(4), model, days=2)
    solution.anneal(np.arange(4), 1.0, new_rng(0), 1)


def _square() -> DesignProblem:
    corners = PlaneDistances("abcd", [(0, 0), (0, 1), (1, 0), (1, 1)], "")
    return DesignProblem(corners, Standard(), 3)
