"""The moves of a design: Osman's λ-interchange, with occupations for customers.

Two sessions exchange one or two stations; or a session takes a station in place of another; or it
drops a baseline. It then ties its stations together again by the cheapest baselines. A move is
made in place and undone if refused. Most are refused on cost, before any loop is looked for.
"""

import math
from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.rng import random_below, uniform
from hybridsched.heuristics.design.graph import (
    NONE,
    OBSERVED,
    Ground,
    Net,
    cost_of_baseline,
    ends,
    link,
    metres,
    seat,
    spacings,
    unlink,
)
from hybridsched.heuristics.design.paths import Trail, are_tied, begin, bit, loop_through
from hybridsched.survey.limits import MAX_RECEIVERS

_CUT, _SEATED = range(2)
_EFFORT = 150


class Desk(NamedTuple):
    """What a search knows of the loops, and the notes of the move under way."""

    loop: Ints  # By edge: the bits of a loop that it is on, or 0.
    unlooped: Ints  # By station: how many of its baselines are on none.
    counts: Ints
    cut: Ints  # Rows of an edge and its former ends.
    seated: Ints  # Rows of a slot and its former station.
    group: Ints
    doubted: Ints  # Rows of an edge and its new loop.


def new_desk(stations: int, edges: int) -> Desk:
    notes = zeros(2), zeros(2 * MAX_RECEIVERS, 3), zeros(4, 2), zeros(stations), zeros(edges, 2)
    return Desk(zeros(edges), zeros(stations), *notes)


@kernel
def anneal(
    ground: Ground,
    net: Net,
    desk: Desk,
    trail: Trail,
    focus: Ints,
    temperature: float,
    rng: Ints,
    moves: int,
) -> float:
    """Try so many moves at the stations in `focus`. Returns the change in cost and fines."""
    total = 0.0
    for _ in range(moves):
        desk.counts[_CUT] = desk.counts[_SEATED] = 0
        change = _propose(ground, net, desk, focus[random_below(rng, len(focus))], temperature, rng)
        allowance = acceptance_threshold(temperature, uniform(rng))
        if desk.counts[_CUT] and change - _hope(net, desk) < allowance:
            change += _settle(ground, net, desk, trail, allowance - change)
            if change < allowance:
                total += change
                continue
        _undo(ground, net, desk)
    return total


@inline
def _propose(ground: Ground, net: Net, desk: Desk, here: int, noise: float, rng: Ints) -> float:
    edge = _some_baseline(net, here, rng)
    if edge == NONE or net.session[edge] < ground.first_loose:
        return math.inf
    own, other, kind = net.session[edge], NONE, random_below(rng, 10)
    avoided, change = NONE, 0.0
    if kind < 2 or own < ground.first_new:
        avoided = ends(net, edge)[0] + ends(net, edge)[1] - here
        change += _cut(ground, net, desk, edge)
    else:
        coming = ground.near[here, random_below(rng, 1 + random_below(rng, ground.near.shape[1]))]
        slot = _some_slot(net, own, rng)
        # A station with no occupation to spare has to be given another.
        if kind > 4 or (net.occupied[net.member[slot]] <= ground.occupations and kind > 2):
            edge = _some_baseline(net, coming, rng)
            if edge == NONE or net.session[edge] < ground.first_new:
                return math.inf
            other = net.session[edge]
        for _ in range(2 if kind == 9 else 1):
            going = net.member[slot]
            if _slot_of(net, own, coming) != NONE or (
                other != NONE and _slot_of(net, other, going) != NONE
            ):
                break
            for turn in range(1 if other == NONE else 2):
                place = _slot_of(net, other, coming) if turn else slot
                change += _replace(ground, net, desk, place, going if turn else coming)
            if other != NONE:
                slot, coming = (
                    _some_slot(net, own, rng),
                    net.member[_some_slot(net, other, rng)],
                )
    for turn in range((1 if other == NONE else 2) if desk.counts[_CUT] else 0):
        change += _mend(ground, net, desk, other if turn else own, here, avoided, noise, rng)
    return change


