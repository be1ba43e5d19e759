"""Chooses a solver back end by its name."""

from typing import Literal

from hybridsched.models.backends.programme import Solver

SolverName = Literal["cpsat", "highs", "cbc"]


def new_solver(name: SolverName, threads: int = 1, seed: int = 0) -> Solver:
    """Each back end takes a while to import, so only the chosen one is loaded."""
    if name == "cpsat":
        from hybridsched.models.backends.with_ortools import CpSat

        return CpSat(threads, seed)
    from hybridsched.models.backends.with_pulp import Cbc, Highs

    return Highs(seed) if name == "highs" else Cbc(seed)
