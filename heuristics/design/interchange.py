"""Simulated annealing of a design by λ-interchange (Osman, 1993), with occupations for customers.

Two sessions exchange one or two stations, or a session replaces a station, or it drops a baseline.
Each session is then reconnected by the cheapest baselines. A move is made in place, and undone if
it is rejected. Most are rejected on their cost, before any search for loops.

The functions that edit the graph return the change in the objective, without loop penalties.
"""

import math
from typing import NamedTuple

from hybridsched.core.arrays import Ints, zeros
from hybridsched.core.jit import inline, kernel
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.rng import random_below, uniform
from hybridsched.heuristics.design import constraints, objective
from hybridsched.heuristics.design.graph import NONE, OBSERVED, Constants, Graph, ends, link, unlink
from hybridsched.heuristics.design.paths import Bfs
from hybridsched.survey.limits import MAX_RECEIVERS

REMOVED, REPLACED = range(2)


class Move(NamedTuple):
    """The undo log of the current move, and its working space."""

    removed: Ints  # (2 * MAX_RECEIVERS, 3): an edge, and its two former ends.
    replaced: Ints  # (4, 2): a slot, and its former station.
    rows: Ints  # (2): how many rows of each log are in use, at REMOVED and REPLACED.
    component: Ints  # (stations): a label for each part of the session that is being reconnected.


def new_move(stations: int) -> Move:
    return Move(zeros(2 * MAX_RECEIVERS, 3), zeros(4, 2), zeros(2), zeros(stations))


@kernel
def anneal(
    constants: Constants,
    graph: Graph,
    loops: constraints.Loops,
    bfs: Bfs,
    move: Move,
    focus: Ints,
    temperature: float,
    rng: Ints,
    iterations: int,
) -> float:
    """Try moves at stations drawn from the list `focus`. Returns the change in the objective."""
    total = 0.0
    for _ in range(iterations):
        station = focus[random_below(rng, len(focus))]
        change = propose(constants, graph, move, station, temperature, rng)
        threshold = acceptance_threshold(temperature, uniform(rng))
        removed = move.removed[: move.rows[REMOVED]]
        if len(removed) and change - constraints.estimate_saving(graph, loops, removed) < threshold:
            limit = threshold - change
            change += constraints.check_and_update(constants, graph, loops, bfs, removed, limit)
            if change < threshold:
                total += change
                continue
        undo(constants, graph, move)
    return total


@inline
def propose(
    constants: Constants, graph: Graph, move: Move, station: int, noise: float, rng: Ints
) -> float:
    """Make a random move in a session that occupies this station.

    Of ten draws, 0 and 1 drop a baseline, 2 to 4 replace a station by a neighbour, and the rest
    exchange it with a session of that neighbour. Draw 9 makes two exchanges.
    """
    move.rows[REMOVED] = move.rows[REPLACED] = 0
    edge = random_baseline(graph, station, rng)
    if edge == NONE or graph.session[edge] < constants.fixed_count:
        return math.inf
    session, partner, draw = graph.session[edge], NONE, random_below(rng, 10)
    dropped, change = (NONE, NONE), 0.0
    if draw < 2 or session < constants.kept_sessions:
        dropped = ends(graph, edge)
        change += _remove_baseline(constants, graph, move, edge)
    else:
        nearest = 1 + random_below(rng, constants.neighbours.shape[1])  # This favours near ones.
        entering = constants.neighbours[station, random_below(rng, nearest)]
        slot = _random_slot(graph, session, rng)
        # A station with no occupation to spare is more often exchanged than replaced.
        has_no_spare = graph.occupations[graph.station[slot]] <= constants.occupations
        if draw > 4 or (has_no_spare and draw > 2):
            edge = random_baseline(graph, entering, rng)
            if edge == NONE or graph.session[edge] < constants.kept_sessions:
                return math.inf
            partner = graph.session[edge]
        for _ in range(2 if draw == 9 else 1):
            leaving = graph.station[slot]
            if _find_slot(graph, session, entering) != NONE:
                break
            if partner != NONE and _find_slot(graph, partner, leaving) != NONE:
                break
            # Here and below, one call serves both sessions, so that it is inlined only once.
            for is_partner in range(1 if partner == NONE else 2):
                at = _find_slot(graph, partner, entering) if is_partner else slot
                change += _replace(constants, graph, move, at, leaving if is_partner else entering)
            if partner != NONE:
                slot = _random_slot(graph, session, rng)
                entering = graph.station[_random_slot(graph, partner, rng)]
    if move.rows[REMOVED]:
        for is_partner in range(1 if partner == NONE else 2):
            changed = partner if is_partner else session
            change += _reconnect(constants, graph, move, changed, dropped, noise, rng)
    return change


