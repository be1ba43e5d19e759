"""A plan's rows, day by day, as the terminal and the page show them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.plan import FAILED, Step
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules
from hybridsched.writers.routes import Route, routes_by_shift


class ScheduleRow(NamedTuple):
    position: int  # From 1.
    step: Step
    cost: float  # The cost of the changeover before the session.
    times: list[str]  # The cells under `time_headings`.
    permanent: Sequence[str]  # The permanent stations that the session lists.

    def station_of(self, receiver: str) -> str:
        """`receiver` is one of the `receiver_headings`. The station is empty if it is idle."""
        prefix = f"{self.step.party}-" if self.step.party else ""
        return self.step.receivers.get(prefix + receiver, "")

    @property
    def status(self) -> str:
        """A step that only records a drive is stored as failed, but nothing went wrong in it."""
        return "" if self.step._is_drive else self.step.status


class ScheduleDay(NamedTuple):
    """One party's working day or, without days, the whole plan with no title or times."""

    title: str
    rows: list[ScheduleRow]
    start: str  # When the first crew leaves.
    end: str  # When the last crew finishes, or is back at the base.
    return_cost: float
    base: str | None
    number: int = 0
    idle_before: str = ""  # A title for any days without work since the previous one.
    party: str = ""


def schedule_days(result: Result, routes: list[Route]) -> list[ScheduleDay]:
    """The routes are used only if the plan has working days."""
    day, steps = result._rules.day, result.plan.steps
    dates, rules = dates_and_labels(result.plan, result._rules), result._rules
    rows, permanent = list[ScheduleRow](), permanent_stations(result)
    for i, (step, (_, label)) in enumerate(zip(steps, dates, strict=True)):
        times = [day.time_text(minutes) for minutes in step._minutes] if day else []
        times = [label, *times] if day and day.calendar else times
        rows.append(ScheduleRow(i + 1, step, result.changeovers[i], times, permanent[step.session]))
    return_costs = iter(result.changeovers[len(steps) :])
    if day is None:
        return [ScheduleDay("", rows, "", "", next(return_costs, 0.0), result.base)]
    days, previous, by_shift = [], 0, routes_by_shift(routes)
    for shift in moves_by_day(result.plan, rules):
        number, party = shift.steps[0].day or 0, shift.steps[0].party
        minutes = [time for r in by_shift[number, party] for stop in r.stops for time in stop.times]
        start, end = day.time_text(min(minutes)), day.time_text(max(minutes))
        title, idle = day_title(number, day, party), _idle_title(previous + 1, number - 1, day)
        own, home = [rows[n] for n in shift.positions], rules.base_on(number, party)
        back = next(return_costs, 0.0)
        days.append(ScheduleDay(title, own, start, end, back, home, number, idle, party))
        previous = number
    return days


def receiver_headings(result: Result) -> list[str]:
    """The columns of a schedule. Parties share theirs, as R1, R2 and so on."""
    if not result._rules.parties:
        return [*result.plan.receivers]
    numbers = {int(name.rpartition("-R")[2]) for name in result.plan.receivers}
    return [f"R{number}" for number in sorted(numbers)]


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


def day_title(number: int, day: WorkingDay, party: str = "") -> str:
    """`Day 3` or, with a calendar and parties, `Day 3, Wed 2027-03-03, party North`."""
    date = f", {day.calendar.date(number):%a %Y-%m-%d}" if day.calendar else ""
    return f"Day {number}{date}{f', party {party}' * bool(party)}"


def _idle_title(first: int, last: int, day: WorkingDay) -> str:
    if first > last:
        return ""
    return f"{day_title(first, day) if first == last else f'Days {first} to {last}'}: no work"


def day_facts(number: int, rules: Rules, party: str, *, only_unusual: bool = False) -> list[str]:
    """A sentence each for a day's hours, where it starts and ends, and who is absent."""
    day, base, facts = rules.day, rules.base_on(number, party), list[str]()
    if day is None or day.opens is None:
        return facts
    shift = day.shift(number)
    if not only_unusual or shift.spans != day.usual.spans:
        facts.append(f"Hours: {shift.hours_text(day.opens).replace(' ', ' and ')}.")
    if base is not None and (not only_unusual or base != rules.base_on(None, party)):
        facts.append(f"From and back to {base}.")
    if absent := [name for name in rules.absent_on(number) if rules.party_of(name) == party]:
        facts.append(f"Absent: {', '.join(absent)}.")
    return facts


def time_headings(day: WorkingDay | None) -> list[str]:
    if day is None:
        return []
    return ["Label", "Start", "End"] if day.calendar else ["Start", "End"]
