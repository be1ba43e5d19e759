"""Candidate lists: for each session, the few nearest sessions, to which moves are restricted."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from hybridsched.core.arrays import Floats, Ints, ints
from hybridsched.core.changeovers import Changeovers, pair_costs, private_copy
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.problem import Problem

_LANDMARKS = 8
# The most legs to look up while ranking candidates, which takes about half a second.
_RANKING_WORK = 2e7


class Neighbours(NamedTuple):
    before: Ints  # (sessions + 1, candidates): good predecessors of each session, best first.
    after: Ints  # The same for successors.


class SearchData(NamedTuple):
    """What all the searches for a plain order share."""

    problem: Problem
    costs: Changeovers
    neighbours: Neighbours


def nearest(problem: Problem, costs: Changeovers, count: int) -> Neighbours:
    """The sessions with the cheapest changeovers."""
    if len(costs.matrix) and problem.has_idle:
        # Rank by cost per move. Otherwise the smallest sessions would be nearest to all others.
        sizes = np.append(problem.sizes, problem.receivers)
        return ranked(
            costs.matrix / (1 if problem.elapsed else np.minimum(sizes, sizes[:, None])), count
        )
    if len(costs.matrix):
        return ranked(costs.matrix, count)
    costs, nodes = private_copy(costs), np.arange(len(problem.stations))[:, None]
    affordable = int(_RANKING_WORK / (len(nodes) * problem.receivers**2))
    pool = near_in_space(problem, min(max(affordable, count), 5 * count))

    def best(pool_costs: Ints) -> Ints:
        columns = np.argsort(pool_costs, axis=1, kind="stable")[:, :count]
        return ints(np.take_along_axis(pool, columns, axis=1))

    after = best(pair_costs(costs, nodes, pool))
    return Neighbours(after if problem.symmetric else best(pair_costs(costs, pool, nodes)), after)


def ranked(scores: Ints | Floats, count: int) -> Neighbours:
    """The lowest scores in each column and row of a square matrix, off its diagonal."""
    count = min(count, len(scores) - 1)

    def best(rows: Floats) -> Ints:
        np.fill_diagonal(rows, np.inf)
        columns = np.argpartition(rows, count - 1, axis=1)[:, :count]
        by_score = np.argsort(np.take_along_axis(rows, columns, axis=1), axis=1, kind="stable")
        return ints(np.take_along_axis(columns, by_score, axis=1))

    after = best(scores.astype(np.float64))
    if np.array_equal(scores, scores.T):
        return Neighbours(after, after)
    return Neighbours(best(scores.T.astype(np.float64, order="C")), after)


def centres(problem: Problem, points: Floats) -> Floats:
    """The mean of each session's station points; the depot's is the base's, or the origin."""
    occupied = (problem.stations != NOWHERE)[:, :, None]
    sums = (points[problem.stations] * occupied).sum(axis=1)
    return np.asarray(sums / np.maximum(occupied.sum(axis=1), 1))


def spatial_order(problem: Problem) -> Ints:
    """The sessions in the order of a k-d tree's leaves, which keeps most near ones together."""
    return ints(KDTree(_coordinates(problem)[:-1], leafsize=1).indices)


def _coordinates(problem: Problem) -> Floats:
    points = problem.legs.points
    return centres(problem, points if len(points) else _landmark_distances(problem))


def near_in_space(problem: Problem, count: int) -> Ints:
    """For each session, the depot and the others whose centres are nearest."""
    points = _coordinates(problem)
    count = min(count, problem.sessions)
    found = ints(KDTree(points[:-1]).query(points, k=list(range(1, count + 1)))[1])
    # The depot repoints the session itself or, if others share its centre, the first of them.
    slots = (found[:-1] == np.arange(problem.sessions)[:, None]).argmax(axis=1)
    found[np.arange(problem.sessions), slots] = problem.depot
    return found


def _landmark_distances(problem: Problem) -> Floats:
    """Coordinates for stations that have only a table: their costs from a few distant landmarks."""
    stations = np.arange(len(problem.station_names))
    rows = leg_table(problem.legs, stations[:1], stations)
    for _ in range(_LANDMARKS):
        farthest = ints([rows.min(axis=0).argmax()])
        rows = np.vstack([rows, leg_table(problem.legs, farthest, stations)])
    return rows[1:].T.astype(np.float64)
