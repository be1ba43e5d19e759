"""Seeded tiny problems over all the options, and their optima by slow, obvious methods."""

import random
import threading
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations

import numpy as np

from hybridsched import Network, Session, Station, TravelTable
from hybridsched.core.problem import Problem
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.survey.rules import Rules


@dataclass
class Case:
    network: Network
    options: dict

    @cached_property
    def rules(self):
        return Rules.of(self.network, **self.options)

    @cached_property
    def problem(self):
        return Problem.of(self.network, self.rules)

    @cached_property
    def optimum(self):
        return brute_force(self.network, self.rules)

    @property
    def whole_optimum(self):
        return round(self.optimum / self.problem.step)

    def incumbent(self):
        """A record that knows only the listed order."""
        return Incumbent(self.problem, threading.Event())


@cache
def case(seed, *, idle=None, sessions=(1, 5), size=(1, 3), stations=(3, 6), objective=None):
    """A random problem. `idle` says whether receivers can be idle; None leaves it to chance."""
    chance = random.Random(seed)
    idle = chance.random() < 0.6 if idle is None else idle
    largest = chance.randint(*size)
    names = [f"m{n}" for n in range(max(largest + 1, chance.randint(*stations)))]
    groups = [
        chance.sample(names[1:], chance.randint(1, largest) if idle else largest)
        for _ in range(chance.randint(*sessions))
    ]
    needed = max(map(len, groups))
    spare = idle and (chance.random() < 0.3 or min(map(len, groups)) == needed)
    kind = chance.choice(["symmetric", "asymmetric", "fractional", "ties", "coordinates"])
    costs = np.array(
        [[chance.randint(0, 2 if kind == "ties" else 40) for _ in names] for _ in names]
    )
    if kind in ("symmetric", "ties"):
        costs = np.triu(costs) + np.triu(costs).T
    if kind == "fractional":
        costs = np.round(costs / 7, 6)
    network = Network(
        [Session(f"s{n}", group) for n, group in enumerate(groups)],
        stations=[Station(name, chance.uniform(50, 51), chance.uniform(-1, 1)) for name in names],
        travel=None if kind == "coordinates" else TravelTable(names, costs),
    )
    options = {
        "receivers": needed + spare,
        "objective": objective or chance.choice(["travel", "elapsed"]),
        "base": chance.choice([None, None, names[0], names[1]]),  # m0 is in no session.
    }
    return Case(network, options)


def brute_force(network, rules, order=None):
    """Try every next session and every choice of receivers for it, remembering repeats."""
    travel, combine = network._travel, sum if rules.objective == "travel" else max

    @cache
    def move(origin, to):
        if not origin or not to:
            return 0
        return float(travel._between(travel._numbers([origin]), travel._numbers([to]))[0])

    @cache
    def rest(waiting, standing):
        if not waiting:
            return combine(move(place, rules.base) for place in standing)
        best = float("inf")
        for session in waiting if order is None else waiting[:1]:
            others = tuple(other for other in waiting if other != session)
            stations = network.sessions[session].stations
            for chosen in permutations(range(rules.receivers), len(stations)):
                moves = dict(zip(chosen, stations, strict=True))
                after = tuple(sorted(moves.get(r, place) for r, place in enumerate(standing)))
                cost = combine(move(standing[r], station) for r, station in moves.items())
                best = min(best, cost + rest(others, after))
        return best

    waiting = range(len(network.sessions)) if order is None else order
    return round(rest(tuple(waiting), (rules.base or "",) * rules.receivers), 7)


def line_network(*sessions):
    """Stations a, b, c, ... one unit apart on a line. Each session is a word of their letters."""
    names = "abcdefgh"
    table = TravelTable(names, [[abs(i - j) for j in range(8)] for i in range(8)])
    return Network([Session(f"S{n}", list(s)) for n, s in enumerate(sessions, 1)], travel=table)
