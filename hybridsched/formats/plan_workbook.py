"""Workbooks: a plan with its summary and a sheet for each crew, and the template for a network."""

from pathlib import Path

from hybridsched.formats.plan_table import plan_rows
from hybridsched.formats.workbook import add_sheet, new_workbook
from hybridsched.hybrid.result import Result
from hybridsched.report.routes import Stop, routes
from hybridsched.report.text import summary_rows, with_unit
from hybridsched.survey.network import LocalStation, Network, Station

_GUIDE = [
    ["How to use this workbook"],
    ["Replace the synthetic example with your survey, and run: hybridsched solve FILE.xlsx"],
    ["stations: a row for each mark. Degrees may be decimal or as 37°48'12.5\"S."],
    ["For a map grid, head the columns easting and northing, and give --crs EPSG:..."],
    ["sessions: a row for each session, and its stations in the receivers' columns, in any order."],
    ["Add a column for each further receiver. Leave a cell empty where a session needs fewer."],
    ["For driving times, add a sheet called travel, with columns from, to and minutes."],
    ["Without one, distances are straight lines."],
]


def write_plan_workbook(result: Result, path: Path) -> None:
    book, network = new_workbook(), result._network
    add_sheet(book, "Plan", plan_rows(result.plan))
    figures = [[key, getattr(result, key)] for key in ("cost", "lower_bound", "gap", "listed_cost")]
    add_sheet(
        book, "Summary", [["Network", network.name], *summary_rows(result), ["", ""], *figures]
    )
    placed = {station.name: station for station in network.stations}
    local = any(isinstance(station, LocalStation) for station in network.stations)
    axes = [] if not placed else ["Easting", "Northing"] if local else ["Latitude", "Longitude"]

    def line(stop: Stop) -> list[object]:
        station = placed.get(stop.station)
        where = [round(getattr(station, axis.lower()), 7) if station else "" for axis in axes]
        return [
            stop.step or "",
            stop.session,
            stop.station,
            stop.action,
            stop.cost,
            *where,
            *[""] * 3,
        ]

    for receiver, stops in routes(result).items():
        total = with_unit(sum(stop.cost for stop in stops), result.unit)
        header = ["#", "Session", "Station", "Action", f"Move ({result.unit})", *axes]
        header += ["Start time", "End time", "Antenna height"]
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
