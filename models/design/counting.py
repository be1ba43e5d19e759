"""A counting bound on a design's sessions: each new one has r occupations and r − 1 baselines."""

import math

import networkx as nx
import numpy as np

from hybridsched.core.arrays import Ints
from hybridsched.core.design_problem import DesignProblem, baselines_in
from hybridsched.survey.standard import Standard, share_of


def counting_bound(problem: DesignProblem) -> tuple[int, str]:
    """The fewest sessions that a design can have, kept ones included, and what was counted."""
    size, kept = problem.session_size, baselines_in(problem.kept)
    components = nx.number_connected_components(problem.graph(kept))
    # A kept session that is not fixed could still observe a required pair of its own stations.
    unfixed = [set(tree.stations) for tree in problem.kept[problem.fixed_count :]]
    unobserved = set(problem.required).difference(kept)
    required = sum(not any(own.issuperset(pair) for own in unfixed) for pair in unobserved)
    baselines = max(_fewest_baselines(problem) - len(kept), components - 1, required)
    bounds = {
        "counting occupations": _for_occupations(problem.kept_occupations, size, problem.standard),
        "counting baselines": math.ceil(baselines / (size - 1)),
    }
    bound_by = max(bounds, key=bounds.__getitem__)
    return len(problem.kept) + int(bounds[bound_by]), bound_by


def counting_bound_with_hubs(
    occupied: Ints, degree: Ints, receivers: int, hubs: int, standard: Standard
) -> tuple[int, str]:
    """The fewest new sessions if each may include any of so many permanent stations.

    `occupied` and `degree` (marks) count the occupations and baselines of the kept sessions.
    """
    size = min(receivers, len(occupied))
    missing = np.maximum(standard.baselines_per_station - degree, 0)
    # A tree has size + hubs − 1 baselines, and at least one of their ends is at each hub.
    ends = math.ceil(missing.sum() / (2 * size + hubs - 2))
    bounds = {
        "counting occupations": _for_occupations(occupied, size, standard),
        "counting baselines": max(ends, math.ceil(missing.max() / (size + hubs - 1))),
    }
    bound_by = max(bounds, key=bounds.__getitem__)
    return bounds[bound_by], bound_by


def missing_occupations(occupied: Ints, standard: Standard) -> Ints:
    """(stations): the fewest more that meet the standard. Third ones go where fewest are needed."""
    missing = np.maximum(standard.occupations - occupied, 0)
    to_three_times = np.maximum(3 - occupied - missing, 0)
    count = share_of(len(occupied), standard.three_times_percent)
    chosen = np.argsort(to_three_times, kind="stable")[:count]
    missing[chosen] += to_three_times[chosen]
    return missing


def _for_occupations(occupied: Ints, size: int, standard: Standard) -> int:
    at_one_station = max(0, standard.occupations - int(occupied.min()))
    return max(math.ceil(missing_occupations(occupied, standard).sum() / size), at_one_station)


def _fewest_baselines(problem: DesignProblem) -> int:
    standard, count = problem.standard, problem.station_count
    distinct = count if standard.survives_station_loss and count > 2 else count - 1
    distinct = max(distinct, len(problem.required))
    # A loop adds one more baseline than stations, and at most `longest - 1` stations. If every
    # loop added that many, each would hang on an articulation point, which the standard may forbid.
    longest = standard.longest_loop
    added = count - 1 + (standard.survives_station_loss and count > longest)
    loops = math.ceil(added / (longest - 1)) if longest else 0
    return max(
        distinct + share_of(distinct, standard.repeated_percent),
        count - 1 + loops,
        math.ceil(count * standard.baselines_per_station / 2),
    )
