"""A plan's rows, day by day, as the terminal and the page show them."""

from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

from hybridsched.survey.plan import Step
from hybridsched.survey.result import Result
from hybridsched.survey.timetable import dated
from hybridsched.writers.routes import routes


def day_titles(result: Result) -> dict[int, str]:
    """`Day 3`, or `Day 3, Wed 2027-03-03`, for each day of the plan."""
    day = result._rules.day
    numbers = dict.fromkeys(step.day or 0 for step in result.plan.steps if day is not None)
    calendar = day and day.calendar
    return {
        n: f"Day {n}" + (f", {calendar.date(n):%a %Y-%m-%d}" if calendar else "") for n in numbers
    }


class Sitting(NamedTuple):
    """A row of the schedule. `times` is its name by day of the year, if any, its start and end."""

    number: int
    step: Step
    cost: float
    times: tuple[str, ...]


class Stint(NamedTuple):
    """A day of the schedule, or all of it. With a base, crews leave it and return to it."""

    title: str
    sittings: list[Sitting]
    leave: str
    back: str
    cost_home: float


def stints(result: Result) -> list[Stint]:
    day, steps, found = result._rules.day, result.plan.steps, []
    sittings = [
        Sitting(
            count,
            step,
            cost,
            (*[label] * bool(label), *map(day.shown, step._minutes)) if day else (),
        )
        for count, (step, cost, (_, label)) in enumerate(
            zip(steps, result.changeovers, dated(result.plan, result._rules), strict=False), 1
        )
    ]
    moments: defaultdict[int | None, list[float]] = defaultdict(list)
    for stop in (stop for stops in routes(result).values() for stop in stops) if day else ():
        moments[stop.day] += stop.times
    titles, homes = day_titles(result), iter(result.changeovers[len(steps) :])
    for number, own in groupby(sittings, key=lambda sitting: (day and sitting.step.day) or 0):
        leave, back = (day.shown(end(moments[number])) if day else "" for end in (min, max))
        found.append(Stint(titles.get(number, ""), list(own), leave, back, next(homes, 0.0)))
    return found


def time_headings(result: Result) -> list[str]:
    day = result._rules.day
    return [] if day is None else [*["Label"] * bool(day.calendar), "Start", "End"]
