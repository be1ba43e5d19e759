"""The objective of a design with a given number of sessions: its cost, plus penalties.

The cost is in units of the local spacing of stations, and has four terms: the baselines' lengths;
each station's imbalance, the squared resultant of its baselines' directions, which is least in an
even mesh; repeated baselines, which add no new link; and each session's spread, which crews drive.
"""

import math

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.design import graph as g
from hybridsched.heuristics.design.graph import WHOLE_NETWORK, Constants, Graph, metres

IMBALANCE_WEIGHT, REPEAT_COST, SPREAD_WEIGHT = 0.35, 1.0, 0.3
# A missing occupation may be far from a spare one that could replace it, so it is penalised more.
OCCUPATION_WEIGHT = 8
# Past this many spacings a length counts by its logarithm, so that a penalty can outweigh any.
_LINEAR_SPACINGS = 4.0


@inline
def in_spacings(constants: Constants, a: int, b: int, length: float) -> float:
    return float(2 * length / (constants.spacing[a] + constants.spacing[b]))


@inline
def _length_cost(constants: Constants, a: int, b: int, length: float) -> float:
    scaled, limit = in_spacings(constants, a, b, length), _LINEAR_SPACINGS
    return scaled if scaled <= limit else limit * (1 + math.log(scaled / limit))


@inline
def _missing_repeats(constants: Constants, distinct: int, repeated: int) -> int:
    return max(0, math.ceil(constants.repeated_share * distinct - 1e-9) - repeated)


@inline
def baseline_cost(constants: Constants, graph: Graph, a: int, b: int) -> float:
    """What one more observation of a pair adds, loops aside. It is infinite if not allowed."""
    length = metres(constants, a, b)
    times, kind = g.edges_between(graph, a, b)
    if kind == g.FORBIDDEN or length > constants.longest_chord:
        return math.inf
    cost = _length_cost(constants, a, b, length)
    if length > 0:  # A unit vector u adds 1 + 2 u·r to the square of a resultant r.
        dot_product = 0.0
        for axis in range(3):
            step = constants.points[b, axis] - constants.points[a, axis]
            dot_product += (graph.resultant[a, axis] - graph.resultant[b, axis]) * step
        cost += 2 * IMBALANCE_WEIGHT * (1 + dot_product / length)
    if times:
        cost += REPEAT_COST
    elif kind != g.OBSERVED:  # A required or artificial edge is penalised until it is observed.
        cost -= graph.penalty[a] + graph.penalty[b]
    cost -= graph.penalty[a] * (graph.degree[a] < constants.baselines_per_station)
    cost -= graph.penalty[b] * (graph.degree[b] < constants.baselines_per_station)
    if constants.repeated_share:
        distinct, repeated = graph.counts[g.DISTINCT], graph.counts[g.REPEATED]
        before = _missing_repeats(constants, distinct, repeated)
        after = _missing_repeats(constants, distinct + (times == 0), repeated + (times == 1))
        cost += graph.penalty[WHOLE_NETWORK] * (after - before)
    return float(cost)


@inline
def count_occupation(constants: Constants, graph: Graph, station: int, sign: int) -> float:
    """Add (sign 1) or remove (sign -1) an occupation. Returns the change in penalties."""
    others = graph.occupations[station] - (sign < 0)
    graph.occupations[station] += sign
    saving = graph.penalty[station] * (others < constants.occupations)
    if others == 2:
        other_stations = graph.counts[g.THREE_TIMES] - (sign < 0)
        saving += graph.penalty[WHOLE_NETWORK] * (other_stations < constants.min_occupied_thrice)
        graph.counts[g.THREE_TIMES] += sign
    return float(-sign * OCCUPATION_WEIGHT * saving)


@inline
def set_station(constants: Constants, graph: Graph, slot: int, station: int) -> float:
    """Put a station in a slot, leaving the edges alone. Returns the change in the objective."""
    leaving, session = graph.station[slot], graph.session[slot]
    start, end, spread = graph.first_slot[session], graph.first_slot[session + 1], 0.0
    for other in range(start, end):
        if other != slot:
            there = graph.station[other]
            spread += _length_cost(constants, station, there, metres(constants, station, there))
            spread -= _length_cost(constants, leaving, there, metres(constants, leaving, there))
    graph.station[slot] = station
    penalties = count_occupation(constants, graph, leaving, -1)
    penalties += count_occupation(constants, graph, station, 1)
    return float(penalties + SPREAD_WEIGHT * spread / (end - start))


@kernel
def session_costs(
    constants: Constants, first_slot: Ints, station: Ints, target: Ints, costs: Floats
) -> Floats:
    """Fill the zeros in `costs` (sessions) with lengths and spread. The rest are as in Graph."""
    for session in range(len(costs)):
        start, end = first_slot[session], first_slot[session + 1]
        for slot in range(start + 1, end):
            a, b = target[2 * slot], target[2 * slot + 1]
            costs[session] += _length_cost(constants, a, b, metres(constants, a, b))
            for other in range(start, slot):
                a, b = station[slot], station[other]
                apart = _length_cost(constants, a, b, metres(constants, a, b))
                costs[session] += SPREAD_WEIGHT * apart / (end - start)
    return costs
