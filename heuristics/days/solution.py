"""A timed solution: routes of sessions, with every receiver's location and time.

With a base and working days, each day is a route. Otherwise there is one route, in which a session
that does not fit its day moves on to the next morning. Under field rules, each route is one
shift, and without a base the routes are chained: each starts where the one before it ends.

A route is a doubly linked list from a head node to a tail node. The nodes are numbered: first the
sessions, then each route's head and its tail (head + 1), and last three special nodes.

Each node has a slot for each receiver: first the session's stations, then the idle receivers. A
link leads from each slot to one of the next node. So receivers can swap the rest of their work at
a cut, which is the gap between two nodes, by changing only the links across it.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hybridsched.core.arrays import HUGE, Ints, ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import inline
from hybridsched.core.legs import NOWHERE, Legs
from hybridsched.core.matching import Matcher, new_matcher
from hybridsched.core.problem import Problem
from hybridsched.core.shifts import DAYS_LEFT, FIXED_COST, shift_table
from hybridsched.core.timing import ANY_DAY, CLOSES, OPENS, PERIOD, SETUP, TOO_LONG, Timing
from hybridsched.heuristics.common.local_search import CURRENT

# A NumPy record, and an array of them. Python and kernels both use their fields as attributes.
Record: TypeAlias = Any
Records: TypeAlias = Any

# A solution has three versions: CURRENT, BEST, and this one, which a roll-back returns to.
COMMITTED = 2
# The special nodes: the head of the circular list of absent sessions, the session whose insertion
# was last evaluated, and the links into that session.
ABSENT_LIST, TRIAL, TRIAL_LINKS = -1, -2, -3
ABSENT = -1  # The route of a session that is in none.
UNTIMED = -1  # Under field rules, the end of a session that is in none.
NEVER = 2 * TOO_LONG  # A time of day after the end of every day.
MAX_KEY = 2**25
_SPARE_SCRATCH = 128  # Room for the empty routes that insertion tries, or for the delayed routes.


def _record(*fields: str) -> Any:
    return np.dtype([(field, np.int64) for field in fields])


NODE = _record(
    "next",
    "previous",
    "route",  # The head of its route, or ABSENT.
    "rank",  # Its position in the route. It is kept only if there are precedence constraints.
    "end",  # When the session ends, if it starts as early as it can.
    "latest_start",  # The latest start that the rest of the route allows.
    "cost",  # The cost of the changeover into this node.
    "is_late",
    "route_size",  # In a head: the number of sessions in the route.
    "route_load",  # In a head: their demand on its capacity.
    "is_stale",  # In a head: whether a partner of one of its sessions has moved since it was timed.
    "route_key",  # In a head: precedence constraints take the days in the order of their keys.
    "party_days",  # In the head of a party's first shift: the days that count against its limit.
)
SLOT = _record(
    "link",  # The slot of the next node that this receiver takes.
    "location",  # Where the receiver is after the session.
    "free_at",  # Since when it has been free to leave there.
    "destination",  # The station that it occupies next, from this session on.
    "due",  # By when it must be there.
)
TOTALS = _record("cost", "days", "violations", "absent")
# By node: whether it has changed since the last commit, and since the best version was saved.
# Then the lists of those nodes, whose lengths are in a LOG_LENGTHS.
LOG = _record("is_touched", "is_unsaved", "touched", "unsaved")
# It also has the length of the list of delayed routes, and how many delays a change has caused.
LOG_LENGTHS = _record("touched", "unsaved", "delayed", "delays")
SCRATCH = _record(
    "is_queued",  # By session: whether a search of the precedence graph has reached it.
    "queue",  # The sessions that it has reached.
    "positions",  # The nodes after which an insertion will be tried.
    "delayed",  # The routes that must be timed again, since a session of theirs has been delayed.
    "ruined",  # The routes from which SISR has removed a string.
    "pending",  # The sessions that SISR is about to insert,
    "priority",  # and their priorities.
)


class Partners(NamedTuple):
    """The rule of repeats, as in core.repeats.Repeats, and the sessions that share a station."""

    # Adjacency lists: each session's groups, numbered on from the sessions, and then their members.
    # With parties, each station's sessions follow, from `first_station` on.
    lists: Ints
    first_station: int
    observed: Ints  # (observations, 3)
    gap: int
    offset: int
    clock: int
    by_days: bool


class Solution(NamedTuple):
    """Kernels pass this tuple by value, so new state belongs in a record, not in a new array."""

    nodes: Records  # (nodes) of NODE: a view of the CURRENT rows.
    slots: Records  # (nodes, receivers) of SLOT: a view of the CURRENT rows.
    totals: Record  # A view of the CURRENT totals.
    rows: Ints  # (3, nodes, words), by version: a NODE and its SLOTs, which one loop can copy.
    totals_by_version: Records  # (3) of TOTALS
    log: Records  # (nodes) of LOG
    log_lengths: Record
    scratch: Records  # (at least nodes) of SCRATCH
    matcher: Matcher
    stations: Ints  # As in Problem.
    legs: Legs
    timing: Timing
    cheapest: Ints  # As in DayData, like the next two.
    quickest: Ints
    near: Ints
    precedence: Ints  # Adjacency lists for `precedence.related`, or empty without constraints.
    shifts: Ints  # As core.shifts.shift_table gives them.
    sky: Ints  # SkyWindows.table
    partners: Partners
    sessions: int  # Also the first head, and the depot's row in the tables above.
    heads_end: int  # The heads are range(sessions, heads_end, 2).
    parties: int
    max_days: int
    day_cost: int  # What a day adds to the objective of tabu search and annealing.
    day_price: int  # What a day adds to the cost itself, under the objective money.
    last_arrival: int  # The latest time of day at which a receiver can usefully arrive.
    elapsed: bool
    has_idle: bool
    has_one_route: bool
    overnight: bool  # Whether the one route runs over several days.
    has_field_rules: bool  # As in Problem, like the next. If so, route i is shift i.
    is_dated: bool
    chained: bool  # Whether each route starts where the one before it ends.
    has_absences: bool
    times_whole_days: bool  # Whether a change anywhere may move the window of any session.
    # Whether days from a base have no gaps, except the few that other parties cause.
    seldom_waits: bool


@inline
def day_of(solution: Solution, moment: int) -> int:
    """The day, from 0, of a moment. It is -1 for UNTIMED."""
    return moment // PERIOD // solution.parties


def new_solution(data: DayData, days: int, max_days: int, bases: Ints | None = None) -> Solution:
    """A solution with every session absent. If shifts are routes, it has room for so many days."""
    problem, timing, sessions = data.problem, data.timing, data.problem.sessions
    has_routes = problem.has_routes or problem.has_field_rules
    routes = max(days, 2) * problem.parties.size if has_routes else 1
    overnight = problem.has_days and not has_routes
    is_chained = has_routes and not problem.has_routes
    heads, size = sessions + 2 * np.arange(routes), sessions + 2 * routes + 3
    rows = zeros(3, size, len(NODE) + len(SLOT) * problem.receivers)
    nodes, slots = as_records(rows[CURRENT])
    totals = _zero_records(3, TOTALS)
    totals.absent = sessions

    absent = np.append(np.arange(sessions), size + ABSENT_LIST)
    nodes.next[absent], nodes.previous[absent] = np.roll(absent, -1), np.roll(absent, 1)
    nodes.route[absent], nodes.end[absent] = ABSENT, UNTIMED
    log = _zero_records(size, LOG)
    log.is_touched[ABSENT_LIST] = True  # It is copied with the totals, and so is never logged.

    tails = heads + 1
    nodes.next[heads], nodes.previous[tails] = tails, heads
    nodes.route[heads] = nodes.route[tails] = heads
    nodes.route_key[heads] = np.linspace(0, MAX_KEY, routes + 2)[1:-1]
    slots.link[heads] = np.arange(problem.receivers)
    shifts = _set_shifts(problem, bases, nodes, slots, heads)
    if overnight:
        nodes.latest_start[tails] = slots.due[tails] = (max_days - 1) * PERIOD + timing.day_length

    setups = timing.station_times[:, SETUP]
    longest_setups = setups[problem.stations[:-1]].max(axis=1)
    has_windows = (problem.timing.sessions[:-1, OPENS] > longest_setups).any()
    has_windows = has_windows or problem.has_sky
    can_wait = has_windows or problem.repeats.groups or any(s.breaks for s in problem.shifts)
    return Solution(
        nodes=nodes,
        slots=slots,
        totals=totals[CURRENT],
        rows=rows,
        totals_by_version=totals,
        log=log,
        log_lengths=_zero_records(1, LOG_LENGTHS)[0],
        scratch=_zero_records(size + 2 * data.near.shape[1] + _SPARE_SCRATCH, SCRATCH),
        matcher=new_matcher(problem.receivers),
        stations=problem.stations,
        legs=problem.legs,
        timing=timing,
        cheapest=data.cheapest,
        quickest=data.quickest,
        near=data.near,
        precedence=_adjacency_lists(problem.precedes, sessions),
        shifts=shifts,
        sky=problem.sky.table,
        partners=_partners(problem),
        sessions=sessions,
        heads_end=sessions + 2 * routes,
        parties=problem.parties.size,
        max_days=max_days,
        day_cost=0,
        day_price=problem.prices.day,
        last_arrival=int(timing.sessions[:-1, CLOSES].max() - setups[:-1].min()),
        elapsed=problem.elapsed,
        has_idle=problem.has_idle,
        has_one_route=routes == 1,
        overnight=overnight,
        has_field_rules=problem.has_field_rules,
        is_dated=problem.is_dated,
        chained=is_chained,
        has_absences=any(shift.absent for shift in problem.shifts),
        times_whole_days=bool(problem.repeats.groups) or is_chained,
        seldom_waits=problem.has_routes and not (problem.has_idle or can_wait),
    )


def _set_shifts(
    problem: Problem, bases: Ints | None, nodes: Records, slots: Records, heads: Ints
) -> Ints:
    """Give each empty route the hours, the starting places and the home of its shift.

    Returns the table of shifts. Its last rows are the parties' usual ones, at their full price.
    """
    count, listed = problem.parties.size, range(len(problem.shifts))
    shifts = [problem.shift(number, bases) for number in listed]

    def listed_as(numbers: Ints) -> Ints:
        return ints(np.minimum(numbers // count, problem.first_usual_day) * count + numbers % count)

    numbers, tails = np.arange(len(heads)) * problem.has_field_rules, heads + 1
    kind, mornings = listed_as(numbers), numbers * PERIOD
    begins, ends, _, homes, starts, ready, _ = zip(*shifts, strict=True)
    nodes.end[heads] = nodes.end[tails] = mornings + ints(begins)[kind]
    nodes.latest_start[tails] = mornings + ints(ends)[kind]
    slots.location[heads] = ints(starts)[kind] if problem.has_routes else problem.start
    slots.free_at[heads] = mornings[:, None] + ints(ready)[kind]
    slots.destination[tails] = ints(homes)[kind, None]
    slots.due[tails] = nodes.latest_start[tails, None]
    slots.link[tails] = np.arange(problem.receivers)

    rows = np.arange(len(shifts) + (len(heads) if count > 1 else 1))
    table = ints(shift_table(shifts)[listed_as(rows)])
    table[:, FIXED_COST] = problem.prices.day
    table[:, DAYS_LEFT] = ints(problem.parties.days_left)[rows % count]
    paid = list(problem.prices.paid)
    table[paid, FIXED_COST], table[paid, DAYS_LEFT] = 0, ANY_DAY
    return table


def _partners(problem: Problem) -> Partners:
    rule, sessions = problem.repeats, problem.sessions
    lists: list[list[int]] = [*([] for _ in range(sessions)), *map(list, rule.groups)]
    for index, group in enumerate(rule.groups, sessions):
        for member in group:
            if member < sessions:
                lists[member].append(index)
    first_station = len(lists)
    if problem.parties.size > 1:
        lists += [[] for _ in problem.station_names]
        for session, row in enumerate(problem.stations[:-1].tolist()):
            for station in (station for station in row if station != NOWHERE):
                lists[first_station + station].append(session)
    offsets = len(lists) + 1 + np.cumsum([0, *map(len, lists)])
    flat = ints([*offsets, *(entry for own in lists for entry in own)])
    observed = ints(rule.observed).reshape(-1, 3)
    return Partners(flat, first_station, observed, rule.gap, rule.offset, rule.clock, rule.by_days)


def _zero_records(count: int, record: np.dtype[np.void]) -> Records:
    return np.zeros(count, record).view(np.recarray)


def as_records(rows: Ints) -> tuple[Records, Records]:
    """Views of the nodes and the slots in one version's rows."""
    nodes = rows[:, : len(NODE)].view(NODE).view(np.recarray)
    return nodes[:, 0], rows[:, len(NODE) :].view(SLOT).view(np.recarray)


def _adjacency_lists(precedes: Ints, sessions: int) -> Ints:
    """Offsets, then the lists. List 2s has the predecessors of s, and 2s + 1 its successors."""
    if len(precedes) == 0:
        return zeros(0)
    earlier, later = precedes.T
    lists, members = np.append(2 * later, 2 * earlier + 1), np.append(earlier, later)
    by_list = np.argsort(lists, kind="stable")
    offsets = np.searchsorted(lists[by_list], np.arange(2 * sessions + 1))
    return np.append(len(offsets) + offsets, members[by_list])


def cost_and_days(solution: Solution, version: int) -> tuple[int, int]:
    """Both are HUGE if a session is absent or a rule is broken."""
    totals = solution.totals_by_version[version]
    if totals.absent or totals.violations:
        return HUGE, HUGE
    return int(totals.cost), int(totals.days)
