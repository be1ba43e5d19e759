"""The search, the cuts and the proof under ordering rules, each against all orders."""

import random
from itertools import pairwise, permutations

import pytest

import hybridsched
from hybridsched import Network, Session, TravelTable
from hybridsched.core.arrays import ints
from hybridsched.core.day_data import DayData
from hybridsched.core.precedence import Precedence
from hybridsched.core.presolve import topological_order
from hybridsched.core.problem import Problem
from hybridsched.heuristics.common.rng import new_rng
from hybridsched.heuristics.ordering.three_exchange import ExchangeSearch
from hybridsched.models.ordering.circuit import prove_by_circuit
from hybridsched.models.ordering.cuts import PrecedenceRelaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.survey.rules import Rules


def random_network(seed, count):
    rng, names = random.Random(seed), [str(n) for n in range(count + 1)]
    costs = [[0 if a == b else rng.randint(1, 99) for b in names] for a in names]
    ranked, density = rng.sample(names[1:], count), rng.choice([1, 2, 4]) / count
    after = {s: [t for t in ranked[:n] if rng.random() < density] for n, s in enumerate(ranked)}
    after[ranked[-1]].append(ranked[0])
    sessions = [Session(name, [name], after=after[name]) for name in names[1:]]
    return Network(sessions, travel=TravelTable(names, costs), base="0"), costs


class Tiny:
    """The incumbent starts from an order that keeps the rules, whatever it costs."""

    def __init__(self, seed):
        network, costs = random_network(seed, 7)
        pairs = [(int(a), int(s.name)) for s in network.sessions for a in s.after]
        self.costs = {
            tuple(n - 1 for n in order): sum(costs[a][b] for a, b in pairwise((0, *order, 0)))
            for order in permutations(range(1, 8))
            if all(order.index(a) < order.index(b) for a, b in pairs)
        }
        self.best, problem = min(self.costs.values()), Problem.of(network, Rules.of(network))
        self.matrix, self.precedence = DayData(problem).cheapest, Precedence.of(problem)
        self.incumbent = Incumbent(problem, Budget().stop)
        self.incumbent.offer_order(topological_order(problem, ints(range(7))), "")

    def assert_has_best(self):
        assert self.costs[tuple(self.incumbent.best.schedule.order)] == self.best


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_the_best_order(seed):
    tiny = Tiny(seed)
    ExchangeSearch(tiny.matrix, tiny.precedence, tiny.incumbent).anneal(
        Budget(), new_rng(0), 1e5, 5
    )
    tiny.assert_has_best()


@pytest.mark.parametrize("seed", range(30))
def test_every_order_crosses_every_cut_and_the_circuit_proves_the_best(seed):
    tiny = Tiny(seed)
    lp = PrecedenceRelaxation(tiny.matrix, tiny.precedence)
    lp.solve(tiny.incumbent, Budget())
    assert 0 < lp.bound <= tiny.best
    arcs = [*zip(lp.tails.tolist(), lp.heads.tolist(), strict=True)]
    for order in tiny.costs:
        taken = {arcs.index(arc) for arc in pairwise((7, *order, 8))}
        assert all(not taken.isdisjoint(cut) for cut in lp.cuts)
    prove_by_circuit(lp, tiny.precedence, tiny.incumbent, Budget(), seed)
    tiny.assert_has_best()
    assert tiny.incumbent.bound == tiny.best


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(3))
def test_solve_agrees_with_labelling(seed, method, monkeypatch):
    network, limits = random_network(seed, 13)[0], {"threads": 1, "iterations": 300_000}
    result = hybridsched.solve(network, method=method, **limits)
    monkeypatch.setattr("hybridsched.solver.days.ordering._MIN_SESSIONS", 99)
    monkeypatch.setattr("hybridsched.solver.days.bounds.bound_by_cuts", lambda *_: None)
    labelled = hybridsched.solve(network, method="exact", **limits)
    assert (result.status, result.cost) == (labelled.status, labelled.cost)
    assert result.status == "optimal"
