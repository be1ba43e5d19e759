"""A network as the rows of the tables in its folder."""

import re
from collections.abc import Mapping, Sequence

from hybridsched.readers.calendar_table import CALENDAR_HEADER
from hybridsched.readers.horizon_table import HORIZON_HEADER
from hybridsched.readers.sessions import baseline_table
from hybridsched.readers.station_lists import StationList
from hybridsched.readers.stations import station_table
from hybridsched.survey.availability import Availability, CalendarDay
from hybridsched.survey.network import Network
from hybridsched.survey.party import Party
from hybridsched.survey.session import Session
from hybridsched.survey.sky.horizon import Horizon
from hybridsched.survey.station import Station
from hybridsched.survey.travel import TravelTable

TRAVEL_FILE, CALENDAR_FILE, HORIZON_FILE = "travel.csv", "calendar.csv", "horizon.csv"
Rows = list[list[object]]


def optional_tables(network: Network) -> dict[str, Rows]:
    """The travel table, the calendar and the horizons by file name, if the network has them."""
    travel, tables = network._travel, dict[str, Rows]()
    if isinstance(travel, TravelTable):
        rows = zip(travel.stations, travel.costs.tolist(), strict=True)
        tables[TRAVEL_FILE] = [
            [travel.unit, *travel.stations],
            *([name, *row] for name, row in rows),
        ]
    if network.calendar:
        tables[CALENDAR_FILE] = calendar_rows(network.calendar)
    if network.horizons:
        tables[HORIZON_FILE] = horizon_rows(network.horizons)
    return tables


def calendar_rows(calendar: Sequence[CalendarDay]) -> Rows:
    days: Rows = [[str(d.day), d.hours, d.base, " ".join(d.absent)] for d in calendar]
    return [[*CALENDAR_HEADER], *days]


def party_rows(parties: Sequence[Party]) -> Rows:
    rows: Rows = [[party.name, party.receivers, party.base, party.days] for party in parties]
    return [["party", "receivers", "base", "days"], *rows]


def horizon_rows(horizons: Mapping[str, Horizon]) -> Rows:
    points: Rows = [[name, *point] for name, own in horizons.items() for point in own.points]
    return [[*HORIZON_HEADER], *points]


def baseline_rows(network: Network) -> Rows:
    pairs: Rows = [[s.name, *pair] for s in network.sessions for pair in s.baselines]
    return [[*baseline_table.HEADER], *pairs]


def session_rows(network: Network) -> Rows:
    """A row for each session or, if a list of station names could be misread, each occupation."""
    if any(re.search(r"[\s,;|]|^['=+\-@]", name) for name in network._station_names):
        heading, entries = "station", [(s, name) for s in network.sessions for name in s.stations]
    else:
        heading, entries = "stations", [(s, " ".join(s.stations)) for s in network.sessions]
    rows: Rows = [["session", heading]]
    rows.extend([session.name, cell] for session, cell in entries)
    _add_column(rows, "minutes", [session.minutes for session, _ in entries])
    _add_limits(rows, [session for session, _ in entries])
    _add_column(rows, "after", [", ".join(session.after) or None for session, _ in entries])
    return rows


def station_rows(network: Network | StationList) -> Rows:
    """Without coordinates, it lists only the stations that have rules of their own."""
    in_degrees = any(isinstance(station, Station) for station in network.stations)
    rows: Rows = [[*(station_table.IN_DEGREES if in_degrees else station_table.ON_LOCAL_GRID)]]
    for s in network.stations:
        place = (s.latitude, s.longitude) if isinstance(s, Station) else (s.easting, s.northing)
        rows.append([s.name, *map(float, place), "yes" if s.control else ""])
    names = [station.name for station in network.stations]
    if not names:
        names = [*dict.fromkeys([*network.setup_minutes, *network.walk_minutes])]
        names += [name for name in network.availability if name not in names]
        rows = [[name] for name in ("station", *names)]
    _add_column(rows, "permanent", ["yes" if s.permanent else None for s in network.stations])
    _add_column(rows, "height", [getattr(s, "height", None) for s in network.stations])
    _add_column(rows, "setup minutes", [network.setup_minutes.get(name) for name in names])
    _add_column(rows, "walk minutes", [network.walk_minutes.get(name) for name in names])
    _add_limits(rows, [network.availability.get(name) for name in names])
    return rows


def _add_limits(rows: Rows, owners: Sequence[Session | Availability | None]) -> None:
    for key in ("earliest", "latest", "first_day", "last_day"):
        _add_column(
            rows, key.replace("_", " "), [owner and getattr(owner, key) for owner in owners]
        )


def _add_column(rows: Rows, heading: str, cells: Sequence[object]) -> None:
    """Append a column unless it is empty. Whole numbers are written without a decimal point."""
    if any(cell is not None for cell in cells):
        for row, cell in zip(rows, [heading, *cells], strict=True):
            row.append(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
