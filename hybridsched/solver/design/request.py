"""Converts named stations and sessions to a DesignProblem and back, and refuses impossible ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import networkx as nx

from hybridsched.core.design_problem import DesignProblem, SessionTree, pair_of
from hybridsched.survey import errors
from hybridsched.survey.errors import MAX_REASONS, NoPlanError, quoted, quoted_list
from hybridsched.survey.network import straight_lines
from hybridsched.survey.session import Session
from hybridsched.survey.standard import Baseline, Standard, quoted_baseline, undirected
from hybridsched.survey.station import LocalStation, Station
from hybridsched.survey.travel import Travel

StationList = Sequence[Station | LocalStation]


def with_control(stations: StationList, control: Sequence[str]) -> StationList:
    named = [control] if isinstance(control, str) else control
    _require_listed(named, stations, "the control station", "")
    return [replace(s, control=True) if s.name in named else s for s in stations]


def _require_listed(names: Sequence[str], stations: StationList, role: str, place: str) -> None:
    known = {station.name for station in stations}
    for name in names:
        if name not in known:
            cause = f"{role} {quoted(name)} is not in the station list."
            raise errors.error_at(place, cause + errors.suggestion(str(name), known))


def distances_for(stations: StationList, sessions: Sequence[Session], standard: Standard) -> Travel:
    """Straight lines between the stations, but for skipped ones that nothing else needs."""
    ends = [end for pair in (*standard.require, *standard.forbid) for end in pair]
    _require_listed([*ends, *standard.skip, *standard.lost], stations, "station", standard._place)
    occupied = {station for session in sessions for station in session.stations}
    if unlisted := occupied - {station.name for station in stations}:
        session = next(s for s in sessions if not unlisted.isdisjoint(s.stations))
        _require_listed(session.stations, stations, "station", session._place())
    unused = {*standard.skip, *standard.lost} - occupied
    unused -= {end for pair in standard.require for end in pair}
    return straight_lines([s for s in stations if s.name not in unused], "the station list")


def new_problem(
    distances: Travel, standard: Standard, receivers: int, kept: Sequence[Session]
) -> tuple[DesignProblem, list[Session]]:
    """The problem, and the kept sessions in its order: those that came with baselines first."""
    if len(names := distances.stations) < 2:
        there = f"there is only {quoted_list(names)}" if names else "there are none"
        raise NoPlanError("infeasible", [f"too few stations: a baseline needs two, and {there}."])
    forbid = [pair for pair in standard.forbid if all(end in distances._index for end in pair)]
    standard = replace(standard, forbid=forbid)
    empty = DesignProblem(distances, standard, receivers)
    fixed, unfixed = [s for s in kept if s.baselines], [s for s in kept if not s.baselines]
    trees = [_tree_of(s, empty) for s in fixed], [_tree_of(s, empty) for s in unfixed]
    return DesignProblem(distances, standard, receivers, *trees), fixed + unfixed


def _tree_of(session: Session, problem: DesignProblem) -> SessionTree:
    """With its own baselines, or else a minimum spanning tree that prefers allowed pairs."""
    stations = tuple(problem.distances._index[station] for station in session.stations)
    pairs = problem.pairs(session.baselines)
    if not pairs and len(stations) > 1:
        pairs = [pair_of(a, b) for a, b in combinations(stations, 2)]
        weights = problem.km(pairs) + 1e7 * ~problem.allows(pairs)
        graph = nx.Graph([(*p, {"weight": w}) for p, w in zip(pairs, weights, strict=True)])
        pairs = [pair_of(a, b) for a, b in nx.minimum_spanning_edges(graph, data=False)]
    return SessionTree(stations, tuple(pairs))


def named_baselines(tree: SessionTree, problem: DesignProblem) -> list[Baseline]:
    return [(a, b) for a, b in map(problem.names, sorted(tree.baselines))]


def with_baselines(
    kept: Sequence[Session], trees: Sequence[SessionTree], problem: DesignProblem
) -> dict[str, Session]:
    """The kept sessions by name. Each that has no baselines takes those of its tree."""
    return {
        s.name: s if s.baselines else replace(s, baselines=named_baselines(tree, problem))
        for s, tree in zip(kept, trees[: len(kept)], strict=True)
    }


def require_feasible(problem: DesignProblem, kept: Sequence[Session]) -> None:
    """Raises NoPlanError unless a design exists. More sessions can meet any rule not tried here."""
    refuse(list(conflicts(problem, kept)))
    problem.sparse_graph  # noqa: B018 (It raises if the stations cannot be connected.)


def refuse(reasons: list[str]) -> None:
    """Raises NoPlanError if there are any reasons."""
    if (more := len(reasons) - MAX_REASONS) > 0:
        reasons[MAX_REASONS:] = [f"There are {more:,} more such problems."]
    if reasons:
        raise NoPlanError("infeasible", reasons)


def conflicts(problem: DesignProblem, kept: Sequence[Session]) -> Iterator[str]:
    standard = problem.standard
    needed = [(pair, "is required") for pair in problem.required]
    for session, tree in zip(kept, problem.kept, strict=True):
        needed += [
            (pair, f"is needed by the kept {session._display_name}") for pair in tree.baselines
        ]
        if session.minutes is not None and session.minutes < standard.session_minutes:
            lasts = f"the kept {session._display_name} lasts {session.minutes:g} minutes"
            yield f"{lasts}, and the standard asks for {standard.session_minutes:g}."
    allowed = problem.allows([pair for pair, _ in needed])
    for (pair, why), is_allowed in zip(needed, allowed, strict=True):
        if not is_allowed:
            baseline, km = undirected(problem.names(pair)), problem.km([pair])[0]
            too_long = f"{km:,g} km long, past the longest of {standard.longest_km:g} km"
            but = "forbidden" if baseline in standard.forbid else too_long
            yield f"baseline {quoted_baseline(baseline)} {why}, but is {but}."
