"""Compiles or loads the kernels of `solve`. Those that a run will not use are left out."""

from hybridsched.runtime.compiling import warm_up
from hybridsched.solver.days import warm_up as for_days
from hybridsched.solver.division import warm_up as for_divisions
from hybridsched.solver.orders import warm_up as for_orders


def compile_kernels(published: bool = False, days: bool = False, parties: bool = False) -> float:
    """Returns the seconds spent compiling, which is 0 if every kernel was in the cache."""
    first, second = [for_orders.local_searches], [for_orders.crossover, for_orders.bounds]
    if published:
        second.append(for_orders.published_methods)
    if days:
        first.append(for_days.searches)
        second.append(for_days.starts_and_bounds)
    if parties:
        second.append(for_divisions.searches)
    if days and published:
        second.append(for_days.published_methods)
    return warm_up(first, second)
