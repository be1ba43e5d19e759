"""Workbooks: a plan with its summary and a sheet for each crew, and the template for a network."""

from collections.abc import Iterator
from pathlib import Path

from hybridsched.survey.days import WorkingDay
from hybridsched.survey.network import LocalStation, Network, Station
from hybridsched.survey.plan import DONE, FAILED
from hybridsched.survey.result import Result
from hybridsched.survey.timetable import dates_and_labels
from hybridsched.writers.plan_table import plan_rows
from hybridsched.writers.routes import Route, Stop, receiver_routes
from hybridsched.writers.schedule import day_title
from hybridsched.writers.text import summary_rows, with_unit
from hybridsched.writers.workbook import add_drop_down, add_sheet, new_workbook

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


def write_plan_workbook(result: Result, path: Path) -> None:
    book, name, rows = new_workbook(), result._network.name, plan_rows(result)
    add_drop_down(add_sheet(book, "Plan", rows), rows[0].index("status"), [DONE, FAILED])
    keys = ["cost", "lower_bound", "gap", "listed_cost"]
    keys += ["days", "days_lower_bound"] if result._rules.day else []
    summary = [*summary_rows(result), *(["Change", change] for change in result.changes), ["", ""]]
    figures = [[key, getattr(result, key)] for key in keys]
    add_sheet(book, "Summary", [["Network", name], *summary, *figures])
    routes = receiver_routes(result)
    for route, table in zip(routes, _crew_tables(result, routes), strict=True):
        total = with_unit(route.cost, result.unit)
        title = [[f"{name}: receiver {route.receiver}"], [f"Total travel: {total}"], []]
        sheet = add_sheet(book, route.receiver, [*title, *table], header=4)
        sheet.page_setup.orientation = "landscape"
    book.save(path)


def _crew_tables(result: Result, routes: list[Route]) -> Iterator[list[list[object]]]:
    """For each route, a header and a row for each stop, with blank cells to fill in the field."""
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
        row |= {"Action": stop.action, f"Move ({result.unit})": stop.cost}
        if day:
            row |= zip(("Leave", "Arrive", "Start", "End"), _time_cells(stop, day), strict=True)
        station = stations.get(stop.station)
        row |= {axis: round(getattr(station, axis.lower()), 7) if station else "" for axis in axes}
        return row | dict.fromkeys([*blanks, "Antenna height"], "")

    for route in routes:
        yield [[*cells(route.stops[0])], *([*cells(stop).values()] for stop in route.stops)]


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
