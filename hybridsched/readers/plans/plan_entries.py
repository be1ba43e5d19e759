"""Finds what people have typed in a plan's file, and the occupation that each entry is about."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from hybridsched.readers.plans import plan_table
from hybridsched.readers.plans.entries import (
    KEPT,
    PLAN,
    SUMMARY,
    Entries,
    Frame,
    RowKey,
    TypedRow,
    base_key,
    renamed,
    step_keys,
)
from hybridsched.readers.plans.plan_cells import Cell, Sheet, load_cells
from hybridsched.readers.tables.headings import DROPPED
from hybridsched.readers.tables.table import Table
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan, PlanFile, Step
from hybridsched.survey.plan_names import matched_to_network

_SUMMARY_ROWS = re.compile(
    "Network|Days|Cost|Saving|Status|Plan by|Bound by|Gain|Time|Change"
    "|cost|lower_bound|gap|listed_cost|days|days_lower_bound"
)
_CREW_TITLE = re.compile(r".*: receiver (.+)|Total travel: [0-9.,]+( \S+)?", re.S)
_NUMBER, _TIME = r"-?[0-9.,]+(e-[0-9]+)?", r"[0-9]+:[0-9:]+|[0-9.,]+"
# The columns of a crew sheet that are written anew each time, and what they can hold.
_CREW_COLUMNS = {
    "Day": r"Day [0-9]+(, \w+ [0-9-]+)?",
    "#": "[0-9]+",
    "Action": "(start|stay|move|return)(, failed)?",
    **dict.fromkeys(("Label", "Session", "Station"), ".*"),
    **dict.fromkeys(("Leave", "Arrive", "Start", "End"), _TIME),
    **dict.fromkeys(("Latitude", "Longitude", "Easting", "Northing", "Move"), _NUMBER),
}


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
    _read_plan_sheet(entries, main, table, session, plan)
    crews = _crew_sheets(sheet for sheet in sheets if sheet is not main)
    _read_crew_sheets(entries, crews, steps)
    for sheet in sheets:
        if sheet.title == SUMMARY and sheet is not main and _is_summary(sheet):
            _read_summary(entries, sheet)
        elif sheet.title == KEPT:
            entries.kept = [*sheet.rows.values()][1:]
        elif sheet is not main and not any(sheet is crew for crew, _ in crews.values()):
            entries.added_sheets.append(sheet)
    return entries


def _read_plan_sheet(
    entries: Entries, sheet: Sheet, table: Table, session: int, plan: Plan
) -> None:
    columns, header = plan_table.columns_by_heading(table.header), table.header.cells
    written = {plan_table.PLANNED_ORDER, "status", *DROPPED}
    for times in ({"start", "end"}, {plan_table.ELAPSED_START, plan_table.ELAPSED_END}):
        if {"day", *times} <= columns.keys():
            written |= {"day", *times, *({"date", "label"} if "label" in columns else ())}
    own = {columns[title] + 1: title for title in written & columns.keys()}
    own |= {header.index(name) + 1: name for name in plan.receivers if name in header}
    own |= {session + 1: "session"}
    keyed = zip(step_keys(plan.steps), plan.steps, strict=True)
    rows = {int(step._place): (key, step) for key, step in keyed}

    def is_written(heading: str, cell: Cell, step: Step | None) -> bool:
        return heading != "status" or cell.text.casefold() in plan_table.STATUSES

    _read_table(entries, PLAN, sheet, int(table.header.place), own, rows, is_written)


def _crew_sheets(sheets: Iterable[Sheet]) -> dict[str, tuple[Sheet, int]]:
    """Each receiver's sheet and the number of its header. A copy of one is an added sheet."""
    crews: dict[str, tuple[Sheet, int]] = {}
    for sheet in sheets:
        top = {number: sheet.texts(number) for number in [*sheet.rows][:40]}
        titles = (_CREW_TITLE.fullmatch(texts[0]) for texts in top.values())
        receiver = next((title[1] for title in titles if title and title[1]), sheet.title)
        headers = (n for n, texts in top.items() if {"#", "Session", "Station"} <= {*texts})
        header = next((number for number in headers if "Action" in top[number]), None)
        if header is not None and (receiver not in crews or sheet.title == receiver):
            crews[receiver] = sheet, header
    return crews


def _read_crew_sheets(
    entries: Entries, crews: Mapping[str, tuple[Sheet, int]], steps: Mapping[RowKey, Step]
) -> None:
    stops = {receiver: dict(_stops(*crew)) for receiver, crew in crews.items()}
    positions = defaultdict[str, set[int]](set)  # A session's attempts are in the order of these.
    for stop in (stop for own in stops.values() for stop in own.values() if stop["Session"]):
        positions[stop["Session"]].add(int(stop["#"]))
    for receiver, (sheet, header) in crews.items():
        first_rows: dict[RowKey, int] = {}  # A copy of a row is an added row.
        for number, stop in stops[receiver].items():
            if session := stop["Session"]:
                attempt = sorted(positions[session]).index(int(stop["#"]))
                key = RowKey(session, attempt, stop["Station"])
            else:
                day = re.match("Day ([0-9]{1,9})", stop.get("Day", ""))
                key = base_key(receiver, stop["Action"], int(day[1]) if day else 0)
            first_rows.setdefault(key, number)
        rows = {n: (key, steps.get(key._replace(station=""))) for key, n in first_rows.items()}
        own = _crew_headings(sheet, header)
        _read_table(entries, receiver, sheet, header, own, rows, _is_written_for_crew)


