"""Holds sessions against a standard, rule by rule. It shares nothing with the search."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import networkx as nx

from hybridsched.survey.assessment import Finding
from hybridsched.survey.network import Session
from hybridsched.survey.standard import Baseline, Standard, share_of, undirected


def check_design(
    stations: Sequence[str],
    sessions: Sequence[Session],
    km: Mapping[Baseline, float],
    standard: Standard,
) -> list[Finding]:
    """Every session has its baselines, and `km` has the length of each undirected one."""
    times = Counter(undirected(pair) for session in sessions for pair in session.baselines)
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(stations)
    graph.add_edges_from(times)
    return [
        *_counts(stations, sessions, standard),
        *_cohesion(graph, standard),
        *_loops(graph, times, standard),
        *_baselines(times, km, standard),
        *_lengths(sessions, standard),
    ]


def station_counts(sessions: Sequence[Session]) -> tuple[Counter[str], Counter[str]]:
    """The occupations of each station, and the baselines at it."""
    occupations = Counter(station for session in sessions for station in session.stations)
    return occupations, Counter(end for s in sessions for pair in s.baselines for end in pair)


def _counts(
    stations: Sequence[str], sessions: Sequence[Session], standard: Standard
) -> Iterator[Finding]:
    def at_each(rule: str, counts: Counter[str], least: int) -> Finding:
        short = tuple(station for station in stations if counts[station] < least)
        fewest = min(counts[station] for station in stations)
        return Finding(rule, f"{least} or more", f"{fewest} or more", not short, short)

    occupations, ends = station_counts(sessions)
    yield at_each("Occupations of each station", occupations, standard.occupations)
    if percent := standard.three_times_percent:
        thrice = sum(occupations[station] >= 3 for station in stations)
        yield _share("Stations occupied three times", thrice, len(stations), percent)
    if standard.baselines_per_station > 1:
        yield at_each("Baselines at each station", ends, standard.baselines_per_station)


def _share(rule: str, count: int, total: int, percent: float) -> Finding:
    least = share_of(total, percent)
    achieved = f"{count:,} ({math.floor(1000 * count / max(total, 1)) / 10:g} %)"
    return Finding(rule, f"{least:,} ({percent:g} %)", achieved, count >= least)


def _cohesion(graph: "nx.Graph[str]", standard: Standard) -> Iterator[Finding]:
    parts = list(nx.connected_components(graph))
    main = max(parts, key=len)
    apart = tuple(station for station in graph if station not in main)
    yield Finding("Connected parts", "1", f"{len(parts):,}", not apart, apart)
    if standard.survives_station_loss:
        found = set(nx.articulation_points(graph))
        hinges = tuple(station for station in graph if station in found)
        yield Finding("Stations whose loss splits it", "0", f"{len(hinges):,}", not hinges, hinges)


def _loops(
    graph: "nx.Graph[str]", times: Counter[Baseline], standard: Standard
) -> Iterator[Finding]:
    if not (most := standard.longest_loop):
        return
    neighbours = {station: set(others) for station, others in graph.adjacency()}
    loops = {p: 2 if n > 1 else _loop(neighbours, *p, most) for p, n in times.items()}
    long, longest = [p for p in loops if loops[p] > most], max(loops.values(), default=0)
    achieved = f"{len(long):,} on no such loop" if long else f"{longest} or fewer"
    yield Finding("Loop through each baseline", f"{most} or fewer", achieved, not long, _at(long))


def _loop(neighbours: Mapping[str, set[str]], a: str, b: str, most: int) -> float:
    """The fewest baselines in a loop through this one, found by spreading from both its ends."""
    fronts, seen = [neighbours[a] - {b}, {b}], [neighbours[a] - {b} | {a}, {b}]
    for size in range(3, most + 1):
        side = int(len(fronts[1]) <= len(fronts[0]) or size == 3)
        reached = set().union(*(neighbours[station] for station in fronts[side])) - {a, b}
        fronts[side] = reached - seen[side]
        if fronts[side] & seen[1 - side]:
            return size
        seen[side] |= reached
    return math.inf


def _baselines(
    times: Counter[Baseline], km: Mapping[Baseline, float], standard: Standard
) -> Iterator[Finding]:
    if percent := standard.repeated_percent:
        repeated = sum(count > 1 for count in times.values())
        yield _share("Baselines observed twice", repeated, len(times), percent)
    if most := standard.longest_km:
        long, longest = [p for p in times if km[p] > most], max(km.values(), default=0)
        yield Finding("Longest baseline", f"{most:g} km", f"{longest:g} km", not long, _at(long))
    if wanted := len(standard.require):
        missing = [pair for pair in standard.require if pair not in times]
        achieved = str(wanted - len(missing))
        yield Finding("Required baselines", str(wanted), achieved, not missing, _at(missing))
    if standard.forbid:
        used = [pair for pair in standard.forbid if pair in times]
        yield Finding("Forbidden baselines", "0", str(len(used)), not used, _at(used))


def _lengths(sessions: Sequence[Session], standard: Standard) -> Iterator[Finding]:
    if not (least := standard.session_minutes):
        return
    lengths = [(s.minutes, s.stations) for s in sessions if s.minutes is not None]
    short = _at([stations for minutes, stations in lengths if minutes < least])
    met = False if short else True if len(lengths) == len(sessions) else None
    achieved = "not given" if met is None else f"{min(lengths)[0]:g} minutes"
    yield Finding("Shortest session", f"{least:g} minutes", achieved, met, short)


def _at(groups: Sequence[Sequence[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(station for group in groups for station in group))


audit = check_design  # ALIAS
tallies = station_counts  # ALIAS
