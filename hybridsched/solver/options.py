"""Checks the search options that `solve`, `design` and `compare` share."""

from numbers import Integral

from hybridsched.survey.errors import InputError

_MAX_THREADS = 256


def require_settings(
    time_limit: float | None, iterations: int | None, gap: float, seed: int, threads: int | None
) -> None:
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
