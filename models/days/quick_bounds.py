"""Quick bounds for working days: bin packing and a TSP on days, and the radial bound on cost."""

import numpy as np

from hybridsched.core.arrays import Floats, Ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import shortest_paths
from hybridsched.core.timing import ANY_DAY, CLOSES, FIRST_DAY, LENGTH, LOAD, OPENS
from hybridsched.core.workload import Workload, by_size, lead_times
from hybridsched.models.tour.graph import Graph
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

_MAX_WINDOWS = 200
_MAX_TOUR_SESSIONS = 1000
_EPSILON = 1e-9


def day_shares(data: DayData) -> tuple[Floats, Floats]:
    """Each session's share of a day's time, and of its load. A day's shares add up to 1 at most."""
    timing, rows = data.timing, data.timing.sessions[:-1].astype(np.float64)
    time = _time_shares(rows, lead_times(data)) if timing.ticks_per_minute else np.zeros(len(rows))
    return time, rows[:, LOAD] / max(1, timing.capacity)


def _time_shares(rows: Floats, leads: Ints) -> Floats:
    # A day's first session needs no lead time, so the span is widened to make room for it.
    span = (rows[:, CLOSES] + rows[:, LENGTH]).max() - (rows[:, OPENS] - leads).min()
    return np.asarray((rows[:, LENGTH] + leads) / max(span, 1))


def bound_days(data: DayData, incumbent: Incumbent) -> None:
    problem = data.problem
    incumbent.raise_days_bound(_bin_packing_bound(data))
    if problem.repeats.by_days and any(g[-1] < problem.sessions for g in problem.repeats.groups):
        incumbent.raise_days_bound(2)
        incumbent.raise_last_day_bound(2)
    if problem.has_field_rules:
        incumbent.raise_last_day_bound(_calendar_bound(data))


def _calendar_bound(data: DayData) -> int:
    """A bound on the last day: from each first day on, the shifts must hold what has to wait."""
    problem, leads = data.problem, lead_times(data)
    first_days = problem.timing.sessions[:-1, FIRST_DAY]
    distinct, cases = np.unique(first_days), [(0, sessions) for sessions in by_size(problem)]
    for first in distinct[:: 1 + len(distinct) // _MAX_WINDOWS].tolist():
        cases.append((first, np.flatnonzero(first_days >= first)))
    bounds = [Workload(problem, own, leads).last_day_from(first) for first, own in cases]
    return 1 + max([int(first_days.max()), *(bound for bound in bounds if bound < ANY_DAY)])


def _bin_packing_bound(data: DayData) -> float:
    """A bound on days, from all sessions and from those that are confined to each window."""
    instances = list(day_shares(data))
    if data.timing.ticks_per_minute:
        rows, leads = data.timing.sessions[:-1].astype(np.float64), lead_times(data)
        windows = np.column_stack([rows[:, OPENS], rows[:, CLOSES] + rows[:, LENGTH]])
        distinct = np.unique(windows, axis=0)
        for first, last in distinct[:: 1 + len(distinct) // _MAX_WINDOWS]:
            inside = (windows[:, 0] >= first) & (windows[:, 1] <= last)
            instances.append(_time_shares(rows[inside], leads[inside]))
    return max(map(_fewest_bins, instances)) - _EPSILON


def _fewest_bins(sizes: Floats) -> float:
    """A bound on bins of size 1: by the total, by how many items fit in one, and by large items."""
    per_bin = int(np.searchsorted(np.cumsum(np.sort(sizes)), 1 + _EPSILON, side="right"))
    return float(max(sizes.sum(), len(sizes) / max(per_bin, 1), (sizes > 0.5 + _EPSILON).sum()))


def bound_days_by_tour(data: DayData, incumbent: Incumbent, budget: Budget) -> None:
    """Without a base, the days must hold all the sessions and the quickest path through them."""
    if not (data.has_matrices and 1 < data.problem.sessions < _MAX_TOUR_SESSIONS):
        return
    day, observing = data.timing.day_length, int(data.timing.sessions[:, LENGTH].sum())
    unit = 1 + day // 10**6
    upper_bound = (incumbent.best.days * day - observing) // unit
    Relaxation(Graph.complete(data.quickest // unit), upper_bound).solve(
        budget,
        cutoff=lambda: ((incumbent.best.days - 1) * day - observing) / unit + 1,
        report=lambda bound: incumbent.raise_days_bound(
            (observing + unit * min(bound, upper_bound)) / day - _EPSILON
        ),
        patience=3,
    )


def bound_by_round_trips(data: DayData, incumbent: Incumbent) -> None:
    """The radial bound: a day from a base costs at least the round trip to its farthest session."""
    problem = data.problem
    if problem.parties.chooses_bases or any(set(s.start) != {s.home} for s in problem.shifts):
        return  # Any station may be a base, or a day is under way and so is no round trip.
    tolls, homes = zeros(len(problem.station_names)), {shift.home for shift in problem.shifts}
    out, back = np.min([shortest_paths(problem.legs, home, tolls) for home in homes], axis=0)
    if len(problem.legs.points):  # Rounding may shorten each leg of a path by half a step.
        out = back = np.maximum(out - 1 - problem.sessions / 2, 0)
    by_station = np.append(out + back, 0)[problem.stations[:-1]]
    trips = by_station.max(axis=1) if problem.elapsed else by_station.sum(axis=1)
    farthest_first = np.argsort(-trips, kind="stable")
    for shares in day_shares(data):
        # The k-th costliest day goes at least as far as the session that overfills k - 1 days.
        days = np.maximum(1, np.ceil(np.cumsum(shares[farthest_first]) - _EPSILON))
        bound = trips[farthest_first] @ np.diff(days, prepend=0)
        incumbent.raise_travel_bound(bound * (1 - _EPSILON), "the way from the base and back")
