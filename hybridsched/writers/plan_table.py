"""Lays a plan out as a table: a row for each session, and a column for each receiver."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

from hybridsched.readers.plans import plan_table as headings
from hybridsched.readers.plans.entries import PLAN, Entries, step_keys
from hybridsched.readers.plans.plan_cells import Cell
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.result import Result
from hybridsched.writers.entries import Placement, Table, text_of
from hybridsched.writers.schedule import permanent_stations
from hybridsched.writers.table import write_table

KEPT_COLUMN = "kept entries"


def plan_table(result: Result) -> Table:
    """`planned order` lets `check` say what reordering rows costs. `status` is for `replan`."""
    plan, day = result.plan, result._rules.day
    steps, dates = plan.steps, list(dates_and_labels(plan, result._rules))
    columns: dict[str, list[object]] = {headings.PLANNED_ORDER: [*range(1, len(steps) + 1)]}
    if plan.bases:
        columns[headings.PARTY] = [step.party for step in steps]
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
    if any((permanent := permanent_stations(result)).values()):
        columns[headings.PERMANENT] = [", ".join(permanent[step.session]) for step in steps]
    if plan.dropped_stations:
        columns[headings.DROPPED_STATIONS] = [
            f"{name} (after {done} done)" if (done := plan._off_air_after.get(name)) else name
            for name in plan.dropped_stations
        ]
    if plan.dropped_receivers:
        columns[headings.DROPPED_RECEIVERS] = [*plan.dropped_receivers]
    if plan.bases:
        columns[headings.PARTY_BASES] = [f"{p} (from {base})" for p, base in plan.bases.items()]
    sessions, receivers = [step.session for step in steps], plan.receivers
    if plan.bases:  # Every receiver has a column, so that a person can give it a station.
        unused = set(plan.dropped_receivers).difference(receivers)
        receivers = tuple(name for name in result._rules.receiver_names if name not in unused)
    stations = ([step.receivers.get(receiver, "") for step in steps] for receiver in receivers)
    body = list(zip_longest(sessions, *stations, *columns.values(), fillvalue=""))
    keys = [*step_keys(steps), *[None] * (len(body) - len(steps))]
    return Table(PLAN, ["session", *receivers, *columns], list(zip(keys, body, strict=True)))


def write_plan_csv(result: Result, files: Sequence[Entries], path: Path) -> int:
    """Returns how many entries have no place, and are written below the table."""
    table = plan_table(result)
    placement = Placement(result.plan, [table], (entries.of_plan_sheet() for entries in files))
    header, *rows = ([*map(_plain, row)] for row in placement.rows(table))
    written, kept = {cell for row in rows for cell in row}, []
    for *about, entry in (map(text_of, row) for row in placement.newly_kept):
        if (text := f"{', '.join(filter(None, about[1:]))}: {entry}") not in written:
            kept.append(text)
    if kept and KEPT_COLUMN not in header:
        header, rows = [*header, KEPT_COLUMN], [[*row, ""] for row in rows]
    rows += [[text if heading == KEPT_COLUMN else "" for heading in header] for text in kept]
    write_table([header, *rows], path)
    return len(kept)


def _plain(cell: object) -> object:
    """A negative number is no formula, so it is not written as text with an apostrophe."""
    if not isinstance(cell, Cell):
        return cell
    is_negative = cell.comment is None and re.fullmatch(
        r"-(0|[1-9][0-9]*)(\.[0-9]{1,6})?", cell.text
    )
    return Decimal(cell.text) if is_negative else cell.text
