"""The search for designs that can be timed well, which anneals each together with a timetable.

An attempt has a fixed number of sessions and days. After a failure the next has more of either.
"""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.design_days import DayModel
from hybridsched.core.design_problem import DesignProblem, SessionTree
from hybridsched.heuristics.design.construction import initial_design, station_tour
from hybridsched.heuristics.design.search import PROHIBITIVE, WARM, DesignSearch
from hybridsched.heuristics.design.timed_solution import TimedSolution, two_passes, typical_move
from hybridsched.runtime.budget import Budget

# The driving adds to the changes in cost, so this search starts hotter than that of a mesh.
_HOT, _PENALTIES = 2.0, (3.0, 12.0)
# Two passes start with every mark in an early session and a late one. A mark that lost either might
# find no spare place near it, so that is kept from happening.
_PENALTIES_WITH_MIDDAY = 30.0, 40.0
_FEW_MARKS = 0.02  # This share of the marks may have a session in the middle of the day instead.
_MAX_ATTEMPTS = 10
_SLIGHT_MINUTES, _HOPELESS_MINUTES = 2, 30  # Of lateness, for each day.
# For a first guess at the days: a changeover takes this many typical moves, and at least this long.
_MOVES_PER_CHANGEOVER, _LEAST_DRIVE_MINUTES = 1.5, 8.0


class TimedDesign(NamedTuple):
    """A design that meets its standard. Its new sessions are in the order of their timetable."""

    trees: list[SessionTree]
    day: Ints  # (new sessions), counted from 0.
    start: Floats  # (new sessions)
    unmet_repeats: int
    lateness: float  # The minutes by which the timetable breaks the working day, in all.
    cost: float

    @property
    def days(self) -> int:
        return int(self.day[-1]) + 1

    @property
    def is_nearly_punctual(self) -> bool:
        """Whether its lateness is so slight that `solve` may well remove it."""
        return self.lateness <= _SLIGHT_MINUTES * self.days

    @property
    def is_nearly_timed(self) -> bool:
        return self.is_nearly_punctual and not self.unmet_repeats


