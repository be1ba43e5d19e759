"""Dividing a network, against a brute force over the estimates that the manual describes."""

from itertools import combinations, product

import pytest

import hybridsched
from hybridsched import InputError, InputWarning, Party
from hybridsched.solver.division import networks
from tests.solver.parties.jobs import HOURS, PLACES, QUICK, road

SESSIONS = ["ab", "ba", "bc", "cd", "e", "ae", "b"]


def least_cost(bases_to_try, capacity):
    def cost(session, base):
        return sum(2 * abs(PLACES[base] - PLACES[station]) for station in session)

    return min(
        sum(map(cost, SESSIONS, chosen))
        for bases in bases_to_try
        for chosen in product(bases, repeat=len(SESSIONS))
        if max(map(chosen.count, bases)) <= capacity
    )


def test_bases_are_chosen_by_capacitated_clustering():
    division = hybridsched.divide(road(SESSIONS, ()), parties=2, **QUICK)
    assert [(group.party, group.capacity) for group in division.groups] == [("P1", 4), ("P2", 4)]
    assert (division.status, division.cost) == ("optimal", least_cost(combinations(PLACES, 2), 4))
    assert sorted(name for group in division.groups for name in group.sessions) == sorted(SESSIONS)


def test_listed_parties_keep_their_bases():
    division = hybridsched.divide(road(SESSIONS), **QUICK)
    assert [(g.party, g.base) for g in division.groups] == [("West", "west"), ("East", "east")]
    assert (division.status, division.cost) == ("optimal", least_cost([("west", "east")], 4))


@pytest.mark.parametrize("method", ["auto", "anneal", "osman-fba"])
def test_the_bound_holds_for_the_bases_that_the_search_left_out(method, monkeypatch):
    monkeypatch.setattr(networks, "_MAX_PAIRS", 2 * len(SESSIONS))
    division = hybridsched.divide(road(SESSIONS, ()), parties=2, method=method, **QUICK)
    assert 0 < division.lower_bound <= least_cost(combinations(PLACES, 2), 4) <= division.cost


def test_a_party_takes_only_what_it_has_the_receivers_and_the_days_for():
    parties = [Party("Small", 1, "east"), Party("Brief", 2, "west", days=1), Party("Big", 2, "c")]
    small, brief, _ = hybridsched.divide(road(SESSIONS, parties), **HOURS, **QUICK).groups
    assert {len(name) for name in small.sessions} == {1}
    assert 0 < brief.load <= brief.capacity <= 300


def test_without_a_working_day_the_days_are_proportions():
    parties = [Party("West", 2, "west", days=1), Party("East", 2, "east", days=6)]
    with pytest.warns(InputWarning, match="proportions"):
        division = hybridsched.divide(road(SESSIONS, parties), **QUICK)
    assert [len(group.sessions) for group in division.groups] == [1, 6]


def test_a_network_needs_parties_and_a_table_takes_none():
    with pytest.raises(InputError, match="give --parties N"):
        hybridsched.divide(road(parties=()))
    with pytest.raises(InputError, match="--parties is for networks"):
        hybridsched.divide(hybridsched.AssignmentProblem([[1]], 1, 1), parties=2)
