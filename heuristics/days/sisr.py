"""Slack induction by string removals, or SISR (Christiaens and Vanden Berghe, 2020).

A move removes short strings of sessions from a few days that lie near each other (ruin), and
inserts each session where it costs least (recreate). Simulated annealing accepts or rejects it.

A session that fits nowhere stays absent, at a penalty that rises for as long as it does. So the
search can pass through plans that do not quite fit their days. Unlike the paper, a move also
rematches receivers, and the penalties are part of the annealed objective.
"""

from typing import NamedTuple

from hybridsched.core.arrays import Floats, Ints
from hybridsched.core.jit import inline, kernel
from hybridsched.core.legs import leg
from hybridsched.core.timing import CLOSES, LENGTH, LOAD, OPENS
from hybridsched.heuristics.common.acceptance import acceptance_threshold
from hybridsched.heuristics.common.local_search import BEST
from hybridsched.heuristics.common.rng import random_below, uniform
from hybridsched.heuristics.days.edits import ends_of_cut, is_routed, rematch, remove_string
from hybridsched.heuristics.days.insertion import ANY_ROUTE, can_screen, insert_cheapest
from hybridsched.heuristics.days.precedence import move_day
from hybridsched.heuristics.days.solution import ABSENT_LIST, Solution
from hybridsched.heuristics.days.undo_log import commit, roll_back, save_best, touched_nodes

_MEAN_REMOVED = 10
_MAX_STRING = 10
_MAX_INSERTED = 60
_MEAN_REMATCHED = 12
# The orders of insertion have weights 4 (random), 4 (hardest first), 2 (farthest from the base
# first) and 1 (nearest first). These are the running sums.
_RANDOM, _HARDEST, _FARTHEST, _NEAREST = 4, 8, 10, 11
_NOISE = 2**20


class Acceptance(NamedTuple):
    temperature: float
    penalties: Floats  # (sessions): what each session's absence costs.
    penalty_step: float  # What each move adds to the penalty of a session that stays absent.
    fewest_days: bool  # Whether a feasible plan with fewer days is best, whatever it costs.


@kernel
def ruin_and_recreate(solution: Solution, acceptance: Acceptance, rng: Ints, moves: int) -> int:
    """Try this many moves. Returns fewer if one saves a day or gives the first feasible plan."""
    totals, best = solution.totals, solution.totals_by_version[BEST]
    for move in range(moves):
        _raise_penalties(solution, acceptance)
        limit = _penalised_cost(solution, acceptance.penalties)
        limit += acceptance_threshold(acceptance.temperature, uniform(rng))
        days, violations = totals.days, totals.violations
        _ruin(solution, rng)
        _recreate(solution, rng)
        _rematch_touched(solution, rng)
        is_feasible = totals.absent + totals.violations == 0
        saves_a_day = acceptance.fewest_days and totals.days < days
        ends_run = is_feasible and (saves_a_day or best.absent + best.violations > 0)
        is_best = ends_run or (is_feasible and totals.cost < best.cost)
        if totals.violations == violations:
            is_accepted = _penalised_cost(solution, acceptance.penalties) <= limit
        else:
            is_accepted = totals.violations < violations
        if not (is_accepted or is_best):
            roll_back(solution)
            continue
        commit(solution)
        if is_best:
            save_best(solution)
        if ends_run:
            return move
    return moves


@inline
def _raise_penalties(solution: Solution, acceptance: Acceptance) -> None:
    session = solution.nodes[ABSENT_LIST].next
    while session < solution.sessions:
        acceptance.penalties[session] += acceptance.penalty_step
        session = solution.nodes[session].next


@inline
def _penalised_cost(solution: Solution, penalties: Floats) -> float:
    cost, session = float(solution.totals.cost), solution.nodes[ABSENT_LIST].next
    while session < solution.sessions:
        cost += penalties[session]
        session = solution.nodes[session].next
    return cost


