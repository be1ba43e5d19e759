"""A design problem in station numbers: the coordinates, the standard and the sessions to keep."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, cast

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


class SessionTree(NamedTuple):
    """A session's stations, and its independent baselines, which are a spanning tree of them."""

    stations: tuple[int, ...]
    baselines: tuple[Pair, ...]


def pair_of(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)


def baselines_in(trees: Iterable[SessionTree]) -> list[Pair]:
    return [pair for tree in trees for pair in tree.baselines]


class DesignProblem:
    """A design is a list of session trees: the `kept` ones, then new ones of `session_size`.

    All kept sessions keep their stations. The first `fixed_count` of them, given as `fixed`, keep
    their baselines too; the search chooses those of the `unfixed`. New sessions are always full,
    which loses nothing: a spare receiver can always repeat a baseline.
    """

    def __init__(
        self,
        distances: Travel,
        standard: Standard,
        receivers: int,
        fixed: Sequence[SessionTree] = (),
        unfixed: Sequence[SessionTree] = (),
    ) -> None:
        self.distances, self.standard = distances, standard
        self.station_count = len(distances.stations)
        self.session_size = min(receivers, self.station_count)
        self.fixed_count, self.kept = len(fixed), [*fixed, *unfixed]
        occupied = ints([station for tree in self.kept for station in tree.stations])
        self.kept_occupations = np.bincount(occupied, minlength=self.station_count)
        self.min_occupied_thrice = share_of(self.station_count, standard.three_times_percent)
        self.required, self.forbidden = self.pairs(standard.require), self.pairs(standard.forbid)
        embedding = distances._embedding()
        assert embedding is not None
        # (stations, 3): Cartesian coordinates in metres, from the centroid.
        self.points: Floats = np.ascontiguousarray(embedding.points - embedding.points.mean(axis=0))

    def pairs(self, baselines: Iterable[Baseline]) -> list[Pair]:
        return [pair_of(self.distances._index[a], self.distances._index[b]) for a, b in baselines]

    def names(self, stations: Iterable[int]) -> list[str]:
        return [self.distances.stations[station] for station in stations]

    def km(self, pairs: Sequence[Pair] | Ints) -> Floats:
        return self.distances._between(*ints(pairs).reshape(-1, 2).T)

    def allows(self, pairs: Sequence[Pair] | Ints) -> Flags:
        """For each pair, whether it is neither forbidden nor too long to be a baseline."""
        ends, to_index = np.sort(ints(pairs).reshape(-1, 2)), [self.station_count, 1]
        allowed = ~np.isin(ends @ to_index, ints(self.forbidden).reshape(-1, 2) @ to_index)
        longest = self.standard.longest_km
        return allowed & (self.km(ends) <= longest) if longest else allowed

    @property
    def longest_chord(self) -> float:
        """Two `points` within this many metres are sure to make a short enough baseline."""
        if not self.standard.longest_km:
            return math.inf
        metres = math.floor(1000 * self.standard.longest_km + 1e-6) + 0.499  # Lengths are rounded.
        if not np.ptp(self.points[:, 2]):  # The stations are on a plane.
            return metres
        return 2 * _SMALLEST_EARTH_RADIUS * math.sin(metres / (2 * _SMALLEST_EARTH_RADIUS))

    @cached_property
    def neighbours(self) -> Ints:
        """(stations, at most 14): each station's nearest others, nearest first."""
        count = min(_NEIGHBOURS + 1, self.station_count)
        found = ints(KDTree(self.points).query(self.points, count)[1]).reshape(-1, count)
        # Among coincident stations, the station itself need not come first.
        itself_last = np.argsort(
            found == np.arange(self.station_count)[:, None], axis=1, kind="stable"
        )
        return ints(np.take_along_axis(found, itself_last[:, :-1], axis=1))

    @cached_property
    def spacing(self) -> Floats:
        """(stations): the typical metres between stations there, by which lengths are scaled."""
        metres = np.linalg.norm(self.points[self.neighbours[:, :4]] - self.points[:, None], axis=2)
        own = metres.mean(axis=1)
        return np.asarray(np.maximum((own + own[self.neighbours].mean(axis=1)) / 2, 1.0))

    @cached_property
    def sparse_graph(self) -> "nx.Graph[int]":
        """Allowed pairs of nearest neighbours, and others that connect them as the standard asks.

        Raises NoPlanError if no allowed pairs can.
        """
        near = self.neighbours[:, :6]
        pairs = np.column_stack([np.arange(self.station_count).repeat(near.shape[1]), near.ravel()])
        graph = self.graph(pairs[self.allows(pairs)].tolist())
        while parts := self.cut_off_parts(graph):
            reasons = list[str]()
            for part, cut in parts:
                if self.allows([pair := self._shortest_pair_out(part, cut)])[0]:
                    graph.add_edge(*pair)
                elif len(reasons) < MAX_REASONS:
                    reasons.append(self._explain_cut_off(sorted(part), cut, pair))
                else:  # Counting the rest would take a search of all stations for each.
                    raise NoPlanError("infeasible", [*reasons, "More stations have such problems."])
            if reasons:
                raise NoPlanError("infeasible", reasons)
        return graph

    def graph(self, pairs: Iterable[Sequence[int]]) -> "nx.Graph[int]":
        graph: nx.Graph[int] = nx.empty_graph(self.station_count)
        graph.add_edges_from((a, b) for a, b in pairs)
        return graph

    def components(self, graph: "nx.Graph[int]") -> list[set[int]]:
        """The biconnected components if the standard asks for one, or else the connected ones."""
        if self.standard.survives_station_loss:
            return cast(list[set[int]], list(nx.biconnected_components(graph)))
        return list(nx.connected_components(graph))

    def cut_off_parts(self, graph: "nx.Graph[int]") -> list[tuple[set[int], set[int]]]:
        """Parts that are not connected as the standard asks, smallest first, without the largest.

        Each comes with its vertex cut, which is empty or is one articulation point.
        """
        parts = [(part, set[int]()) for part in nx.connected_components(graph)]
        if len(parts) == 1 and self.standard.survives_station_loss:
            points = set(nx.articulation_points(graph))
            blocks = self.components(graph) if points else ()
            parts = [(b - points, b & points) for b in blocks if len(b & points) == 1]
        return sorted(parts, key=lambda part: len(part[0]))[:-1]

    def _shortest_pair_out(self, part: set[int], cut: set[int]) -> Pair:
        """The shortest pair from a part to a station beyond its cut, an allowed one if possible."""
        inside, is_outside = ints(sorted(part)), np.ones(self.station_count, dtype=np.bool_)
        is_outside[[*part, *cut]] = False
        outside = np.flatnonzero(is_outside)
        forbidden = np.bincount(ints(self.forbidden).ravel(), minlength=self.station_count)
        count = min(int(forbidden[inside].max()) + 2, len(outside))
        kd_tree = KDTree(self.points[outside], balanced_tree=False, compact_nodes=False)
        nearest = kd_tree.query(self.points[inside], count)[1]
        pairs = np.column_stack([inside.repeat(count), outside[np.ravel(nearest)]])
        a, b = pairs[np.lexsort([self.km(pairs), ~self.allows(pairs)])[0]].tolist()
        return a, b

    def _explain_cut_off(self, part: list[int], cut: set[int], nearest: Pair) -> str:
        longest, (a, b) = self.standard.longest_km, map(quoted, self.names(nearest))
        names = quoted_list(self.names(part))
        who = f"station {names} has" if len(part) == 1 else f"stations {names} have"
        within = f" within the longest baseline of {longest:g} km" if longest else ""
        allowed = " that is not forbidden" if self.forbidden else ""
        but = "".join(f" but {quoted(n)}, whose loss splits the network" for n in self.names(cut))
        next_best = f"The nearest other is {b}, {self.km([nearest])[0]:,g} km from {a}."
        return f"{who} no neighbour{within}{allowed}{but}. {next_best}"
