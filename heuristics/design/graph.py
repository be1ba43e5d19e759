"""A design in arrays, and what each baseline and occupation adds to its cost.

The cost has four parts, in units of the spacing of the stations nearby: the baselines' lengths;
each station's lopsidedness, the squared sum of the directions of its baselines, which is least in
an even mesh; a surcharge on repeats, which brace nothing; and each session's spread, for the
crews' sake. A broken rule adds a fine, which each station sets for itself.
"""

import math
from typing import NamedTuple

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.jit import inline

LOPSIDED, REPEAT, SPREAD = 0.35, 1.0, 0.3
# Beyond so many spacings a length counts by its logarithm, or no fine could match an ocean.
FAR = 4.0
# A missing occupation may lie far from the spare one that would mend it, so it is fined more.
UNOCCUPIED = 8
# Besides baselines, edges mark pairs. A prop stands in for a baseline that connectivity lacks.
OBSERVED, PROP, REQUIRED, FORBIDDEN = range(4)
THRICE, DISTINCT, REPEATED = range(3)
NONE = -1


class Ground(NamedTuple):
    points: Floats
    spacing: Floats
    near: Ints
    longest: float
    occupations: int
    thrice: int
    degree: int
    loop: int
    survives_loss: bool
    repeated_share: float
    first_loose: int  # Sessions from here on may change their baselines,
    first_new: int  # and from here on their stations.


class Net(NamedTuple):
    """Session s has the slots from first[s] to first[s + 1], and an edge for each but the first.

    Edge e has the halves 2e and 2e + 1, each in the list of the station that it leaves.
    """

    first: Ints
    member: Ints
    session: Ints  # By slot.
    kind: Ints  # By edge.
    target: Ints  # By half, or NONE for an edge that is not linked.
    following: Ints
    head: Ints  # By station, as are the rest.
    occupied: Ints
    degree: Ints
    pull: Floats
    fine: Floats  # The last is for the rules of the whole network.
    tally: Ints


@inline
def metres(ground: Ground, a: int, b: int) -> float:
    p = ground.points
    return math.sqrt((p[a, 0] - p[b, 0]) ** 2 + (p[a, 1] - p[b, 1]) ** 2 + (p[a, 2] - p[b, 2]) ** 2)


@inline
def spacings(ground: Ground, a: int, b: int, length: float) -> float:
    return float(2 * length / (ground.spacing[a] + ground.spacing[b]))


@inline
def price(ground: Ground, a: int, b: int, length: float) -> float:
    far = spacings(ground, a, b, length)
    return far if far <= FAR else FAR * (1 + math.log(far / FAR))


@inline
def between(net: Net, a: int, b: int) -> tuple[int, int]:
    """How often a pair is observed, and the kind of its mark if it has one."""
    times, mark, half = 0, OBSERVED, net.head[a]
    while half != NONE:
        if net.target[half] == b:
            times += net.kind[half >> 1] == OBSERVED
            mark = max(mark, net.kind[half >> 1])
        half = net.following[half]
    return times, mark


@inline
def repeats_short(ground: Ground, distinct: int, repeated: int) -> int:
    return max(0, math.ceil(ground.repeated_share * distinct - 1e-9) - repeated)


@inline
def cost_of_baseline(ground: Ground, net: Net, a: int, b: int) -> float:
    """What one more observation of this pair would add: infinite if it is not allowed."""
    length = metres(ground, a, b)
    times, mark = between(net, a, b)
    if mark == FORBIDDEN or length > ground.longest:
        return math.inf
    cost = price(ground, a, b, length)
    if length > 0:
        along = 0.0
        for axis in range(3):
            step = ground.points[b, axis] - ground.points[a, axis]
            along += (net.pull[a, axis] - net.pull[b, axis]) * step
        cost += 2 * LOPSIDED * (1 + along / length)
    if times:
        cost += REPEAT
    elif mark != OBSERVED:
        cost -= net.fine[a] + net.fine[b]
    cost -= net.fine[a] * (net.degree[a] < ground.degree)
    cost -= net.fine[b] * (net.degree[b] < ground.degree)
    if ground.repeated_share:
        distinct, repeated = net.tally[DISTINCT], net.tally[REPEATED]
        after = repeats_short(ground, distinct + (times == 0), repeated + (times == 1))
        cost += net.fine[-1] * (after - repeats_short(ground, distinct, repeated))
    return float(cost)


@inline
def _count(ground: Ground, net: Net, a: int, b: int, sign: int) -> None:
    times, length = between(net, a, b)[0], metres(ground, a, b)
    net.tally[DISTINCT] += sign * (times == 0)
    net.tally[REPEATED] += sign * (times == 1)
    net.degree[a] += sign
    net.degree[b] += sign
    for axis in range(3 if length > 0 else 0):
        step = sign * (ground.points[b, axis] - ground.points[a, axis]) / length
        net.pull[a, axis] += step
        net.pull[b, axis] -= step


@inline
def link(ground: Ground, net: Net, edge: int, a: int, b: int) -> None:
    if net.kind[edge] == OBSERVED:
        _count(ground, net, a, b, 1)
    net.target[2 * edge], net.following[2 * edge], net.head[a] = b, net.head[a], 2 * edge
    net.target[2 * edge + 1], net.following[2 * edge + 1] = a, net.head[b]
    net.head[b] = 2 * edge + 1


@inline
def ends(net: Net, edge: int) -> tuple[int, int]:
    return net.target[2 * edge + 1], net.target[2 * edge]


@inline
def unlink(ground: Ground, net: Net, edge: int) -> None:
    a, b = ends(net, edge)
    for half in range(2 * edge, 2 * edge + 2):
        station = b if half & 1 else a
        before = net.head[station]
        if before == half:
            net.head[station] = net.following[half]
        else:
            while net.following[before] != half:
                before = net.following[before]
            net.following[before] = net.following[half]
        net.target[half] = NONE
    if net.kind[edge] == OBSERVED:
        _count(ground, net, a, b, -1)


@inline
def occupy(ground: Ground, net: Net, station: int, sign: int) -> float:
    """Add or take away an occupation. Returns the change in fines."""
    fewer = net.occupied[station] - (sign < 0)
    net.occupied[station] += sign
    relief = net.fine[station] * (fewer < ground.occupations)
    if fewer == 2:
        relief += net.fine[-1] * (net.tally[THRICE] - (sign < 0) < ground.thrice)
        net.tally[THRICE] += sign
    return float(-sign * UNOCCUPIED * relief)


@inline
def seat(ground: Ground, net: Net, slot: int, station: int) -> float:
    """Give a slot to another station, and leave the baselines. Returns the change in cost."""
    leaving, first, last = (
        net.member[slot],
        net.first[net.session[slot]],
        net.first[net.session[slot] + 1],
    )
    spread = 0.0
    for other in range(first, last):
        if other != slot:
            there = net.member[other]
            spread += price(ground, station, there, metres(ground, station, there))
            spread -= price(ground, leaving, there, metres(ground, leaving, there))
    net.member[slot] = station
    fines = occupy(ground, net, leaving, -1) + occupy(ground, net, station, 1)
    return float(fines + SPREAD * spread / (last - first))
