"""Each rule of parties, broken on its own."""

from dataclasses import replace

import pytest

import hybridsched
from hybridsched import CalendarDay, InputError, Party, Plan, Session, Step
from tests.solver.parties.jobs import BOTH, HOURS, road

WEST = Step("bc", {"West-R1": "b", "West-R2": "c"}, day=1, start=60)
EAST = Step("cd", {"East-R1": "c", "East-R2": "d"}, day=1, start=135)
RULES = HOURS | {"packup_minutes": 5}


def violations(steps, sessions=("bc", "cd"), **network):
    return hybridsched.check(road(sessions, **network), Plan(steps), **RULES).violations


@pytest.mark.parametrize("steps", [[WEST, EAST], [EAST, WEST]])
def test_a_valid_plan_costs_each_partys_moves_from_its_own_base(steps):
    verdict = hybridsched.check(road(["bc", "cd"]), Plan(steps), **RULES)
    assert (verdict.violations, verdict.cost) == ((), 280)


def test_a_shared_mark_needs_time_to_pack_up_and_set_up():
    assert violations([WEST, replace(EAST, start=134)]) == (
        'session "cd" starts at 10:14 on day 1, but session "bc" of party "West" is on "c" too, '
        "so it cannot start until 10:15.",
    )


def test_an_ordering_rule_between_parties_goes_by_the_clock():
    sessions = [Session("ab", ["a", "b"], after="cd"), "cd"]
    later = Step("ab", {"West-R1": "a", "West-R2": "b"}, day=1, start=195)
    assert violations([later, EAST], sessions) == ()
    (broken,) = violations([EAST, replace(later, start=194)], sessions)
    assert 'must come after session "cd" of party "East", which ends at 11:15' in broken


@pytest.mark.parametrize(
    ("east", "network", "message"),
    [
        (replace(EAST, receivers={"East-R1": "c", "East-R3": "d"}), {}, 'not include "East-R3"'),
        (replace(EAST, party="West"), {}, 'party "West", whose 2 receivers do not include'),
        (replace(EAST, receivers={"R1": "c", "R2": "d"}), {}, "is given to no party"),
        (EAST, {"calendar": [CalendarDay(1, absent="East")]}, "East-R1, which is absent"),
        (EAST, {"parties": [BOTH[0], replace(BOTH[1], days=0)]}, "works on 1 day; it has 0"),
    ],
)
def test_a_session_needs_a_party_that_can_observe_it(east, network, message):
    assert message in " ".join(violations([WEST, east], **network))


def test_a_plan_for_parties_is_not_checked_as_one_for_a_single_party():
    plan = Plan([WEST, EAST], bases={"West": "west", "East": "east"})
    with pytest.raises(InputError, match='this plan is for the parties "West", "East"'):
        hybridsched.check(road(["bc", "cd"], ()), plan, **RULES)


@pytest.mark.parametrize(
    ("parties", "message"),
    [
        ([Party("A", 2, "a"), Party("a", 2, "b")], 'party "a" is listed twice'),
        ([Party("A", 2, "nowhere")], 'the base "nowhere"'),
    ],
)
def test_a_network_refuses_a_repeated_party_and_an_unknown_base(parties, message):
    with pytest.raises(InputError, match=message):
        road(parties=parties)
