"""The fewest sessions that a design can have, by counting what each new one can give."""

import math

import networkx as nx
import numpy as np

from hybridsched.core.arrays import ints
from hybridsched.core.design_problem import DesignProblem
from hybridsched.survey.standard import share_of


def fewest_sessions(brief: DesignProblem) -> tuple[int, str]:
    """The bound, kept sessions included, and what was counted."""
    standard, size = brief.standard, brief.size
    members = ints([station for tree in brief.kept for station in tree.stations])
    occupied = np.bincount(members, minlength=brief.stations)
    short = np.maximum(standard.occupations - occupied, 0)
    to_thrice = np.sort(np.maximum(3 - occupied - short, 0))[: brief.thrice]
    kept = [pair for tree in brief.kept for pair in tree.pairs]
    parts = nx.number_connected_components(brief.graph(kept))
    groups = [set(tree.stations) for tree in brief.kept[brief.fixed :]]
    unseen = set(brief.required).difference(kept)
    required = sum(not any(group.issuperset(pair) for group in groups) for pair in unseen)
    baselines = max(_fewest_baselines(brief) - len(kept), parts - 1, required)
    new = {
        "counting occupations": max(math.ceil((short.sum() + to_thrice.sum()) / size), short.max()),
        "counting baselines": math.ceil(baselines / (size - 1)),
    }
    reason = max(new, key=new.__getitem__)
    return len(brief.kept) + int(new[reason]), reason


def _fewest_baselines(brief: DesignProblem) -> int:
    standard, count = brief.standard, brief.stations
    distinct = count if standard.survives_station_loss and count > 2 else count - 1
    distinct = max(distinct, len(brief.required))
    # A loop adds one baseline more than it adds stations, and it adds at most its length less one.
    # If every loop added that many, each would hang on one station, whose loss would cut it off.
    most = standard.longest_loop
    added = count - 1 + (standard.survives_station_loss and count > most)
    loops = math.ceil(added / (most - 1)) if most else 0
    return max(
        distinct + share_of(distinct, standard.repeated_percent),
        count - 1 + loops,
        math.ceil(count * standard.baselines_per_station / 2),
    )
