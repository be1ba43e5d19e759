"""Quick bounds for working days: by the time and load that must fit, and by the way home."""

import numpy as np

from hybridsched.core.arrays import Floats, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import NOWHERE, shortest_paths
from hybridsched.core.timing import CLOSES, LENGTH, LOAD, OPENS, SETUP
from hybridsched.models.tour.graph import Graph
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent

_MAX_WINDOWS = 200
_MAX_TOUR_SESSIONS = 1000
_NOISE = 1e-9


def lead_times(work: DayData) -> Ints:
    """The least time before each session that no other session can use, unless it opens a day."""
    problem = work.problem
    if work.has_matrices and problem.sessions > 1:
        between = work.quickest[:-1, :-1]
        return ints(
            np.where(np.eye(len(between), dtype=np.bool_), between.max(), between).min(axis=0)
        )
    # A session too large for the receivers that any other leaves idle must wait for a set-up.
    setups = np.where(
        problem.stations == NOWHERE,
        work.timing.day_length,
        work.timing.station_times[problem.stations, SETUP],
    )
    return ints(setups[:-1].min(axis=1) * (problem.sizes + problem.sizes.min() > problem.receivers))


def shares(work: DayData) -> tuple[Floats, Floats]:
    """Each session's share of a day's time, and of its load. A day's shares add up to 1 at most."""
    rules = work.timing.sessions[:-1].astype(np.float64)
    time = (
        _time_shares(rules, lead_times(work))
        if work.timing.ticks_per_minute
        else 0 * rules[:, LOAD]
    )
    return time, rules[:, LOAD] / max(1, work.timing.capacity)


def _time_shares(rules: Floats, leads: Ints) -> Floats:
    # The first session's lead is counted too, as if it came just before its window.
    span = (rules[:, CLOSES] + rules[:, LENGTH]).max() - (rules[:, OPENS] - leads).min()
    return np.asarray((rules[:, LENGTH] + leads) / max(span, 1))


def fewest_days(work: DayData) -> float:
    """A bound on days, from all sessions and from those that are confined to each window."""
    groups = list(shares(work))
    if work.timing.ticks_per_minute:
        rules, leads = work.timing.sessions[:-1].astype(np.float64), lead_times(work)
        windows = np.column_stack([rules[:, OPENS], rules[:, CLOSES] + rules[:, LENGTH]])
        distinct = np.unique(windows, axis=0)
        for first, last in distinct[:: 1 + len(distinct) // _MAX_WINDOWS]:
            inside = (windows[:, 0] >= first) & (windows[:, 1] <= last)
            groups.append(_time_shares(rules[inside], leads[inside]))
    return max(map(_bins, groups)) - _NOISE


def _bins(sizes: Floats) -> float:
    """A bound on the bins of size 1 that hold these: by their sum, and by how many fit in one."""
    most = int(np.searchsorted(np.cumsum(np.sort(sizes)), 1 + _NOISE, side="right"))
    return float(max(sizes.sum(), len(sizes) / max(most, 1), (sizes > 0.5 + _NOISE).sum()))


def bound_days_by_tour(work: DayData, incumbent: Incumbent, budget: Budget) -> None:
    """Without a base, the days together last as long as the quickest path through the sessions."""
    timing, size = work.timing, work.problem.sessions + 1
    if not (work.has_matrices and 2 < size <= _MAX_TOUR_SESSIONS):
        return
    unit, allowed = 1 + timing.day_length // 10**6, ~np.eye(size, dtype=np.bool_)
    costs = work.quickest[allowed] // unit
    tails, heads = map(ints, np.nonzero(allowed))
    observing = int(timing.sessions[:, LENGTH].sum())
    ceiling = (incumbent.best.days * timing.day_length - observing) // unit
    Relaxation(Graph(tails, heads, costs, np.arange(size), True, zeros(size) + 1), ceiling).tighten(
        budget,
        cutoff=lambda: ((incumbent.best.days - 1) * timing.day_length - observing) / unit + 1,
        report=lambda bound: incumbent.raise_days_bound(
            (observing + unit * min(bound, ceiling)) / timing.day_length - _NOISE
        ),
        patience=3,
    )


def bound_by_way_home(work: DayData, incumbent: Incumbent) -> None:
    """A day from a base costs at least the way to its farthest session and back."""
    problem = work.problem
    out, back = shortest_paths(problem.legs, problem.home, zeros(len(problem.station_names)))
    if len(problem.legs.points):  # Each of a way's legs was rounded, by half a step at most.
        out = back = np.maximum(out - 1 - problem.sessions / 2, 0)
    ways = [np.append(way, 0)[problem.stations[:-1]] for way in (out, back)]
    trips = (ways[0] + ways[1]).max(axis=1) if problem.elapsed else (ways[0] + ways[1]).sum(axis=1)
    farthest_first = np.argsort(-trips, kind="stable")
    for share in shares(work):
        # The k-th dearest day reaches at least as far as the session that overfills k - 1 days.
        opened = np.maximum(1, np.ceil(np.cumsum(share[farthest_first]) - _NOISE))
        bound = trips[farthest_first] @ np.diff(opened, prepend=0)
        incumbent.raise_bound(float(bound) * (1 - _NOISE), "the way from the base and back")
