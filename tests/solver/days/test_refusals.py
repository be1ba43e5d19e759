"""Field rules that cannot be met are refused before the search, by name and number."""

from itertools import combinations

import pytest

import hybridsched
from hybridsched import (
    Availability,
    CalendarDay,
    InputError,
    InputWarning,
    LocalStation,
    Network,
    NoPlanError,
    Session,
)

MARKS = [LocalStation(name, 0, 100 * n) for n, name in enumerate(["A", "B7", "C", "D"])]
DAY = {"day": "08:00-17:00", "session_minutes": 60, "speed": 60, "iterations": 500, "threads": 1}


def network(first=None, second=None, **rest):
    """Two sessions that share B7, with these keywords."""
    sessions = [
        Session("S1", ["A", "B7"], **first or {}),
        Session("S2", ["B7", "C"], **second or {}),
    ]
    return Network(sessions, stations=MARKS, **rest)


def reason(network, **options):
    with pytest.raises(NoPlanError) as refusal:
        hybridsched.solve(network, **DAY | options)
    assert refusal.value.status == "infeasible"
    return " ".join(refusal.value.reasons)


def test_hours_too_short_for_the_offset():
    short = network(availability={"B7": Availability(earliest="09:00", latest="12:00")})
    expected = '"B7" needs two starts 180 minutes apart; its hours allow 120.'
    assert f'{expected} "S1" can start only from 09:00 to 11:00.' in reason(
        short, repeat_offset=180
    )
    assert hybridsched.solve(short, **DAY, repeat_offset=120).status == "optimal"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"repeat_days": True}, "needs two sessions on different days; they must be on day 1."),
        ({"repeat_gap": 430}, "430 minutes apart; they must be on one day, whose hours allow 420."),
    ],
)
def test_repeats_that_must_share_a_day(options, expected):
    assert expected in reason(network(availability={"B7": Availability(last_day=1)}), **options)


@pytest.mark.parametrize(
    ("campaign", "expected"),
    [
        (
            network({"first_day": 3}, availability={"A": Availability(last_day=2)}),
            '"S1" cannot be before day 3, nor after day 2.',
        ),
        (
            network({"first_day": 2, "last_day": 2}, calendar=[CalendarDay(2, absent="R1")]),
            '"S1" needs 2 receivers on day 2, which has 1.',
        ),
        (
            network({"last_day": 1}, calendar=[CalendarDay(1, hours="08:00-08:30")]),
            "day 1, from 08:00 to 08:30, has no room for that.",
        ),
        (
            network({"first_day": 3}, {"last_day": 2, "after": ["S1"]}),
            '"S2" must be observed by day 2, but after "S1", whose first day is 3.',
        ),
        (
            network({"last_day": 1, "minutes": 500}, {"last_day": 1}),
            "must be on day 1, but would last until day 2 at least.",
        ),
    ],
)
def test_days_that_cannot_hold_their_sessions(campaign, expected):
    assert expected in reason(campaign)


def test_a_session_must_fit_on_one_side_of_a_break():
    assert '"S1" needs 250 minutes without a break' in reason(
        network({"minutes": 250}), day="08:00-12:00,13:00-17:00"
    )


def mutual_repeats(count):
    """Each two of these sessions share a mark, which no other has."""
    pairs = list(combinations(range(count), 2))
    marks = [LocalStation(f"m{a}{b}", 100 * a, 100 * b) for a, b in pairs]
    own = [
        [m.name for m, pair in zip(marks, pairs, strict=True) if n in pair] for n in range(count)
    ]
    return Network([Session(f"S{n}", names) for n, names in enumerate(own)], stations=marks)


def test_more_mutual_repeats_than_the_day_has_starts_for():
    assert hybridsched.solve(mutual_repeats(3), **DAY, repeat_offset=180).days == 1
    text = reason(mutual_repeats(4), repeat_offset=180)
    assert "The 4 sessions" in text
    assert "180 minutes apart than their hours allow: at most 3, in 480 minutes" in text


@pytest.mark.parametrize(
    ("campaign", "options", "named"),
    [
        (network(), {"repeat_days": True}, "--repeat-days"),
        (network(), {"repeat_gap": 30}, "--repeat-gap"),
        (network(), {"packup_minutes": 5}, "--packup-minutes"),
        (network(), {"objective": "money", "day_rate": 1, "travel_rate": 1}, "--day-rate"),
        (network(calendar=[CalendarDay(1, hours="08:00-12:00")]), {}, "calendar"),
        (network({"first_day": 2}), {}, "S1"),
        (network(availability={"B7": Availability(latest="12:00")}), {}, "B7"),
    ],
)
def test_a_rule_without_a_working_day_is_bad_input(campaign, options, named):
    with pytest.raises(InputError, match="--day") as error:
        hybridsched.solve(campaign, **options)
    assert named in str(error.value)


@pytest.mark.parametrize(
    ("campaign", "options"),
    [
        (network(calendar=[CalendarDay("2026-03-02", hours="off")]), {}),
        (network(), {"days_off": ["2026-03-02"]}),
    ],
)
def test_a_holiday_in_the_wrong_year_gets_a_warning(campaign, options):
    with pytest.warns(InputWarning, match="2026-03-02 is before the start"):
        hybridsched.solve(campaign, **DAY | options, start="2027-03-01")
