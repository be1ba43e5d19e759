"""A plan's rows, day by day, as the terminal and the page show them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.plan import FAILED, Step
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules
from hybridsched.writers.routes import Route


class ScheduleRow(NamedTuple):
    position: int  # From 1.
    step: Step
    cost: float  # The cost of the changeover before the session.
    times: list[str]  # The cells under `time_headings`.
    permanent: Sequence[str]  # The permanent stations that the session lists.

    @property
    def status(self) -> str:
        """A step that only records a drive is stored as failed, but nothing went wrong in it."""
        return "" if self.step._is_drive else self.step.status


class ScheduleDay(NamedTuple):
    """One working day or, without working days, the whole plan with no title or times."""

    title: str
    rows: list[ScheduleRow]
    start: str  # When the first crew leaves.
    end: str  # When the last crew finishes, or is back at the base.
    return_cost: float
    base: str | None
    number: int = 0
    idle_before: str = ""  # A title for any days without work since the previous one.


def schedule_days(result: Result, routes: list[Route]) -> list[ScheduleDay]:
    """The routes are used only if the plan has working days."""
    day, steps = result._rules.day, result.plan.steps
    dates = dates_and_labels(result.plan, result._rules)
    rows: defaultdict[int, list[ScheduleRow]] = defaultdict(list)
    permanent = permanent_stations(result)
    for i, (step, (_, label)) in enumerate(zip(steps, dates, strict=True)):
        times = [day.time_text(minutes) for minutes in step._minutes] if day else []
        times = [label, *times] if day and day.calendar else times
        row = ScheduleRow(i + 1, step, result.changeovers[i], times, permanent[step.session])
        rows[(step.day or 0) if day else 0].append(row)
    return_costs = iter(result.changeovers[len(steps) :])
    if day is None:
        return [ScheduleDay("", rows[0], "", "", next(return_costs, 0.0), result.base)]
    minutes: defaultdict[int, list[float]] = defaultdict(list)
    for stop in (stop for route in routes for stop in route.stops):
        minutes[stop.day] += stop.times
    days, previous = [], 0
    for number, day_rows in rows.items():
        start, end = day.time_text(min(minutes[number])), day.time_text(max(minutes[number]))
        title, idle = day_title(number, day), _idle_title(previous + 1, number - 1, day)
        home = next(return_costs, 0.0), result._rules.base_on(number)
        days.append(ScheduleDay(title, day_rows, start, end, *home, number, idle))
        previous = number
    return days


def permanent_stations(result: Result) -> defaultdict[str, Sequence[str]]:
    """The permanent stations of each session. A session that has none gives an empty tuple."""
    network, found = result._network, defaultdict[str, Sequence[str]](tuple)
    for session in network.sessions if network.permanent else ():
        found[session.name] = [name for name in session.stations if name in network._permanent]
    return found


def permanent_sessions(result: Result) -> dict[str, list[Step]]:
    """The steps that use each permanent station, without the attempts that failed."""
    listed, found = permanent_stations(result), defaultdict[str, list[Step]](list)
    for step in result.plan.steps:
        for station in listed[step.session] if step.status != FAILED else ():
            found[station].append(step)
    return {name: found[name] for name in result._network.permanent if name in found}


def day_title(number: int, day: WorkingDay) -> str:
    """`Day 3` or, with a calendar, `Day 3, Wed 2027-03-03`."""
    date = f", {day.calendar.date(number):%a %Y-%m-%d}" if day.calendar else ""
    return f"Day {number}{date}"


def _idle_title(first: int, last: int, day: WorkingDay) -> str:
    if first > last:
        return ""
    return f"{day_title(first, day) if first == last else f'Days {first} to {last}'}: no work"


def day_facts(number: int, rules: Rules, *, only_unusual: bool = False) -> list[str]:
    """A sentence each for a day's hours, where it starts and ends, and who is absent."""
    day, base, facts = rules.day, rules.base_on(number), list[str]()
    if day is None or day.opens is None:
        return facts
    shift = day.shift(number)
    if not only_unusual or shift.spans != day.usual.spans:
        facts.append(f"Hours: {shift.hours_text(day.opens).replace(' ', ' and ')}.")
    if base is not None and (not only_unusual or base != rules.base):
        facts.append(f"From and back to {base}.")
    if shift.absent:
        facts.append(f"Absent: {', '.join(shift.absent)}.")
    return facts


def time_headings(day: WorkingDay | None) -> list[str]:
    if day is None:
        return []
    return ["Label", "Start", "End"] if day.calendar else ["Start", "End"]
