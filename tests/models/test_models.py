"""Every exact model, solver and bound against brute force, starting from the listed order."""

import time
from collections import Counter
from dataclasses import replace
from functools import partial

import highspy
import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import hybridsched
from hybridsched.core import changeovers
from hybridsched.core import problem as integers
from hybridsched.core.neighbours import nearest
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.idle import cover, states
from hybridsched.models.idle.branch_and_bound import search_orders
from hybridsched.models.idle.link_model import LinkModel, close_links
from hybridsched.models.idle.states import States, count_arcs
from hybridsched.models.tour import branch_and_cut as branching
from hybridsched.models.tour import relaxation as lp
from hybridsched.models.tour import separation
from hybridsched.models.tour.branch_and_cut import Tree, relax
from hybridsched.models.tour.mip import close_cycles, ranked_programme
from hybridsched.models.tour.one_trees import OneTrees
from hybridsched.models.tour.tsp_model import Cycles
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from hybridsched.solver.orders import full_models as modelling
from hybridsched.survey.checker import judge
from tests.oracles.orders import Case, case

SOLVERS = ["cpsat", "highs", "cbc"]


def cycles_of(problem):
    if problem.has_idle:
        return Cycles.of_states(problem, States(problem), Budget())
    return Cycles.of_sessions(problem, changeovers.new_changeovers(problem).matrix)


def tour_case(seed, sessions=(7, 9)):
    return case(seed, idle=False, sessions=sessions, size=(1, 2), stations=(9, 14))


def assert_proven(given, incumbent):
    assert incumbent.cost == incumbent.bound == given.whole_optimum
    assert judge(given.network, given.problem.to_plan(incumbent.best.schedule), given.rules).valid


@pytest.mark.parametrize("seed", range(150))
def test_branch_and_cut(seed, monkeypatch):
    # With a core this thin, the proof stands or falls with the pricing of the other arcs.
    monkeypatch.setattr(lp, "_CORE_ARCS_PER_NODE", 1)
    given = tour_case(seed) if seed % 3 == 0 else case(seed, sessions=(1, 6))
    cycles, incumbent = cycles_of(given.problem), given.incumbent()
    assert len(cycles.graph.costs) <= count_arcs(given.problem)
    root = relax(cycles, incumbent, Budget())
    assert incumbent.bound <= given.whole_optimum
    run_in_threads([partial(Tree(cycles, root, incumbent).explore, Budget())] * (1 + seed % 2))
    assert_proven(given, incumbent)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("solver", SOLVERS)
def test_cycle_model(solver, seed):
    given = tour_case(seed) if seed % 3 == 0 else case(seed)
    cycles, incumbent = cycles_of(given.problem), given.incumbent()
    # A relaxation that was never solved brings no cuts and no bound: the solver does it all.
    unsolved = lp.Relaxation(cycles.graph, incumbent.cost)
    close_cycles(cycles, unsolved, new_solver(solver), incumbent, Budget())
    assert_proven(given, incumbent)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("solver", SOLVERS)
def test_link_model(solver, seed):
    given = case(seed, sessions=(1, 4))
    incumbent = given.incumbent()
    close_links(given.problem, new_solver(solver), incumbent, Budget())
    assert_proven(given, incumbent)


@pytest.mark.parametrize("seed", range(30))
def test_link_models_hint_is_complete_and_feasible(seed):
    given = case(seed)
    model, best = LinkModel(given.problem), given.incumbent().best
    hint = model.values_of(best.schedule)
    assert hint @ model.programme.costs == best.cost
    for columns, weights, lower, upper in model.programme.rows:
        assert lower <= hint[columns] @ weights <= upper


@pytest.mark.parametrize("seed", range(60))
def test_search_of_orders(seed):
    given = case(seed, idle=True, sessions=(1, 6), objective="travel")
    incumbent = given.incumbent()
    search_orders(given.problem, incumbent, Budget())
    assert_proven(given, incumbent)


