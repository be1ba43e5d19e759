"""Days against driving: the trade that is shown, the prices that decide it, and the days' order."""

from collections import Counter

import pytest

import hybridsched
from hybridsched import CalendarDay, Network, Session, TravelTable
from hybridsched.core.arrays import ints
from hybridsched.core.problem import Problem
from hybridsched.runtime.budget import Budget
from hybridsched.runtime.incumbent import Incumbent
from hybridsched.survey.rules import Rules

QUICK = {"iterations": 3000, "threads": 1}
# The road between A and B is longer than the way through the base, so one day drives 20 more.
TABLE = TravelTable(["O", "A", "B"], [[0, 10, 10], [10, 0, 40], [10, 40, 0]], unit="minutes")
TWO_MARKS = Network([Session("a", ["A"]), Session("b", ["B"])], travel=TABLE)
DAY = {"day": "08:00-12:00", "session_minutes": 60, "base": "O", **QUICK}


def test_the_fewest_days_come_with_what_one_more_would_save():
    result = hybridsched.solve(TWO_MARKS, **DAY)
    assert (result.days, result.cost, result.status) == (1, 60, "optimal")
    assert result.travel_by_days == {1: 60, 2: 40}


@pytest.mark.parametrize(("day_rate", "days", "travel"), [(39, 2, 40), (41, 1, 60)])
def test_prices_choose_between_them(day_rate, days, travel):
    result = hybridsched.solve(
        TWO_MARKS, **DAY, objective="money", day_rate=day_rate, travel_rate=2
    )
    assert (result.days, result.travel, result.status) == (days, travel, "optimal")
    assert result.cost == result.lower_bound == day_rate * days + 2 * travel


def sessions_by_day(pinned=None, calendar=()):
    """Of a plan with one session that fills a day, and three that fill another."""
    sessions = [Session("long", ["A"], minutes=200, last_day=pinned)]
    sessions += [Session(f"short{n}", ["B"]) for n in range(3)]
    result = hybridsched.solve(Network(sessions, travel=TABLE, calendar=calendar), **DAY)
    return sorted(Counter(step.day for step in result.plan.steps).items())


def test_the_fuller_day_comes_first_unless_a_rule_holds_it_back():
    assert sessions_by_day() == [(1, 3), (2, 1)]
    assert sessions_by_day(pinned=1) == [(1, 1), (2, 3)]
    assert sessions_by_day(calendar=[CalendarDay(2, hours="08:00-11:30")]) == [(1, 1), (2, 3)]


@pytest.mark.parametrize(
    ("days", "expected"), [([4, 7, 9], [0, 5, 6]), ([1, 5, 6], [1, 5, 6]), ([3, 8, 8], [0, 5, 5])]
)
def test_work_moves_to_an_idle_day_with_the_same_shift(days, expected):
    sessions = [Session("a", ["A"]), Session("b", ["B"], first_day=6), Session("c", ["B"])]
    network = Network(sessions, travel=TABLE, calendar=[CalendarDay(2, hours="07:00-12:00")])
    rules = Rules.of(network, day="08:00-12:00", session_minutes=60, base="O", objective="travel")
    incumbent = Incumbent(problem := Problem.of(network, rules), Budget().stop)
    incumbent.offer(problem.as_listed()._replace(shifts=ints(days)), "")
    assert incumbent.best.schedule.shifts.tolist() == expected
