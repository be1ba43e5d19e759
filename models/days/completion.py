"""Completion bounds: the least reduced cost of the rest of a route, by a backward recursion.

The recursion has no ng-memory, and each changeover is at once its cheapest and its quickest.
"""

from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.core.jit import kernel
from hybridsched.models.days.resource import Resource


class Completions(NamedTuple):
    bounds: Floats  # (levels + 1, sessions): from the end of a session at a level.
    # (levels + 1): the least of a level's bounds, each without its session's direct way home.
    floors: Floats
    # (sessions, sessions): by the reduced cost of going on to each and then home, from the least.
    # A loop over them can end once that cost and the floor are too high together.
    successors: Ints


def completion_bounds(resource: Resource, reduced: Floats) -> Completions:
    levels = int(resource.upper.max()) + 1
    successors = ints(np.argsort(reduced[:-1, :-1] + reduced[:-1, -1], axis=1, kind="stable"))
    bounds, floors = np.full((levels + 1, len(successors)), np.inf), np.full(levels + 1, np.inf)
    _fill(resource, reduced, completions := Completions(bounds, floors, successors))
    return completions


@kernel
def _fill(resource: Resource, reduced: Floats, completions: Completions) -> None:
    (usage, lower, upper, _, _), (bounds, floors, successors) = resource, completions
    home = reduced[:, -1]
    for level in range(len(bounds) - 2, -1, -1):
        for at in range(len(successors)):
            least = home[at] if level + usage[at, -1] <= upper[-1] else np.inf
            for to in successors[at]:
                if reduced[at, to] + home[to] + floors[level + 1] >= least:
                    break
                new_level = max(level + usage[at, to], lower[to])
                if to != at and new_level <= upper[to]:
                    least = min(least, reduced[at, to] + bounds[new_level, to])
            bounds[level, at], floors[level] = least, min(floors[level], least - home[at])
