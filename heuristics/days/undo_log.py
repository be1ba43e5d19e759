"""The undo log of a timed solution. A move is made in full, and then committed or rolled back.

Only the nodes that have changed are copied, so the cost does not grow with the network.
"""

from hybridsched.core.arrays import Ints
from hybridsched.core.jit import inline, inner, section
from hybridsched.heuristics.common.local_search import BEST, CURRENT
from hybridsched.heuristics.days.solution import ABSENT_LIST, COMMITTED, NODE, Solution

_NEXT_COLUMN = NODE.names.index("next")


@inline
def touch(solution: Solution, node: int) -> None:
    """Call this before changing a node or its slots. The totals need no call."""
    log, lengths = solution.log, solution.log_lengths
    if not log[node].is_touched:
        log[node].is_touched = True
        log[lengths.touched].touched = node
        lengths.touched += 1
        _copy_node(solution, node, CURRENT, COMMITTED)


@inline
def mark_stale(solution: Solution, head: int) -> None:
    """Record that a window of one of a route's sessions has moved since it was timed."""
    if not solution.nodes[head].is_stale:
        touch(solution, head)
        solution.nodes[head].is_stale = True


@section  # Any other kind of compiled function cannot return a slice.
def touched_nodes(solution: Solution) -> Ints:
    nodes: Ints = solution.log.touched[: solution.log_lengths.touched]
    return nodes


@inline
def committed_next(solution: Solution, node: int) -> int:
    """The node that followed a touched node at the last commit."""
    return int(solution.rows[COMMITTED, node, _NEXT_COLUMN])


@inner
def commit(solution: Solution) -> None:
    log, lengths = solution.log, solution.log_lengths
    for node in touched_nodes(solution):
        log[node].is_touched = False
        if not log[node].is_unsaved:
            log[node].is_unsaved = True
            log[lengths.unsaved].unsaved = node
            lengths.unsaved += 1
    lengths.touched = 0
    _copy_unlogged(solution, CURRENT, COMMITTED)


@inner
def roll_back(solution: Solution) -> None:
    for node in touched_nodes(solution):
        solution.log[node].is_touched = False
        _copy_node(solution, node, COMMITTED, CURRENT)
    solution.log_lengths.touched = 0
    _copy_unlogged(solution, COMMITTED, CURRENT)


@inner
def save_best(solution: Solution) -> None:
    """Keep the current version, which must have been committed, as the best."""
    for node in solution.log.unsaved[: solution.log_lengths.unsaved]:
        solution.log[node].is_unsaved = False
        _copy_node(solution, node, CURRENT, BEST)
    solution.log_lengths.unsaved = 0
    _copy_unlogged(solution, CURRENT, BEST)


def reset_to(solution: Solution, version: int) -> None:
    """Make all three versions equal to this one, and empty the log."""
    solution.rows[:] = solution.rows[version]
    solution.totals_by_version[:] = solution.totals_by_version[version]
    solution.log[:ABSENT_LIST] = 0
    solution.log_lengths.touched = solution.log_lengths.unsaved = 0


@inline
def _copy_node(solution: Solution, node: int, source: int, target: int) -> None:
    for column in range(solution.rows.shape[2]):
        solution.rows[target, node, column] = solution.rows[source, node, column]


@inline
def _copy_unlogged(solution: Solution, source: int, target: int) -> None:
    """Copy the totals and the head of the absent list, which nearly every move changes."""
    solution.totals_by_version[target] = solution.totals_by_version[source]
    _copy_node(solution, ABSENT_LIST, source, target)
