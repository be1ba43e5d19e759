"""Workbooks: a plan with its summary and a sheet for each crew, and the template for a network."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from hybridsched.readers.plans.entries import KEPT, OTHERS, PLAN, SUMMARY, Entries, repeat_key
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED
from hybridsched.survey.result import Result
from hybridsched.survey.station import Station
from hybridsched.writers.entries import KEPT_HEADER, Placement, Table, text_of
from hybridsched.writers.field_sheets import BLANK_WIDTHS, FieldSheets
from hybridsched.writers.plan_table import plan_table
from hybridsched.writers.print_layout import lay_out_form
from hybridsched.writers.repeat_table import repeat_tables
from hybridsched.writers.summary import summary_rows
from hybridsched.writers.workbook import add_drop_down, add_sheet, copy_sheet, new_workbook

_GUIDE = [
    ["How to use this workbook"],
    ["Replace the synthetic example with your survey, and run: hybridsched solve FILE.xlsx"],
    ["stations: a row for each mark. Degrees may be decimal or as 37°48'12.5\"S."],
    ["For a map grid, head the columns easting and northing, and give --crs EPSG:..."],
    ["sessions: a row for each session, and its stations in the receivers' columns, in any order."],
    ["Add a column for each further receiver. Leave a cell empty where a session needs fewer."],
    ["For driving times, add a sheet called travel, with columns from, to and minutes."],
    ["Without one, distances are straight lines."],
    ["For a timetable (--day 08:00-17:00), sessions may have minutes, earliest, latest and after,"],
    ["and stations may have setup and walk-in, both in minutes."],
]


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
    book.save(path)
    return len(placement.newly_kept)


def _add_summary(book: Any, result: Result) -> None:
    rows = [[heading, line] for heading, lines in summary_rows(result) for line in lines]
    rows += [["Change", change] for change in result.changes]
    sheet = add_sheet(book, SUMMARY, [["Network", result._network.name], *rows], is_form=True)
    sheet.column_dimensions["B"].width = 72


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


def write_template(example: Network, path: Path) -> None:
    book, size = new_workbook(), max(len(session.stations) for session in example.sessions)
    header = ["session", *(f"receiver {n}" for n in range(1, size + 1))]
    rows = [[session.name, *session.stations] for session in example.sessions]
    sessions = add_sheet(book, "sessions", [header, *rows])
    marks = [[s.name, s.latitude, s.longitude] for s in example.stations if isinstance(s, Station)]
    stations = add_sheet(book, "stations", [["station", "latitude", "longitude"], *marks])
    # With the text format, a name typed as 007 or 3-1 stays as typed.
    stations.column_dimensions["A"].number_format = "@"
    for letter in "ABCDEFG":
        sessions.column_dimensions[letter].number_format = "@"
    add_sheet(book, "read me", _GUIDE)
    book.save(path)
