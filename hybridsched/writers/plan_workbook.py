"""A plan's workbook: the plan, its summary and repeats, and a sheet for each crew and each day."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from hybridsched.readers.plans.entries import KEPT, OTHERS, PLAN, SUMMARY, Entries, repeat_key
from hybridsched.survey.plan import DONE, FAILED
from hybridsched.survey.result import Result
from hybridsched.writers.entries import KEPT_HEADER, Placement, Table, text_of
from hybridsched.writers.field_sheets import BLANK_WIDTHS, FieldSheets
from hybridsched.writers.plain_rows import save
from hybridsched.writers.plan_table import plan_table
from hybridsched.writers.print_layout import lay_out_form, text_height
from hybridsched.writers.repeat_table import repeat_tables
from hybridsched.writers.summary import summary_rows
from hybridsched.writers.workbook import add_drop_down, add_sheet, copy_sheet, new_workbook


def write_plan_workbook(result: Result, files: Sequence[Entries], path: Path) -> int:
    """Returns how many entries have no place, and are written on a sheet for those."""
    book, plan, field = new_workbook(), plan_table(result), FieldSheets(result)
    repeats, crews, days = _repeat_tables(result), [*field.crew_tables()], [*field.day_tables()]
    placement = Placement(result.plan, [plan, *repeats, *crews, *days], files)
    sheet = add_sheet(book, PLAN, placement.rows(plan))
    add_drop_down(sheet, plan.header.index("status"), [DONE, FAILED])
    sheet.page_setup.orientation = "landscape" if len(plan.header) > 10 else "portrait"
    _add_summary(book, result)
    for table in repeats:
        _add_form(book, table, placement.rows(table), row_height=16)
    for table in crews:
        layout = {"page_by": "Day" if days else None, "wrapped": ("Day", OTHERS), "row_height": 30}
        _add_form(book, table, placement.rows(table), None, **layout)
    for table in days:
        _add_form(book, table, placement.rows(table), shade_by="#", is_one_page=True)
    if placement.kept:
        add_sheet(book, KEPT, [KEPT_HEADER, *placement.kept])
    for added in placement.added_sheets:
        copy_sheet(book, added)
    save(book, path)
    return len(placement.newly_kept)


def _add_summary(book: Any, result: Result) -> None:
    rows = [[heading, line] for heading, lines in summary_rows(result) for line in lines]
    rows += [["Change", change] for change in result.changes]
    sheet = add_sheet(book, SUMMARY, [["Network", result._network.name], *rows], is_form=True)
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 12, 72
    for number, (_, line) in enumerate(rows, 2):
        sheet.row_dimensions[number].height = text_height(line, 72)


def _repeat_tables(result: Result) -> list[Table]:
    tables = []
    for name, header, rows in repeat_tables(result):
        keyed = [(repeat_key(name, str(row[0])), row) for row in rows]
        tables.append(Table(name, header, keyed, [[f"{result._network.name}: {name.lower()}"], []]))
    return tables


def _add_form(
    book: Any, table: Table, rows: list[list[object]], shade_by: str | None = None, **layout: Any
) -> None:
    """Every other group of rows with the same text in the column `shade_by` is shaded."""
    header = len(table.title) + 1
    texts = [[c if isinstance(c, str) else text_of(c) for c in row] for row in rows[header - 1 :]]
    shaded = set[int]()
    if shade_by is not None:
        column = texts[0].index(shade_by)
        groups = groupby(enumerate(texts[1:], header + 1), key=lambda pair: pair[1][column])
        shaded = {number for n, (_, group) in enumerate(groups) for number, _ in group if n % 2}
    sheet = add_sheet(book, table.name, rows, header, is_form=True, shaded=shaded)
    lay_out_form(sheet, texts, header, BLANK_WIDTHS, **layout)