class Bounds(list):
    """Stands in for a record, which would cap a wrong bound at the best cost and so hide it."""

    def __init__(self, cost):
        self.cost = cost

    def raise_bound(self, bound, _):
        self.append(bound)


@pytest.mark.parametrize("seed", range(80))
def test_bounds_for_many_idle_receivers(seed):
    given = case(seed, idle=True, sessions=(2, 6))
    bounds = Bounds(given.whole_optimum + 50)
    cover.bound_by_forest(given.problem, bounds, Budget())
    cover.bound_by_cover(given.problem, bounds, Budget())
    assert len(bounds) >= 2
    assert max(bounds) <= given.whole_optimum


@pytest.mark.parametrize("seed", range(60))
def test_states_that_name_few_places_still_bound(seed, monkeypatch):
    monkeypatch.setattr(states, "_ARCS_PER_SLICE", 50)
    given = case(seed, idle=True, sessions=(3, 6), stations=(5, 7))
    cycles = Cycles.of_states(given.problem, States(given.problem), Budget(), named=1 + seed % 3)
    relaxation = lp.Relaxation(cycles.graph, given.whole_optimum + 50)
    relaxation.tighten(Budget(), cutoff=lambda: np.inf)
    assert relaxation.solved
    assert relaxation.bound <= given.whole_optimum


@pytest.mark.parametrize("seed", range(30))
def test_branching_agrees_with_cp_sat_where_brute_force_cannot_go(seed, monkeypatch):
    for module in (branching, separation):  # So that combs and probing take part.
        monkeypatch.setattr(module, "SMALL_GRAPH", 0)
    network = hybridsched.generate(16, 26, travel="hills" if seed % 2 else "roads", seed=seed)
    given = Case(network, {"objective": "elapsed" if seed % 3 == 0 else "travel"})
    cycles, ours, theirs = cycles_of(given.problem), given.incumbent(), given.incumbent()
    Tree(cycles, relax(cycles, ours, Budget()), ours).explore(Budget())
    close_cycles(
        cycles, lp.Relaxation(cycles.graph, theirs.cost), new_solver("cpsat"), theirs, Budget()
    )
    assert ours.cost == ours.bound == theirs.cost == theirs.bound