def _stops(sheet: Sheet, header: int) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows of a crew sheet that are stops: the number of each, and its cells by heading."""
    headings = _crew_headings(sheet, header)
    for number, cells in sheet.rows.items():
        stop = {heading: cells[c].text if c in cells else "" for c, heading in headings.items()}
        is_at_base = not stop["Session"] and stop["Action"] in ("start", "return")
        is_occupation = stop["Session"] and re.fullmatch("[0-9]{1,9}", stop["#"])
        if number > header and (is_at_base or is_occupation):
            yield number, stop


def _crew_headings(sheet: Sheet, header: int) -> dict[int, str]:
    titles = sheet.texts(header)
    return {titles.index(title) + 1: title for title in titles if _crew_pattern(title)}


def _crew_pattern(heading: str) -> str | None:
    return _CREW_COLUMNS.get("Move" if re.fullmatch(r"Move \(.*\)", heading) else heading)


def _is_written_for_crew(heading: str, cell: Cell, step: Step | None) -> bool:
    """A time or a label that differs from the plan's may have been typed over it."""
    planned = {"Start": step.start, "End": step.end, "Label": step._label} if step else {}
    if isinstance(text := planned.get(heading), str):
        return text.lstrip("0") in (cell.text.lstrip("0"), f"{cell.text}:00".lstrip("0"))
    return bool(re.fullmatch(_crew_pattern(heading) or "", cell.text, re.S))


def _read_table(
    entries: Entries,
    name: str,
    sheet: Sheet,
    header: int,
    own: Mapping[int, str],
    rows: Mapping[int, tuple[RowKey, Step | None]],
    is_written: Callable[[str, Cell, Step | None], bool],
) -> None:
    """`own` has the headings of the written columns, and `rows` the written rows by number."""
    headings, last_row = _headings(sheet, header, own), max(rows, default=header)
    added = [heading for column, heading in headings.items() if column not in own]
    entries.frames[name] = Frame(headings, added, last_row)
    above: RowKey | None = None
    for number, cells in sheet.rows.items():
        if number <= header:
            typed = {c: _beside_title(cell, number == header) for c, cell in cells.items()}
            _add_outside(entries, name, number, typed)
        elif number in rows:
            above, step = rows[number]
            row = TypedRow(name, above, {}, step)
            for column, cell in cells.items():
                if column not in own:
                    row.cells[headings[column]] = cell
                elif cell.text and not is_written(own[column], cell, step):
                    row.cells[renamed(own[column])] = cell
                elif cell.comment:
                    row.cells[own[column]] = Cell(None, comment=cell.comment)
            entries.on_rows.append(row)
        elif typed_cells := {headings[c]: x for c, x in cells.items() if own.get(c) not in DROPPED}:
            key = above if number < last_row else None
            entries.added_rows.append(TypedRow(name, key, typed_cells))


def _headings(sheet: Sheet, header: int, own: Mapping[int, str]) -> dict[int, str]:
    """A distinct heading for each column that holds anything."""
    headings, titles = dict(own), sheet.rows[header]
    filled = {column for n, cells in sheet.rows.items() if n >= header for column in cells}
    for column in sorted(filled - own.keys()):
        heading = (titles[column].text if column in titles else "") or f"column {column}"
        while heading in headings.values():
            heading = renamed(heading)
        headings[column] = heading
    return dict(sorted(headings.items()))


def _beside_title(cell: Cell, is_header: bool) -> Cell:
    is_written = is_header or _CREW_TITLE.fullmatch(cell.text)
    return Cell(None, comment=cell.comment) if is_written else cell


def _is_summary(sheet: Sheet) -> bool:
    return {"Network", "lower_bound"} <= {sheet.texts(number)[0] for number in sheet.rows}


def _read_summary(entries: Entries, sheet: Sheet) -> None:
    for number, cells in sheet.rows.items():
        written = 2 if _SUMMARY_ROWS.fullmatch(sheet.texts(number)[0]) else 0
        typed = {c: _beside_title(cell, c <= written) for c, cell in cells.items()}
        _add_outside(entries, SUMMARY, number, typed)


def _add_outside(entries: Entries, name: str, number: int, cells: Mapping[int, Cell]) -> None:
    typed = {(name, number, c): cell for c, cell in cells.items() if cell.text or cell.comment}
    entries.outside_tables |= typed
