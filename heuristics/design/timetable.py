"""A timetable of a design's new sessions, and its part of the objective: driving and repeats.

The timetable is a row of positions, each with its day and start. A boundary b lies between the
positions b − 1 and b. Lateness and repeats that are not independent are penalised.
"""

import math
from typing import NamedTuple

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.design_days import DayModel
from hybridsched.core.jit import inline, inner, kernel
from hybridsched.heuristics.design.graph import NONE, OBSERVED, Graph

# Timetable.weights: of a unit of travel; of a minute's lateness; and of a shortfall, as a multiple
# of its station's penalty, which is cut to the last.
TRAVEL, LATENESS, SHORTFALL, MAX_PENALTY = range(4)
# A shortfall is at least this much, so that a near miss is still worth mending.
_LEAST_SHORTFALL = 0.5
_MINUTES_PER_DAY_MISSED = 60


class Timetable(NamedTuple):
    day: Ints  # (positions): it never changes, and never decreases along the row.
    start: Floats  # (positions)
    session: Ints  # (positions)
    station: Ints  # (positions, receivers)
    position: Ints  # (sessions): the inverse of `session`, with NONE for a kept session.
    shortfall: Floats  # (stations): see `repeat_shortfall`.
    weights: Floats  # (4)


@inline
def _travel(model: DayModel, a: int, b: int) -> float:
    if len(model.table):
        return float(model.table[a, b])
    p = model.points
    return math.sqrt((p[a, 0] - p[b, 0]) ** 2 + (p[a, 1] - p[b, 1]) ** 2 + (p[a, 2] - p[b, 2]) ** 2)


@inline
def _move_cost(
    model: DayModel, timetable: Timetable, a: int, b: int, leaves: float, due: float, work: float
) -> float:
    """The weighted travel and lateness of a move. `work` is the minutes to pack up and set up."""
    travel = _travel(model, a, b)
    minutes = work + model.pace * travel + (model.walk[a] + model.walk[b]) * (a != b)
    minutes += max(0.0, min(due, model.break_ends) - max(leaves, model.break_starts))
    lateness = max(0.0, leaves + minutes - due)
    return float(timetable.weights[TRAVEL] * travel + timetable.weights[LATENESS] * lateness)


@inline
def _outside_limits(model: DayModel, station: int, day: int, start: float) -> float:
    """The minutes by which a session misses a station's own hours and days."""
    end = start + model.session_minutes
    minutes = max(0.0, model.hours[station, 0] - start) + max(0.0, end - model.hours[station, 1])
    days = max(0.0, model.days[station, 0] - day, day - model.days[station, 1])
    return float(minutes + _MINUTES_PER_DAY_MISSED * days)


@inner
def receiver_cost(model: DayModel, timetable: Timetable, boundary: int, receiver: int) -> float:
    """The cost of one receiver's moves at a boundary, which lead by the base between two days."""
    has_before, has_after = boundary > 0, boundary < len(timetable.day)
    a = b = base = len(model.walk) - 1
    leaves = due = cost = 0.0
    if has_before:
        a = timetable.station[boundary - 1, receiver]
        leaves = timetable.start[boundary - 1] + model.session_minutes
    if has_after:
        b, due = timetable.station[boundary, receiver], timetable.start[boundary]
        cost += timetable.weights[LATENESS] * _outside_limits(
            model, b, timetable.day[boundary], due
        )
    if has_before and has_after and timetable.day[boundary - 1] == timetable.day[boundary]:
        return cost + _move_cost(model, timetable, a, b, leaves, due, model.packup + model.setup[b])
    if has_before:
        to = base if model.has_base else a
        cost += _move_cost(model, timetable, a, to, leaves, model.closes, model.packup)
    if has_after:
        origin = base if model.has_base else a if has_before else b
        cost += _move_cost(model, timetable, origin, b, 0.0, due, model.setup[b])
    return cost


@inner
def boundaries_cost(model: DayModel, timetable: Timetable, first: int, last: int) -> float:
    """The cost of every receiver's moves, from the first boundary to the last."""
    cost = 0.0
    for boundary in range(first, last + 1):
        for receiver in range(timetable.station.shape[1]):
            cost += receiver_cost(model, timetable, boundary, receiver)
    return cost


@inline
def _pair_shortfall(model: DayModel, timetable: Timetable, first: int, second: int) -> float:
    """0 if two sessions are independent, and up to 1 the further they are from it."""
    p, q = timetable.position[first], timetable.position[second]
    if p == NONE or q == NONE:  # A kept session has no time here, so nothing is known against it.
        return 0.0
    early = min(timetable.start[p], timetable.start[q])
    late = max(timetable.start[p], timetable.start[q])
    missing = 0.0
    if model.repeat_offset:
        missing = 1 - min(late - early, 1440 - (late - early)) / model.repeat_offset
    if math.isfinite(model.midday) and not early < model.midday <= late:
        missing = max(missing, 0.5)
    if timetable.day[p] == timetable.day[q]:
        if model.repeat_days:
            missing = 1.0
        elif model.repeat_gap:
            missing = max(missing, 1 - (late - early - model.session_minutes) / model.repeat_gap)
    if missing <= 0:
        return 0.0
    return float(_LEAST_SHORTFALL + (1 - _LEAST_SHORTFALL) * min(missing, 1.0))


@inner
def repeat_shortfall(model: DayModel, graph: Graph, timetable: Timetable, station: int) -> float:
    """The least shortfall among the pairs of a station's sessions, or 0 if it has no pair.

    For repeats of baselines, it is half the sum of those of the station's baselines.
    """
    total, least, arc = 0.0, math.inf, graph.first_arc[station]
    while arc != NONE:
        other, observations = graph.first_arc[station], 1
        while other != NONE and graph.kind[arc >> 1] == OBSERVED:
            is_pair = graph.kind[other >> 1] == OBSERVED
            is_pair &= not model.repeats_baselines or graph.target[other] == graph.target[arc]
            if is_pair and graph.session[other >> 1] != graph.session[arc >> 1]:
                first, second = graph.session[arc >> 1], graph.session[other >> 1]
                least = min(least, _pair_shortfall(model, timetable, first, second))
                observations += 1
            other = graph.next_arc[other]
        if model.repeats_baselines:
            # With three observations or more, this asks each to have a partner, which is stricter.
            total += least / (2 * observations) if observations > 1 else 0.0
            least = math.inf
        elif least == 0:
            break
        arc = graph.next_arc[arc]
    return total if least == math.inf else least


@inner
def update_shortfall(model: DayModel, graph: Graph, timetable: Timetable, station: int) -> float:
    """Bring a station's shortfall up to date. Returns the change in its penalty."""
    if not (model.repeat_days or model.repeat_gap or model.repeat_offset):
        return 0.0
    before = timetable.shortfall[station]
    timetable.shortfall[station] = repeat_shortfall(model, graph, timetable, station)
    weights = timetable.weights
    penalty = weights[SHORTFALL] * min(graph.penalty[station], weights[MAX_PENALTY])
    return float(penalty * (timetable.shortfall[station] - before))


@kernel
def evaluate(model: DayModel, graph: Graph, timetable: Timetable, costs: Floats) -> None:
    """Update every shortfall, and fill `costs` (positions + 1) with the cost of each boundary."""
    for station in range(len(timetable.shortfall)):
        update_shortfall(model, graph, timetable, station)
    for boundary in range(len(costs)):
        costs[boundary] = boundaries_cost(model, timetable, boundary, boundary)
