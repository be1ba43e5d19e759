"""Reads the sessions from a table in any layout, and reports all of its errors together.

`known` is always the network's station names.
"""

import contextlib
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import groupby, product

from hybridsched.readers.options import Reading
from hybridsched.readers.sessions import session_layouts
from hybridsched.readers.sessions.baseline_table import independent_baselines
from hybridsched.readers.sessions.session_days import date_readings
from hybridsched.readers.sessions.session_headings import is_session, session_columns, time_columns
from hybridsched.readers.sessions.session_log import group_by_time
from hybridsched.readers.sessions.session_names import group_by_name
from hybridsched.readers.sessions.session_rows import Group, Listing, spans_of
from hybridsched.readers.sessions.session_rules import read_rules
from hybridsched.readers.sessions.session_times import Times, When, read_times
from hybridsched.readers.sessions.time_cells import DAY_ROLES, DITTO
from hybridsched.readers.sessions.unread_columns import warn_of_unread_columns
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.rows import Row, RowSource
from hybridsched.readers.tables.rule_columns import rule_of
from hybridsched.readers.tables.table import Table, find_table
from hybridsched.survey.errors import (
    ErrorList,
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)
from hybridsched.survey.limits import MAX_SESSIONS
from hybridsched.survey.name_checks import repeated_names, unknown_predecessors, unknown_stations
from hybridsched.survey.session import Session


def find_session_table(
    sources: Sequence[RowSource], reading: Reading, header_hint: str
) -> tuple[Table, int]:
    """A table that has a column of session names, and that column."""
    table = find_table(sources, reading, _is_header, header_hint)
    return table, headings.name_columns(table.header.cells, headings.SESSION)[0]


def _is_header(rows: list[Row]) -> bool:
    first, *below = (row.cells for row in rows)
    if len(first) < 2 or not headings.name_columns(first, headings.SESSION):
        return False
    # A title such as "Session list, 2026" has a better header below it.
    return _has_sessions_and_stations(first) or not any(map(_has_sessions_and_stations, below))


def _has_sessions_and_stations(header: Sequence[str]) -> bool:
    nouns = headings.STATION | headings.STATIONS
    return bool(session_columns(header)) and any(
        headings.is_one_of(cell, nouns) or headings.is_receiver(cell) for cell in header
    )


def _find_any_layout(
    sources: Sequence[RowSource], reading: Reading, known: Collection[str]
) -> Table:
    """The table under the clearest header, so that a title or a row of data is not taken for it."""
    hint = session_layouts.HEADER_HINT
    tests: list[Callable[[list[Row]], bool]] = [
        lambda rows: len(rows[0].cells) > 1 and _has_sessions_and_stations(rows[0].cells),
        partial(session_layouts.is_header, known=known),
        _is_header,
    ]
    for are_spaces, is_header in product((False, True), tests):  # Spaces are the last resort.
        if own := [source for source in sources if (source.delimiter == " ") == are_spaces]:
            with contextlib.suppress(InputError):
                return find_table(own, reading, is_header, hint)
    return find_table(sources, reading, _is_header, hint)


def read_session_table(
    sources: Sequence[RowSource], reading: Reading, known: Collection[str]
) -> list[Session]:
    """Unless there are other errors, unknown and repeated names are left for `Network`."""
    table = _find_any_layout(sources, reading, known).without_apostrophes()
    with collecting_errors() as errors:
        listing = session_layouts.read_listing(table, known, errors)
        columns = _time_columns(listing)
        groups, notes = _group_rows(listing, columns, errors)
        if len(groups) > MAX_SESSIONS:
            place = listing.rows[groups[MAX_SESSIONS].rows[0]].place
            raise error_at(place, f"this is past the limit of {MAX_SESSIONS:,} sessions.")
        sessions = _make_sessions(listing, groups, _unread_times(listing, columns), errors)
        if errors.messages:
            rows = range(len(listing.rows))
            mentions = zip(*_stations_and_places(listing, rows), strict=True)
            named = [(group.name, listing.rows[group.rows[0]].place) for group in groups]
            errors.messages += repeated_names("session", [pair for pair in named if pair[0]])
            errors.messages += unknown_stations(mentions, known, "the network's stations")
            errors.messages += unknown_predecessors(sessions, {name for name, _ in named})
    for note in notes:
        warn(table.place, note)
    read = {listing.name_column, *listing.station_columns, *columns.values()}
    warn_of_unread_columns(listing, groups, read, known)
    return sessions


def _time_columns(listing: Listing) -> dict[str, int]:
    """The columns of days and times. One of dates that come in runs needs no known heading."""
    header, taken = listing.table.header.cells, {listing.name_column, *listing.station_columns}
    columns = time_columns(header, taken, listing.rows[:40])
    others = [c for c in range(len(header)) if c not in {*taken, *columns.values()}]
    for column in others if not columns.keys() & DAY_ROLES else ():
        runs = [cell for cell, _ in groupby(_fill_down(listing.cells(column)))]
        are_dates = all(not cell.isdigit() and date_readings(cell) for cell in runs[:40])
        if are_dates and 2 <= len(runs) <= len(listing.rows) / 2 and not rule_of(header[column]):
            return columns | {"date": column}
    return columns


