"""Which occupations were simultaneous: the maximal cliques of the graph of their overlaps."""

from collections.abc import Sequence
from itertools import islice
from statistics import median
from typing import NamedTuple

from hybridsched.survey.errors import error_at
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS

# An overlap is accidental if it is under BRIEF_SHARE of both spans, and is short: under
# SHORT_MINUTES, or under SHORT_SHARE of the median span.
BRIEF_SHARE, SHORT_MINUTES, SHORT_SHARE = 0.25, 15, 0.1
_MAX_OVERLAPS = 5_000_000


class Span(NamedTuple):
    start: float  # In minutes.
    end: float
    row: int


class Overlaps(NamedTuple):
    groups: list[list[Span]]  # In order of time. A long span may be in several.
    accidental: list[tuple[Span, Span]]


def common_minutes(spans: Sequence[Span]) -> float:
    """How long all the spans run together. It is negative if they never do."""
    return min(span.end for span in spans) - max(span.start for span in spans)


def is_brief(spans: Sequence[Span]) -> bool:
    """Whether the spans run together for only a small share of the shortest of them."""
    return common_minutes(spans) < BRIEF_SHARE * min(span.end - span.start for span in spans)


def is_accidental(first: Span, second: Span, short: float = SHORT_MINUTES) -> bool:
    minutes = min(first.end, second.end) - max(first.start, second.start)
    return minutes < short and is_brief((first, second))


def find_overlaps(spans: Sequence[Span], most_at_once: int, place: str) -> Overlaps:
    """The largest groups of spans that all overlap each other, accidental overlaps aside."""
    import networkx as nx

    graph: nx.Graph[Span] = nx.Graph()
    short = max(SHORT_MINUTES, SHORT_SHARE * median(span.end - span.start for span in spans))
    running: list[Span] = []
    accidental, count = [], 0
    for span in sorted(spans):
        running = [other for other in running if other.end > span.start]
        count += len(running)
        if len(running) >= most_at_once or count > _MAX_OVERLAPS:
            cause = f"too many rows overlap in time; the limit is {MAX_RECEIVERS} receivers."
            raise error_at(place, f"{cause} Are the dates missing?")
        graph.add_node(span)
        for other in running:
            if is_accidental(other, span, short):
                accidental.append((other, span))
            else:
                graph.add_edge(other, span)
        running.append(span)
    # Two long spans that overlap for most of a third were both meant to be in its session.
    for pair in accidental:
        thirds = nx.common_neighbors(graph, *pair)
        if any(2 * common_minutes((*pair, third)) > third.end - third.start for third in thirds):
            graph.add_edge(*pair)
    accidental = [pair for pair in accidental if not graph.has_edge(*pair)]
    cliques = list(islice(nx.find_cliques(graph), MAX_SESSIONS + 1))
    groups = [sorted(clique, key=lambda span: span.row) for clique in cliques]
    groups.sort(key=lambda group: (max(span.start for span in group), group))
    return Overlaps(groups, accidental)
