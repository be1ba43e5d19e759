"""The search with parties, on campaigns too large for a proof, and the requests that it refuses."""

import numpy as np
import pytest

import hybridsched
from hybridsched import CalendarDay, InputError, InputWarning, NoPlanError, Party
from hybridsched.heuristics.days.conversion import Shares
from hybridsched.solver.days import construction, methods
from tests.oracles.field_campaigns import some_rules
from tests.oracles.parties import PartyCampaign, PartyTimetables
from tests.solver.parties.jobs import BOTH, HOURS, QUICK, road, sessions_by_party


@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
@pytest.mark.parametrize("method", ["auto", "tabu", "anneal"])
@pytest.mark.parametrize("seed", range(2, 8))
def test_every_search_keeps_the_rules_between_parties(seed, method):
    rules = set(some_rules(seed)) - {"session_days", "station_days", "station_hours"}
    campaign = PartyCampaign(seed, rules, "unplaced" if seed % 2 else "alike", (14, 18))
    result = hybridsched.solve(
        campaign.network, **campaign.options, method=method, threads=1, iterations=3000
    )
    visits = [(int(s.session[1:]), s.day, round(s.start), s.party) for s in result.plan.steps]
    assert PartyTimetables(campaign).is_valid((), visits)
    verdict = hybridsched.check(campaign.network, result.plan, **campaign.options)
    assert (verdict.violations, verdict.cost) == ((), result.cost)


def test_the_search_undoes_a_bad_division(monkeypatch):
    def swapped(run, budget):
        return Shares(None, np.array([1, 1, 0, 0]))

    monkeypatch.setattr(construction, "first_shares", swapped)
    monkeypatch.setattr(methods, "prove", lambda *_: None)
    result = hybridsched.solve(road(), **HOURS, **QUICK)
    assert sessions_by_party(result.plan) == {"West": ["ab", "bc"], "East": ["cd", "de"]}


def test_a_base_is_moved_to_where_its_days_cost_least(monkeypatch):
    def far_away(run, budget):
        return Shares(np.array([run.problem.station_names.index("c")]))

    monkeypatch.setattr(construction, "first_shares", far_away)
    monkeypatch.setattr(methods, "prove", lambda *_: None)
    result = hybridsched.solve(road(["ab"], ()), **HOURS, **QUICK, parties=1)
    assert (result.cost, result.plan.bases["P1"]) in [(20, "a"), (20, "b")]


def test_the_result_gives_each_party_its_figures():
    result = hybridsched.solve(road(), **HOURS, **QUICK).to_dict()
    assert (result["status"], result["days"], result["base"]) == ("optimal", 1, None)
    assert result["parties"] == [
        {"party": party.name, "receivers": 2, "base": party.base, "days": 1, "travel": 140}
        for party in BOTH
    ]
    for entry in result["schedule"]:
        assert sorted(entry["receivers"]) == [f"{entry['party']}-R1", f"{entry['party']}-R2"]


def test_parties_work_side_by_side_where_that_costs_no_more():
    money = {"objective": "money", "day_rate": 100, "travel_rate": 1}
    network = road(["ab", "ba", "de", "ed"], ())
    result = hybridsched.solve(network, **HOURS, **QUICK, **money, parties=2, base="c")
    assert (result.days, [work.days for work in result.parties]) == (1, [1, 1])


def test_a_plan_to_start_from_keeps_its_bases_if_it_is_the_best(tmp_path):
    first = hybridsched.solve(road(parties=()), **HOURS, **QUICK, parties=2)
    hybridsched.write(first, tmp_path / "plan.csv")
    plan = hybridsched.read_plan(tmp_path / "plan.csv")
    again = hybridsched.solve(road(parties=()), **HOURS, **QUICK, parties=2, start_from=plan)
    assert (again.plan, again.found_by) == (first.plan, "the plan started from")


@pytest.mark.parametrize(
    ("network", "options", "error", "message"),
    [
        (road(["ab", "cde"]), {}, InputError, '"cde" needs 3 receivers, and no party can bring'),
        (road(parties=[Party("A", 2)]), {}, InputError, 'party "A" has no base'),
        (road(parties=()), {"parties": 0}, InputError, "--parties must be from 1 to 20"),
        (road(), {"method": "osman-sa"}, InputError, "one party"),
        (road(calendar=[CalendarDay(1, absent="R1")]), {}, InputError, 'receiver "R1" is unknown'),
        (road(), {"day": "08:00-10:00"}, NoPlanError, '"bc" needs 170 minutes'),
        (
            road(["ab", "ba", "cb", "bc", "cd"], [Party("A", 2, "c", days=1)]),
            {},
            NoPlanError,
            "too few days: 1 in all, and the 5 sessions need at least 2",
        ),
        (
            road(
                ["ab", "ba", "cb", "bc", "cd", "a"],
                [Party("A", 2, "c", days=1), Party("B", 1, "a")],
            ),
            {},
            NoPlanError,
            "The parties with 2 receivers or more have too few days",
        ),
    ],
)
def test_an_impossible_request_names_its_cause(network, options, error, message):
    with pytest.raises(error, match=message):
        hybridsched.solve(network, **HOURS | QUICK | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (HOURS | {"parties": 1, "base": "c"}, "those that the network lists are not used"),
        (HOURS | {"base": "c"}, "--base: it has no effect"),
        (HOURS | {"receivers": 3}, "--receivers: it has no effect"),
        ({}, "its parties count only with --day"),
    ],
)
def test_whatever_is_not_used_gets_a_warning(options, message):
    with pytest.warns(InputWarning, match=message):
        hybridsched.solve(road(), **options, **QUICK)
