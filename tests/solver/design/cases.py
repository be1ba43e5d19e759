"""Random design problems, and their solution by brute force."""

from dataclasses import asdict
from itertools import combinations, combinations_with_replacement

import numpy as np

from hybridsched import LocalStation, Session, Standard
from hybridsched.solver.design.request import distances_for, new_problem
from tests.oracles.designs import Requirements, broken_rules, is_connected

QUICK = {"iterations": 30_000, "threads": 1}


def random_stations(count, seed=0):
    points = np.random.default_rng(seed).uniform(0, 10_000, (count, 2)).tolist()
    return [LocalStation(f"m{n}", *point) for n, point in enumerate(points)]


def names(stations):
    return [station.name for station in stations]


def requirements_of(standard):
    return Requirements(**{key: getattr(standard, key) for key in asdict(Requirements())})


def violations(stations, sessions, standard):
    trees = [(session.stations, session.baselines) for session in sessions]
    return list(broken_rules(names(stations), trees, requirements_of(standard)))


def random_standard(rng, stations):
    pairs = rng.permutation(list(combinations(names(stations), 2))).tolist()
    return Standard(
        occupations=int(rng.choice([1, 2, 2])),
        three_times_percent=int(rng.choice([0, 0, 40])),
        baselines_per_station=int(rng.choice([1, 2, 3])),
        survives_station_loss=bool(rng.random() < 0.7),
        longest_loop=int(rng.choice([0, 3, 4, 10])),
        repeated_percent=int(rng.choice([0, 0, 30])),
        require=pairs[: rng.integers(2)],
        forbid=pairs[2 : 2 + rng.integers(3)],
    )


def random_session(rng, stations, size, name):
    members = rng.choice(names(stations), size, replace=False).tolist()
    pairs = [(members[n], members[rng.integers(n)]) for n in range(1, size)]
    return Session(name, members, baselines=pairs)


def every_tree(stations, size):
    for members in combinations(names(stations), size):
        for pairs in combinations(combinations(members, 2), size - 1):
            if is_connected(members, map(frozenset, pairs)):
                yield members, pairs


def every_design(stations, size, count, standard, kept=()):
    """All valid designs with so many new sessions."""
    requirements, given = requirements_of(standard), [(s.stations, s.baselines) for s in kept]
    for chosen in combinations_with_replacement(list(every_tree(stations, size)), count):
        if not any(broken_rules(names(stations), [*given, *chosen], requirements)):
            yield chosen


def problem_of(stations, standard, receivers, kept=()):
    return new_problem(distances_for(stations, kept, standard), standard, receivers, kept)[0]
