"""From named stations and sessions to a brief in numbers and back, refusing what cannot be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import networkx as nx

from hybridsched.core.design_problem import DesignProblem, Tree, ordered
from hybridsched.survey.errors import NoPlanError, error_at, quoted, quoted_list, suggestion
from hybridsched.survey.network import LocalStation, Session, Station, straight_lines
from hybridsched.survey.standard import Baseline, Standard, title, undirected
from hybridsched.survey.travel import Travel

Marks = Sequence[Station | LocalStation]


def with_control(stations: Marks, control: Sequence[str]) -> Marks:
    named = [control] if isinstance(control, str) else control
    _require_listed(named, stations, "the control station", "")
    return [replace(s, control=True) if s.name in named else s for s in stations]


def _require_listed(names: Sequence[str], stations: Marks, role: str, place: str) -> None:
    known = {station.name for station in stations}
    for name in (name for name in names if name not in known):
        cause = f"{role} {quoted(name)} is not in the station list."
        raise error_at(place, cause + suggestion(str(name), known))


def taking_part(stations: Marks, sessions: Sequence[Session], standard: Standard) -> Travel:
    """The lines between all the stations but those that are skipped and never occupied."""
    ends = [end for pair in (*standard.require, *standard.forbid) for end in pair]
    _require_listed([*ends, *standard.skip], stations, "station", standard._place)
    occupied = {station for session in sessions for station in session.stations}
    if unlisted := occupied - {station.name for station in stations}:
        session = next(s for s in sessions if not unlisted.isdisjoint(s.stations))
        _require_listed(session.stations, stations, "station", session._place())
    idle = set(standard.skip) - occupied - {end for pair in standard.require for end in pair}
    return straight_lines([s for s in stations if s.name not in idle], "the station list")


def brief_for(
    lines: Travel, standard: Standard, receivers: int, kept: Sequence[Session]
) -> tuple[DesignProblem, list[Session]]:
    """The brief, and the kept sessions in its order: those that came with baselines first."""
    possible = [pair for pair in standard.forbid if all(end in lines._index for end in pair)]
    standard = replace(standard, forbid=possible)
    ground = DesignProblem(lines, standard, receivers)
    fixed, loose = [s for s in kept if s.baselines], [s for s in kept if not s.baselines]
    trees = ([_tree(ground, session) for session in own] for own in (fixed, loose))
    return DesignProblem(lines, standard, receivers, *trees), fixed + loose


def _tree(brief: DesignProblem, session: Session) -> Tree:
    """Its own baselines, or else the shortest, allowed ones before others."""
    number = brief.lines._index
    stations = tuple(number[station] for station in session.stations)
    pairs = [ordered(number[a], number[b]) for a, b in session.baselines]
    if not pairs and len(stations) > 1:
        pairs = [ordered(*pair) for pair in combinations(stations, 2)]
        weights = brief.km(pairs) + 1e7 * ~brief.allows(pairs)
        graph = nx.Graph([(*p, {"weight": w}) for p, w in zip(pairs, weights, strict=True)])
        pairs = [ordered(a, b) for a, b in nx.minimum_spanning_edges(graph, data=False)]
    return Tree(stations, tuple(pairs))


def baselines_of(tree: Tree, brief: DesignProblem) -> list[Baseline]:
    return [(a, b) for a, b in map(brief.names, sorted(tree.pairs))]


def with_baselines(session: Session, tree: Tree, brief: DesignProblem) -> Session:
    return session if session.baselines else replace(session, baselines=baselines_of(tree, brief))


def require_two(lines: Travel) -> None:
    if len(lines.stations) < 2:
        there = (
            f"there is only {quoted_list(lines.stations)}" if lines.stations else "there are none"
        )
        raise NoPlanError("infeasible", [f"too few stations: a baseline needs two, and {there}."])


def refuse_the_impossible(brief: DesignProblem, kept: Sequence[Session]) -> None:
    """Whatever passes has a design, since more sessions can mend every other fault."""
    if reasons := list(_obstacles(brief, kept)):
        raise NoPlanError("infeasible", reasons[:20])
    brief.backbone  # noqa: B018 (It refuses stations that nothing can tie in.)


def _obstacles(brief: DesignProblem, kept: Sequence[Session]) -> Iterator[str]:
    standard = brief.standard
    wanted = [(pair, "is required") for pair in brief.required]
    for session, tree in zip(kept, brief.kept, strict=True):
        wanted += [(pair, f"is needed by the kept {session._title}") for pair in tree.pairs]
        if session.minutes is not None and session.minutes < standard.session_minutes:
            lasts = f"the kept {session._title} lasts {session.minutes:g} minutes"
            yield f"{lasts}, and the standard asks for {standard.session_minutes:g}."
    allowed = brief.allows([pair for pair, _ in wanted])
    for pair, why in (own for own, is_ok in zip(wanted, allowed, strict=True) if not is_ok):
        baseline = undirected(brief.names(pair))
        long = f"{brief.km([pair])[0]:,g} km long, past the longest of {standard.longest_km:g} km"
        but = "forbidden" if baseline in standard.forbid else long
        yield f"baseline {title(baseline)} {why}, but is {but}."
