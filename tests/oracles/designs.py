"""A design's rules, checked by brute force. This imports nothing from hybridsched."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

Pair = frozenset[str]
Sessions = Sequence[tuple[Sequence[str], Sequence[Sequence[str]]]]  # Stations, and baselines.


@dataclass(frozen=True)
class Requirements:
    occupations: int = 2
    three_times_percent: int = 0
    baselines_per_station: int = 1
    survives_station_loss: bool = True
    longest_loop: int = 10
    repeated_percent: int = 0
    require: Sequence[Sequence[str]] = ()
    forbid: Sequence[Sequence[str]] = ()


def adjacency(pairs: Iterable[Pair]) -> dict[str, set[str]]:
    adjacent = defaultdict(set)
    for a, b in pairs:
        adjacent[a].add(b)
        adjacent[b].add(a)
    return adjacent


def reaches(
    adjacent: dict[str, set[str]], starts: set[str], goals: set[str], barred: set[str], steps: int
) -> bool:
    """Whether so many steps lead from the starts to every goal, avoiding the barred stations."""
    seen, frontier = starts | barred, starts
    while frontier and steps and not goals <= seen:
        frontier = {there for here in frontier for there in adjacent[here]} - seen
        seen, steps = seen | frontier, steps - 1
    return goals <= seen


def is_connected(stations: Sequence[str], pairs: Iterable[Pair]) -> bool:
    return reaches(adjacency(pairs), {stations[0]}, set(stations), set(), len(stations))


def broken_rules(
    stations: Sequence[str], sessions: Sessions, requirements: Requirements
) -> Iterator[str]:
    """The name of each rule that does not hold."""
    times = Counter(frozenset(pair) for _, pairs in sessions for pair in pairs)
    occupied = Counter(station for members, _ in sessions for station in members)
    ends = Counter(end for pair in times.elements() for end in pair)
    if any(len(p) != len(m) - 1 or not is_connected(m, map(frozenset, p)) for m, p in sessions):
        yield "trees"
    if any(occupied[station] < requirements.occupations for station in stations):
        yield "occupations"
    if 100 * sum(n >= 3 for n in occupied.values()) < requirements.three_times_percent * len(
        stations
    ):
        yield "three times"
    if any(ends[station] < requirements.baselines_per_station for station in stations):
        yield "baselines at a station"
    if 100 * sum(n >= 2 for n in times.values()) < requirements.repeated_percent * len(times):
        yield "repeats"
    if any(frozenset(pair) not in times for pair in requirements.require):
        yield "required"
    if any(frozenset(pair) in times for pair in requirements.forbid):
        yield "forbidden"
    adjacent, loop = adjacency(times), requirements.longest_loop
    if not is_connected(stations, times):
        yield "connected"
    elif requirements.survives_station_loss and not all(
        reaches(adjacent, {min(adjacent[lost])}, adjacent[lost], {lost}, len(stations))
        for lost in stations
    ):
        yield "loss of a station"
    once = [tuple(pair) for pair in times if times[pair] == 1]
    if loop and not all(reaches(adjacent, adjacent[a] - {b}, {b}, {a}, loop - 2) for a, b in once):
        yield "loops"
