"""Workbooks: a plan with its summary and a sheet for each crew, and the template for a network."""

from pathlib import Path

from hybridsched.survey.network import LocalStation, Network, Station
from hybridsched.survey.plan import DONE, FAILED
from hybridsched.survey.result import Result
from hybridsched.survey.timetable import dated
from hybridsched.writers.plan_table import plan_rows
from hybridsched.writers.routes import Stop, routes
from hybridsched.writers.schedule import day_titles
from hybridsched.writers.text import summary_rows, with_unit
from hybridsched.writers.workbook import add_sheet, new_workbook, offer_choices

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
    book, network = new_workbook(), result._network
    rows, day = plan_rows(result), result._rules.day
    offer_choices(add_sheet(book, "Plan", rows), rows[0].index("status"), [DONE, FAILED])
    keys = ["cost", "lower_bound", "gap", "listed_cost", *["days", "days_lower_bound"] * bool(day)]
    summary = [*summary_rows(result), *(["Change", change] for change in result.changes), ["", ""]]
    figures = [[key, getattr(result, key)] for key in keys]
    add_sheet(book, "Summary", [["Network", network.name], *summary, *figures])
    titles, labels = (
        day_titles(result),
        ["", *(label for _, label in dated(result.plan, result._rules))],
    )
    placed = {station.name: station for station in network.stations}
    local = any(isinstance(station, LocalStation) for station in network.stations)
    axes = [] if not placed else ["Easting", "Northing"] if local else ["Latitude", "Longitude"]

    def line(stop: Stop) -> list[object]:
        station = placed.get(stop.station)
        where = [round(getattr(station, axis.lower()), 7) if station else "" for axis in axes]
        what = [stop.step or "", stop.session, stop.station, stop.action, stop.cost]
        if day is None:
            return [*what, *where, "", "", ""]
        times = [*map(day.shown, stop.times)]
        shown = (
            range(stop.action != "move", 4) if stop.step else range(2 * (stop.action == "return"))
        )
        times = [time if n in shown else "" for n, time in enumerate(times)]
        label = [labels[stop.step]] * bool(day.calendar)
        return [titles[stop.day], *label, *what, *times, *where, "", "", ""]

    header = ["#", "Session", "Station", "Action", f"Move ({result.unit})"]
    if day is not None:
        header = [
            "Day",
            *["Label"] * bool(day.calendar),
            *header,
            "Leave",
            "Arrive",
            "Start",
            "End",
        ]
    header += [
        *axes,
        *(["Actual start", "Actual end"] if day else ["Start time", "End time"]),
        "Antenna height",
    ]
    for receiver, stops in routes(result).items():
        total = with_unit(sum(stop.cost for stop in stops), result.unit)
        title = [[f"{network.name}: receiver {receiver}"], [f"Travel in all: {total}"], []]
        sheet = add_sheet(book, receiver, [*title, header, *map(line, stops)], header=4)
        sheet.page_setup.orientation = "landscape"
    book.save(path)


def write_template(example: Network, path: Path) -> None:
    book, size = new_workbook(), max(len(session.stations) for session in example.sessions)
    header = ["session", *(f"receiver {n}" for n in range(1, size + 1))]
    sessions = add_sheet(
        book, "sessions", [header, *([s.name, *s.stations] for s in example.sessions)]
    )
    marks = [[s.name, s.latitude, s.longitude] for s in example.stations if isinstance(s, Station)]
    stations = add_sheet(book, "stations", [["station", "latitude", "longitude"], *marks])
    for column in (
        *(sessions.column_dimensions[c] for c in "ABCDEFG"),
        stations.column_dimensions["A"],
    ):
        column.number_format = "@"  # So that a name typed as 007 or 3-1 stays as typed.
    add_sheet(book, "read me", _GUIDE)
    book.save(path)
