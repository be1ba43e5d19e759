"""A plan as a table: a row for each session, and a column for each receiver."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from hybridsched.readers import headings
from hybridsched.readers.numbers import parse_number
from hybridsched.readers.options import Reading
from hybridsched.readers.rows import BLANK_CELLS, Row
from hybridsched.readers.session_table import find_session_table
from hybridsched.readers.table import strip_apostrophe
from hybridsched.readers.table_files import row_sources
from hybridsched.survey.clock import date_of, time_of_day
from hybridsched.survey.errors import deferring_errors, error_at, quoted
from hybridsched.survey.limits import MAX_SESSIONS
from hybridsched.survey.plan import DONE, FAILED, Plan, Step

PLANNED_ORDER = "planned order"
DROPPED_STATIONS, DROPPED_RECEIVERS = headings.DROPPED
# A route of a .vrp file has no clock, so its times are plain numbers.
ELAPSED_START, ELAPSED_END = "start (elapsed)", "end (elapsed)"
_SYNONYMS = {"start time": "start", "end time": "end", "finish": "end", "day no": "day"}
_STATUSES = {
    **dict.fromkeys((DONE, "ok", "observed", "complete", "completed", "✓", "✔"), DONE),
    **dict.fromkeys((FAILED, "fail", "redo"), FAILED),
    **dict.fromkeys((*BLANK_CELLS, "planned", "to do", "todo"), ""),
}
_HEADER_HINT = 'A plan has "session", and a column for each receiver.'


def read_plan_table(path: Path) -> Plan:
    reading = Reading()
    table, session = find_session_table(row_sources(path, reading, "plan"), reading, _HEADER_HINT)
    header = table.header
    if any(headings.is_one_of(cell, headings.STATION | headings.STATIONS) for cell in header.cells):
        raise error_at(header.place, f"this lists sessions, and is not a plan. {_HEADER_HINT}")
    titles = map(headings.plan_heading, header.cells)
    columns = {_SYNONYMS.get(title, title): column for column, title in enumerate(titles)}
    rows = table.read_rows(2 * MAX_SESSIONS, "rows")
    receivers = _receiver_columns(header, rows, {session, columns.get("label"), columns.get("end")})
    # A workbook keeps text as text without an apostrophe.
    to_name: Callable[[str], str] = strip_apostrophe if table.source.delimiter else str

    def cells_under(title: str) -> list[str]:
        return [row.cells[columns[title]] for row in rows] if title in columns else []

    dropped_stations = [to_name(cell) for cell in cells_under(DROPPED_STATIONS) if cell]
    dropped_receivers = [to_name(cell) for cell in cells_under(DROPPED_RECEIVERS) if cell]
    if dropped_stations or dropped_receivers:  # These lists may run on below the last session.
        rows = [row for row in rows if any(row.cells[c] for c in (session, *receivers.values()))]
    steps = []
    for place, cells in rows:
        if not cells[session]:
            raise error_at(place, "the session has no name.")
        stations = {receiver: to_name(cells[c]) for receiver, c in receivers.items() if cells[c]}
        steps.append(Step(to_name(cells[session]), stations))

    # Times and statuses may be mere notes, so their errors wait until a command needs them.
    time_errors, status_errors = list[str](), list[str]()
    with deferring_errors(time_errors):
        steps = list(_add_times(steps, rows, columns))
    for i, cell in enumerate(cells_under("status")):
        with deferring_errors(status_errors):
            steps[i] = replace(steps[i], status=parse_status(cell, rows[i].place))
    order = cells_under(PLANNED_ORDER)
    is_numbered = order and all(cell.isdecimal() and len(cell) < 10 for cell in order)
    return Plan(
        steps,
        dropped_stations=dropped_stations,
        dropped_receivers=dropped_receivers,
        _planned_positions=list(map(int, order)) if is_numbered else (),
        _time_errors=time_errors,
        _status_errors=status_errors,
    )


def _receiver_columns(header: Row, rows: list[Row], taken: set[int | None]) -> dict[str, int]:
    """Each receiver's column. Every column that is filled and has no other meaning is one."""
    receivers: dict[str, int] = {}
    for column, title in enumerate(header.cells):
        if column in taken or headings.is_remark(title) or not any(r.cells[column] for r in rows):
            continue
        if not title or strip_apostrophe(title) in receivers:
            cause = f"the receiver name {quoted(title)} is empty or repeated."
            raise error_at(header.place, f"{cause} Give each column a heading of its own.")
        receivers[strip_apostrophe(title)] = column
    return receivers


def parse_status(text: str, place: str) -> str:
    if text.casefold() not in _STATUSES:
        way_out = "write done or failed, or leave it empty."
        raise error_at(place, f"the status is {quoted(text)}; {way_out}")
    return _STATUSES[text.casefold()]


def _add_times(steps: list[Step], rows: list[Row], columns: dict[str, int]) -> Iterator[Step]:
    """The steps with their days, starts and ends."""

    def cell(row: Row, title: str) -> str:
        text = row.cells[columns[title]] if title in columns else ""
        return "" if text in BLANK_CELLS else text

    def time(row: Row, title: str, elapsed_title: str) -> float | str | None:
        if text := cell(row, title):
            time_of_day(text, f"the {title}", row.place)
            return str(text)
        text = cell(row, elapsed_title)
        return parse_number(text, f"the {title}", row.place, "point") if text else None

    days = [_parse_day(cell(row, "day"), row.place) for row in rows]
    if not any(days):  # Then the distinct dates are numbered in order.
        dates = [date_of(t, "the date", r.place) if (t := cell(r, "date")) else None for r in rows]
        day_of = {date: day for day, date in enumerate(sorted(set(filter(None, dates))), 1)}
        days = [day_of[date] if date else None for date in dates]
    for step, row, day in zip(steps, rows, days, strict=True):
        start, end = time(row, "start", ELAPSED_START), time(row, "end", ELAPSED_END)
        yield replace(step, day=day, start=start, end=end)


def _parse_day(text: str, place: str) -> int | None:
    digits = re.fullmatch(r"(?:day\s*)?0*([1-9][0-9]{0,4})(?:[.,]0+)?", text.lower())
    if text and digits is None:
        raise error_at(place, f"the day is {quoted(text)}; days are numbered from 1.")
    return int(digits[1]) if digits else None
