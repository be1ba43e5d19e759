"""The Pareto front of each changeover: its receivers can take cheap moves, or quick ones."""

from hybridsched.core.arrays import HUGE, Ints, zeros
from hybridsched.core.day_data import DayData
from hybridsched.core.jit import kernel
from hybridsched.core.legs import Legs, leg
from hybridsched.core.matching import Matcher, match, matched, new_matcher
from hybridsched.core.timing import Timing, least_move_time

COST, TIME = range(2)
_MAX_POINTS = 3
_FORBIDDEN = 2**55  # More than any changeover costs.


def changeover_fronts(data: DayData) -> Ints:
    """(sessions + 1, sessions + 1, points, 2): costs and times, from the cheapest to the quickest.

    Every way to make a changeover costs and takes at least as much as one of its points. A longer
    front is cut short by giving its last point the least time. HUGE pads a shorter one.
    """
    problem, size = data.problem, len(data.cheapest)
    fronts = zeros(size, size, _MAX_POINTS, 2) + HUGE
    fronts[:, :, 0, COST], fronts[:, :, 0, TIME] = data.cheapest, data.quickest
    stations, matcher = problem.stations[:-1], new_matcher(problem.receivers)
    _fill(problem.legs, data.timing, stations, problem.elapsed, matcher, fronts)
    return fronts


@kernel
def _fill(
    legs: Legs, timing: Timing, stations: Ints, elapsed: bool, matcher: Matcher, fronts: Ints
) -> None:
    """The ε-constraint method: each point is the cheapest that is quicker than the one before."""
    for a in range(len(stations)):
        for b in range(len(stations)):
            front, quickest, limit = fronts[a, b], fronts[a, b, 0, TIME], HUGE
            for point in range(len(front)):
                for row, origin in enumerate(stations[a]):
                    for column, to in enumerate(stations[b]):
                        is_quick = least_move_time(timing, origin, to, timing.packup, True) < limit
                        cost = leg(legs, origin, to)
                        matcher.costs[row, column] = cost if is_quick else _FORBIDDEN
                front[point, COST], limit = match(matcher, elapsed), 0
                for row, origin in enumerate(stations[a]):
                    to = stations[b, matched(matcher, row)]
                    limit = max(limit, least_move_time(timing, origin, to, timing.packup, True))
                front[point, TIME] = quickest if point == len(front) - 1 else limit
                if limit <= quickest:
                    break