@pytest.mark.parametrize("seed", range(40))
def test_one_trees_hold_for_all_pairs_however_sparse_the_graph(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
        monkeypatch.setattr(integers, "_MAX_TABULATED", 0)
    given = replace(tour_case(seed))  # A copy, whose arrays are made under these limits.
    problem, bounds = given.problem, Bounds(given.incumbent().cost)
    costs = changeovers.new_changeovers(problem)
    trees = OneTrees(problem, costs, nearest(problem, costs, 1).after, np.arange(problem.sessions))
    for _ in range(3):
        trees.ascend(bounds.cost, 50, 1.0, Budget())
        trees.certify(bounds, Budget())
    assert len(bounds) == 3
    assert max(bounds) <= given.whole_optimum


@pytest.mark.parametrize("seed", range(12))
def test_pairs_ruled_out_unpriced_do_not_change_the_tree(seed, monkeypatch):
    monkeypatch.setattr(integers, "_MAX_TABULATED", 0)
    network = hybridsched.generate(
        200, 300, travel="hills" if seed % 3 == 0 else "geodesic", seed=seed
    )
    problem = Case(network, {"objective": "elapsed" if seed % 2 else "travel"}).problem
    matrix = changeovers.new_changeovers(problem).matrix
    monkeypatch.setattr(changeovers, "_MAX_MATRIX_NODES", 0)
    costs, bounds = changeovers.new_changeovers(problem), Bounds(0)
    trees = OneTrees(problem, costs, nearest(problem, costs, 2).after, np.arange(300))
    trees._penalties = penalties = np.random.default_rng(seed).uniform(
        1, np.median(matrix) / 10, 300
    )
    trees.certify(bounds, Budget())
    weights = np.triu(np.minimum(matrix, matrix.T)[:-1, :-1] + penalties + penalties[:, None], 1)
    dense = (
        minimum_spanning_tree(weights).sum() + np.sort(penalties)[:2].sum() - 2 * penalties.sum()
    )
    assert bounds == [pytest.approx(dense)]


def least_entries(sets):
    """The fewest entries into these sets that any tour makes, by Held and Karp's recursion."""
    size = sets.shape[1] - 1
    entries = (sets[:, None, :] > sets[:, :, None]).sum(axis=0)
    best = np.full((1 << size, size), 10**6)
    best[1 << np.arange(size), np.arange(size)] = entries[size, :size]
    subsets = np.arange(1 << size)
    for count in range(1, size):
        for node in range(size):
            rows = subsets[(np.bitwise_count(subsets) == count) & (subsets >> node & 1 == 0)]
            best[rows | 1 << node, node] = (best[rows] + entries[:size, node]).min(axis=1)
    return (best[-1] + entries[:size, size]).min()


def test_every_cut_holds_for_every_tour():
    kinds = Counter()
    for seed in range(60):
        network = hybridsched.generate(30, 50, travel="hills" if seed % 2 else "roads", seed=seed)
        relaxation = lp.Relaxation(cycles_of(Case(network, {}).problem).graph, 10**4)
        relaxation.tighten(Budget(), cutoff=lambda: np.inf)
        for sets, demand in relaxation.cuts:
            # Entries obey the triangle inequality, so nodes in the same sets may count as one.
            atoms = np.unique(sets, axis=1)
            kind = (
                "subtour" if len(sets) == 1 else "comb" if sets[:-1].sum(1).max() > 2 else "blossom"
            )
            if atoms.shape[1] <= 12:
                kinds[kind] += 1
                assert least_entries(atoms) >= demand
    assert len(kinds) == 3


@pytest.mark.parametrize("seed", range(16))
def test_relaxations_agree_across_solvers_and_are_ordered(seed, monkeypatch):
    if seed % 4 == 1:
        monkeypatch.setattr(modelling, "_cycle_graph", lambda problem: None)
    given = case(seed, idle=True) if seed % 2 else tour_case(seed)
    assignment, subtour = (
        {hybridsched.lower_bound(given.network, kind, solver=s, **given.options) for s in SOLVERS}
        for kind in ("assignment", "subtour")
    )
    assert max(assignment) == pytest.approx(min(assignment))
    assert max(subtour) == pytest.approx(min(subtour))
    assert max(assignment) <= max(subtour) <= given.optimum


def test_subtour_cuts_raise_the_assignment_bound():
    network = hybridsched.read("synthetic-seychelles")
    bounds = [hybridsched.lower_bound(network, kind) for kind in ("assignment", "subtour")]
    assert 0 < bounds[0] < bounds[1] <= hybridsched.solve(network).cost


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_stopped_early_gives_a_bound(solver):
    # Ranks make a weak model, which no solver closes on 40 sessions with so little work.
    given = Case(hybridsched.generate(30, 40, travel="roads"), {})
    cycles, best = cycles_of(given.problem), given.incumbent().best
    graph = cycles.graph.both_ways()
    programme = ranked_programme(graph)
    hint = np.zeros(len(programme.costs), dtype=int)
    hint[graph.arcs_along(cycles.cycle_of(best.schedule))] = 1
    hint[-40:] = range(40)
    budget = Budget(time.monotonic() + 120, iterations=3000 if solver == "cpsat" else 100)
    outcome = new_solver(solver).solve(programme, hint, budget)
    optimum = hybridsched.solve(given.network, **given.options).cost
    assert not outcome.finished
    assert 0 < outcome.bound * given.problem.step <= optimum


@pytest.mark.parametrize("seed", range(16))
def test_a_written_model_has_the_same_optimum(seed, tmp_path, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(modelling, "_cycle_graph", lambda problem: None)
    given, path = case(seed, sessions=(2, 5)), tmp_path / ("model.lp" if seed < 8 else "model.mps")
    hybridsched.write_model(given.network, path, **given.options)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(given.optimum, abs=1e-5)
