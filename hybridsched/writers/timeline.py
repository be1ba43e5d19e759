"""The page's Gantt chart: for each day and receiver, bars for driving, set-up and observing."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.result import Result
from hybridsched.writers.routes import Route, Stop
from hybridsched.writers.schedule import day_title

_MAX_SESSIONS = 3000  # A browser slows down past some tens of thousands of bars.


class Bar(NamedTuple):
    kind: str
    left: float  # This and the width are percentages of the day.
    width: float
    stop: Stop
    tooltip: str


def timeline(result: Result, routes: list[Route]) -> dict[str, Any] | None:
    day, steps = result._rules.day, result.plan.steps
    if day is None or math.isinf(day.length):
        return None
    last_day = steps[:_MAX_SESSIONS][-1].day or 0
    bars: dict[int, dict[str, list[Bar]]] = defaultdict(lambda: defaultdict(list))
    for route in routes:
        for stop in route.stops:
            is_leaving_base = stop.action == "start" and not stop.session
            if stop.day <= last_day and not is_leaving_base:
                bars[stop.day][route.receiver] += _bars(stop, day)
    opens, interval = day.opens or 0, 60 * math.ceil(day.length / 60 / 12)  # About 12 at most.
    ticks = range(math.ceil(opens / 60) * 60, int(opens + day.length) + 1, interval)
    return {
        "days": [(day_title(number, day), bars[number]) for number in sorted(bars)],
        "ticks": [(_percent(tick - opens, day), day.time_text(tick - opens)) for tick in ticks],
        "is_truncated": last_day < (steps[-1].day or 0),
    }


def _bars(stop: Stop, day: WorkingDay) -> Iterator[Bar]:
    leave, arrive, start, end = stop.times
    outcome = ", failed" if stop.has_failed else ""
    for kind, first, last, activity in (
        ("drive", leave, arrive, f"drive to {stop.station}"),
        ("setup", arrive, start, f"set up on {stop.station}"),
        ("observe", start, end, f"observe {stop.session} on {stop.station}{outcome}"),
    ):
        left, right = _percent(first, day), _percent(last, day)
        if right > left:
            tooltip = f"{day.time_text(first)}–{day.time_text(last)} {activity}"
            yield Bar(kind, left, round(right - left, 2), stop, tooltip)


def _percent(minutes: float, day: WorkingDay) -> float:
    return round(100 * min(max(minutes / day.length, 0), 1), 2)
