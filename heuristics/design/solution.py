"""A design under search: built from session trees, read back as such, and asked what it breaks."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hybridsched.core.arrays import Flags, Floats, Ints, ints, zeros
from hybridsched.core.design_problem import DesignProblem, Pair, SessionTree, baselines_in, pair_of
from hybridsched.core.jit import kernel
from hybridsched.heuristics.design import graph as g
from hybridsched.heuristics.design import interchange, objective, paths
from hybridsched.heuristics.design.constraints import Loops, new_loops
from hybridsched.heuristics.design.graph import NONE, Constants, Graph
from hybridsched.survey.standard import share_of

_MAX_VISITS = 2000  # For the search that shows an artificial edge to be needless.


class Solution:
    """Artificial edges keep the network connected. Every other violation is penalised."""

    def __init__(self, problem: DesignProblem, trees: Sequence[SessionTree]) -> None:
        self.problem, self.constants, stations = problem, _constants(problem), problem.station_count
        first_slot, station, pairs = _slots(trees)
        kinds = [g.OBSERVED] * len(pairs)
        for kind, marked in (
            (g.ARTIFICIAL, _artificial_edges(problem, baselines_in(trees) + problem.required)),
            (g.REQUIRED, problem.required),
            (g.FORBIDDEN, problem.forbidden),
        ):
            pairs += marked
            kinds += [kind] * len(marked)
        self.graph = Graph(
            first_slot=first_slot,
            station=station,
            session=np.arange(len(trees)).repeat(np.diff(first_slot)),
            kind=ints(kinds),
            target=np.full(2 * len(pairs), NONE),
            next_arc=zeros(2 * len(pairs)),
            first_arc=np.full(stations, NONE),
            occupations=zeros(stations),
            degree=zeros(stations),
            resultant=np.zeros((stations, 3)),
            penalty=np.ones(stations + 1),
            counts=zeros(3),
        )
        self.sessions, self.loops = len(trees), new_loops(stations, len(pairs))
        self._move = interchange.new_move(stations)
        self._state = self.constants, self.graph, self.loops, paths.new_bfs(stations)
        _load(*self._state, ints(pairs).reshape(-1, 2))

    def under(self, problem: DesignProblem) -> "Solution":
        """A copy, for a problem that has the same stations and kept sessions."""
        return Solution(problem, self.trees())

    def trees(self) -> list[SessionTree]:
        stations = self.graph.station.tolist()
        pairs = [pair_of(a, b) for a, b in self.graph.target.reshape(-1, 2).tolist()]
        return [
            SessionTree(tuple(stations[start:end]), tuple(pairs[start + 1 : end]))
            for start, end in pairwise(self.graph.first_slot.tolist())
        ]

    def anneal(self, focus: Ints, temperature: float, rng: Ints, moves: int) -> float:
        return interchange.anneal(*self._state, self._move, focus, float(temperature), rng, moves)

    def focus_around(self, stations: Flags) -> Ints:
        """These stations, weighted by repetition, with their nearest and adjacent stations."""
        pairs = self.graph.target.reshape(-1, 2)
        adjacent = pairs[(pairs[:, 0] != NONE) & stations[pairs].any(axis=1)].ravel()
        nearest = self.problem.neighbours[stations].ravel()
        return np.concatenate([np.flatnonzero(stations).repeat(3), nearest, adjacent])

    def cost(self) -> float:
        """The objective without its penalties."""
        graph, own = self.graph, np.zeros(self.sessions)
        objective.session_costs(self.constants, graph.first_slot, graph.station, graph.target, own)
        imbalance = objective.IMBALANCE_WEIGHT * np.square(graph.resultant).sum()
        repeats = graph.degree.sum() // 2 - graph.counts[g.DISTINCT]
        return float(own.sum() + imbalance + objective.REPEAT_COST * repeats)

    def violated_pairs(self) -> Ints:
        """The pairs (count, 2) that lack a baseline or a loop. Drops needless artificial edges."""
        is_violated = np.zeros(len(self.graph.kind), dtype=np.bool_)
        _flag_violated(*self._state, is_violated)
        return self.graph.target.reshape(-1, 2)[is_violated]

    def missing_three_times(self) -> int:
        return int(max(0, self.problem.min_occupied_thrice - self.graph.counts[g.THREE_TIMES]))

    def missing_repeats(self) -> int:
        counts, percent = self.graph.counts, self.problem.standard.repeated_percent
        return int(max(0, share_of(counts[g.DISTINCT], percent) - counts[g.REPEATED]))

    def violations(self) -> Ints:
        """How many there are at each station and, last, in the whole network."""
        missing = np.maximum(self.constants.occupations - self.graph.occupations, 0)
        missing += np.maximum(self.constants.baselines_per_station - self.graph.degree, 0)
        missing += np.bincount(self.violated_pairs().ravel(), minlength=len(missing))
        return np.append(missing, self.missing_three_times() + self.missing_repeats())


def session_costs(problem: DesignProblem, trees: Sequence[SessionTree]) -> Floats:
    """The part of each session's cost that depends on no other session."""
    first_slot, station, pairs = _slots(trees)
    target, costs = ints(pairs).ravel(), np.zeros(len(trees))
    return objective.session_costs(_constants(problem), first_slot, station, target, costs)


