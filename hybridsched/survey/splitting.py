"""Splits a session into parts for fewer receivers, so that together they give its baselines.

The baselines of a session form a spanning tree. Each part observes a subtree, so two parts share
at most one station and never a baseline.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from hybridsched.survey.standard import Baseline

Part = frozenset[str]  # The stations of a part.


class Components:
    """Which stations of a session are connected to each other so far."""

    def __init__(self, stations: Iterable[str], groups: Iterable[Collection[str]] = ()) -> None:
        self._label = {station: station for station in stations}
        for group in groups:
            self.join(group)

    def join(self, group: Collection[str]) -> None:
        joined = {self._label[station] for station in group}
        label = min(joined)
        self._label = {s: label if old in joined else old for s, old in self._label.items()}

    def join_if_apart(self, group: Collection[str]) -> bool:
        """Join the stations, unless two of them are already connected."""
        if are_apart := len(self.representatives(group)) == len(group):
            self.join(group)
        return are_apart

    def groups(self) -> list[list[str]]:
        """The stations of each component, the largest first."""
        groups = defaultdict(list)
        for station, label in self._label.items():
            groups[label].append(station)
        return sorted(groups.values(), key=len, reverse=True)

    def representatives(self, stations: Iterable[str]) -> list[str]:
        """The last of the given stations in each component."""
        return list({self._label[station]: station for station in stations}.values())


def split_marks(marks: Sequence[str], baselines: Sequence[Baseline], receivers: int) -> list[Part]:
    """The fewest parts that hold each mark once, for a session whose permanent stations join them.

    Marks that share a baseline are put next to each other, so that most of those are kept.
    """
    components = Components(marks, (pair for pair in baselines if set(pair).issubset(marks)))
    ordered = [mark for group in components.groups() for mark in group]
    return [frozenset(ordered[n : n + receivers]) for n in range(0, len(ordered), receivers)]


def split_forest(baselines: Sequence[Baseline], receivers: int, avoid: set[Part]) -> list[Part]:
    """Few parts of at most `receivers` stations that cover a forest of baselines.

    A greedy split is tried from each root. Among the shortest, one with no part in `avoid` wins.
    """
    neighbours = defaultdict(list)
    for a, b in baselines:
        neighbours[a].append(b)
        neighbours[b].append(a)
    roots, fewest = [*reversed(neighbours)], -(-len(baselines) // (receivers - 1))
    splits = []
    for root in roots:
        parts: list[Part] = []
        seen: set[str] = set()
        for start in (root, *roots):
            if start not in seen:
                rest = _cut(start, neighbours, receivers, seen, parts)
                parts += [rest] if len(rest) > 1 else []
        if len(parts) == fewest and avoid.isdisjoint(parts):
            return parts
        splits.append(parts)
    return min(splits, key=lambda parts: (len(parts), len(avoid.intersection(parts))))


def _cut(
    root: str, neighbours: dict[str, list[str]], receivers: int, seen: set[str], parts: list[Part]
) -> Part:
    """Add parts from the subtree of `root`. Returns an unfinished part that includes `root`.

    The children's unfinished parts are packed by first fit decreasing.
    """
    seen.add(root)
    children = [child for child in neighbours[root] if child not in seen]
    branches = [_cut(child, neighbours, receivers, seen, parts) for child in children]
    bins = [frozenset([root])]
    for branch in sorted(branches, key=len, reverse=True):
        fitting = [n for n, part in enumerate(bins) if len(part) + len(branch) <= receivers]
        if fitting:
            bins[fitting[0]] |= branch
        else:
            bins.append(branch | {root})
    *finished, smallest = sorted(bins, key=len, reverse=True)
    parts += finished
    if len(smallest) < receivers:
        return smallest
    parts.append(smallest)
    return frozenset([root])
