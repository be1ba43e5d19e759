"""A plan as a table: a row for each session, and a column for each receiver."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from hybridsched.readers.files import read_bytes
from hybridsched.readers.options import Reading
from hybridsched.readers.sessions.session_table import find_session_table
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.readers.tables.rows import BLANK_CELLS, Row, RowSource
from hybridsched.readers.tables.table import Table, strip_apostrophe
from hybridsched.readers.tables.table_files import row_sources
from hybridsched.survey.clock import MINUTES_IN_A_DAY, clock_text, time_of_day
from hybridsched.survey.errors import collecting_errors, deferring_errors, error_at, quoted
from hybridsched.survey.limits import MAX_SESSIONS
from hybridsched.survey.party import RECEIVER_OF_PARTY
from hybridsched.survey.plan import DONE, FAILED, Plan, PlanFile, Step
from hybridsched.survey.plan_dates import dates_of
from hybridsched.survey.plan_names import is_retyped, warn_of_notes

PLANNED_ORDER, PERMANENT = "planned order", "permanent"
PARTY = "party"  # Without PARTY_BASES, a column of this name has a person's own notes.
DROPPED_STATIONS, DROPPED_RECEIVERS, PARTY_BASES = headings.PLAN_LISTS
# A route of a .vrp file has no clock, so its times are plain numbers.
ELAPSED_START, ELAPSED_END = "start (elapsed)", "end (elapsed)"
STATUSES = {
    **dict.fromkeys((DONE, "ok", "observed", "complete", "completed", "✓", "✔"), DONE),
    **dict.fromkeys((FAILED, "fail", "redo"), FAILED),
    **dict.fromkeys((*BLANK_CELLS, "planned", "to do", "todo"), ""),
}
_SYNONYMS = {"start time": "start", "end time": "end", "finish": "end", "day no": "day"}
_OFF_AIR = re.compile(r"(.+) \(after ([0-9]{1,9}) done\)")  # A dropped permanent station.
_PARTY_BASE = re.compile(r"(.+?) \(from (.+)\)", re.S)
_HEADER_HINT = 'A plan has "session", and a column for each receiver.'
_Cells = dict[str, str]  # A row's cells that are not blank, by the standard heading of each.


def read_plan_table(path: Path) -> Plan:
    table, session = find_plan_table(row_sources(path, Reading(), "plan"))
    return parse_plan(table, session, PlanFile(str(path), read_bytes(path)))


def find_plan_table(sources: Sequence[RowSource]) -> tuple[Table, int]:
    """The table of a plan, and its column of sessions."""
    table, session = find_session_table(sources, Reading(), _HEADER_HINT)
    header, nouns = table.header, headings.STATION | headings.STATIONS
    is_written_plan = PLANNED_ORDER in columns_by_heading(header)
    if not is_written_plan and any(headings.is_one_of(cell, nouns) for cell in header.cells):
        raise error_at(header.place, f"this lists sessions, and is not a plan. {_HEADER_HINT}")
    titles = [headings.plan_heading(cell) for cell in header.cells]
    return table, titles.index("session") if "session" in titles else session


def columns_by_heading(header: Row) -> dict[str, int]:
    """The first column with each heading. A synonym counts where the heading itself is absent."""
    titles = [*enumerate(map(headings.plan_heading, header.cells))][::-1]
    synonyms = {_SYNONYMS[title]: column for column, title in titles if title in _SYNONYMS}
    return synonyms | {title: column for column, title in titles}


def parse_plan(table: Table, session: int, file: PlanFile) -> Plan:
    columns = columns_by_heading(table.header)
    rows = table.read_rows(2 * MAX_SESSIONS, "rows", ragged=PLANNED_ORDER in columns)
    receivers = _receiver_columns(table.header, rows, session, columns)
    # A workbook keeps text as text without an apostrophe.
    to_name: Callable[[str], str] = strip_apostrophe if table.source.delimiter else str

    def names_under(title: str) -> list[str]:
        cells = (row.cells[columns[title]] for row in rows) if title in columns else ()
        return [to_name(cell) for cell in cells if cell]

    # Times and statuses may be mere notes, so their errors wait until a command needs them.
    steps, notes, time_errors, status_errors = list[Step](), list[str](), list[str](), list[str]()
    with collecting_errors() as errors:
        for place, row in rows:
            cells = {title: row[c] for title, c in columns.items() if row[c] not in BLANK_CELLS}
            stations = {receiver: to_name(row[c]) for receiver, c in receivers.items() if row[c]}
            step = Step(to_name(row[session]), stations, _place=place)
            if _is_note(step, cells, PLANNED_ORDER in columns):
                notes += filter(None, [step.session or next(iter(stations.values()), "")])
                continue
            if not step.session:
                errors.add(error_at(place, "the session has no name."))
            if PARTY_BASES in columns:
                step = replace(step, party=_party_of(step, to_name(cells.get(PARTY, ""))))
            with deferring_errors(time_errors):
                step = _with_times(step, cells)
            with deferring_errors(status_errors):
                step = replace(step, status=parse_status(cells.get("status", ""), place))
            steps.append(_with_labelling(step, cells))
    if notes:
        warn_of_notes(file.name, notes)
    days_are_dates = not any(step.day for step in steps) and any(step._date for step in steps)
    with deferring_errors(time_errors):
        steps = _with_days_from_dates(steps) if days_are_dates else steps
    dropped = [_OFF_AIR.fullmatch(cell) or cell for cell in names_under(DROPPED_STATIONS)]
    return Plan(
        steps,
        dropped_stations=[cell if isinstance(cell, str) else cell[1] for cell in dropped],
        _off_air_after={cell[1]: int(cell[2]) for cell in dropped if not isinstance(cell, str)},
        dropped_receivers=names_under(DROPPED_RECEIVERS),
        bases=_parse_bases(names_under(PARTY_BASES), file.name),
        _file=file,
        _days_are_dates=days_are_dates,
        _time_errors=time_errors,
        _status_errors=status_errors,
    )


def _party_of(step: Step, cell: str) -> str:
    """A spreadsheet may retype a name such as 01 in this cell, but not in the heading 01-R1."""
    named = [own[1] for own in map(RECEIVER_OF_PARTY.fullmatch, step.receivers) if own]
    return named[0] if named and (not cell or is_retyped(named[0], cell)) else cell


def _parse_bases(cells: list[str], place: str) -> dict[str, str]:
    bases: dict[str, str] = {}
    for cell in cells:
        if (own := _PARTY_BASE.fullmatch(cell)) is None:
            wanted = 'write a party and its base, as in "P1 (from M01)".'
            raise error_at(place, f"the column {quoted(PARTY_BASES)} has {quoted(cell)}; {wanted}")
        if bases.setdefault(own[1], own[2]) != own[2]:
            raise error_at(place, f"party {quoted(own[1])} has two bases in {quoted(PARTY_BASES)}.")
    return bases


def _receiver_columns(
    header: Row, rows: list[Row], session: int, columns: dict[str, int]
) -> dict[str, int]:
    """Each receiver's column: any that is filled and has no other meaning.

    In a plan that was written here, receivers come before the planned order, and notes after it.
    """
    taken = {session, *map(columns.get, ("label", "end", PERMANENT))}
    taken |= {columns.get(PARTY)} if PARTY_BASES in columns else set()
    order = columns.get(PLANNED_ORDER)
    receivers: dict[str, int] = {}
    with collecting_errors() as errors:
        for column, title in enumerate(header.cells):
            is_empty = not any(row.cells[column] for row in rows)
            is_of_party = bool(RECEIVER_OF_PARTY.fullmatch(title))
            is_remark = headings.is_remark(title) and not is_of_party
            if column in taken or is_remark or is_empty:
                continue
            is_added = order is not None and (column > order or not title)
            if is_added and not (headings.is_receiver(title) or is_of_party):
                continue
            if not title or strip_apostrophe(title) in receivers:
                cause = f"the receiver name {quoted(title)} is empty or repeated."
                errors.add(
                    error_at(header.place, f"{cause} Give each column a heading of its own.")
                )
            receivers[strip_apostrophe(title)] = column
    return receivers


def _is_note(step: Step, cells: _Cells, has_planned_order: bool) -> bool:
    """Whether a row is plainly no session. `matched_to_network` finds the less plain ones."""
    if STATUSES.get(cells.get("status", "").casefold()):
        return False
    is_stray_text = has_planned_order and not step.session and PLANNED_ORDER not in cells
    return len(step.receivers) <= is_stray_text


def parse_status(text: str, place: str) -> str:
    if text.casefold() not in STATUSES:
        way_out = "write done or failed, or leave it empty."
        raise error_at(place, f"the status is {quoted(text)}; {way_out}")
    return STATUSES[text.casefold()]


def _with_labelling(step: Step, cells: _Cells) -> Step:
    order = cells.get(PLANNED_ORDER, "")
    position = int(order) if order.isdecimal() and len(order) < 10 else 0
    label, date = strip_apostrophe(cells.get("label", "")), cells.get("date", "")
    return replace(step, _label=label, _date=date, _planned_position=position)


def _with_times(step: Step, cells: _Cells) -> Step:
    def time(title: str, elapsed_title: str) -> float | str | None:
        if title in cells:
            text = _standard_time(cells[title])
            time_of_day(text, f"the {title}", step._place)
            return text
        elapsed = cells.get(elapsed_title)
        return parse_number(elapsed, f"the {title}", step._place, "point") if elapsed else None

    day = _parse_day(cells.get("day", ""), step._place)
    return replace(step, day=day, start=time("start", ELAPSED_START), end=time("end", ELAPSED_END))


def _standard_time(text: str) -> str:
    """A spreadsheet's 8.30.00, 8:30 a. m. or fraction of a day, as `time_of_day` reads it."""
    if re.fullmatch("0[.,][0-9]{3,}", text):
        seconds = round(float(text.replace(",", ".")) * MINUTES_IN_A_DAY * 60)
        return clock_text(seconds / 60)
    if re.fullmatch(r"(0[0-9]|[1-9][0-9]?)\.[0-9]{2}\.[0-9]{2}", text):
        return text.replace(".", ":")
    return re.sub(r"(?i)([ap]\.)\s(m\.)", r"\1\2", text)


def _with_days_from_dates(steps: list[Step]) -> list[Step]:
    """Without a column of days, the distinct dates are numbered in order."""
    dates = dates_of(steps)
    day_of = {date: day for day, date in enumerate(sorted(set(filter(None, dates))), 1)}
    days = (day_of[date] if date else None for date in dates)
    return [replace(step, day=day) for step, day in zip(steps, days, strict=True)]


def _parse_day(text: str, place: str) -> int | None:
    digits = re.fullmatch(r"(?:day\s*)?0*([1-9][0-9]{0,4})(?:[.,]0+)?", text.lower())
    if text and digits is None:
        raise error_at(place, f"the day is {quoted(text)}; days are numbered from 1.")
    return int(digits[1]) if digits else None
