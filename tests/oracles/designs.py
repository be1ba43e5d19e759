"""A design's rules, checked the slow and plain way. This imports nothing from hybridsched."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

Pair = frozenset[str]
Sessions = Sequence[tuple[Sequence[str], Sequence[Sequence[str]]]]  # Stations, and baselines.


@dataclass(frozen=True)
class Demands:
    occupations: int = 2
    three_times_percent: int = 0
    baselines_per_station: int = 1
    survives_station_loss: bool = True
    longest_loop: int = 10
    repeated_percent: int = 0
    require: Sequence[Sequence[str]] = ()
    forbid: Sequence[Sequence[str]] = ()


def neighbours(pairs: Iterable[Pair]) -> dict[str, set[str]]:
    around = defaultdict(set)
    for a, b in pairs:
        around[a].add(b)
        around[b].add(a)
    return around


def reaches(
    around: dict[str, set[str]], starts: set[str], goals: set[str], barred: set[str], steps: int
) -> bool:
    """Whether so many steps lead from the starts to every goal, avoiding the barred stations."""
    seen, front = starts | barred, starts
    while front and steps and not goals <= seen:
        front = {there for here in front for there in around[here]} - seen
        seen, steps = seen | front, steps - 1
    return goals <= seen


def is_connected(stations: Sequence[str], pairs: Iterable[Pair]) -> bool:
    return reaches(neighbours(pairs), {stations[0]}, set(stations), set(), len(stations))


def broken(stations: Sequence[str], sessions: Sessions, demands: Demands) -> Iterator[str]:
    """The name of each rule that does not hold."""
    times = Counter(frozenset(pair) for _, pairs in sessions for pair in pairs)
    occupied = Counter(station for members, _ in sessions for station in members)
    ends = Counter(end for pair in times.elements() for end in pair)
    if any(len(p) != len(m) - 1 or not is_connected(m, map(frozenset, p)) for m, p in sessions):
        yield "trees"
    if any(occupied[station] < demands.occupations for station in stations):
        yield "occupations"
    if 100 * sum(n >= 3 for n in occupied.values()) < demands.three_times_percent * len(stations):
        yield "three times"
    if any(ends[station] < demands.baselines_per_station for station in stations):
        yield "baselines at a station"
    if 100 * sum(n >= 2 for n in times.values()) < demands.repeated_percent * len(times):
        yield "repeats"
    if any(frozenset(pair) not in times for pair in demands.require):
        yield "required"
    if any(frozenset(pair) in times for pair in demands.forbid):
        yield "forbidden"
    around, loop = neighbours(times), demands.longest_loop
    if not is_connected(stations, times):
        yield "connected"
    elif demands.survives_station_loss and not all(
        reaches(around, {min(around[lost])}, around[lost], {lost}, len(stations))
        for lost in stations
    ):
        yield "loss of a station"
    once = [tuple(pair) for pair in times if times[pair] == 1]
    if loop and not all(reaches(around, around[a] - {b}, {b}, {a}, loop - 2) for a, b in once):
        yield "loops"