@inline
def _some_baseline(net: Net, station: int, rng: Ints) -> int:
    skip, half = random_below(rng, net.degree[station]), net.head[station]
    while half != NONE:
        if net.kind[half >> 1] == OBSERVED:
            if skip == 0:
                return int(half >> 1)
            skip -= 1
        half = net.following[half]
    return NONE


@inline
def _some_slot(net: Net, session: int, rng: Ints) -> int:
    return int(net.first[session] + random_below(rng, net.first[session + 1] - net.first[session]))


@inline
def _slot_of(net: Net, session: int, station: int) -> int:
    for slot in range(net.first[session], net.first[session + 1]):
        if net.member[slot] == station:
            return slot
    return NONE


@inline
def _cut(ground: Ground, net: Net, desk: Desk, edge: int) -> float:
    a, b = ends(net, edge)
    row = desk.counts[_CUT]
    desk.cut[row, 0], desk.cut[row, 1], desk.cut[row, 2], desk.counts[_CUT] = edge, a, b, row + 1
    unlink(ground, net, edge)
    return -cost_of_baseline(ground, net, a, b)


@inline
def _replace(ground: Ground, net: Net, desk: Desk, slot: int, station: int) -> float:
    session, going, row, change = net.session[slot], net.member[slot], desk.counts[_SEATED], 0.0
    for edge in range(net.first[session] + 1, net.first[session + 1]):
        if net.target[2 * edge] == going or net.target[2 * edge + 1] == going:
            change += _cut(ground, net, desk, edge)
    desk.seated[row, 0], desk.seated[row, 1], desk.counts[_SEATED] = slot, going, row + 1
    return change + seat(ground, net, slot, station)


@inline
def _mend(
    ground: Ground, net: Net, desk: Desk, session: int, x: int, y: int, noise: float, rng: Ints
) -> float:
    """Span a session again, as Kruskal would but with some noise, and not by the pair x, y."""
    first, last, change = net.first[session], net.first[session + 1], 0.0
    for slot in range(first, last):
        desk.group[net.member[slot]] = slot
    for edge in range(first + 1, last):
        if net.target[2 * edge] != NONE:
            _join(net, desk, session, net.target[2 * edge], net.target[2 * edge + 1])
    for edge in range(first + 1, last):
        if net.target[2 * edge] != NONE:
            continue
        least, cost, start, end = math.inf, math.inf, NONE, NONE
        for slot in range(first, last):
            for other in range(first, slot):
                a, b = net.member[slot], net.member[other]
                if desk.group[a] != desk.group[b] and not (a + b == x + y and x in (a, b)):
                    own = cost_of_baseline(ground, net, a, b)
                    blurred = own + 3 * noise * uniform(rng)
                    if blurred < least:
                        least, cost, start, end = blurred, own, a, b
        if start == NONE:
            return math.inf
        link(ground, net, edge, start, end)
        _join(net, desk, session, start, end)
        change += cost
    return change


@inline
def _join(net: Net, desk: Desk, session: int, a: int, b: int) -> None:
    old, new = desk.group[a], desk.group[b]
    for slot in range(net.first[session], net.first[session + 1]):
        if desk.group[net.member[slot]] == old:
            desk.group[net.member[slot]] = new


@inline
def _undo(ground: Ground, net: Net, desk: Desk) -> None:
    for row in range(desk.counts[_CUT]):
        edge = desk.cut[row, 0]
        if net.target[2 * edge] != NONE:
            unlink(ground, net, edge)
        link(ground, net, edge, desk.cut[row, 1], desk.cut[row, 2])
    for row in range(desk.counts[_SEATED] - 1, -1, -1):
        seat(ground, net, desk.seated[row, 0], desk.seated[row, 1])


@inline
def _touched(net: Net, desk: Desk, index: int) -> int:
    """The former and the new ends of the edges that were cut: four for each."""
    row, end = index >> 2, index & 1
    return int(net.target[2 * desk.cut[row, 0] + end] if index & 2 else desk.cut[row, 1 + end])


