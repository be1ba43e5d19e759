"""Moves each party's base to the station that its days would cost least from."""

import numpy as np

from hybridsched.core.arrays import Ints, ints, zeros
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.problem import Problem, Schedule

_MAX_LEGS = 4_000_000  # For one party. If there are more, only the nearest stations are tried.


def best_bases(problem: Problem, schedule: Schedule) -> Ints:
    """A base for each party, by the sum of the first and last moves. A day may then be too long."""
    assert schedule.shifts is not None
    assert schedule.bases is not None
    count, stations = problem.parties.size, np.arange(len(problem.station_names))
    firsts, lasts = zeros(2, count, len(stations))
    ends = schedule.shift_ends.tolist()
    for begin, end in zip([0, *ends], ends, strict=False):
        if begin < end and problem.shift(shift := int(schedule.shifts[begin])).home == NOWHERE:
            for column in schedule.assignment[begin:end].T.tolist():
                if visited := [station for station in column if station != NOWHERE]:
                    firsts[shift % count, visited[0]] += 1
                    lasts[shift % count, visited[-1]] += 1
    bases = schedule.bases.copy()
    for party, base in enumerate(schedule.bases):
        if len(used := np.flatnonzero(firsts[party] + lasts[party])):
            distances = leg_table(problem.legs, ints([base]), stations)[0]
            distances[base] = -1  # Where it makes no difference, the base stays.
            tried = np.argsort(distances, kind="stable")[: 1 + _MAX_LEGS // len(used)]
            costs = leg_table(problem.legs, tried, used) @ firsts[party, used]
            costs += lasts[party, used] @ leg_table(problem.legs, used, tried)
            bases[party] = tried[costs.argmin()]
    return bases
