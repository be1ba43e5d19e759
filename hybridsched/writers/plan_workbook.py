"""Workbooks: a plan with its summary and a sheet for each crew, and the template for a network."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from hybridsched.readers.plans.entries import (
    KEPT,
    PLAN,
    SUMMARY,
    Entries,
    RowKey,
    base_key,
    step_keys,
)
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, FAILED
from hybridsched.survey.result import Result
from hybridsched.survey.station import LocalStation, Station
from hybridsched.writers.entries import KEPT_HEADER, Placement, Table
from hybridsched.writers.plan_table import plan_table
from hybridsched.writers.routes import Stop, receiver_routes
from hybridsched.writers.schedule import day_title
from hybridsched.writers.text import summary_rows, with_unit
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
    book, plan, crews = new_workbook(), plan_table(result), list(_crew_tables(result))
    placement = Placement(result.plan, [plan, *crews], files)
    sheet = add_sheet(book, PLAN, placement.rows(plan))
    add_drop_down(sheet, plan.header.index("status"), [DONE, FAILED])
    keys = ["cost", "lower_bound", "gap", "listed_cost"]
    keys += ["days", "days_lower_bound"] if result._rules.day else []
    summary = [*summary_rows(result), *(["Change", change] for change in result.changes), ["", ""]]
    figures = [[key, getattr(result, key)] for key in keys]
    add_sheet(book, SUMMARY, [["Network", result._network.name], *summary, *figures])
    for crew in crews:
        sheet = add_sheet(book, crew.name, placement.rows(crew), header=len(crew.title) + 1)
        sheet.page_setup.orientation = "landscape"
    if placement.kept:
        add_sheet(book, KEPT, [KEPT_HEADER, *placement.kept])
    for added in placement.added_sheets:
        copy_sheet(book, added)
    book.save(path)
    return len(placement.newly_kept)


def _crew_tables(result: Result) -> Iterator[Table]:
    """For each receiver, a row for each stop, with blank cells to fill in the field."""
    keys = step_keys(result.plan.steps)
    day, stations = result._rules.day, {s.name: s for s in result._network.stations}
    is_local = any(isinstance(station, LocalStation) for station in stations.values())
    axes = ["Easting", "Northing"] if is_local else ["Latitude", "Longitude"] if stations else []
    blanks = ["Actual start", "Actual end"] if day else ["Start time", "End time"]
    labels = ["", *(label for _, label in dates_and_labels(result.plan, result._rules))]

    def cells(stop: Stop) -> dict[str, object]:
        row: dict[str, object] = {"Day": day_title(stop.day, day)} if day else {}
        if day and day.calendar:
            row["Label"] = labels[stop.position]
        row |= {"#": stop.position or "", "Session": stop.session, "Station": stop.station}
        action = f"{stop.action}, {FAILED}" if stop.has_failed else stop.action
        row |= {"Action": action, f"Move ({result.unit})": stop.cost}
        if day:
            row |= zip(("Leave", "Arrive", "Start", "End"), _time_cells(stop, day), strict=True)
        station = stations.get(stop.station)
        row |= {axis: round(getattr(station, axis.lower()), 7) if station else "" for axis in axes}
        return row | dict.fromkeys([*blanks, "Antenna height"], "")

    def key(receiver: str, stop: Stop) -> RowKey:
        if stop.position:
            return keys[stop.position - 1]._replace(station=stop.station)
        return base_key(receiver, stop.action, stop.day)

    for route in receiver_routes(result):
        name, total = route.receiver, with_unit(route.cost, result.unit)
        title = [[f"{result._network.name}: receiver {name}"], [f"Total travel: {total}"], []]
        rows = [(key(name, stop), [*cells(stop).values()]) for stop in route.stops]
        yield Table(name, [*cells(route.stops[0])], rows, title)


def _time_cells(stop: Stop, day: WorkingDay) -> list[str]:
    leave, arrive, start, end = map(day.time_text, stop.times)
    if stop.position:
        return [leave if stop.action == "move" else "", arrive, start, end]
    return [leave, arrive, "", ""] if stop.action == "return" else ["", "", "", ""]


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
