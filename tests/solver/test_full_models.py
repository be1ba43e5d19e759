"""`lower_bound` and `write_model`, against brute force."""

import highspy
import pytest

import hybridsched
from hybridsched.solver import full_models
from tests.models.helpers import SOLVERS, tour_case
from tests.oracles.orders import case


@pytest.mark.parametrize("seed", range(16))
def test_relaxations_agree_across_solvers_and_are_ordered(seed, monkeypatch):
    if seed % 4 == 1:
        monkeypatch.setattr(full_models, "_tsp_graph", lambda problem: None)
    given = case(seed, idle=True) if seed % 2 else tour_case(seed)
    assignment, subtour = (
        {hybridsched.lower_bound(given.network, kind, solver=s, **given.options) for s in SOLVERS}
        for kind in ("assignment", "subtour")
    )
    assert max(assignment) == pytest.approx(min(assignment))
    assert max(subtour) == pytest.approx(min(subtour))
    assert max(assignment) <= max(subtour) <= given.optimum


@pytest.mark.slow
def test_subtour_cuts_raise_the_assignment_bound():
    network = hybridsched.read("synthetic-seychelles")
    bounds = [hybridsched.lower_bound(network, kind) for kind in ("assignment", "subtour")]
    assert 0 < bounds[0] < bounds[1] <= hybridsched.solve(network).cost


@pytest.mark.parametrize("seed", range(16))
def test_a_written_model_has_the_same_optimum(seed, tmp_path, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(full_models, "_tsp_graph", lambda problem: None)
    given, path = case(seed, sessions=(2, 5)), tmp_path / ("model.lp" if seed < 8 else "model.mps")
    hybridsched.write_model(given.network, path, **given.options)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(given.optimum, abs=1e-5)