@inline
def _ruin(solution: Solution, rng: Ints) -> None:
    """Remove strings near a seed session, each from a route of its own if there are over two."""
    nodes, ruined = solution.nodes, solution.scratch.ruined
    routes = 1 if solution.has_one_route else max(solution.totals.days, 1) * solution.parties
    max_length = min(_MAX_STRING, solution.sessions / routes)
    strings = int(1 + uniform(rng) * (4 * _MEAN_REMOVED / (1 + max_length) - 1))
    seed = random_below(rng, solution.sessions)
    if solution.totals.absent and random_below(rng, 2):
        seed = nodes[ABSENT_LIST].next
    count = 0
    for session in solution.near[seed]:
        if count == strings:
            break
        head, is_eligible = nodes[session].route, is_routed(solution, session)
        for earlier in range(count if routes > 2 else 0):
            is_eligible &= ruined[earlier] != head
        if is_eligible:
            ruined[count] = head
            count += 1
            if len(solution.precedence) and routes > 1:
                move_day(solution, head, rng)
            length = 1 + int((1 - uniform(rng)) * min(max_length, nodes[head].route_size))
            _remove_around(solution, session, length, rng)


@inline
def _remove_around(solution: Solution, session: int, length: int, rng: Ints) -> None:
    """Remove `length` sessions around this one. Half the time, the string is split by some kept."""
    nodes, sessions = solution.nodes, solution.sessions
    head = nodes[session].route
    size, kept = nodes[head].route_size, 0
    if 1 < length < size and random_below(rng, 2):
        kept = 1 + random_below(rng, min(size - length, 2 * _MAX_STRING))
    first = last = session
    behind = random_below(rng, length + kept)
    for grown in range(length + kept - 1):
        if nodes[last].next > sessions or (grown < behind and nodes[first].previous < sessions):
            first = nodes[first].previous
        else:
            last = nodes[last].next
    before = nodes[first].previous
    first_length = 1 + random_below(rng, length - 1) if kept else length
    remove_string(solution, first, first_length)
    if kept:
        node = before
        for _ in range(kept + 1):
            node = nodes[node].next
        remove_string(solution, node, length - first_length)
    can_save_time = solution.timing.ticks_per_minute > 0 and solution.slots.shape[1] > 1
    if can_save_time and random_below(rng, 8) == 0:
        # Quicker changeovers may make room. `_rematch_touched` undoes those that were not needed.
        node = before if solution.has_one_route else head
        for _ in range(min(_MAX_STRING, nodes[head].route_size)):
            if nodes[node].next < sessions:
                rematch(solution, node, True)
                node = nodes[node].next


@inline
def _recreate(solution: Solution, rng: Ints) -> None:
    """Sort the absent sessions by falling priority, with insertion sort, and insert each."""
    pending, priorities = solution.scratch.pending, solution.scratch.priority
    order, count, session = random_below(rng, _NEAREST), 0, solution.nodes[ABSENT_LIST].next
    while session < solution.sessions and count < _MAX_INSERTED:
        i, priority = count, _priority(solution, session, order, rng)
        while i and priorities[i - 1] < priority:
            pending[i], priorities[i] = pending[i - 1], priorities[i - 1]
            i -= 1
        pending[i], priorities[i] = session, priority
        count, session = count + 1, solution.nodes[session].next
    for session in pending[:count]:
        insert_cheapest(solution, session, ANY_ROUTE, rng)


@inline
def _priority(solution: Solution, session: int, order: int, rng: Ints) -> int:
    rules, noise = solution.timing.sessions[session], random_below(rng, _NOISE)
    if order < _RANDOM:
        return noise
    if order < _HARDEST:
        # The hardest has the largest load or else the longest time in the narrowest window.
        hardness = rules[LOAD] or rules[LENGTH] - (rules[CLOSES] - rules[OPENS])
        return int(hardness if solution.timing.capacity else (hardness & -_NOISE) + noise)
    base, station = solution.stations[-1, 0], solution.stations[session, 0]
    distance = leg(solution.legs, base, station) or noise
    return distance if order < _FARTHEST else -distance


@inline
def _rematch_touched(solution: Solution, rng: Ints) -> None:
    """Rematch the cuts that the move touched: those that may be cheaper, or else a sample."""
    if solution.slots.shape[1] == 1:
        return
    nodes, depot, touched = solution.nodes, solution.sessions, touched_nodes(solution)
    for node in touched:
        if not (nodes[node].route == node or is_routed(solution, node)):
            continue
        if can_screen(solution):
            before, after = ends_of_cut(solution, node)
            is_wanted = nodes[after].cost > solution.cheapest[min(before, depot), min(after, depot)]
        else:
            is_wanted = random_below(rng, len(touched)) < _MEAN_REMATCHED
        if is_wanted:
            rematch(solution, node, False)
