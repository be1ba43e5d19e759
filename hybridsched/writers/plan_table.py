"""Lays a plan out as a table: a row for each session, and a column for each receiver."""

from itertools import zip_longest

from hybridsched.readers.plan_table import (
    DROPPED_RECEIVERS,
    DROPPED_STATIONS,
    ELAPSED_END,
    ELAPSED_START,
    PLANNED_ORDER,
)
from hybridsched.survey.result import Result
from hybridsched.survey.timetable import dated


def plan_rows(result: Result) -> list[list[object]]:
    """`planned order` lets `check` say what a change of order costs; `status` is for `replan`."""
    plan, day = result.plan, result._rules.day
    steps, dates = plan.steps, list(dated(plan, result._rules))
    columns: dict[str, list[object]] = {PLANNED_ORDER: [*range(1, len(steps) + 1)]}
    if day is not None:
        columns["day"] = [step.day for step in steps]
        if day.calendar is not None:
            columns |= {"date": [str(d) for d, _ in dates], "label": [label for _, label in dates]}
        starts, ends = zip(*(step._minutes for step in steps), strict=True)
        if day.opens is None:
            columns |= {ELAPSED_START: [*starts], ELAPSED_END: [*ends]}
        else:
            columns |= {"start": [*map(day.shown, starts)], "end": [*map(day.shown, ends)]}
    columns["status"] = [step.status for step in steps]
    for title, names in (
        (DROPPED_STATIONS, plan.dropped_stations),
        (DROPPED_RECEIVERS, plan.dropped_receivers),
    ):
        columns |= {title: [*names]} if names else {}
    lanes = {r: [step.receivers.get(r, "") for step in steps] for r in plan.receivers}
    body = zip_longest([s.session for s in steps], *lanes.values(), *columns.values(), fillvalue="")
    return [["session", *lanes, *columns], *map(list, body)]