class TimedSearch:
    """One thread's search. `feasible` is a design with the fewest sessions known."""

    def __init__(
        self,
        problem: DesignProblem,
        feasible: Sequence[SessionTree],
        model: DayModel,
        search: DesignSearch,
    ) -> None:
        self._problem, self._feasible, self._model, self._search = problem, feasible, model, search
        self._tour = station_tour(problem)
        self._can_start_afresh = True
        self._first_seconds = 0.0  # How long the first attempt took.

    def first(self, budget: Budget) -> Iterator[TimedDesign]:
        """Yield attempts, with more days or sessions each time, until one can be timed."""
        model, problem = self._model, self._problem
        sessions = max(len(self._feasible), self._for_two_passes() * math.isfinite(model.midday))
        days, has_more_days = self._likely_days(sessions), False
        for _ in range(_MAX_ATTEMPTS):
            began, found = time.monotonic(), self._attempt(sessions, days, budget.share(0.8))
            self._first_seconds = self._first_seconds or time.monotonic() - began
            if found is None:
                return
            yield found
            if found.is_nearly_timed or not self._has_time(budget):
                return
            can_add_days = days < sessions - len(problem.kept)
            is_for_days = not found.is_nearly_punctual or not (
                model.repeat_offset and has_more_days
            )
            has_more_days = bool(can_add_days and is_for_days)
            if has_more_days:
                days += math.ceil(days / 12)
            elif found.unmet_repeats and model.repeat_offset:
                sessions += math.ceil(found.unmet_repeats / (2 * problem.session_size))
                days = self._likely_days(sessions)
            else:
                return

    def further(
        self, best: TimedDesign, attempts: int, can_shorten: bool, budget: Budget
    ) -> Iterator[TimedDesign]:
        """Yield attempts with as many days as the best so far, and perhaps with fewer."""
        days, fewest = best.days, len(best.trees)
        counts = cycle([fewest, fewest, *[max(fewest, self._for_two_passes())] * 2])
        for number, sessions in enumerate(islice(counts, attempts)):
            if not self._has_time(budget):
                return
            fewer = days - math.ceil(days / 25) * (can_shorten and number % 2 == 0)
            trial = fewer if fewer >= self._least_days(sessions) else days
            if found := self._attempt(sessions, trial, budget):
                days = min(days, found.days) if found.is_nearly_timed else days
                can_shorten &= found.lateness < _HOPELESS_MINUTES * found.days
                yield found

    def _has_time(self, budget: Budget) -> bool:
        """Whether another attempt is worth starting, since a hurried one finds nothing."""
        return not budget.over and budget.seconds_left >= self._first_seconds / 4

    def _attempt(self, sessions: int, days: int, budget: Budget) -> TimedDesign | None:
        """Anneal from windows on a tour or, if that misses the standard, from `feasible`."""
        problem, search, solution = self._problem, self._search, None
        if self._can_start_afresh:
            solution = self._timed(initial_design(problem, sessions), days)
            penalties = _PENALTIES_WITH_MIDDAY if math.isfinite(self._model.midday) else _PENALTIES
            search.cool(solution, _HOT, penalties, budget.share(0.75))
            if 0 < solution.unmet_repeats() <= _FEW_MARKS * problem.station_count:
                solution.drop_midday()
            if not solution.meets_standard() or solution.unmet_repeats():
                search.repair(solution, budget.share(0.4))
            self._can_start_afresh = solution.meets_standard()
        if solution is None or not self._can_start_afresh:
            spare = islice(
                cycle(self._feasible[len(problem.kept) :]), sessions - len(self._feasible)
            )
            solution = self._timed([*self._feasible, *spare], days)
            search.cool(solution, _HOT, (PROHIBITIVE, PROHIBITIVE), budget.share(0.7))
        if not solution.violations().any():
            shorter = search.add_shortcuts(solution, budget.share(0.3))
            assert isinstance(shorter, TimedSolution)
            solution = shorter
        search.cool(solution, WARM, (PROHIBITIVE, PROHIBITIVE), budget)
        if not solution.meets_standard():
            return None
        timetable, lateness = solution.timetable, float(solution.lateness().sum())
        trees, unmet = solution.ordered_trees(), solution.unmet_repeats()
        return TimedDesign(trees, timetable.day, timetable.start, unmet, lateness, solution.cost())

    def _timed(self, trees: Sequence[SessionTree], days: int) -> TimedSolution:
        return two_passes(self._problem, trees, self._tour, self._model, days)

    def _for_two_passes(self) -> int:
        """The sessions needed to occupy every station once early in the day, and once late."""
        problem, model = self._problem, self._model
        is_twice = problem.standard.occupations > 1 and not problem.kept
        if not (is_twice and model.repeat_offset) or model.repeats_baselines:
            return 0
        return 2 * math.ceil(problem.station_count / problem.session_size)

    def _likely_days(self, sessions: int) -> int:
        model, move = self._model, typical_move(self._problem, self._model)
        drive = max(_MOVES_PER_CHANGEOVER * model.pace * move, _LEAST_DRIVE_MINUTES)
        from_base = np.linalg.norm(model.points[:-1] - model.points[-1], axis=1)
        from_base = model.table[-1, :-1] if len(model.table) else from_base
        commute = 2 * model.pace * from_base.mean() * model.has_base
        return max(self._days(sessions, drive, commute - drive), self._least_days(sessions))

    def _least_days(self, sessions: int) -> int:
        model = self._model
        first_days = int(model.days[:, 0].max()) + 1 + model.repeat_days
        return max(self._days(sessions, 0, 0), first_days)

    def _days(self, sessions: int, drive: float, commute: float) -> int:
        """The days that the new sessions take with these minutes of driving."""
        model, new = self._model, sessions - len(self._problem.kept)
        each = model.session_minutes + model.setup.mean() + model.packup + 2 * model.walk.mean()
        minutes = model.closes - (model.break_ends - model.break_starts) - commute
        per_day = minutes / max(each + drive, 1)
        return math.ceil(new / max(1, per_day - 0.5 if drive else per_day // 1))
