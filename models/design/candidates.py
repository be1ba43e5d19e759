"""The sessions that the MIP may choose from: all, or else the shortest at each station."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from hybridsched.core.design_problem import DesignProblem, Pair, Tree, ordered
from hybridsched.runtime.budget import Budget

_MOST = 4000
_MOST_FOR_ALL_PAIRS = 60


def candidates(brief: DesignProblem, budget: Budget) -> tuple[list[Tree], bool]:
    """Trees of full size, grown a baseline at a time, and whether none was left out."""
    is_complete = brief.stations <= _MOST_FOR_ALL_PAIRS
    pairs = list(combinations(range(brief.stations), 2) if is_complete else brief.backbone.edges)
    measured = zip(pairs, brief.km(pairs).tolist(), brief.allows(pairs), strict=True)
    km = {ordered(*pair): length for pair, length, is_allowed in measured if is_allowed}
    graph = brief.graph(km)
    level = {frozenset([pair]): length for pair, length in km.items()}
    for _ in range(brief.size - 2):
        larger = {}
        for tree, length in level.items():
            if budget.over:
                return [], False
            members = _members(tree)
            for pair in (ordered(a, b) for a in members for b in graph[a] if b not in members):
                larger[tree | {pair}] = length + km[pair]
        level = larger if len(larger) <= _MOST else _shortest(larger, _MOST // brief.stations + 1)
        is_complete &= len(level) == len(larger)
    return [Tree(_members(tree), tuple(sorted(tree))) for tree in level], is_complete


def _members(pairs: Iterable[Pair]) -> tuple[int, ...]:
    return tuple(sorted({end for pair in pairs for end in pair}))


def _shortest(trees: dict[frozenset[Pair], float], each: int) -> dict[frozenset[Pair], float]:
    """Each station's shortest few, with at most three trees on the same stations."""
    chosen, taken = {}, defaultdict[int | tuple[int, ...], int](int)
    for tree in sorted(trees, key=trees.__getitem__):
        members = _members(tree)
        neediest = min(members, key=taken.__getitem__)
        if taken[neediest] < each and taken[members] < 3:
            taken[neediest] += 1
            taken[members] += 1
            chosen[tree] = trees[tree]
    return chosen
