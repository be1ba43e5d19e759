"""A design problem in station numbers: the ground, the standard, and the sessions to keep."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from hybridsched.core.arrays import Flags, Floats, Ints, ints
from hybridsched.survey.errors import MAX_REASONS, NoPlanError, quoted, quoted_list
from hybridsched.survey.standard import Baseline, Standard, share_of
from hybridsched.survey.travel import Travel

Pair = tuple[int, int]
_NEIGHBOURS = 14
_SMALLEST_EARTH_RADIUS = 6_335_439


class Tree(NamedTuple):
    """A session's stations, and the independent baselines that span them."""

    stations: tuple[int, ...]
    pairs: tuple[Pair, ...]


def ordered(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


class DesignProblem:
    """A design is a list of trees: the `fixed`, the `loose`, and then new ones of `size` stations.

    Loose sessions keep their stations, but may change their baselines. New sessions are always
    full, which loses nothing: a spare receiver can repeat a baseline, and that breaks no rule.
    """

    def __init__(
        self,
        lines: Travel,
        standard: Standard,
        receivers: int,
        fixed: Sequence[Tree] = (),
        loose: Sequence[Tree] = (),
    ) -> None:
        self.lines, self.standard = lines, standard
        self.stations = len(lines.stations)
        self.size = min(receivers, self.stations)
        self.fixed, self.kept = len(fixed), [*fixed, *loose]
        self.thrice = share_of(self.stations, standard.three_times_percent)
        self.required = self._numbered(standard.require)
        self.forbidden = self._numbered(standard.forbid)
        embedding = lines._embedding()
        assert embedding is not None
        self.points: Floats = np.ascontiguousarray(embedding.points - embedding.points.mean(axis=0))

    def _numbered(self, baselines: Iterable[Baseline]) -> list[Pair]:
        return [ordered(self.lines._index[a], self.lines._index[b]) for a, b in baselines]

    def names(self, stations: Iterable[int]) -> list[str]:
        return [self.lines.stations[station] for station in stations]

    def km(self, pairs: Sequence[Pair] | Ints) -> Floats:
        return self.lines._between(*ints(pairs).reshape(-1, 2).T)

    def allows(self, pairs: Sequence[Pair] | Ints) -> Flags:
        ends, key = np.sort(ints(pairs).reshape(-1, 2)), [self.stations, 1]
        allowed = ~np.isin(ends @ key, ints(self.forbidden).reshape(-1, 2) @ key)
        longest = self.standard.longest_km
        return allowed & (self.km(ends) <= longest) if longest else allowed

    @property
    def longest_chord(self) -> float:
        """A chord of up to so many metres is sure to be a short enough baseline."""
        metres = math.floor(1000 * self.standard.longest_km + 1e-6) + 0.499
        if not self.standard.longest_km or not np.ptp(self.points[:, 2]):
            return metres if self.standard.longest_km else math.inf
        return 2 * _SMALLEST_EARTH_RADIUS * math.sin(metres / (2 * _SMALLEST_EARTH_RADIUS))

    @cached_property
    def near(self) -> Ints:
        """Each station's nearest others."""
        count = min(_NEIGHBOURS + 1, self.stations)
        found = ints(KDTree(self.points).query(self.points, count)[1]).reshape(-1, count)
        # Of stations on one spot, a station itself need not come first.
        itself_last = np.argsort(found == np.arange(self.stations)[:, None], axis=1, kind="stable")
        return ints(np.take_along_axis(found, itself_last[:, :-1], axis=1))

    @cached_property
    def spacing(self) -> Floats:
        """The metres between stations around each one: the yardstick of a short baseline there."""
        metres = np.linalg.norm(self.points[self.near[:, :4]] - self.points[:, None], axis=2)
        own = metres.mean(axis=1)
        return np.asarray(np.maximum((own + own[self.near].mean(axis=1)) / 2, 1.0))

    @cached_property
    def backbone(self) -> "nx.Graph[int]":
        """Short allowed pairs that hold together as a design must; or else NoPlanError."""
        near = self.near[:, :6]
        pairs = np.column_stack([np.arange(self.stations).repeat(near.shape[1]), near.ravel()])
        graph = self.graph(map(tuple, pairs[self.allows(pairs)].tolist()))
        while pieces := self.pieces(graph):
            reasons = list[str]()
            for piece, hinge in pieces:
                if self.allows([way := self._way_out(piece, hinge)])[0]:
                    graph.add_edge(*way)
                elif len(reasons) < MAX_REASONS:
                    reasons.append(self._cut_off(sorted(piece), hinge, way))
                else:
                    raise NoPlanError("infeasible", [*reasons, "So it is with more stations."])
            if reasons:
                raise NoPlanError("infeasible", reasons)
        return graph

    def graph(self, pairs: Iterable[Sequence[int]]) -> "nx.Graph[int]":
        graph: nx.Graph[int] = nx.empty_graph(self.stations)
        graph.add_edges_from((a, b) for a, b in pairs)
        return graph

    def pieces(self, graph: "nx.Graph[int]") -> list[tuple[set[int], set[int]]]:
        """Parts that are cut off, each with the station that it hangs by, if any. Small first."""
        parts: list[tuple[set[int], set[int]]]
        parts = [(part, set()) for part in nx.connected_components(graph)]
        if len(parts) == 1 and self.standard.survives_station_loss:
            hinges = set(nx.articulation_points(graph))
            blocks = self.blocks(graph) if hinges else ()
            parts = [(b - hinges, b & hinges) for b in blocks if len(b & hinges) == 1]
        return sorted(parts, key=lambda part: len(part[0]))[:-1]

    def blocks(self, graph: "nx.Graph[int]") -> list[set[int]]:
        """The largest parts that hold together as a design must."""
        twice = self.standard.survives_station_loss
        found: Any = (nx.biconnected_components if twice else nx.connected_components)(graph)
        return list(found)

    def _way_out(self, piece: set[int], hinge: set[int]) -> Pair:
        """The shortest allowed pair from a piece to the rest; without one, the shortest."""
        inside, outside = ints(sorted(piece)), np.ones(self.stations, dtype=np.bool_)
        outside[[*piece, *hinge]] = False
        others = np.flatnonzero(outside)
        bans = np.bincount(ints(self.forbidden).ravel(), minlength=self.stations)[inside].max()
        count = min(int(bans) + 2, len(others))
        search = KDTree(self.points[others], balanced_tree=False, compact_nodes=False)
        nearest = search.query(self.points[inside], count)[1]
        pairs = np.column_stack([inside.repeat(count), others[np.ravel(nearest)]])
        km, allowed = self.km(pairs), self.allows(pairs)
        a, b = pairs[np.lexsort([km, ~allowed])[0]].tolist()
        return a, b

    def _cut_off(self, piece: list[int], hinge: set[int], nearest: Pair) -> str:
        longest, (a, b) = self.standard.longest_km, map(quoted, self.names(nearest))
        within = f" within the longest baseline of {longest:g} km" if longest else ""
        allowed = " that is not forbidden" if self.forbidden else ""
        but = "".join(f" but {quoted(n)}, whose loss splits the network" for n in self.names(hinge))
        who = (
            f"station {a} has"
            if len(piece) == 1
            else f"stations {quoted_list(self.names(piece))} have"
        )
        next_best = f"The nearest other is {b}, {self.km([nearest])[0]:,g} km from {a}."
        return f"{who} no neighbour{within}{allowed}{but}. {next_best}"