def _group_rows(
    listing: Listing, columns: dict[str, int], errors: ErrorList
) -> tuple[list[Group], list[str]]:
    """The rows of each session, and warnings about what was inferred."""
    column, notes = listing.name_column, list[str]()
    names = listing.cells(column) if column is not None else []
    if listing.kind == "sessions" and len(set(names)) == len(listing.rows) and all(names):
        return [Group(name, [row]) for row, name in enumerate(names)], []
    times = Times([When()] * len(listing.rows))
    if columns and listing.rows:
        _absorb_rows_of_days(listing, columns)
        times = read_times(listing.table, listing.rows, columns)
    if column is None:
        return group_by_time(listing, times, errors)
    names = listing.cells(column)
    if listing.kind != "sessions" and names:
        if names[0] and DITTO.intersection(names):
            notes.append("rows without a session are taken to continue the one above.")
        names = _fill_down(names)
    groups, reused = group_by_name(listing, names, times)
    are_alone = 2 * sum(len(group.rows) == 1 for group in groups) > len(groups)
    if listing.kind != "sessions" and columns and (are_alone or not any(names)):
        heading = listing.table.header.cells[column]
        if not is_session(heading) or not any(names):  # It numbers or describes a log's rows.
            listing.name_column = None
            return group_by_time(listing, times, errors)
        spans = spans_of(range(len(names)), times.rows) if listing.kind == "occupations" else []
        if spans and len(listing.overlaps(spans).groups) < len(groups):
            cause = "some sessions of one station overlap in time, and are kept apart."
            notes.append(f"{cause} To join them by their times, delete {quoted(heading)}.")
    return groups, notes + reused


def _fill_down(cells: list[str]) -> list[str]:
    above = ""
    return [above := (above if cell in DITTO else cell) for cell in cells]


def _absorb_rows_of_days(listing: Listing, columns: dict[str, int]) -> None:
    """A row with nothing but a day gives it to the row below, and is removed."""
    days = {column for role, column in columns.items() if role in DAY_ROLES}
    others = [column for column in range(len(listing.table.header.cells)) if column not in days]
    kept = []
    for i, row in enumerate(listing.rows):
        if any(row.cells[column] for column in others):
            kept.append(i)
        elif i + 1 < len(listing.rows):
            for column in days:
                below = listing.rows[i + 1].cells
                below[column] = below[column] or row.cells[column]
    listing.rows = [listing.rows[i] for i in kept]
    listing.stations = [listing.stations[i] for i in kept]
    listing.places = [listing.places[i] for i in kept if listing.places]


def _unread_times(listing: Listing, columns: dict[str, int]) -> str:
    """A warning for a plan with working days, which sets dates and times afresh."""
    header = listing.table.header.cells
    given = [c for role, c in columns.items() if role != "duration" and any(listing.cells(c))]
    if not given:
        return ""
    titles = quoted_list([header[column] for column in sorted(given)])
    way_out = (
        'A session\'s own length and window are "minutes", "earliest" and "latest", '
        'and its days are "first day" and "last day".'
    )
    return f"the plan sets its own days and times, and does not keep {titles}. {way_out}"


def _stations_and_places(listing: Listing, rows: Sequence[int]) -> tuple[list[str], list[str]]:
    stations = [station for row in rows for station in listing.stations[row]]
    if listing.places:
        return stations, [place for row in rows for place in listing.places[row]]
    return stations, [listing.rows[row].place for row in rows for _ in listing.stations[row]]


def _make_sessions(
    listing: Listing, groups: list[Group], unread_times: str, errors: ErrorList
) -> list[Session]:
    rules = read_rules(listing, groups, errors)
    baselines = {}
    if listing.kind == "baselines":
        baselines = independent_baselines(listing, groups, errors)
    sessions = []
    for group in groups:
        if listing.kind == "sessions" and not listing.places:
            stations, places = listing.stations[group.rows[0]], [listing.rows[group.rows[0]].place]
        else:
            stations, places = _stations_and_places(listing, group.rows)
        if listing.kind == "baselines":
            place_of = dict(zip(stations, places, strict=True))
            stations, places = list(place_of), list(place_of.values())
        try:
            own = Session(
                group.name,
                stations,
                baselines=baselines.get(group.name, ()),
                _places=places or [listing.rows[group.rows[0]].place],
                _unread_times=unread_times,
                **rules.get(group.name, {}),
            )
        except InputError as error:
            errors.add(error)
        else:
            sessions.append(own)
    return sessions
