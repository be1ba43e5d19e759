"""An exact dynamic programme over partial plans, under every rule.

A label is a way to have observed some sessions. Of those that leave receivers on the same stations,
only the ones that no other beats in days, cost and every receiver's time are carried on.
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
from hybridsched.core.timing import SETUP, drive_table
from hybridsched.runtime.budget import Budget

_MOST_LABELS = 400_000


class Label(NamedTuple):
    done: int  # A bit for each session.
    last: int  # The session that it ends with, or the depot if its day has none yet.
    days: int
    cost: int
    clock: int
    load: int
    crew: tuple[tuple[int, int, int], ...]  # Sorted: where each receiver is, since when, and who.
    parent: "Label | None"


class TooLargeError(Exception):
    """The programme ran out of time or room, and has proven nothing."""


class Labeller:
    def __init__(self, work: DayData, budget: Budget) -> None:
        self._problem = problem = work.problem
        self._budget, self._labels = budget, 0
        # NOWHERE indexes the last row and column.
        places = np.append(np.arange(len(problem.station_names)), NOWHERE)
        self._legs = leg_table(problem.legs, places, places).tolist()
        drives = drive_table(work.timing, places, places)
        self._drives, self._needs = (
            drives.tolist(),
            (drives + work.timing.station_times[:, SETUP]).tolist(),
        )
        self._rules, self._timing = work.timing.sessions.tolist(), work.timing
        self._first = [0] * problem.sessions
        for first, later in problem.precedes.tolist():
            self._first[later] |= 1 << first
        self._combine: Callable[[list[int]], int] = max if problem.elapsed else sum
        self._ways = cache(self._list_ways)

    def search(self, is_hopeless: Callable[[Label], bool], nights: bool) -> Iterator[Label]:
        """Every label that is not beaten or hopeless, taken home, by number of sessions."""
        problem = self._problem
        crew = tuple(sorted((at, 0, who) for who, at in enumerate(problem.start.tolist())))
        layer = [Label(0, problem.depot, 1, 0, 0, 0, crew, None)]
        while layer:
            kept: dict[object, list[tuple[tuple[int, ...], Label]]] = {}
            for label in layer:
                self._spend()
                for onward in self._extensions(label):
                    if not is_hopeless(onward):
                        self._keep(kept, onward)
            for label in [label for rivals in kept.values() for _, label in rivals]:
                if (ended := self._end_of_day(label)) is not None:
                    yield ended
                    if nights and not is_hopeless(morning := ended._replace(days=ended.days + 1)):
                        self._keep(kept, morning)
            layer = [label for rivals in kept.values() for _, label in rivals]

    def _spend(self) -> None:
        self._labels += 1
        if self._labels > min(_MOST_LABELS, self._budget.steps(1, 2000)) or self._budget.over:
            raise TooLargeError

    def _keep(self, kept: dict[object, list[tuple[tuple[int, ...], Label]]], label: Label) -> None:
        places, times, _ = zip(*label.crew, strict=True)
        merit = (
            label.cost,
            label.days * self._problem.fewest_days,
            label.clock,
            label.load,
            *times,
        )
        rivals = kept.setdefault((label.done, places), [])
        if not any(all(map(le, other, merit)) for other, _ in rivals):
            rivals[:] = [rival for rival in rivals if not all(map(le, merit, rival[0]))]
            rivals.append((merit, label))

    def _extensions(self, label: Label) -> Iterator[Label]:
        done, _, days, paid, clock, load, crew, _ = label
        places, times, _ = zip(*crew, strict=True)
        twins = tuple(i > 0 and crew[i][:2] == crew[i - 1][:2] for i in range(len(crew)))
        for session, first in enumerate(self._first):
            _, length, opens, closes, weight = self._rules[session]
            if done >> session & 1 or first & ~done or clock > closes:
                continue
            if load + weight > self._timing.capacity:
                continue
            for cost, moves in self._ways(places, twins, session):
                start = max(clock, opens, *[times[i] + need for i, _, need in moves])
                if start <= closes:
                    end, moved = start + length, list(crew)
                    for i, station, _ in moves:
                        moved[i] = station, end, crew[i][2]
                    moved.sort()
                    bits = done | 1 << session
                    yield Label(
                        bits, session, days, paid + cost, end, load + weight, tuple(moved), label
                    )

    def _list_ways(
        self, places: tuple[int, ...], twins: tuple[bool, ...], session: int
    ) -> list[tuple[int, list[tuple[int, int, int]]]]:
        """Each choice of receivers for a session: its cost, and who goes where in what time."""
        if self._budget.over:
            raise TooLargeError
        stations, ways = self._problem.stations[session, : self._rules[session][0]].tolist(), []
        for chosen in permutations(range(len(places)), len(stations)):
            # Of receivers that are alike in place and time, the earlier is taken first.
            if all(i - 1 in chosen[:n] for n, i in enumerate(chosen) if twins[i]):
                moves = [
                    (i, to, self._needs[places[i]][to])
                    for i, to in zip(chosen, stations, strict=True)
                ]
                ways.append(
                    (self._combine([self._legs[places[i]][to] for i, to, _ in moves]), moves)
                )
        if self._problem.has_idle:
            return ways
        # All set out together, so only a quicker way is worth a higher cost.
        ways.sort(key=lambda way: way[0])
        longest = [max(need for _, _, need in moves) for _, moves in ways]
        quickest = np.minimum.accumulate(ints(longest)).tolist()
        return [way for n, way in enumerate(ways) if n == 0 or longest[n] < quickest[n - 1]]

    def _end_of_day(self, label: Label) -> Label | None:
        """The label with every receiver where it spends the night; None if one would be late."""
        home = self._problem.home
        if any(
            since + self._drives[at][home] > self._timing.day_length for at, since, _ in label.crew
        ):
            return None
        cost = label.cost + self._combine([self._legs[at][home] for at, _, _ in label.crew])
        crew = tuple(sorted((at if home == NOWHERE else home, 0, who) for at, _, who in label.crew))
        return Label(label.done, self._problem.depot, label.days, cost, 0, 0, crew, label)

    def schedule(self, label: Label) -> Schedule:
        problem, rows = self._problem, []
        while label.parent is not None:
            if label.last != problem.depot:
                rows.append((label.last, self._lanes(label, label.parent), label.days - 1))
            label = label.parent
        order, lanes, days = map(ints, zip(*reversed(rows), strict=True))
        return Schedule(order, lanes, days if problem.has_days else None)

    def _lanes(self, label: Label, parent: Label) -> list[int]:
        """Who took each station: whoever is on it since the session's end, and moved if any did."""
        lanes, before = [NOWHERE] * len(label.crew), set(parent.crew)
        for station in self._problem.stations[label.last, : self._rules[label.last][0]].tolist():
            there = [r for r in label.crew if r[:2] == (station, label.clock)]
            lanes[min(there, key=lambda receiver: receiver in before)[2]] = station
        return lanes
