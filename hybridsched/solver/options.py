"""The search options that `solve`, `design` and `compare` share, and the budget that they give."""

import math
import time
from numbers import Integral
from typing import get_args

from hybridsched.models.backends.choice import SolverName
from hybridsched.survey.errors import InputError, require_choice

_DEFAULT_TIME_LIMIT = 30.0
_MAX_THREADS = 256


def require_settings(
    time_limit: float | None,
    iterations: int | None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    solver: SolverName | None = None,
) -> None:
    require_choice("solver", solver or "cpsat", get_args(SolverName))
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}.")
    if not 0 <= gap <= 1:
        raise InputError(f"the gap must be a fraction from 0 to 1, such as 0.01, not {gap}.")
    for name, value, least, most in (
        ("iterations", iterations, 0, 2**62),
        ("seed", seed, 0, 2**64),
        ("threads", threads, 1, _MAX_THREADS),
    ):
        if value is not None and not (isinstance(value, Integral) and least <= value <= most):
            raise InputError(f"{name} must be a whole number from {least} to {most}, not {value}.")


def deadline(time_limit: float | None, iterations: int | None, began: float, least: float) -> float:
    """When a search must end, on the clock of time.monotonic.

    Starting Python can use up a very short limit, so the search still gets `least` seconds.
    """
    if time_limit is None:
        time_limit = _DEFAULT_TIME_LIMIT if iterations is None else math.inf
    return max(began + time_limit, time.monotonic() + min(time_limit, least))
