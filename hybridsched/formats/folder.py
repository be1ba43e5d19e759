"""A network as a folder of sessions.csv, stations.csv and travel.csv."""

import contextlib
from itertools import islice
from pathlib import Path

import numpy as np

from hybridsched.formats.table import Row, Table, number, read_table
from hybridsched.survey.errors import fault, quoted, suggestion
from hybridsched.survey.limits import MAX_SESSIONS, MAX_STATIONS
from hybridsched.survey.network import Network, Session, Station
from hybridsched.survey.travel import Floats, TravelTable


def table_paths(folder: Path) -> list[Path]:
    return [folder / f"{name}.csv" for name in ("sessions", "stations", "travel")]


def read_folder(folder: Path) -> Network:
    sessions, stations, travel = table_paths(folder)
    if not sessions.exists():
        raise fault(str(folder), "the folder has no sessions.csv.")
    return Network(
        _sessions(read_table(sessions)),
        stations=_stations(read_table(stations)) if stations.exists() else (),
        travel=_travel(read_table(travel)) if travel.exists() else None,
        name=folder.resolve().name,
        _sessions_source=str(sessions),
        _stations_source=stations.name,
    )


def _sessions(table: Table) -> list[Session]:
    name, single = table.column("session"), table.find("station")
    if single is None or table.find("stations") is not None:
        many = table.column("stations")
        return [
            Session(cells[name], cells[many].split(), _places=[place])
            for place, cells in _at_most(table, MAX_SESSIONS, "sessions")
        ]
    occupations: dict[str, list[Row]] = {}
    for row in table.rows:
        occupations.setdefault(row.cells[name], []).append(row)
        if len(occupations) > MAX_SESSIONS:
            raise fault(row.place, f"this is past the limit of {MAX_SESSIONS:,} sessions.")
    return [
        Session(session, [row.cells[single] for row in rows], _places=[row.place for row in rows])
        for session, rows in occupations.items()
    ]


def _stations(table: Table) -> list[Station]:
    name = table.column("station")
    axes = {axis: table.column(axis) for axis in ("latitude", "longitude")}
    stations = []
    for place, cells in _at_most(table, MAX_STATIONS, "stations"):
        latitude, longitude = (
            number(cells[column], f"the {axis} of station {quoted(cells[name])}", place)
            for axis, column in axes.items()
        )
        stations.append(Station(cells[name], latitude, longitude, _place=place))
    return stations


def _at_most(table: Table, limit: int, things: str) -> list[Row]:
    rows = list(islice(table.rows, limit + 1))
    if len(rows) > limit:
        raise fault(rows[-1].place, f"this is past the limit of {limit:,} {things}.")
    return rows


def _travel(table: Table) -> TravelTable:
    unit, *names = table.header.cells
    if len(names) > MAX_STATIONS:
        raise fault(table.header.place, f"this is past the limit of {MAX_STATIONS:,} stations.")
    column: dict[str, int] = {}
    for i, name in enumerate(names):
        if column.setdefault(name, i) != i:
            raise fault(table.header.place, f"station {quoted(name)} heads two columns.")
    costs: dict[str, Floats] = {}
    places: dict[str, str] = {}
    for place, (origin, *cells) in table.rows:
        if origin not in column:
            raise fault(
                place, f"station {quoted(origin)} heads no column.{suggestion(origin, names)}"
            )
        if origin in costs:
            raise fault(place, f"station {quoted(origin)} has a row already, at {places[origin]}.")
        cells[column[origin]] = "0"  # Staying is free, whatever the diagonal says.
        costs[origin], places[origin] = _costs(origin, names, cells, place), place
    for name in names:
        if name not in costs:
            raise fault(table.source, f"station {quoted(name)} has a column but no row.")
    rows = [costs[name] for name in names]
    in_order = [places[name] for name in names]
    return TravelTable(names, rows, unit or "cost", _source=table.source, _places=in_order)


def _costs(origin: str, names: list[str], cells: list[str], place: str) -> Floats:
    # The whole row at once is quick. Cell by cell is slow, but names the fault.
    with contextlib.suppress(ValueError):
        if "_" not in "".join(cells):
            return np.array(cells, dtype=np.float64)
    moves = (f"the cost from {quoted(origin)} to {quoted(name)}" for name in names)
    return np.array([number(cell, move, place) for cell, move in zip(cells, moves, strict=True)])
