"""Pricing against every real day of a tiny campaign with three or four receivers."""

import random
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from hybridsched import Network, Session, TravelTable
from hybridsched.core.day_data import DayData
from hybridsched.core.problem import Problem
from hybridsched.core.timing import CLOSES, OPENS
from hybridsched.models.days.column_generation import Pricing, bound_days, resource_for
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.survey.rules import Rules

OPTIONS = {"day": "08:00-11:30", "session_minutes": 20, "setup_minutes": 5, "base": "m0"}


class Tiny:
    def __init__(self, seed, **rules):
        rng, names = random.Random(seed), [f"m{n}" for n in range(8)]
        self.drive = {(a, b): 0 if a == b else rng.randint(1, 60) for a in names for b in names}
        self.size, self.combine = 3 + (seed % 4 == 0), max if seed % 3 == 0 else sum
        self.groups = [rng.sample(names, self.size) for _ in range(4)]
        table = TravelTable(names, [[self.drive[a, b] for b in names] for a in names], "minutes")
        network = Network(
            [Session(f"s{n}", own) for n, own in enumerate(self.groups)], travel=table
        )
        objective = "elapsed" if self.combine is max else "days"
        self.data = DayData(
            Problem.of(network, Rules.of(network, None, objective, **OPTIONS, **rules))
        )

    def least_cost(self, route):
        """Of a day with these sessions in this order, or None if none is on time."""
        home, choices = ["m0"] * self.size, []
        for origins, ends in pairwise([home, *(self.groups[s] for s in route), home]):
            moves = (
                [self.drive[m] for m in zip(origins, p, strict=True)] for p in permutations(ends)
            )
            choices.append({(self.combine(own), max(own)) for own in moves})
        days = (np.sum(day, axis=0) for day in product(*choices))
        return min((cost for cost, time in days if time + 25 * len(route) <= 210), default=None)


@pytest.mark.parametrize("seed", range(12))
def test_no_real_day_has_a_lower_reduced_cost_than_pricing_finds(seed):
    tiny, duals = Tiny(seed), np.random.default_rng(seed).uniform(0, 300, 4)
    routes = [list(route) for size in range(1, 5) for route in permutations(range(4), size)]
    costs = [tiny.least_cost(route) for route in routes]
    least = min(c - duals[r].sum() for r, c in zip(routes, costs, strict=True) if c is not None)
    pricing = Pricing(tiny.data, resource_for(tiny.data), counts_days=False)
    # With so few sessions, ng-routes are elementary, and whole minutes need no rounding.
    assert pricing.price(duals, True, Budget())[0] <= least + 1e-6
    assert pricing.price(duals, True, Budget())[0] >= least - 20


@pytest.mark.parametrize("seed", range(30))
def test_pricing_knows_where_idle_receivers_wait(seed):
    """Against every day and choice of receivers, of which only the idle ones are never late."""
    rng, names = random.Random(seed), [f"m{n}" for n in range(6)]
    drive = {(a, b): 0 if a == b else rng.randint(1, 60) for a in names for b in names}
    groups = [rng.sample(names, size) for size in (rng.randint(1, 2), 2, 2, rng.randint(1, 3))]
    table = TravelTable(names, [[drive[a, b] for b in names] for a in names], "minutes")
    network = Network([Session(f"s{n}", own) for n, own in enumerate(groups)], travel=table)
    data = DayData(Problem.of(network, Rules.of(network, 3, **OPTIONS, packup_minutes=2)))
    duals, rows = np.random.default_rng(seed).uniform(0, 300, 4), data.timing.sessions / 10**9

    def rest(left, at, working, clock):
        back = max((2 + drive[at[r], "m0"] for r in working), default=0)
        found = [sum(drive[a, "m0"] for a in at)] if 0 < clock <= 210 - back else []
        for session in left:
            for chosen in permutations(range(3), len(groups[session])):
                moves = dict(zip(chosen, groups[session], strict=True))
                legs = {r: drive[at[r], to] for r, to in moves.items()}
                ready = [legs[r] + 5 + 2 * (clock > 0) for r in legs if r in working]
                start = max(clock + max(ready, default=0), rows[session, OPENS])
                if start <= rows[session, CLOSES]:
                    after = [moves.get(r, place) for r, place in enumerate(at)]
                    onward = rest(left - {session}, after, moves, start + 20)
                    found.append(sum(legs.values()) - duals[session] + onward)
        return min(found, default=np.inf)

    pricing = Pricing(data, resource_for(data), counts_days=False)
    least = rest({0, 1, 2, 3}, ["m0"] * 3, range(3), 0)
    assert pricing.price(duals, True, Budget())[0] == pytest.approx(least)


@pytest.mark.parametrize("seed", range(12))
def test_a_route_never_holds_both_sessions_of_a_repeat_on_another_day(seed):
    tiny, duals = Tiny(seed, repeat_days=True), np.random.default_rng(seed).uniform(0, 900, 4)
    users = [{n for n, own in enumerate(tiny.groups) if f"m{m}" in own} for m in range(8)]
    routes = [list(route) for size in range(1, 5) for route in permutations(range(4), size)]
    routes = [r for r in routes if not any(len(own) == 2 and own <= {*r} for own in users)]
    costs = [tiny.least_cost(route) for route in routes]
    least = min(c - duals[r].sum() for r, c in zip(routes, costs, strict=True) if c is not None)
    found, priced = Pricing(tiny.data, resource_for(tiny.data), False).price(duals, True, Budget())
    assert found <= least + 1e-6
    assert all(route in routes for route, _ in priced)


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_on_days_without_a_base_allows_for_the_first_morning(seed):
    """One receiver, and drives so long that a first day can hold more sessions than any other."""
    rng, names = random.Random(seed), "abcdef"
    drives = [[rng.randint(20, 70) * (a != b) for b in names] for a in names]
    table = TravelTable(names, drives, "minutes")
    network = Network([Session(name, [name]) for name in names], travel=table)
    options = {"day": "08:00-10:30", "session_minutes": 30, "packup_minutes": 10}

    def days_of(order):
        days, clock = 1, 40
        for a, b in pairwise(order):
            work = drives[a][b] + 40
            days, clock = (days, clock + work) if clock + work <= 150 else (days + 1, work)
        return days

    problem = Problem.of(network, Rules.of(network, **options))
    data, incumbent = DayData(problem), Incumbent(problem, Budget().stop)
    incumbent.offer(problem.as_listed()._replace(shifts=np.arange(6)), "")
    bound_days(data, resource_for(data), incumbent, Budget(iterations=20_000))
    fewest = min(map(days_of, permutations(range(6))))
    assert fewest - 1 <= incumbent.days_bound <= fewest


def test_pricing_that_runs_out_of_labels_gives_no_bound(monkeypatch):
    monkeypatch.setattr("hybridsched.models.days.pricing._MAX_LABELS", 4)
    data = Tiny(1).data
    pricing = Pricing(data, resource_for(data), counts_days=False)
    assert pricing.price(np.full(4, 300.0), True, Budget())[0] == -np.inf
