"""The design checker: checks sessions against a standard. It shares no code with the solvers.

Permanent stations have known positions, so the rules on connection and loops take them all as one
station, which cannot be lost. The rules that count occupations and baselines apply only to marks.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

import networkx as nx

from hybridsched.survey.assessment import Finding
from hybridsched.survey.session import Session
from hybridsched.survey.standard import Baseline, Standard, share_of, undirected

_REFERENCE = ""  # The node that stands for every permanent station. No station has this name.


def check_design(
    stations: Sequence[str],
    sessions: Sequence[Session],
    km: Mapping[Baseline, float],
    standard: Standard,
    permanent: Collection[str] = (),
) -> list[Finding]:
    """A finding for each rule. Sessions must have baselines, whose lengths are in `km`."""
    observations = Counter(undirected(pair) for s in sessions for pair in s.baselines)
    graph: nx.Graph[str] = nx.Graph()
    node = {station: _REFERENCE if station in permanent else station for station in stations}
    links = Counter(undirected((node[a], node[b])) for a, b in observations.elements())
    del links[_REFERENCE, _REFERENCE]
    graph.add_nodes_from(node.values())
    graph.add_edges_from(links)
    return [
        *_check_counts([s for s in stations if s not in permanent], sessions, standard),
        *_check_connectivity(graph, standard),
        *_check_loops(graph, links, standard),
        *_check_baselines(observations, km, standard),
        *_check_session_lengths(sessions, standard),
    ]


def station_counts(sessions: Sequence[Session]) -> tuple[Counter[str], Counter[str]]:
    """The number of occupations of each station, and the number of baselines that end at it."""
    occupations = Counter(station for session in sessions for station in session.stations)
    return occupations, Counter(end for s in sessions for pair in s.baselines for end in pair)


def _check_counts(
    stations: Sequence[str], sessions: Sequence[Session], standard: Standard
) -> Iterator[Finding]:
    def check_least(rule: str, counts: Counter[str], least: int) -> Finding:
        short = tuple(station for station in stations if counts[station] < least)
        fewest = min((counts[station] for station in stations), default=least)
        return Finding(rule, f"{least} or more", f"{fewest} or more", not short, short)

    occupations, baselines = station_counts(sessions)
    yield check_least("Occupations of each station", occupations, standard.occupations)
    if percent := standard.three_times_percent:
        thrice = sum(occupations[station] >= 3 for station in stations)
        yield _check_share("Stations occupied three times", thrice, len(stations), percent)
    if standard.baselines_per_station > 1:
        yield check_least("Baselines at each station", baselines, standard.baselines_per_station)


def _check_share(rule: str, count: int, total: int, percent: float) -> Finding:
    least = share_of(total, percent)
    achieved = f"{count:,} ({math.floor(1000 * count / max(total, 1)) / 10:g} %)"
    return Finding(rule, f"{least:,} ({percent:g} %)", achieved, count >= least)


def _check_connectivity(graph: "nx.Graph[str]", standard: Standard) -> Iterator[Finding]:
    components = list(nx.connected_components(graph))
    largest = max(components, key=lambda part: (_REFERENCE in part and len(part) > 1, len(part)))
    outside = tuple(station for station in graph if station and station not in largest)
    yield Finding("Connected parts", "1", f"{len(components):,}", len(components) == 1, outside)
    if standard.survives_station_loss:
        cut_vertices = set(nx.articulation_points(graph)) - {_REFERENCE}
        short = tuple(station for station in graph if station in cut_vertices)
        yield Finding("Stations whose loss splits it", "0", f"{len(short):,}", not short, short)


def _check_loops(
    graph: "nx.Graph[str]", observations: Counter[Baseline], standard: Standard
) -> Iterator[Finding]:
    if not (most := standard.longest_loop):
        return
    neighbours = {station: set(others) for station, others in graph.adjacency()}
    # A baseline that is observed twice is a loop of two.
    sizes = {
        p: 2 if n > 1 else _shortest_loop(neighbours, *p, most) for p, n in observations.items()
    }
    long, longest = [pair for pair in sizes if sizes[pair] > most], max(sizes.values(), default=0)
    achieved = f"{len(long):,} on no such loop" if long else f"{longest} or fewer"
    short = _stations_of(long)
    yield Finding("Loop through each baseline", f"{most} or fewer", achieved, not long, short)


def _shortest_loop(neighbours: Mapping[str, set[str]], a: str, b: str, most: int) -> float:
    """The fewest baselines in a loop through a–b, or infinity if that is more than `most`.

    This is a bidirectional breadth-first search. The side of `a` starts one step ahead, so that
    the sides cannot meet along a–b itself.
    """
    frontiers = [neighbours[a] - {b}, {b}]
    seen = [frontiers[0] | {a}, {b}]
    for size in range(3, most + 1):
        side = 1 if size == 3 or len(frontiers[1]) <= len(frontiers[0]) else 0
        reached = set().union(*(neighbours[station] for station in frontiers[side])) - {a, b}
        frontiers[side] = reached - seen[side]
        if frontiers[side] & seen[1 - side]:
            return size
        seen[side] |= reached
    return math.inf


def _check_baselines(
    observations: Counter[Baseline], km: Mapping[Baseline, float], standard: Standard
) -> Iterator[Finding]:
    if percent := standard.repeated_percent:
        repeated = sum(count > 1 for count in observations.values())
        yield _check_share("Baselines observed twice", repeated, len(observations), percent)
    if most := standard.longest_km:
        short = _stations_of([pair for pair in observations if km[pair] > most])
        longest = max(km.values(), default=0)
        yield Finding("Longest baseline", f"{most:g} km", f"{longest:g} km", not short, short)
    if wanted := len(standard.require):
        missing = [pair for pair in standard.require if pair not in observations]
        found = str(wanted - len(missing))
        yield Finding("Required baselines", str(wanted), found, not missing, _stations_of(missing))
    if standard.forbid:
        used = [pair for pair in standard.forbid if pair in observations]
        yield Finding("Forbidden baselines", "0", str(len(used)), not used, _stations_of(used))


def _check_session_lengths(sessions: Sequence[Session], standard: Standard) -> Iterator[Finding]:
    if not (least := standard.session_minutes):
        return
    rule, required = "Shortest session", f"{least:g} minutes"
    lengths = [s.minutes for s in sessions if s.minutes is not None]
    short = [s.stations for s in sessions if s.minutes is not None and s.minutes < least]
    if short or len(lengths) == len(sessions):
        yield Finding(rule, required, f"{min(lengths):g} minutes", not short, _stations_of(short))
    else:
        yield Finding(rule, required, "not given", None)


def _stations_of(groups: Sequence[Sequence[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(station for group in groups for station in group if station))
