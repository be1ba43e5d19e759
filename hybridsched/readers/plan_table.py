"""A plan as a table: a row for each session, and a column for each receiver."""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from hybridsched.readers import headings
from hybridsched.readers.numbers import number
from hybridsched.readers.options import Reading
from hybridsched.readers.session_table import session_table
from hybridsched.readers.table import BLANK_CELLS, Row, as_name, grids
from hybridsched.survey.clock import date_of, time_of_day
from hybridsched.survey.errors import deferring_errors, error_at, quoted
from hybridsched.survey.limits import MAX_SESSIONS
from hybridsched.survey.plan import DONE, FAILED, Plan, Step

PLANNED_ORDER, DROPPED_STATIONS, DROPPED_RECEIVERS = (
    "planned order",
    "dropped stations",
    "dropped receivers",
)
# A route of a .vrp file has no clock, so its times are plain numbers.
ELAPSED_START, ELAPSED_END = "start (elapsed)", "end (elapsed)"
_SYNONYMS = {"start time": "start", "end time": "end", "finish": "end", "day no": "day"}
_MARKS = {
    **dict.fromkeys((DONE, "ok", "observed", "complete", "completed", "✓", "✔"), DONE),
    **dict.fromkeys((FAILED, "fail", "redo"), FAILED),
    **dict.fromkeys((*BLANK_CELLS, "planned", "to do", "todo"), ""),
}


def read_plan_table(path: Path) -> Plan:
    reading, wanted = Reading(), 'A plan has "session", and a column for each receiver.'
    table, session = session_table(grids(path, reading, "plan"), reading, wanted)
    header = table.header.cells
    if any(headings.calls(cell, headings.STATION | headings.STATIONS) for cell in header):
        raise error_at(table.header.place, f"this lists sessions. {wanted}")
    titles = (
        " ".join(re.findall(r"[\w()]+", cell.casefold().replace("_", " "))) for cell in header
    )
    named = {_SYNONYMS.get(title, title): column for column, title in enumerate(titles)}
    own = {
        named[title]
        for title in ("label", DROPPED_STATIONS, DROPPED_RECEIVERS, "end")
        if title in named
    }
    own.add(session)
    rows = table.at_most(2 * MAX_SESSIONS, "rows")
    lanes: dict[str, int] = {}
    for column, title in enumerate(header):
        if column in own or headings.is_remark(title) or not any(r.cells[column] for r in rows):
            continue
        if not title or lanes.setdefault(as_name(title), column) != column:
            raise error_at(
                table.header.place, f"the receiver name {quoted(title)} is empty or repeated."
            )
    # A workbook keeps text as text without an apostrophe.
    name: Callable[[str], str] = as_name if table.grid.delimiter else str
    dropped = [
        [name(cell) for row in rows if title in named and (cell := row.cells[named[title]])]
        for title in (DROPPED_STATIONS, DROPPED_RECEIVERS)
    ]
    if any(dropped):  # A list may run on below the last session.
        rows = [row for row in rows if any(row.cells[c] for c in (session, *lanes.values()))]
    steps = []
    for place, cells in rows:
        if not cells[session]:
            raise error_at(place, "the session has no name.")
        at_work = {r: name(cells[c]) for r, c in lanes.items() if cells[c]}
        steps.append(Step(name(cells[session]), at_work))
    unread_times, unread_marks = list[str](), list[str]()
    with deferring_errors(unread_times):
        steps = list(_with_times(steps, rows, named))
    for count, row in enumerate(rows if "status" in named else ()):
        with deferring_errors(unread_marks):
            steps[count] = replace(
                steps[count], status=mark_of(row.cells[named["status"]], row.place)
            )
    numbers = [row.cells[named[PLANNED_ORDER]] for row in rows] if PLANNED_ORDER in named else [""]
    is_numbered = all(number.isdecimal() and len(number) < 10 for number in numbers)
    return Plan(
        steps,
        dropped_stations=dropped[0],
        dropped_receivers=dropped[1],
        _planned=[int(number) for number in numbers] if is_numbered else (),
        _unread_times=unread_times,
        _unread_marks=unread_marks,
    )


def mark_of(text: str, place: str) -> str:
    if text.casefold() not in _MARKS:
        raise error_at(
            place, f"the status is {quoted(text)}; write done or failed, or leave it empty."
        )
    return _MARKS[text.casefold()]


def _with_times(steps: list[Step], rows: list[Row], named: dict[str, int]) -> Iterator[Step]:
    def cell(row: Row, title: str) -> str:
        text = row.cells[named[title]] if title in named else ""
        return "" if text in BLANK_CELLS else text

    def time(row: Row, title: str, elapsed: str) -> float | str | None:
        if text := cell(row, title):
            time_of_day(text, f"the {title}", row.place)
            return str(text)
        text = cell(row, elapsed)
        return number(text, f"the {title}", row.place, "point") if text else None

    days: list[int | None] = [_day(cell(row, "day"), row.place) for row in rows]
    if not any(days):
        dates = [date_of(t, "the date", r.place) if (t := cell(r, "date")) else None for r in rows]
        turn: dict[datetime.date | None, int] = {}
        turn |= {date: count for count, date in enumerate(sorted(set(filter(None, dates))), 1)}
        days = list(map(turn.get, dates))
    for step, row, day in zip(steps, rows, days, strict=True):
        yield replace(
            step,
            day=day,
            start=time(row, "start", ELAPSED_START),
            end=time(row, "end", ELAPSED_END),
        )


def _day(text: str, place: str) -> int | None:
    digits = re.fullmatch(r"(?:day\s*)?0*([1-9][0-9]{0,4})(?:[.,]0+)?", text.lower())
    if text and digits is None:
        raise error_at(place, f"the day is {quoted(text)}; days are numbered from 1.")
    return int(digits[1]) if digits else None
