"""A design under search together with a timetable of its new sessions."""

import math
from collections.abc import Sequence

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints
from hybridsched.core.design_days import DayModel
from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.heuristics.design import timetable_moves
from hybridsched.heuristics.design.graph import NONE
from hybridsched.heuristics.design.solution import Solution
from hybridsched.heuristics.design.timetable import (
    LATENESS,
    MAX_PENALTY,
    SHORTFALL,
    TRAVEL,
    Timetable,
    evaluate,
)

# The timetable's penalties stay far below the highest of the standard, which must be met.
_MAX_PENALTY = 300.0
_MINUTES_PER_PENALTY = 20
_SHORTFALL_WEIGHT = 2.0
# A typical move weighs this much against a baseline of typical length.
_TRAVEL_WEIGHT = 1.5


class TimedSolution(Solution):
    """Its violations include those of its timetable."""

    def __init__(
        self,
        problem: DesignProblem,
        trees: Sequence[SessionTree],
        model: DayModel,
        timetable: Timetable,
    ) -> None:
        super().__init__(problem, trees)
        self.model, self.timetable = model, timetable
        self._saved = timetable_moves.new_saved(problem.session_size)
        self._boundary_costs(travel=0, lateness=0)

    def under(self, problem: DesignProblem) -> "TimedSolution":
        timetable = Timetable._make(array.copy() for array in self.timetable)
        return TimedSolution(problem, self.trees(), self.model, timetable)

    def anneal(self, focus: Ints, temperature: float, rng: Ints, moves: int) -> float:
        penalty = min(self.graph.penalty.max(), _MAX_PENALTY)
        self.timetable.weights[LATENESS] = penalty / _MINUTES_PER_PENALTY
        timing = self.model, self.timetable, self._saved
        state = *self._state, self._move, *timing
        return timetable_moves.anneal(*state, focus, float(temperature), rng, moves)

    def drop_midday(self) -> None:
        """Let any two starts that are far enough apart be independent."""
        self.model = self.model._replace(midday=math.inf)
        self._boundary_costs(travel=0, lateness=0)

    def cost(self) -> float:
        return super().cost() + float(self.timetable.weights[TRAVEL]) * self.travel()

    def travel(self) -> float:
        return float(self._boundary_costs(travel=1, lateness=0).sum())

    def lateness(self) -> Floats:
        """(positions + 1): the minutes by which the receivers are late at each boundary."""
        return self._boundary_costs(travel=0, lateness=1).round(9)

    def unmet_repeats(self) -> int:
        """How many stations lack an independent repeat, of themselves or of a baseline.

        With a `midday`, the day is only assumed, and a start on each side of it is enough.
        """
        shortfall = self.timetable.shortfall.copy()
        if math.isfinite(self.model.midday):
            model = self.model._replace(repeat_gap=0.0, repeat_days=False, repeat_offset=1.0)
            timetable = self.timetable._replace(shortfall=shortfall)
            evaluate(model, self.graph, timetable, np.zeros(len(timetable.day) + 1))
        return int(np.count_nonzero(shortfall))

    def meets_standard(self) -> bool:
        return not super().violations().any()

    def violations(self) -> Ints:
        found = super().violations()
        found[:-1] += self.timetable.shortfall > 0
        is_late = self.lateness() > 0
        found[self.timetable.station[is_late[:-1] | is_late[1:]]] += 1
        return found

    def ordered_trees(self) -> list[SessionTree]:
        """The kept sessions, then the new ones by time, with their stations by receiver."""
        trees, timetable = self.trees(), self.timetable
        rows = zip(timetable.session.tolist(), timetable.station.tolist(), strict=True)
        new = [SessionTree(tuple(stations), trees[session].baselines) for session, stations in rows]
        return trees[: len(self.problem.kept)] + new

    def _boundary_costs(self, travel: float, lateness: float) -> Floats:
        costs = np.zeros(len(self.timetable.day) + 1)
        weights = np.array([travel, lateness, 0, 0], dtype=np.float64)
        evaluate(self.model, self.graph, self.timetable._replace(weights=weights), costs)
        return costs


def two_passes(
    problem: DesignProblem, trees: Sequence[SessionTree], tour: Ints, model: DayModel, days: int
) -> TimedSolution:
    """Time the new sessions in two passes along a tour: one by morning, one the next afternoon.

    The sessions go to the passes in turn. Each day's starts are evenly spaced.
    """
    kept, rank = len(problem.kept), np.argsort(tour)
    stations = ints([tree.stations for tree in trees[kept:]]).reshape(-1, problem.session_size)
    count = len(stations)
    day = np.arange(count) * min(days, count) // count
    sizes = np.bincount(day)
    index = np.arange(count) - (sizes.cumsum() - sizes)[day]
    share = (index + 0.5) / sizes[day]
    # The middle session of an odd day, if it has one, belongs to each pass in turn.
    is_early = np.zeros(count, dtype=np.bool_)
    is_early[np.lexsort([day % 2, share])[: (count + 1) // 2]] = True
    along = np.argsort(rank[stations[:, stations.shape[1] // 2]], kind="stable")
    order = np.zeros(count, dtype=np.int64)
    order[is_early] = along[::2]
    order[~is_early] = np.roll(along[1::2], math.ceil(sizes[0] / 2))
    by_rank = np.take_along_axis(stations, np.argsort(rank[stations], axis=1), axis=1)
    weights = np.zeros(4)
    weights[SHORTFALL] = _SHORTFALL_WEIGHT
    weights[[TRAVEL, MAX_PENALTY]] = _TRAVEL_WEIGHT / typical_move(problem, model), _MAX_PENALTY
    timetable = Timetable(
        day=ints(day),
        start=_even_starts(model, index / np.maximum(sizes[day] - 1, 1), is_early, sizes[day]),
        session=kept + order,
        station=ints(by_rank[order]),
        position=ints([NONE] * kept + np.argsort(order).tolist()),
        shortfall=np.zeros(problem.station_count),
        weights=weights,
    )
    return TimedSolution(problem, trees, model, timetable)


def _even_starts(model: DayModel, share: Floats, is_early: Flags, sizes: Ints) -> Floats:
    """The starts at these shares of the day, but clear of its break."""
    margin = min(30.0, (model.closes - model.session_minutes) / 2)
    share = np.where(sizes > 1, share, ~is_early)
    starts = margin + share * (model.closes - model.session_minutes - 2 * margin)
    starts = np.round(starts)
    if math.isfinite(model.midday):
        starts = np.where(
            is_early, np.minimum(starts, model.midday - 1), np.maximum(starts, model.midday)
        ).round()
    if model.break_starts < model.break_ends:
        before, after = model.break_starts - model.session_minutes, model.break_ends
        nearer = np.where(starts - before < after - starts, before, after)
        starts = np.where((before < starts) & (starts < after), nearer, starts)
    return starts


def typical_move(problem: DesignProblem, model: DayModel) -> float:
    """The mean travel from a station to its four nearest, which is the unit of the objective."""
    here, near = np.arange(problem.station_count)[:, None], problem.neighbours[:, :4]
    if len(model.table):
        return float(model.table[here, near].mean()) or 1.0
    return float(np.linalg.norm(model.points[here] - model.points[near], axis=2).mean()) or 1.0