@inline
def _hope(net: Net, desk: Desk) -> float:
    """A guess at the fines that the move could end by closing a loop."""
    most = 0.0
    for index in range(4 * desk.counts[_CUT]):
        station = _touched(net, desk, index)
        if station != NONE:
            most = max(most, 2 * net.fine[station] * desk.unlooped[station])
    return most


@inner
def _settle(ground: Ground, net: Net, desk: Desk, trail: Trail, allowance: float) -> float:
    """The change in the fines for loops, which is booked if it is within the allowance.

    It is infinite if the net would no longer hold together.
    """
    doubts, change = _doubt(ground, net, desk, trail) if ground.loop else (0, 0.0)
    for row in range(doubts):
        edge = desk.doubted[row, 0]
        if change >= allowance:
            break
        desk.doubted[row, 1] = loop_through(net, trail, edge, ground.loop)
        if not desk.doubted[row, 1]:
            change += net.fine[net.target[2 * edge]] + net.fine[net.target[2 * edge + 1]]
    if change >= allowance:
        return math.inf
    for row in range(desk.counts[_CUT]):
        a, b = desk.cut[row, 1], desk.cut[row, 2]
        effort = _EFFORT + int(4 * spacings(ground, a, b, metres(ground, a, b)) ** 2)
        if not are_tied(net, trail, a, b, ground.survives_loss, effort):
            return math.inf
    for row in range(doubts):
        edge, loop = desk.doubted[row, 0], desk.doubted[row, 1]
        for end in range(2):
            station = net.target[2 * edge + end]
            former = desk.cut[row, 1 + end] if row < desk.counts[_CUT] else station
            desk.unlooped[former] -= desk.loop[edge] == 0
            desk.unlooped[station] += loop == 0
        desk.loop[edge] = loop
    return change


@inline
def _doubt(ground: Ground, net: Net, desk: Desk, trail: Trail) -> tuple[int, float]:
    """List the baselines whose loops may have changed, the new ones first, and waive their fines.

    Such a baseline lies within half a loop of an end of one that was cut or added.
    """
    cuts, now, found, change = desk.counts[_CUT], begin(trail), 0, 0.0
    for row in range(cuts):
        desk.doubted[row, 0] = desk.cut[row, 0]
        if desk.loop[desk.cut[row, 0]] == 0:
            change -= net.fine[desk.cut[row, 1]] + net.fine[desk.cut[row, 2]]
    for index in range(4 * cuts):
        station = _touched(net, desk, index)
        if trail.seen[station] < now:
            trail.seen[station], trail.depth[station], trail.queue[found] = now, 0, station
            found += 1
    doubts, done = cuts, 0
    while done < found:
        here, done = trail.queue[done], done + 1
        trail.seen[here], half = now + 1, net.head[here]
        while half != NONE:
            there, edge = net.target[half], half >> 1
            if net.kind[edge] == OBSERVED and trail.seen[there] <= now:
                if trail.seen[there] < now and 2 * trail.depth[here] + 4 <= ground.loop:
                    trail.seen[there], trail.depth[there] = now, trail.depth[here] + 1
                    trail.queue[found], found = there, found + 1
                if _is_doubtful(desk, edge):
                    desk.doubted[doubts, 0], doubts = edge, doubts + 1
                    change -= (net.fine[here] + net.fine[there]) * (desk.loop[edge] == 0)
            half = net.following[half]
    return doubts, change


@inline
def _is_doubtful(desk: Desk, edge: int) -> bool:
    loop = desk.loop[edge]
    is_doubtful = loop == 0
    for row in range(desk.counts[_CUT]):
        if desk.cut[row, 0] == edge:
            return False  # It is listed already.
        lost = bit(desk.cut[row, 1]) | bit(desk.cut[row, 2])
        is_doubtful |= loop & lost == lost
    return bool(is_doubtful)
