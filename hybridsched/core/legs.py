"""The integer cost of a leg, which is one receiver's move from one station to another."""

import math
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.core.jit import inline, kernel

# The station of an idle receiver, and the home of every receiver when there is no base.
NOWHERE = -1


class Legs(NamedTuple):
    """Costs from a table or, on large networks, from straight lines. The other array is empty."""

    table: Ints  # (stations, stations)
    points: Floats  # (stations, 3). A chord never overstates a cost, so bounds stay valid.
    rounding: float  # Added to a chord's length before it is rounded down.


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
    """The cost from each origin to each destination, as (origins, destinations)."""
    table = np.empty((len(origins), len(destinations)), dtype=np.int64)
    _fill(legs, np.ascontiguousarray(origins), np.ascontiguousarray(destinations), table)
    return table


@kernel
def _fill(legs: Legs, origins: Ints, destinations: Ints, table: Ints) -> None:
    for row in range(len(origins)):
        for column in range(len(destinations)):
            table[row, column] = leg(legs, origins[row], destinations[column])


def longest_leg(legs: Legs) -> int:
    """No leg is longer than this."""
    if len(legs.table):
        return int(legs.table.max())
    return 2 + 2 * int(leg_table(legs, ints([0]), ints(range(len(legs.points)))).max())


def shortest_paths(legs: Legs, home: int, tolls: Ints) -> tuple[Floats, Floats]:
    """Dijkstra's distances from home and to home. Passing through station s costs `tolls[s]`."""
    if len(legs.points):
        direct = leg_table(legs, ints([home]), np.arange(len(legs.points)))[0].astype(np.float64)
        return direct, direct
    return _dijkstra(legs.table, home, tolls), _dijkstra(legs.table.T, home, tolls)


def _dijkstra(table: Ints, home: int, tolls: Ints) -> Floats:
    distance: Floats = table[home].astype(np.float64)
    settled = np.zeros(len(table))
    for _ in range(len(table)):
        nearest = (distance + settled).argmin()
        settled[nearest] = np.inf
        np.minimum(distance, distance[nearest] + tolls[nearest] + table[nearest], out=distance)
    return distance
