"""The dynamic programme that packs an order into days, against every order that it may take."""

import random
from itertools import permutations

import numpy as np
import pytest

from hybridsched import Network, Session, TravelTable
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem
from hybridsched.heuristics.days import packing
from hybridsched.runtime.budget import Budget
from hybridsched.survey.rules import Rules


@pytest.mark.parametrize("seed", range(20))
def test_at_a_high_price_of_time_no_nearby_order_ends_sooner(seed, monkeypatch):
    rng, names, width = random.Random(seed), "abcdefg", 2 + seed % 4
    monkeypatch.setattr(packing, "_MAX_WIDTH", width)
    monkeypatch.setattr(packing, "_RISING", (1e9,))
    monkeypatch.setattr(packing, "_FALLING", ())
    drives = [[rng.randint(1, 50) * (a != b) for b in names] for a in names]
    lengths = [rng.randint(20, 60) for _ in names]
    sessions = [Session(n, [n], minutes=minutes) for n, minutes in zip(names, lengths, strict=True)]
    network = Network(sessions, travel=TravelTable(names, drives, "minutes"))
    data = DayData(Problem.of(network, Rules.of(network, day="08:00-11:00")))

    def end_of(order):
        day = clock = 0
        for before, session in zip([order[0], *order], order, strict=False):
            work = drives[before][session] + lengths[session]
            day, clock = (day, clock + work) if clock + work <= 180 else (day + 1, work)
        return day, clock

    def is_nearby(order):
        return all(session - min(order[place:]) < width for place, session in enumerate(order))

    found = packing.packed(data, np.arange(7), Budget()).tolist()
    assert sorted(found) == [*range(7)]
    assert is_nearby(found)
    assert end_of(found) == min(map(end_of, filter(is_nearby, permutations(range(7)))))
