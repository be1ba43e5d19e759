"""`divide` with every method and solver, against a brute force."""

import threading

import numpy as np
import pytest

import hybridsched
from hybridsched import AssignmentProblem, InputError, InputWarning, NoPlanError
from hybridsched.solver.division.registry import NAMES, PUBLISHED, suits
from tests.oracles.assignments import checked_cost, solved

AMPLE = {"threads": 1, "iterations": 10**7}  # A proof ends the run long before this.


def assert_is_proven(problem, optimum, **options):
    if optimum is None:
        with pytest.raises(NoPlanError) as refusal:
            hybridsched.divide(problem, **options)
        assert refusal.value.status == "infeasible"
    else:
        division = hybridsched.divide(problem, **options)
        assert (division.status, division.lower_bound) == ("optimal", optimum)
        assert checked_cost(problem, division) == division.cost == optimum


@pytest.mark.parametrize(("method", "threads"), [("auto", 1), ("auto", 2), ("exact", 1)])
@pytest.mark.parametrize("seed", range(45))
def test_the_optimum_is_proven(method, threads, seed):
    assert_is_proven(*solved(seed), method=method, **AMPLE | {"threads": threads})


@pytest.mark.parametrize("seed", range(15))
def test_loads_too_large_for_the_table_are_rounded_safely(seed):
    assert_is_proven(*solved(seed, 10**6), method="exact", **AMPLE)


@pytest.mark.parametrize("solver", ["cpsat", "highs", "cbc"])
@pytest.mark.parametrize("seed", range(12))
def test_each_solver_proves_the_optimum(solver, seed):
    assert_is_proven(*solved(seed), method="exact", solver=solver, **AMPLE)


@pytest.mark.parametrize("method", NAMES)
@pytest.mark.parametrize("seed", range(18))
def test_every_method_is_feasible_and_truly_bounded(method, seed):
    problem, optimum = solved(seed)
    options = {"method": method, "threads": 1, "iterations": 300, "seed": seed}
    if not suits(method, problem):
        with pytest.raises(InputError, match="possible base"):
            hybridsched.divide(problem, **options)
        return
    try:
        division, status = hybridsched.divide(problem, **options), "found"
    except NoPlanError as refusal:
        division, status = None, refusal.status
    assert status in ("unknown", "infeasible" if optimum is None else "found")
    if division is not None:
        assert division.lower_bound <= optimum <= division.cost == checked_cost(problem, division)


def correlated(agents, items):
    """A synthetic problem of the hard kind, in which the cheap pairs are heavy."""
    rng = np.random.default_rng(1)
    loads = rng.integers(1, 101, (agents, items))
    costs = 111 - loads + rng.integers(-10, 11, loads.shape)
    return AssignmentProblem(costs, loads, (0.8 * loads.sum(axis=1) / agents).astype(int))


@pytest.mark.slow
def test_the_built_in_proof_agrees_with_a_solver_past_the_reach_of_brute_force():
    problem = correlated(3, 45)
    own, other = (hybridsched.divide(problem, solver=s, **AMPLE) for s in (None, "highs"))
    assert (own.status, other.status, own.cost) == ("optimal", "optimal", other.cost)


@pytest.mark.parametrize("method", ["auto", "tabu", *PUBLISHED])
def test_a_run_under_iterations_repeats(method):
    options = {"method": method, "threads": 1, "iterations": 3000}
    first, second = (hybridsched.divide(correlated(5, 30), **options) for _ in range(2))
    assert (first.groups, first.lower_bound) == (second.groups, second.lower_bound)


def test_a_gap_or_a_stop_ends_the_run():
    assert 0 < hybridsched.divide(correlated(20, 200), gap=0.05, time_limit=1e6).gap <= 0.05
    threading.Timer(1, (stop := threading.Event()).set).start()
    assert hybridsched.divide(correlated(20, 200), stop=stop, time_limit=1e6).interrupted


@pytest.mark.parametrize(
    ("loads", "reason"),
    [([1, 1, 6], "No agent can take job 3"), ([4, 4, 4], "12 at least"), ([3, 3, 3], "ruled out")],
)
def test_too_little_room_is_refused_with_its_cause(loads, reason):
    with pytest.raises(NoPlanError, match=reason):
        hybridsched.divide(AssignmentProblem(np.ones((2, 3)), loads, 5))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], 1, 1), "costs must be a table"),
        (([[1, 2.5]], 1, 1), "costs must be whole numbers"),
        (([[1, 2]], [1, 2, 3], 1), r"loads must be numbers that fit the shape \(1, 2\)"),
        (([[1, 2]], 1, -1), "capacities must be whole numbers"),
    ],
)
def test_bad_tables_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        AssignmentProblem(*arguments)


def test_an_option_without_effect_gets_a_warning():
    with pytest.warns(InputWarning, match="--solver"):
        hybridsched.divide(correlated(2, 6), method="descent", solver="cbc")


def test_compare_measures_against_the_optimum():
    problem, optimum = solved(1)
    runs = hybridsched.compare([problem], seeds=1, iterations=500, workers=1).runs
    assert [run["method"] for run in runs] == [*NAMES]
    assert {(run["reference"], run["proven"]) for run in runs} == {(optimum, True)}
    with pytest.raises(InputError, match="--base is for networks"):
        hybridsched.compare([problem], base="A")
