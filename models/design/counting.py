"""A counting bound on a design's sessions: each new one has r occupations and r − 1 baselines."""

import math

import networkx as nx
import numpy as np

from hybridsched.core.design_problem import DesignProblem, baselines_in
from hybridsched.survey.standard import share_of


def counting_bound(problem: DesignProblem) -> tuple[int, str]:
    """The fewest sessions that a design can have, kept ones included, and what was counted."""
    occupied, size = problem.kept_occupations, problem.session_size
    missing = np.maximum(problem.standard.occupations - occupied, 0)
    to_three_times = np.sort(np.maximum(3 - occupied - missing, 0))[: problem.min_occupied_thrice]
    occupations = missing.sum() + to_three_times.sum()

    kept = baselines_in(problem.kept)
    components = nx.number_connected_components(problem.graph(kept))
    # A kept session that is not fixed could still observe a required pair of its own stations.
    unfixed = [set(tree.stations) for tree in problem.kept[problem.fixed_count :]]
    unobserved = set(problem.required).difference(kept)
    required = sum(not any(own.issuperset(pair) for own in unfixed) for pair in unobserved)
    baselines = max(_fewest_baselines(problem) - len(kept), components - 1, required)
    bounds = {
        "counting occupations": max(math.ceil(occupations / size), missing.max()),
        "counting baselines": math.ceil(baselines / (size - 1)),
    }
    bound_by = max(bounds, key=bounds.__getitem__)
    return len(problem.kept) + int(bounds[bound_by]), bound_by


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
