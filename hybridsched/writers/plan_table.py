"""Lays a plan out as a table: a row for each session, and a column for each receiver."""

from itertools import zip_longest

from hybridsched.readers import plan_table as headings
from hybridsched.survey.result import Result
from hybridsched.survey.timetable import dates_and_labels


def plan_rows(result: Result) -> list[list[object]]:
    """`planned order` lets `check` say what reordering rows costs. `status` is for `replan`."""
    plan, day = result.plan, result._rules.day
    steps, dates = plan.steps, list(dates_and_labels(plan, result._rules))
    columns: dict[str, list[object]] = {headings.PLANNED_ORDER: [*range(1, len(steps) + 1)]}
    if day is not None:
        columns["day"] = [step.day for step in steps]
        if day.calendar is not None:
            columns |= {"date": [str(d) for d, _ in dates], "label": [label for _, label in dates]}
        starts, ends = zip(*(step._minutes for step in steps), strict=True)
        if day.opens is None:
            columns |= {headings.ELAPSED_START: [*starts], headings.ELAPSED_END: [*ends]}
        else:
            columns |= {"start": [*map(day.time_text, starts)], "end": [*map(day.time_text, ends)]}
    columns["status"] = [step.status for step in steps]
    if plan.dropped_stations:
        columns[headings.DROPPED_STATIONS] = [*plan.dropped_stations]
    if plan.dropped_receivers:
        columns[headings.DROPPED_RECEIVERS] = [*plan.dropped_receivers]
    sessions, receivers = [step.session for step in steps], plan.receivers
    stations = ([step.receivers.get(receiver, "") for step in steps] for receiver in receivers)
    body = zip_longest(sessions, *stations, *columns.values(), fillvalue="")
    return [["session", *receivers, *columns], *map(list, body)]
