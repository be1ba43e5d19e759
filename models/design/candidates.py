"""The candidate sessions of the MIP: all of them, or a beam search's shortest at each station."""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations

from hybridsched.core.design_problem import DesignProblem, Pair, SessionTree, pair_of
from hybridsched.runtime.budget import Budget

_BEAM_WIDTH = 4000
_MAX_STATIONS_FOR_ALL_PAIRS = 60
_Lengths = dict[frozenset[Pair], float]  # The total km of each tree of baselines.


def candidate_sessions(problem: DesignProblem, budget: Budget) -> tuple[list[SessionTree], bool]:
    """Full sessions, grown by one baseline at a time, and whether these are all that there are."""
    count = problem.station_count
    is_complete = count <= _MAX_STATIONS_FOR_ALL_PAIRS
    pairs = list(combinations(range(count), 2) if is_complete else problem.sparse_graph.edges)
    measured = zip(pairs, problem.km(pairs).tolist(), problem.allows(pairs), strict=True)
    km = {pair_of(*pair): length for pair, length, is_allowed in measured if is_allowed}
    graph = problem.graph(km)
    beam = {frozenset([pair]): length for pair, length in km.items()}
    for _ in range(problem.session_size - 2):
        larger = {}
        for tree, length in beam.items():
            if budget.over:
                return [], False
            stations = _stations(tree)
            for pair in (pair_of(a, b) for a in stations for b in graph[a] if b not in stations):
                larger[tree | {pair}] = length + km[pair]
        beam = larger if len(larger) <= _BEAM_WIDTH else _shortest(larger, _BEAM_WIDTH // count + 1)
        is_complete &= len(beam) == len(larger)
    return [SessionTree(_stations(tree), tuple(sorted(tree))) for tree in beam], is_complete


def _stations(pairs: Iterable[Pair]) -> tuple[int, ...]:
    return tuple(sorted({end for pair in pairs for end in pair}))


def _shortest(trees: _Lengths, per_station: int) -> _Lengths:
    """Each station's shortest few trees, with at most three on the same set of stations."""
    chosen, by_station, by_set = {}, Counter[int](), Counter[tuple[int, ...]]()
    for tree in sorted(trees, key=trees.__getitem__):
        stations = _stations(tree)
        least_served = min(stations, key=by_station.__getitem__)
        if by_station[least_served] < per_station and by_set[stations] < 3:
            by_station[least_served] += 1
            by_set[stations] += 1
            chosen[tree] = trees[tree]
    return chosen
