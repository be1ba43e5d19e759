"""The methods for a plain order against brute force."""

import pytest

from hybridsched import check, solve
from hybridsched.core import changeovers, problem
from hybridsched.solver.orders import methods, proof
from tests.oracles.orders import case

METHODS = ["auto", "exact", "tabu", "anneal"]


@pytest.mark.parametrize("seed", range(120))
def test_every_method_against_brute_force(seed):
    given, method = case(seed), METHODS[seed % 4]
    proves = method in ("auto", "exact")
    result = solve(
        given.network, method=method, iterations=None if proves else 20_000, **given.options
    )
    assert result.lower_bound - 1e-9 <= given.optimum == pytest.approx(result.cost)
    assert result.status == "optimal" or not proves
    assert check(given.network, result.plan, **given.options).to_dict()["violations"] == []


@pytest.mark.parametrize("seed", range(40))
def test_the_code_for_large_networks_against_brute_force(seed, monkeypatch):
    monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    monkeypatch.setattr(problem, "_MAX_TABULATED", 0)
    monkeypatch.setattr(methods, "_MIN_SESSIONS_FOR_TREES", 3)
    for limit in ("_MAX_STATE_ARCS", "_MAX_ORDERED_SESSIONS", "_MAX_LINKED_SESSIONS"):
        monkeypatch.setattr(proof, limit, 0)
    given = case(seed, sessions=(3, 6))
    result = solve(given.network, iterations=20_000, **given.options)
    assert result.lower_bound - 1e-9 <= given.optimum == pytest.approx(result.cost, abs=0.01)
