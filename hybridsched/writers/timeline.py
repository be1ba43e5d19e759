"""The page's Gantt chart: for each day and receiver, bars for driving, set-up and observing."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.result import Result
from hybridsched.survey.shifts import Shift
from hybridsched.writers.plan_sky import PlanSky
from hybridsched.writers.routes import Route, Stop, without_breaks
from hybridsched.writers.schedule import day_title

_MAX_SESSIONS = 3000  # A browser slows down past some tens of thousands of bars.


class Bar(NamedTuple):
    kind: str
    left: float  # This and the width are percentages of the day.
    width: float
    stop: Stop
    tooltip: str


class SkyRow(NamedTuple):
    stations: list[str]
    closed: list[tuple[float, float, str]]  # Each period's left, its width and its hours as text.


class _Axis(NamedTuple):
    """The hours that the chart covers, which are those of every day together."""

    opens: float
    closes: float

    def percent(self, minutes: float) -> float:
        return round(100 * min(max((minutes - self.opens) / (self.closes - self.opens), 0), 1), 2)

    def left_and_width(self, first: float, last: float) -> tuple[float, float]:
        return self.percent(first), round(self.percent(last) - self.percent(first), 2)


def timeline(
    result: Result, routes: list[Route], days: range | None = None
) -> dict[str, Any] | None:
    """For each day, or each of `days`: its number, title, bars by receiver, and idle periods."""
    day, steps = result._rules.day, result.plan.steps
    if day is None or math.isinf(day.length):
        return None
    days = days or range((steps[:_MAX_SESSIONS][-1].day or 0) + 1)
    shifts = {step.day or 0: day.shift(step.day) for step in steps if (step.day or 0) in days}
    stops = [(route.receiver, stop) for route in routes for stop in route.stops if stop.day in days]
    # A plan that is being edited may run past the end of a day.
    hours = [
        time for shift in [*shifts.values()] or [day.usual] for time in (shift.opens, shift.closes)
    ]
    axis = _Axis(min(hours), max([*hours, *(stop.times.packed for _, stop in stops)]))
    bars: dict[int, dict[str, list[Bar]]] = defaultdict(lambda: defaultdict(list))
    for receiver, stop in stops:
        if stop.action != "start" or stop.session:  # Leaving the base has no bar of its own.
            bars[stop.day][receiver] += _bars(stop, day, axis)
    origin, sky = day.opens or 0, PlanSky.of(result)
    interval = 60 * math.ceil((axis.closes - axis.opens) / 60 / 12)  # About 12 ticks at most.
    first, last = math.ceil((origin + axis.opens) / 60) * 60, int(origin + axis.closes)
    ticks = [tick - origin for tick in range(first, last + 1, interval)]
    return {
        "days": [(n, day_title(n, day), bars[n], _closed(shifts[n], axis)) for n in sorted(bars)],
        "sky": {n: _sky_rows(sky, n, day, axis) if sky else [] for n in bars},
        "ticks": [(axis.percent(tick), day.time_text(tick)) for tick in ticks],
        "is_truncated": days[-1] < (steps[-1].day or 0),
        "axis": axis,
    }


def _closed(shift: Shift, axis: _Axis) -> list[tuple[float, float]]:
    periods = (axis.opens, shift.opens), *shift.breaks, (shift.closes, axis.closes)
    return [axis.left_and_width(first, last) for first, last in periods if first < last]


def _sky_rows(sky: PlanSky, number: int, day: WorkingDay, axis: _Axis) -> list[SkyRow]:
    """Stations that have the same closed hours share a row."""
    return [
        SkyRow(
            stations, [(*axis.left_and_width(*p), "–".join(map(day.time_text, p))) for p in hours]
        )
        for hours, stations in sky.closed_hours(number).items()
    ]


def _bars(stop: Stop, day: WorkingDay, axis: _Axis) -> Iterator[Bar]:
    leave, arrive, start, end, packed = stop.times
    outcome = ", failed" if stop.has_failed else ""
    for kind, period, activity in (
        ("drive", (leave, arrive), f"drive to {stop.station}"),
        ("setup", (arrive, start), f"set up on {stop.station}"),
        ("observe", (start, end), f"observe {stop.session} on {stop.station}{outcome}"),
        ("setup", (end, packed), f"pack up on {stop.station}"),
    ):
        parts = [period] if kind == "observe" else without_breaks(day.shift(stop.day), *period)
        for first, last in parts:
            left, width = axis.left_and_width(first, last)
            if width > 0:
                tooltip = f"{day.time_text(first)}–{day.time_text(last)} {activity}"
                yield Bar(kind, left, width, stop, tooltip)
