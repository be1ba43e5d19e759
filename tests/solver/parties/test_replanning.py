"""Re-planning with parties: what is kept, a party that drops out, and the middle of a day."""

from dataclasses import replace

import pytest

import hybridsched
from hybridsched import InputError, Party, Session
from tests.solver.parties.jobs import BOTH, HOURS, QUICK, road, sessions_by_party

NETWORK = road(["ab", "ba", "bc", "cb", "cd", "dc", "de", "ed"])


@pytest.fixture(scope="module")
def planned():
    plan = hybridsched.solve(NETWORK, **HOURS, **QUICK).plan
    assert (plan._days, len(sessions_by_party(plan)["West"])) == (2, 4)
    return plan


def replan(plan, network=NETWORK, **options):
    result = hybridsched.replan(network, plan, **HOURS | QUICK | options)
    assert hybridsched.check(network, result.plan, **HOURS).violations == ()
    return result


def test_a_day_as_planned_changes_nothing(planned):
    result = replan(planned, done="day 1")
    assert [replace(step, status="") for step in result.plan.steps] == [*planned.steps]


@pytest.mark.parametrize("extension", ["csv", "xlsx", "json"])
def test_a_party_that_drops_out_stays_dropped(planned, tmp_path, extension):
    result = replan(planned, done="day 1", drop_parties="East")
    assert 'Party "East" is dropped.' in result.changes
    hybridsched.write(result, path := tmp_path / f"plan.{extension}")
    again = replan(hybridsched.read_plan(path), failed="day 2")
    assert {step.party for step in again.plan.steps if step.day > 1} == {"West"}


def test_sessions_are_split_only_if_no_party_has_the_receivers():
    network = road(["abc", "cde"], [Party("West", 3, "west"), Party("East", 3, "east")])
    plan = hybridsched.solve(network, **HOURS, **QUICK).plan
    one = replan(plan, network, drop_receivers="East-R3")
    assert sessions_by_party(one.plan) == {"West": ["abc", "cde"], "East": []}
    both = replan(one.plan, network, drop_receivers="West-R1")
    assert sorted(s.session for s in both.plan.steps) == ["abc/1", "abc/2", "cde/1", "cde/2"]


def test_a_party_finishes_the_session_that_it_is_observing():
    network = road(["ab", "de"])
    plan = hybridsched.solve(network, **HOURS, **QUICK).plan
    with pytest.warns(hybridsched.InputWarning, match="given up at 08:45"):
        result = replan(plan, network, failed="ab", done="de", resume="08:45")
    times = {(step.session, step.status): (step.start, step.end) for step in result.plan.steps}
    assert times == {("ab", "failed"): (30, 45), ("de", "done"): (30, 90), ("ab", ""): (55, 115)}


def test_each_party_gets_its_own_extra_drive(planned):
    at = {"West-R1": "west", "East-R1": "east"}
    firsts = [next(s.session for s in planned.steps if s.party == p) for p in planned.bases]
    result = replan(planned, done=firsts, resume="11:00", at=at)
    drives = {step.party: step.receivers for step in result.plan.steps if step._is_drive}
    assert drives == {"West": {"West-R1": "west"}, "East": {"East-R1": "east"}}


def test_with_its_order_kept_a_late_party_does_not_delay_the_other():
    names = ["ab", "ba", "a", "b", "de", "ed", "d", "e"]
    network = road([Session(name, list(name), minutes=100) for name in names])
    plan = hybridsched.solve(network, **HOURS, **QUICK).plan
    west = [step.session for step in plan.steps if (step.day, step.party) == (1, "West")]
    result = replan(plan, network, done="day 1", failed=west, keep_order=True)
    last = {step.party: step.day for step in result.plan.steps}
    assert last == {"West": 3, "East": 2}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drop_parties": "North"}, 'no party "North"; it has "West", "East"'),
        ({"drop_parties": ["West", "East"]}, "every party is dropped"),
        ({"drop_receivers": "R1"}, 'no receiver "R1"'),
    ],
)
def test_a_wrong_drop_is_refused(planned, options, message):
    with pytest.raises(InputError, match=message):
        replan(planned, **options)


@pytest.mark.parametrize(
    ("parties", "message"),
    [
        ([BOTH[0]], 'the plan has the party "East", which is not among'),
        ([BOTH[0], Party("East", 2, "d")], 'party "East" has worked from "east"'),
    ],
)
@pytest.mark.filterwarnings("ignore::hybridsched.InputWarning")
def test_the_work_done_keeps_its_parties_and_their_bases(planned, parties, message):
    network = road(NETWORK.sessions, parties)
    with pytest.raises(InputError, match=message):
        replan(planned, network, done="day 1")


def test_a_party_can_take_over_from_another_base(planned):
    network = road(NETWORK.sessions, [*BOTH, Party("Motel", 2, "d")])
    result = replan(planned, network, done="day 1", drop_parties="East")
    assert {step.party for step in result.plan.steps if step.day > 1} == {"West", "Motel"}
    assert result.listed_cost is None
