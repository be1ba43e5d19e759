"""`lower_bound` and `write_model`, against brute force."""

import json
from contextlib import suppress
from functools import cache

import highspy
import pytest

import hybridsched
from hybridsched import NoPlanError
from hybridsched.solver import full_models
from tests.models.helpers import SOLVERS, tour_case
from tests.oracles.days import Campaign
from tests.oracles.field_campaigns import FieldCampaign, some_rules
from tests.oracles.orders import case
from tests.oracles.parties import PartyCampaign, PartyTimetables
from tests.oracles.timetables import Timetables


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
    assert solved_by_highs(path).getObjectiveValue() == pytest.approx(given.optimum, abs=1e-5)


def solved_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    return highs


@cache
def with_rules(seed, kind):
    """A campaign, and its fewest days and least cost or None."""
    if kind == "days":
        return (campaign := Campaign(seed, sessions=(2, 4))), campaign.optimum()
    if kind == "field rules":
        campaign = FieldCampaign(seed, some_rules(seed))
        return campaign, Timetables(campaign).optimum()[0]
    campaign = PartyCampaign(seed, some_rules(seed), ["listed", "unplaced"][seed % 2], (2, 2))
    return campaign, PartyTimetables(campaign).optimum()


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
@pytest.mark.parametrize("kind", ["days", "field rules", "parties"])
@pytest.mark.parametrize("seed", range(40))
def test_the_model_and_the_bound_keep_every_rule(seed, kind, tmp_path):
    (campaign, best), path = with_rules(seed, kind), tmp_path / f"model.{['lp', 'mps'][seed % 2]}"
    if best is None:
        with suppress(NoPlanError):
            hybridsched.write_model(campaign.network, path, **campaign.options)
            assert solved_by_highs(path).getModelStatus() == highspy.HighsModelStatus.kInfeasible
        return
    hybridsched.write_model(campaign.network, path, **campaign.options)
    highs = solved_by_highs(path)
    days, cost = 0, highs.getObjectiveValue()
    if campaign.objective == "days":
        days, cost = divmod(round(cost), highs.getLp().col_cost_[highs.getColByName("days")[1]])
    assert (days, cost) == pytest.approx(best, abs=1e-3)
    bound = hybridsched.lower_bound(campaign.network, **campaign.options)
    assert bound == pytest.approx(best[campaign.objective != "days"])


def test_a_model_keeps_a_capacity(tmp_path):
    lines = ["TYPE: CVRP", "DIMENSION: 4", "EDGE_WEIGHT_TYPE: EUC_2D", "CAPACITY: 5"]
    lines += ["NODE_COORD_SECTION", "1 0 0", "2 10 0", "3 20 0", "4 30 0", "DEMAND_SECTION"]
    lines += ["1 0", "2 2", "3 3", "4 3", "DEPOT_SECTION", "1", "-1", "EOF"]
    (tmp_path / "line.vrp").write_text("\n".join(lines))
    hybridsched.write_model(hybridsched.read(tmp_path / "line.vrp"), tmp_path / "line.lp")
    assert solved_by_highs(tmp_path / "line.lp").getObjectiveValue() == pytest.approx(40 + 60)


def test_the_commands_take_working_days(command):
    rules = ["synthetic-fundy-park", "--day", "08:00-12:00", "--session-minutes", 100]
    assert (
        command("bound", *rules, "--objective", "days").stdout
        == "No plan takes fewer than 5 days.\n"
    )
    report = json.loads(command("bound", *rules, "--json").stdout)
    assert (report["relaxation"], report["objective"]) == (None, "travel")
    assert command("model", *rules, "--out", "days.lp").stdout == "Wrote days.lp.\n"
