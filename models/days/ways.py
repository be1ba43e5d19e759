"""The ways to make each changeover, among which pricing chooses."""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.timing import LENGTH, SETUP, drive_table
from hybridsched.models.days.resource import Resource
from hybridsched.models.days.trade_offs import COST, TIME, changeover_fronts

ORDER = 2  # After COST and TIME.
_MAX_NODES = 60_000
_MAX_WAYS, _MAX_COMPARISONS = 3e6, 1e8


class Ways(NamedTuple):
    """A node is a session and, if they are tracked, the stations where its idle receivers wait.

    A session has a slot for each receiver: first its stations, and then the idle ones.
    """

    # (sessions + 1, sessions + 1, ways, 3), in order of cost and padded with HUGE. Each has what
    # it costs beyond the cheapest changeover, without the legs of receivers that were idle; its
    # use of the resource; and its row of `orders`.
    table: Ints
    orders: Ints  # (permutations, receivers): for each slot, the slot that its receiver comes from.
    stations: Ints  # As in Problem.
    legs: Ints  # (stations, stations). It is empty unless idle receivers are tracked.
    # (stations, stations): the most by which a leg from the first costs more than from the second.
    excess: Ints
    # (sessions + 1): a session's first node. Its waiting stations are the digits of the others.
    first_node: Ints


def changeover_ways(data: DayData, resource: Resource, weighs_cost: bool) -> Ways:
    """Unless cost is weighed against time, a changeover has only its quickest way."""
    problem, usage = data.problem, resource.usage
    empty = zeros(0, 0)
    ways = Ways(usage, empty, problem.stations, empty, empty, np.arange(len(usage)))
    if not (weighs_cost and resource.is_time and problem.receivers > 1):
        return ways._replace(table=ints(np.stack([0 * usage, usage, 0 * usage], 2)[:, :, None]))
    if _can_track_idle(data):
        ways = _tracking_idle(data)
    else:
        ways = ways._replace(table=ints(np.insert(changeover_fronts(data), ORDER, 0, axis=3)))
    table, lengths = ways.table, data.timing.sessions[:, LENGTH, None]
    table[..., COST] -= data.cheapest[:, :, None]
    table[..., TIME] = np.maximum((table[..., TIME] + lengths) // resource.unit, usage[:, :, None])
    return ways


def knows_locations(data: DayData) -> bool:
    """Whether pricing knows where every receiver is, so that none moves for free."""
    return not data.problem.has_idle or _can_track_idle(data)


def _can_track_idle(data: DayData) -> bool:
    problem, stations = data.problem, len(data.problem.station_names)
    places = {place for shift in problem.shifts for place in (shift.home, *shift.start)}
    if problem.elapsed or not problem.has_idle or len(places) > 1 or NOWHERE in places:
        return False
    nodes = sum(stations**idle for idle in (problem.receivers - problem.sizes).tolist())
    ways = (orders := math.factorial(problem.receivers)) * problem.sessions**2
    return nodes <= _MAX_NODES and ways <= _MAX_WAYS and ways * orders <= _MAX_COMPARISONS


def _tracking_idle(data: DayData) -> Ways:
    """Every assignment of the receivers, unless another is as good and treats idle ones alike."""
    problem, timing, count = data.problem, data.timing, data.problem.receivers
    places = np.append(np.arange(len(problem.station_names)), NOWHERE)
    legs, orders = leg_table(problem.legs, places, places), ints([*permutations(range(count))])
    drives = np.maximum(0, drive_table(timing, places, places) - timing.drive_error)
    is_session = np.arange(problem.sessions + 1) < problem.sessions
    table = zeros(len(is_session), len(is_session), len(orders), 3)
    kinds = zeros(*table.shape[:3])
    for number, order in enumerate(orders):
        origins, ends = problem.stations[:, None, order], problem.stations[None]
        stops = timing.packup * is_session[:, None, None]
        stops = stops + timing.station_times[ends, SETUP] * is_session[:, None]
        is_move = (origins != NOWHERE) & (ends != NOWHERE)
        table[:, :, number, COST] = legs[origins, ends].sum(axis=2)
        table[:, :, number, TIME] = ((drives[origins, ends] + stops) * is_move).max(axis=2)
        table[:, :, number, ORDER] = number
        kinds[:, :, number] = np.where(is_move, 0, order + 1) @ (count + 1) ** np.arange(count)
        # The order of the idle receivers among themselves does not matter, so only one is kept.
        is_swapped = (ends[..., :-1] == NOWHERE) & (order[:-1] > order[1:])
        table[:, is_swapped[0].any(axis=1), number, :ORDER] = HUGE
    by_cost = np.lexsort((table[..., TIME], table[..., COST]))
    table, kinds = (
        np.take_along_axis(table, by_cost[..., None], 2),
        np.take_along_axis(kinds, by_cost, 2),
    )
    for way in range(1, len(orders)):
        is_as_quick = table[:, :, :way, TIME] <= table[:, :, way, None, TIME]
        is_dominated = (is_as_quick & (kinds[:, :, :way] == kinds[:, :, way, None])).any(axis=2)
        table[is_dominated, way, :ORDER] = HUGE
    table = np.take_along_axis(table, np.argsort(table[..., :1], axis=2, kind="stable"), 2)
    legs = ints(legs[:-1, :-1])
    excess = ints([(row - legs).max(axis=1) for row in legs])
    first_node = np.cumsum(np.append(0, len(legs) ** (count - problem.sizes)))
    return Ways(ints(table), orders, problem.stations, legs, excess, ints(first_node))
