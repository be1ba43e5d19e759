"""What a day's page shows, in the web page and in the PDF: its facts, sketch and timetable."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from hybridsched.survey.result import Result
from hybridsched.writers.day_sketch import DaySketch
from hybridsched.writers.label_placement import Point
from hybridsched.writers.projection import Layout
from hybridsched.writers.routes import Route, Stop, routes_by_shift
from hybridsched.writers.schedule import ScheduleDay, day_facts, schedule_days
from hybridsched.writers.text import with_unit


class DayPage(NamedTuple):
    schedule: ScheduleDay
    facts: str
    routes: list[Route]  # Of the receivers that work on the day.
    sketch: DaySketch

    @property
    def stops(self) -> dict[tuple[str, int], Stop]:
        """By receiver and position. Position 0 is the return to the base."""
        return {(r.receiver, stop.position): stop for r in self.routes for stop in r.stops}


def day_pages(
    result: Result,
    routes: list[Route],
    layout: Layout,
    sizes: Callable[[int, int], Sequence[Point]],
) -> Iterator[DayPage]:
    """One for each day and party with work, if the plan has times of day.

    `sizes` gives the frames that a sketch may take, from the numbers of sessions and receivers.
    """
    day = result._rules.day
    if day is None or day.opens is None:
        return
    by_shift = routes_by_shift(routes)
    for schedule in schedule_days(result, routes):
        own = by_shift[schedule.number, schedule.party]
        driving = with_unit(sum(route.cost for route in own), result.unit)
        about = day_facts(schedule.number, result._rules, schedule.party)
        facts = " ".join([*about, f"Driving: {driving}."])
        permanent = dict.fromkeys(name for row in schedule.rows for name in row.permanent)
        frames = sizes(len(schedule.rows), len(own))
        sketch = DaySketch(layout, day, own, schedule.base, permanent, frames)
        yield DayPage(schedule, facts, own, sketch)