def _constants(problem: DesignProblem) -> Constants:
    return Constants(
        points=problem.points,
        spacing=problem.spacing,
        neighbours=problem.neighbours,
        longest_chord=problem.longest_chord,
        occupations=problem.standard.occupations,
        min_occupied_thrice=problem.min_occupied_thrice,
        baselines_per_station=problem.standard.baselines_per_station,
        longest_loop=problem.standard.longest_loop,
        survives_station_loss=problem.standard.survives_station_loss,
        repeated_share=problem.standard.repeated_percent / 100,
        fixed_count=problem.fixed_count,
        kept_sessions=len(problem.kept),
    )


def _slots(trees: Sequence[SessionTree]) -> tuple[Ints, Ints, list[Pair]]:
    """Graph.first_slot, Graph.station, and the ends of each slot's edge."""
    first_slot = ints([0, *(len(tree.stations) for tree in trees)]).cumsum()
    stations = ints([station for tree in trees for station in tree.stations])
    return first_slot, stations, [p for tree in trees for p in ((NONE, NONE), *tree.baselines)]


def _artificial_edges(problem: DesignProblem, pairs: list[Pair]) -> list[Pair]:
    """Edges that connect these pairs as the standard asks, longest first. Most are needless."""
    graph = problem.graph(pairs)
    if not problem.cut_off_parts(graph):
        return []
    member_of = [set[int]() for _ in range(problem.station_count)]
    for number, component in enumerate(problem.components(graph)):
        for station in component:
            member_of[station].add(number)
    edges = [(a, b) for a, b in problem.sparse_graph.edges if not member_of[a] & member_of[b]]
    return [edges[index] for index in np.argsort(-problem.km(edges), kind="stable")]


@kernel
def _load(constants: Constants, graph: Graph, loops: Loops, bfs: paths.Bfs, pairs: Ints) -> None:
    """Fill an empty graph and its loops. `pairs` (edges, 2) has each edge's ends, or NONE."""
    for slot in range(len(graph.station)):
        objective.count_occupation(constants, graph, graph.station[slot], 1)
    for edge in range(len(pairs)):
        if pairs[edge, 0] != NONE:
            g.link(constants, graph, edge, pairs[edge, 0], pairs[edge, 1])
    for edge in range(len(graph.station)):
        if constants.longest_loop and pairs[edge, 0] != NONE:
            loops.signature[edge] = paths.loop_signature(graph, bfs, edge, constants.longest_loop)
            for end in range(2):
                loops.unlooped[pairs[edge, end]] += loops.signature[edge] == 0


@kernel
def _flag_violated(
    constants: Constants, graph: Graph, loops: Loops, bfs: paths.Bfs, is_violated: Flags
) -> None:
    """Fill `is_violated` (edges). An artificial edge is a violation if needed, or else unlinked."""
    biconnected = constants.survives_station_loss
    for edge in range(len(graph.kind)):
        a, b = g.ends(graph, edge)
        if a == NONE or graph.kind[edge] == g.FORBIDDEN:
            continue
        if graph.kind[edge] == g.OBSERVED:
            is_violated[edge] = constants.longest_loop > 0 and loops.signature[edge] == 0
        elif graph.kind[edge] == g.REQUIRED:
            is_violated[edge] = g.edges_between(graph, a, b)[0] == 0
        else:
            g.unlink(constants, graph, edge)
            if not paths.are_connected(graph, bfs, a, b, biconnected, _MAX_VISITS):
                is_violated[edge] = True
                g.link(constants, graph, edge, a, b)
