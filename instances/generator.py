"""Synthetic networks: scattered stations, and sessions of stations that lie near each other."""

import math
from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.random import MT19937, RandomState
from scipy.spatial import KDTree

from hybridsched.survey.errors import InputError, require_choice
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS, MAX_STATIONS
from hybridsched.survey.network import Network
from hybridsched.survey.session import Session
from hybridsched.survey.station import Station
from hybridsched.survey.travel import Floats, TravelTable

TravelKind = Literal["geodesic", "roads", "hills"]
_SPACING_KM = 4.0
_KM_PER_DEGREE = 111.0
_MINUTES_PER_KM = 1.5
_MAX_TABLE_STATIONS = 5000


def generate(
    stations: int,
    sessions: int,
    *,
    sizes: Sequence[int] = (3,),
    aspect: float = 1.0,
    travel: TravelKind = "geodesic",
    seed: int = 0,
) -> Network:
    """Make a synthetic network in the open sea at 0° N, 0° E, with sessions in random order.

    Args:
        stations: The number of stations.
        sessions: The number of sessions.
        sizes: The sizes of sessions, which are used in turn.
        aspect: The area's length over its width.
        travel: "geodesic" for no table; "roads" for a symmetric table in minutes with random
            detours; or "hills", where climbing also takes longer than descending.
        seed: The same seed gives the same network.

    Raises:
        InputError: An argument is out of range.
    """
    require_choice("kind of travel", travel, get_args(TravelKind))
    max_stations = MAX_STATIONS if travel == "geodesic" else _MAX_TABLE_STATIONS
    for name, value, low, high in (
        ("the number of stations", stations, 1, max_stations),
        ("the number of sessions", sessions, 1, MAX_SESSIONS),
        ("the aspect", aspect, 1, 100),
        ("the seed", seed, 0, 2**64),
        *(("a session's size", size, 1, min(stations, MAX_RECEIVERS)) for size in sizes or [0]),
    ):
        if not low <= value <= high:
            raise InputError(f"{name} must be from {low} to {high:,}, not {value}.")
    # Unlike NumPy's newer generators, this one promises the same numbers in every release.
    rng = RandomState(MT19937(seed))
    extent = _SPACING_KM * math.sqrt(stations) * np.array([aspect**-0.5, aspect**0.5])
    points = rng.uniform(-0.5, 0.5, (stations, 2)) * extent
    names = [f"M{n + 1:0{len(str(stations))}}" for n in range(stations)]
    groups = _draw_sessions(points, [sizes[n % len(sizes)] for n in range(sessions)], rng)
    degrees = np.round(points / _KM_PER_DEGREE, 6).tolist()
    minutes = None if travel == "geodesic" else _draw_minutes(points, travel == "hills", rng)
    return Network(
        [Session(f"S{n}", [names[s] for s in group]) for n, group in enumerate(groups, 1)],
        stations=[Station(name, *place) for name, place in zip(names, degrees, strict=True)],
        travel=None if minutes is None else TravelTable(names, minutes, "minutes"),
        name=f"synthetic-{sessions}",
    )


def _draw_sessions(points: Floats, sizes: list[int], rng: RandomState) -> list[list[int]]:
    """Each session's stations: a least occupied one, so that all get used, and some near it."""
    ranks = list(range(1, min(len(points), 2 * max(sizes) + 2) + 1))
    nearest = np.asarray(KDTree(points).query(points, k=ranks)[1])
    occupations = np.zeros(len(points))
    seen: set[tuple[int, ...]] = set()
    groups: list[list[int]] = []
    centres: list[int] = []  # In random order, the stations that had `fewest` occupations.
    fewest = 0.0
    for size in sizes:
        while not centres or occupations[centres[-1]] > fewest:
            if centres:
                centres.pop()
            else:
                fewest = occupations.min()
                centres = rng.permutation(np.flatnonzero(occupations == fewest)).tolist()
        centre = centres.pop()
        others = nearest[centre][nearest[centre] != centre]
        for _ in range(20):  # Draw again while the session repeats an earlier one.
            # Near and seldom occupied stations score lowest, and are chosen.
            scores = np.arange(len(others)) / 2 + occupations[others] + 3 * rng.rand(len(others))
            group = sorted([centre, *others[np.argsort(scores)[: size - 1]].tolist()])
            if tuple(group) not in seen:
                break
        seen.add(tuple(group))
        occupations[group] += 1
        groups.append(group)
    return [groups[n] for n in rng.permutation(len(groups))]


def _draw_minutes(points: Floats, hilly: bool, rng: RandomState) -> Floats:
    km = np.linalg.norm(points[:, None] - points, axis=2)
    detours = np.triu(rng.uniform(1.1, 1.5, km.shape), 1)
    minutes = _MINUTES_PER_KM * km * (detours + detours.T)
    if hilly:
        heights = rng.uniform(0, 1, len(points))
        minutes *= 1 + 0.5 * (heights - heights[:, None])
    return np.asarray(np.ceil(minutes))
