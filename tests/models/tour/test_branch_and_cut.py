"""Branch and cut against brute force, and against CP-SAT."""

import math
from functools import partial

import pytest

import hybridsched
from hybridsched.models.backends.choice import new_solver
from hybridsched.models.idle.states import count_arcs
from hybridsched.models.tour import branch_and_cut, relaxation, separation
from hybridsched.models.tour.branch_and_cut import BranchAndCut, solve_root
from hybridsched.models.tour.mip import solve_tsp_model
from hybridsched.models.tour.relaxation import Relaxation
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.threads import run_in_threads
from tests.models.helpers import assert_proven, tour_case, tsp_model_of
from tests.oracles.orders import Case, case


@pytest.mark.parametrize("seed", range(150))
def test_branch_and_cut(seed, monkeypatch):
    # With a core this thin, the proof depends on pricing the other arcs correctly.
    monkeypatch.setattr(relaxation, "_CORE_ARCS_PER_NODE", 1)
    given = tour_case(seed) if seed % 3 == 0 else case(seed, sessions=(1, 6))
    model, incumbent = tsp_model_of(given.problem), given.incumbent()
    assert len(model.graph.costs) <= count_arcs(given.problem)
    root = solve_root(model, incumbent, Budget())
    assert incumbent.bound <= given.whole_optimum
    run_in_threads(
        [partial(BranchAndCut(model, root, incumbent).explore, Budget())] * (1 + seed % 2)
    )
    assert_proven(given, incumbent)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_branching_agrees_with_cp_sat_where_brute_force_cannot_go(seed, monkeypatch):
    for module in (branch_and_cut, separation):  # So that combs and strong branching take part.
        monkeypatch.setattr(module, "SMALL_GRAPH", 0)
    network = hybridsched.generate(16, 26, travel="hills" if seed % 2 else "roads", seed=seed)
    given = Case(network, {"objective": "elapsed" if seed % 3 == 0 else "travel"})
    model, ours, theirs = tsp_model_of(given.problem), given.incumbent(), given.incumbent()
    BranchAndCut(model, solve_root(model, ours, Budget()), ours).explore(Budget())
    solve_tsp_model(
        model, Relaxation(model.graph, theirs.cost), new_solver("cpsat"), theirs, Budget()
    )
    assert ours.cost == ours.bound == theirs.cost == theirs.bound


class OnePricingRound(Budget):
    """Allows any number of nodes, but ends each node's pricing after its first round."""

    def steps(self, iterations_per_step, least=1):
        return 1 if least > 1 else math.inf


@pytest.mark.parametrize("seed", range(30))
def test_a_node_is_not_pruned_while_arcs_could_still_improve_it(seed, monkeypatch):
    monkeypatch.setattr(relaxation, "_CORE_ARCS_PER_NODE", 1)
    given = tour_case(seed)
    model, incumbent = tsp_model_of(given.problem), given.incumbent()
    root = Relaxation(model.graph, incumbent.cost)
    BranchAndCut(model, root, incumbent).explore(OnePricingRound())
    assert_proven(given, incumbent)
