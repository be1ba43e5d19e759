"""A labelling algorithm with dominance: an exact dynamic programme for days that are alike.

A label is a partial plan. Of two with the same sessions done and the same receiver locations, one
dominates the other if it is no worse in cost, days, clock, load and every receiver's ready time.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import permutations
from operator import le
from typing import NamedTuple

import numpy as np

from hybridsched.core.arrays import ints
from hybridsched.core.day_data import DayData
from hybridsched.core.legs import NOWHERE, leg_table
from hybridsched.core.problem import Schedule
from hybridsched.core.timing import FIRST_DAY, SETUP, drive_table
from hybridsched.runtime.budget import Budget

_MAX_LABELS = 400_000


class Label(NamedTuple):
    done: int  # A bit for each session.
    last: int  # The latest session, or the depot if the current day has none yet.
    days: int
    cost: int
    clock: int  # When the latest session ends.
    load: int
    receivers: tuple[tuple[int, int, int], ...]  # Sorted, each as (location, ready time, number).
    parent: "Label | None"


# By sessions done and locations: the undominated labels, each after its criteria for dominance.
_Buckets = dict[object, list[tuple[tuple[int, ...], Label]]]
# A cost, and for each move the index into Label.receivers, the station, and the time with set-up.
_Changeover = tuple[int, list[tuple[int, int, int]]]


class TooLargeError(Exception):
    """The algorithm ran out of time or labels, and has proven nothing."""


class Labelling:
    def __init__(self, data: DayData, budget: Budget) -> None:
        self._problem = problem = data.problem
        self._budget, self._extended = budget, 0
        # NOWHERE is -1, so it indexes the last row and column of these tables.
        locations = np.append(np.arange(len(problem.station_names)), NOWHERE)
        self._legs = leg_table(problem.legs, locations, locations).tolist()
        drives = drive_table(data.timing, locations, locations)
        self._drives = drives.tolist()
        self._drives_with_setup = (drives + data.timing.station_times[:, SETUP]).tolist()
        self._rows, self._timing = data.timing.sessions[:, :FIRST_DAY].tolist(), data.timing
        self._predecessors = [0] * problem.sessions  # As bits.
        for first, later in problem.precedes.tolist():
            self._predecessors[later] |= 1 << first
        self._combine: Callable[[list[int]], int] = max if problem.elapsed else sum
        self._changeovers = cache(self._list_changeovers)

    def search(self, prune: Callable[[Label], bool], many_days: bool) -> Iterator[Label]:
        """Yield each label that is neither dominated nor pruned, with its day ended."""
        start = sorted((at, 0, number) for number, at in enumerate(self._problem.start.tolist()))
        layer = [Label(0, self._problem.depot, 1, 0, 0, 0, tuple(start), None)]
        max_labels = min(_MAX_LABELS, self._budget.steps(1, 2000))
        while layer:  # The labels of a layer have the same number of sessions.
            buckets: _Buckets = {}
            for label in layer:
                self._extended += 1
                if self._extended > max_labels or self._budget.over:
                    raise TooLargeError
                for extension in self._extensions(label):
                    if not prune(extension):
                        self._insert(buckets, extension)
            for label in [label for bucket in buckets.values() for _, label in bucket]:
                if (ended := self._end_day(label)) is not None:
                    yield ended
                    if many_days and not prune(next_day := ended._replace(days=ended.days + 1)):
                        self._insert(buckets, next_day)
            layer = [label for bucket in buckets.values() for _, label in bucket]

    def _insert(self, buckets: _Buckets, label: Label) -> None:
        """Add a label unless it is dominated, and remove those that it dominates."""
        locations, ready, _ = zip(*label.receivers, strict=True)
        days = label.days if self._problem.fewest_days else 0
        # A day that has not begun has yet to be paid for.
        unpaid = self._problem.prices.day * (label.last == self._problem.depot)
        criteria = (label.cost + unpaid, days, label.clock, label.load, *ready)
        bucket = buckets.setdefault((label.done, locations), [])
        if not any(all(map(le, other, criteria)) for other, _ in bucket):
            bucket[:] = [entry for entry in bucket if not all(map(le, criteria, entry[0]))]
            bucket.append((criteria, label))

    def _extensions(self, label: Label) -> Iterator[Label]:
        done, last, days, cost, clock, load, receivers, _ = label
        cost += self._problem.prices.day * (last == self._problem.depot)
        locations, ready, _ = zip(*receivers, strict=True)
        same = tuple(i > 0 and receivers[i][:2] == receivers[i - 1][:2] for i in range(len(ready)))
        for session, predecessors in enumerate(self._predecessors):
            _, length, opens, closes, demand = self._rows[session]
            if done >> session & 1 or predecessors & ~done or clock > closes:
                continue
            new_done, new_load = done | 1 << session, load + demand
            if new_load > self._timing.capacity:
                continue
            for extra, moves in self._changeovers(locations, same, session):
                start = max(clock, opens, *[ready[i] + time for i, _, time in moves])
                if start <= closes:
                    end, moved = start + length, list(receivers)
                    for i, station, _ in moves:
                        moved[i] = station, end + self._timing.packup, receivers[i][2]
                    after = tuple(sorted(moved))
                    yield Label(new_done, session, days, cost + extra, end, new_load, after, label)

    def _list_changeovers(
        self, locations: tuple[int, ...], same: tuple[bool, ...], session: int
    ) -> list[_Changeover]:
        """Each choice of receivers. `same[i]` says that receivers i - 1 and i are alike."""
        if self._budget.over:
            raise TooLargeError
        stations, choices = self._stations(session), []
        for chosen in permutations(range(len(locations)), len(stations)):
            # To break symmetry, receivers that are alike are taken in order.
            if all(i - 1 in chosen[:n] for n, i in enumerate(chosen) if same[i]):
                pairs = zip(chosen, stations, strict=True)
                moves = [(i, to, self._drives_with_setup[locations[i]][to]) for i, to in pairs]
                cost = self._combine([self._legs[locations[i]][to] for i, to, _ in moves])
                choices.append((cost, moves))
        if self._problem.has_idle:
            return choices
        # All receivers set out together, so only the Pareto front of cost and time matters.
        choices.sort(key=lambda choice: choice[0])
        times = [max(time for _, _, time in moves) for _, moves in choices]
        quickest = np.minimum.accumulate(ints(times)).tolist()
        return [choice for n, choice in enumerate(choices) if n == 0 or times[n] < quickest[n - 1]]

    def _end_day(self, label: Label) -> Label | None:
        """The label with every receiver where it spends the night, or None if one would be late."""
        home, receivers = self._problem.home, label.receivers
        if max(t + self._drives[at][home] for at, t, _ in receivers) > self._timing.day_length:
            return None
        cost = label.cost + self._combine([self._legs[at][home] for at, _, _ in receivers])
        night = sorted((at if home == NOWHERE else home, 0, number) for at, _, number in receivers)
        return Label(label.done, self._problem.depot, label.days, cost, 0, 0, tuple(night), label)

    def schedule_of(self, label: Label) -> Schedule:
        problem, rows = self._problem, []
        while label.parent is not None:
            if label.last != problem.depot:
                rows.append((label.last, self._assignment(label, label.parent), label.days - 1))
            label = label.parent
        order, assignment, days = map(ints, zip(*reversed(rows), strict=True))
        return Schedule(order, assignment, days if problem.has_days else None)

    def _assignment(self, label: Label, parent: Label) -> list[int]:
        """Each receiver's station in the label's last session."""
        row, before = [NOWHERE] * len(label.receivers), set(parent.receivers)
        for station in self._stations(label.last):
            there = [
                r for r in label.receivers if r[:2] == (station, label.clock + self._timing.packup)
            ]
            # If sessions take no time, an idle receiver may match too. Prefer one that has moved.
            _, _, number = min(there, key=lambda receiver: receiver in before)
            row[number] = station
        return row

    def _stations(self, session: int) -> list[int]:
        return list(self._problem.stations[session, : self._problem.sizes[session]].tolist())