@inline
def random_baseline(graph: Graph, station: int, rng: Ints) -> int:
    skip, arc = random_below(rng, graph.degree[station]), graph.first_arc[station]
    while arc != NONE:
        if graph.kind[arc >> 1] == OBSERVED:
            if skip == 0:
                return int(arc >> 1)
            skip -= 1
        arc = graph.next_arc[arc]
    return NONE


@inline
def _random_slot(graph: Graph, session: int, rng: Ints) -> int:
    start, end = graph.first_slot[session], graph.first_slot[session + 1]
    return int(start + random_below(rng, end - start))


@inline
def _find_slot(graph: Graph, session: int, station: int) -> int:
    for slot in range(graph.first_slot[session], graph.first_slot[session + 1]):
        if graph.station[slot] == station:
            return slot
    return NONE


@inline
def _remove_baseline(constants: Constants, graph: Graph, move: Move, edge: int) -> float:
    (a, b), row = ends(graph, edge), move.rows[REMOVED]
    move.removed[row, 0], move.removed[row, 1], move.removed[row, 2] = edge, a, b
    move.rows[REMOVED] += 1
    unlink(constants, graph, edge)
    return -objective.baseline_cost(constants, graph, a, b)


@inline
def _replace(constants: Constants, graph: Graph, move: Move, slot: int, station: int) -> float:
    """Put a station in a slot, and remove the session's baselines to the station that leaves."""
    session, leaving, change = graph.session[slot], graph.station[slot], 0.0
    for edge in range(graph.first_slot[session] + 1, graph.first_slot[session + 1]):
        if graph.target[2 * edge] == leaving or graph.target[2 * edge + 1] == leaving:
            change += _remove_baseline(constants, graph, move, edge)
    row = move.rows[REPLACED]
    move.replaced[row, 0], move.replaced[row, 1] = slot, leaving
    move.rows[REPLACED] += 1
    return change + objective.set_station(constants, graph, slot, station)


@inline
def _reconnect(
    constants: Constants,
    graph: Graph,
    move: Move,
    session: int,
    dropped: tuple[int, int],
    noise: float,
    rng: Ints,
) -> float:
    """Complete a session's tree by Kruskal's algorithm on noisy costs, avoiding `dropped`."""
    start, end, change = graph.first_slot[session], graph.first_slot[session + 1], 0.0
    for slot in range(start, end):
        move.component[graph.station[slot]] = slot
    for edge in range(start + 1, end):
        if graph.target[2 * edge] != NONE:
            _merge_components(graph, move.component, edge)
    for edge in range(start + 1, end):
        if graph.target[2 * edge] != NONE:
            continue
        least, best_cost, best_a, best_b = math.inf, math.inf, NONE, NONE
        for slot in range(start, end):
            for other in range(start, slot):
                a, b = graph.station[slot], graph.station[other]
                is_dropped = (a, b) == dropped or (b, a) == dropped
                if move.component[a] != move.component[b] and not is_dropped:
                    cost = objective.baseline_cost(constants, graph, a, b)
                    noisy = cost + 3 * noise * uniform(rng)
                    if noisy < least:
                        least, best_cost, best_a, best_b = noisy, cost, a, b
        if best_a == NONE:
            return math.inf
        link(constants, graph, edge, best_a, best_b)
        _merge_components(graph, move.component, edge)
        change += best_cost
    return change


@inline
def _merge_components(graph: Graph, component: Ints, edge: int) -> None:
    (a, b), session = ends(graph, edge), graph.session[edge]
    old, new = component[a], component[b]
    for slot in range(graph.first_slot[session], graph.first_slot[session + 1]):
        if component[graph.station[slot]] == old:
            component[graph.station[slot]] = new


@inline
def undo(constants: Constants, graph: Graph, move: Move) -> None:
    for row in range(move.rows[REMOVED]):
        edge = move.removed[row, 0]
        if graph.target[2 * edge] != NONE:
            unlink(constants, graph, edge)
        link(constants, graph, edge, move.removed[row, 1], move.removed[row, 2])
    for row in range(move.rows[REPLACED] - 1, -1, -1):
        objective.set_station(constants, graph, move.replaced[row, 0], move.replaced[row, 1])
