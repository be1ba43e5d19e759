"""The page's timeline: for each day and receiver, bars for driving, setting up and observing."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.result import Result
from hybridsched.writers.routes import Stop
from hybridsched.writers.schedule import day_titles

# A browser slows down past some tens of thousands of bars.
_MOST_SESSIONS = 3000


class Bar(NamedTuple):
    """`left` and `width` are percentages of the day."""

    kind: str
    left: float
    width: float
    step: int
    text: str
    title: str


def timeline(result: Result, lanes: dict[str, list[Stop]]) -> dict[str, Any] | None:
    day = result._rules.day
    if day is None or math.isinf(day.length):
        return None
    steps, titles = result.plan.steps, day_titles(result)
    last = steps[:_MOST_SESSIONS][-1].day or 0
    bars: dict[int, dict[str, list[Bar]]] = defaultdict(lambda: {name: [] for name in lanes})
    for receiver, stops in lanes.items():
        for stop in (stop for stop in stops if stop.day <= last and stop.action != "start"):
            bars[stop.day][receiver] += _bars(stop, day)
    opens, every = day.opens or 0, 60 * math.ceil(day.length / 60 / 12)
    hours = range(math.ceil(opens / 60) * 60, int(opens + day.length) + 1, every)
    return {
        "days": [(titles[number], bars[number]) for number in sorted(bars)],
        "hours": [(_percent(hour - opens, day), day.shown(hour - opens)) for hour in hours],
        "is_cut": last < (steps[-1].day or 0),
    }


def _bars(stop: Stop, day: WorkingDay) -> Iterator[Bar]:
    leave, arrive, start, end = stop.times
    for kind, first, last, what in (
        ("drive", leave, arrive, f"drive to {stop.station}"),
        ("setup", arrive, start, f"set up on {stop.station}"),
        ("observe", start, end, f"observe {stop.session} on {stop.station}"),
    ):
        left, right = _percent(first, day), _percent(last, day)
        if right > left:
            title = f"{day.shown(first)}–{day.shown(last)} {what}"
            yield Bar(
                kind,
                left,
                round(right - left, 2),
                stop.step,
                stop.station * (kind == "observe"),
                title,
            )


def _percent(minutes: float, day: WorkingDay) -> float:
    return round(100 * min(max(minutes / day.length, 0), 1), 2)
