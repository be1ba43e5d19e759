"""The whole-number cost of one receiver's move, from a table or from points in space."""

import math
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.jit import inline, kernel

# The station of an idle receiver, and the home of every receiver when there is no base.
NOWHERE = -1


class Legs(NamedTuple):
    """Either `table` or `points` is empty. Points never overstate a cost, so bounds stay valid."""

    table: Ints
    points: Floats
    rounding: float


@inline
def leg(legs: Legs, origin: int, destination: int) -> int:
    if origin < 0 or destination < 0:
        return 0
    if len(legs.table):
        return int(legs.table[origin, destination])
    x = legs.points[origin, 0] - legs.points[destination, 0]
    y = legs.points[origin, 1] - legs.points[destination, 1]
    z = legs.points[origin, 2] - legs.points[destination, 2]
    return int(math.sqrt(x * x + y * y + z * z) + legs.rounding)


def leg_table(legs: Legs, origins: Ints, destinations: Ints) -> Ints:
    """The cost from each origin (rows) to each destination (columns)."""
    table = np.empty((len(origins), len(destinations)), dtype=np.int64)
    _fill(legs, np.ascontiguousarray(origins), np.ascontiguousarray(destinations), table)
    return table


@kernel
def _fill(legs: Legs, origins: Ints, destinations: Ints, table: Ints) -> None:
    for row in range(len(origins)):
        for column in range(len(destinations)):
            table[row, column] = leg(legs, origins[row], destinations[column])
