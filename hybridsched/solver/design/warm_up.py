"""Compiles or loads a design's kernels before the clock starts, on four made-up stations."""

import functools
import time

import numpy as np
from numba.core import event

from hybridsched.core.arrays import ints
from hybridsched.core.design_problem import DesignProblem
from hybridsched.core.preanalysis import forecast
from hybridsched.heuristics.design.search import Search
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.compiling import Notice
from hybridsched.survey.standard import Standard
from hybridsched.survey.travel import PlaneDistances


def compile_design_kernels() -> float:
    """Returns the seconds spent compiling, which is none when every kernel was in the cache."""
    began, notice = time.monotonic(), Notice()
    with event.install_listener("numba:compile", notice):
        _exercise()
    return time.monotonic() - began if notice.began else 0.0


@functools.cache
def _exercise() -> None:
    brief = DesignProblem(
        PlaneDistances("abcd", [(0, 0), (0, 1), (1, 0), (1, 1)], ""), Standard(), 3
    )
    Search(brief, 100, 0).run(3, Budget()).cost()
    forecast(ints([[0, 1]]), np.ones(1), np.array([True, False]))
