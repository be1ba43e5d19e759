"""Finds what people have typed in a plan's file, and the occupation that each entry is about."""

import re
import warnings

from hybridsched.readers.plans import plan_table
from hybridsched.readers.plans.entries import (
    KEPT,
    PLAN,
    REPEAT_COLUMNS,
    REPEAT_SHEETS,
    SUMMARY,
    Entries,
    RowKey,
    repeat_key,
    step_keys,
)
from hybridsched.readers.plans.field_sheets import find_field_sheets, read_field_sheets
from hybridsched.readers.plans.plan_cells import Cell, Sheet, load_cells
from hybridsched.readers.plans.typed_cells import add_outside, read_table, unless_written
from hybridsched.readers.tables.headings import PLAN_LISTS
from hybridsched.readers.tables.table import Table
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan, PlanFile, Step
from hybridsched.survey.plan_names import matched_to_network

_SUMMARY_ROWS = (
    "Network|Days|Driving|Cost|Saving|Status|Gain|Parties|Permanent|Repeats|Sky|Choice|Time|Change"
)
# Those of workbooks from earlier releases, which are known by their row "lower_bound".
_EARLIER_SUMMARY_ROWS = (
    "Network|Days|Cost|Saving|Status|Plan by|Bound by|Gain|Time|Change"
    "|cost|lower_bound|gap|listed_cost|days|days_lower_bound"
)
_REMARKS = "observed once|same (day|hour|day and hour)"


def read_entries(file: PlanFile, network: Network) -> Entries:
    """Raises InputError if the file holds no plan."""
    entries = Entries()
    with warnings.catch_warnings(action="ignore"):  # `read_plan` gives those that matter.
        sheets = load_cells(file)
        named = [sheet for sheet in sheets if sheet.title.strip().casefold() == "plan"] or sheets
        table, session = plan_table.find_plan_table([sheet.as_source() for sheet in named])
        plan = matched_to_network(plan_table.parse_plan(table, session, file), network)
    steps = dict(zip(step_keys(plan.steps), plan.steps, strict=True))
    main = next(sheet for sheet in sheets if sheet.title == table.source.name)
    _read_plan_sheet(entries, main, table, session, plan, network)
    fields = find_field_sheets(sheet for sheet in sheets if sheet is not main)
    read_field_sheets(entries, fields, steps)
    read = {main.title, *(field.sheet.title for field in fields)}
    for sheet in (sheet for sheet in sheets if sheet.title not in read):
        if sheet.title == SUMMARY and (written := _summary_headings(sheet)):
            _read_summary(entries, sheet, written)
        elif sheet.title in REPEAT_SHEETS.values() and (header := _repeats_header(sheet)):
            _read_repeats(entries, sheet, header)
        elif sheet.title == KEPT:
            entries.kept = [*sheet.rows.values()][1:]
        else:
            entries.added_sheets.append(sheet)
    return entries


def _read_plan_sheet(
    entries: Entries, sheet: Sheet, table: Table, session: int, plan: Plan, network: Network
) -> None:
    columns, header = plan_table.columns_by_heading(table.header), table.header.cells
    written = {plan_table.PLANNED_ORDER, "status", *PLAN_LISTS}
    written |= {plan_table.PERMANENT} if network.permanent else set()
    written |= {plan_table.PARTY} if plan.bases else set()
    for times in ({"start", "end"}, {plan_table.ELAPSED_START, plan_table.ELAPSED_END}):
        if {"day", *times} <= columns.keys():
            written |= {"day", *times, *({"date", "label"} if "label" in columns else ())}
    own = {columns[title] + 1: title for title in written & columns.keys()}
    idle = [name for name in header if name.rpartition("-R")[0] in plan.bases]
    own |= {header.index(name) + 1: name for name in (*plan.receivers, *idle) if name in header}
    own |= {session + 1: "session"}
    keyed = zip(step_keys(plan.steps), plan.steps, strict=True)
    rows = {int(step._place): (key, step) for key, step in keyed}

    def is_written(heading: str, cell: Cell, step: Step | None) -> bool:
        return heading != "status" or cell.text.casefold() in plan_table.STATUSES

    read_table(entries, PLAN, sheet, int(table.header.place), own, rows, is_written)


def _repeats_header(sheet: Sheet) -> int | None:
    rows = ((number, {*sheet.texts(number)}) for number in [*sheet.rows][:40])
    return next((n for n, row in rows if REPEAT_COLUMNS[0] in row and row & {*REPEAT_SHEETS}), None)


def _read_repeats(entries: Entries, sheet: Sheet, header: int) -> None:
    titles = sheet.texts(header)
    own = {titles.index(t) + 1: t for t in titles if t in REPEAT_COLUMNS or t in REPEAT_SHEETS}
    subject = min(column for column, title in own.items() if title in REPEAT_SHEETS)
    count = titles.index(REPEAT_COLUMNS[0]) + 1
    first_rows: dict[RowKey, int] = {}
    for number, cells in sheet.rows.items():
        if subject in cells and count in cells and cells[count].text.isdecimal():
            first_rows.setdefault(repeat_key(sheet.title, cells[subject].text), number)

    def is_written(heading: str, cell: Cell, step: Step | None) -> bool:
        return heading != "Remark" or bool(re.fullmatch(_REMARKS, cell.text))

    rows = {number: (key, None) for key, number in first_rows.items()}
    read_table(entries, sheet.title, sheet, header, own, rows, is_written)


def _summary_headings(sheet: Sheet) -> str | None:
    """A pattern for the headings of the written rows, or None if the sheet is a person's own."""
    found = {sheet.texts(number)[0] for number in sheet.rows}
    if {"Network", "lower_bound"} <= found:
        return _EARLIER_SUMMARY_ROWS
    return _SUMMARY_ROWS if {"Network", "Driving", "Status"} <= found else None


def _read_summary(entries: Entries, sheet: Sheet, headings: str) -> None:
    for number, cells in sheet.rows.items():
        written = 2 if re.fullmatch(headings, sheet.texts(number)[0]) else 0
        typed = {c: unless_written(cell, c <= written) for c, cell in cells.items()}
        add_outside(entries, SUMMARY, number, typed)
