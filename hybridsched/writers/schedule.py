"""A plan's rows, day by day, as the terminal and the page show them."""

from collections import defaultdict
from typing import NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.plan import Step
from hybridsched.survey.result import Result
from hybridsched.writers.routes import Route


class ScheduleRow(NamedTuple):
    position: int  # From 1.
    step: Step
    cost: float  # The cost of the changeover before the session.
    times: list[str]  # The cells under `time_headings`.


class ScheduleDay(NamedTuple):
    """One working day or, without working days, the whole plan with no title or times."""

    title: str
    rows: list[ScheduleRow]
    start: str  # When the first crew leaves.
    end: str  # When the last crew finishes, or is back at the base.
    return_cost: float


def schedule_days(result: Result, routes: list[Route]) -> list[ScheduleDay]:
    """The routes are used only if the plan has working days."""
    day, steps = result._rules.day, result.plan.steps
    dates = dates_and_labels(result.plan, result._rules)
    rows: defaultdict[int, list[ScheduleRow]] = defaultdict(list)
    for i, (step, (_, label)) in enumerate(zip(steps, dates, strict=True)):
        times = [day.time_text(minutes) for minutes in step._minutes] if day else []
        row = ScheduleRow(i + 1, step, result.changeovers[i], [label, *times] if label else times)
        rows[(step.day or 0) if day else 0].append(row)
    return_costs = iter(result.changeovers[len(steps) :])
    if day is None:
        return [ScheduleDay("", rows[0], "", "", next(return_costs, 0.0))]
    minutes: defaultdict[int, list[float]] = defaultdict(list)
    for stop in (stop for route in routes for stop in route.stops):
        minutes[stop.day] += stop.times
    days = []
    for number, day_rows in rows.items():
        start, end = day.time_text(min(minutes[number])), day.time_text(max(minutes[number]))
        title = day_title(number, day)
        days.append(ScheduleDay(title, day_rows, start, end, next(return_costs, 0.0)))
    return days


def day_title(number: int, day: WorkingDay) -> str:
    """`Day 3` or, with a calendar, `Day 3, Wed 2027-03-03`."""
    date = f", {day.calendar.date(number):%a %Y-%m-%d}" if day.calendar else ""
    return f"Day {number}{date}"


def time_headings(day: WorkingDay | None) -> list[str]:
    if day is None:
        return []
    return ["Label", "Start", "End"] if day.calendar else ["Start", "End"]
