"""Sessions as a list in one cell, a row for each occupation, or a column for each receiver.

`known` is always the network's station names. They tell a name with a space from a list.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from hybridsched.readers import headings
from hybridsched.readers.options import Reading
from hybridsched.readers.rows import BLANK_CELLS, Row, RowSource
from hybridsched.readers.rule_columns import RuleColumns, rule_of
from hybridsched.readers.table import Table, find_table, strip_apostrophe
from hybridsched.survey.errors import deferring_errors, error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS
from hybridsched.survey.network import Session

_HEADER_HINT = 'It needs "session", and "stations", "station" or a column for each receiver.'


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
    return bool(headings.name_columns(header, headings.SESSION)) and any(
        headings.is_one_of(cell, nouns) or headings.is_receiver(cell) for cell in header
    )


def read_session_table(
    sources: Sequence[RowSource], reading: Reading, known: Collection[str]
) -> list[Session]:
    table, name_column = find_session_table(sources, reading, _HEADER_HINT)
    table, header = table.without_apostrophes(), table.header.cells
    first_words = [set(headings.words(cell)[:1]) for cell in header]
    lists = [c for c, word in enumerate(first_words) if word & headings.STATIONS]
    singles = [c for c, cell in enumerate(header) if headings.is_one_of(cell, headings.STATION)]
    if lists:
        # Under the last heading, a list with unquoted commas may run on into further cells.
        is_last = lists[0] == len(header) - 1
        rows = table.read_rows(MAX_SESSIONS, "sessions", ragged=is_last)
        cells = (row.cells[lists[0] :] if is_last else [row.cells[lists[0]]] for row in rows)
        stations = [[name for cell in own for name in _split_names(cell, known)] for own in cells]
    elif len(singles) == 1:
        return _read_occupations(table, name_column, singles[0], known)
    else:
        rows, stations = _read_receiver_columns(table, name_column, singles, known)
    sessions = [
        Session(row.cells[name_column], own, _places=[row.place])
        for row, own in zip(rows, stations, strict=True)
    ]
    return _add_rules(sessions, RuleColumns(table, rows, [session.name for session in sessions]))


def _read_receiver_columns(
    table: Table, name_column: int, singles: list[int], known: Collection[str]
) -> tuple[list[Row], list[list[str]]]:
    """The rows, and their stations in the columns that are headed as receivers or hold stations."""
    rows, header = table.read_rows(MAX_SESSIONS, "sessions"), table.header.cells

    def stations_in(cells: list[str]) -> list[str]:
        return [station_name(c, known) for c in cells if c in known or c not in BLANK_CELLS]

    def holds_stations(column: int) -> bool:
        names = stations_in([row.cells[column] for row in rows])
        return bool(names) and 2 * sum(name in known for name in names) >= len(names)

    candidates = [
        column
        for column, heading in enumerate(header)
        if column != name_column and not headings.is_remark(heading) and not rule_of(heading)
    ]
    by_heading = [c for c in candidates if c in singles or headings.is_receiver(header[c])]
    by_content = [c for c in candidates if c not in by_heading and holds_stations(c)]
    if by_content:
        titles = quoted_list([header[c] for c in by_content])
        warn(table.place, f"these columns are taken as receivers, as they hold stations: {titles}.")
    columns = sorted(by_heading + by_content)
    if rows and not columns:
        cause = f"no column beside {quoted(header[name_column])} holds stations."
        raise error_at(table.header.place, f"{cause} {_HEADER_HINT}")
    return rows, [stations_in([row.cells[c] for c in columns]) for row in rows]


def _read_occupations(
    table: Table, name_column: int, station_column: int, known: Collection[str]
) -> list[Session]:
    rows = table.read_rows(MAX_SESSIONS * MAX_RECEIVERS, "occupations")
    stations: dict[str, list[str]] = {}
    places: dict[str, list[str]] = {}
    name, names = "", []
    for place, cells in rows:
        name = cells[name_column] or name
        names.append(name)
        own = _split_names(cells[station_column], known)
        if not own or not all(station in known for station in own):
            own = [station_name(cells[station_column], known)]
        stations.setdefault(name, []).extend(own)
        places.setdefault(name, []).extend([place] * len(own))
        if len(stations) > MAX_SESSIONS:
            raise error_at(place, f"this is past the limit of {MAX_SESSIONS:,} sessions.")
    if "" not in stations and not all(row.cells[name_column] for row in rows):
        warn(table.place, "rows without a session are taken to continue the one above.")
    sessions = [Session(name, own, _places=places[name]) for name, own in stations.items()]
    return _add_rules(sessions, RuleColumns(table, rows, names))


def _add_rules(sessions: list[Session], rules: RuleColumns) -> list[Session]:
    """The sessions with their lengths, windows and predecessors."""
    table, by_name = rules.table, {session.name: session for session in sessions}
    has_repeats = len(by_name) < len(sessions)  # They are left for Network to report.
    if has_repeats or not any(map(rule_of, table.header.cells)):
        return sessions
    for name, minutes in rules.minutes_by_name("minutes").items():
        by_name[name] = replace(by_name[name], minutes=minutes)
    with deferring_errors(table.reading.found.deferred_errors):
        if rules.column("latest start") is not None:
            way_out = 'give the time by which a session must end, as "latest".'
            raise error_at(table.header.place, f"a latest start is not supported; {way_out}")
        for name, (cell, _) in rules.cell_by_name("earliest").items():
            by_name[name] = replace(by_name[name], earliest=str(cell))
        for name, (cell, _) in rules.cell_by_name("latest").items():
            by_name[name] = replace(by_name[name], latest=str(cell))
    for name, cell, _ in rules.cells("after"):
        predecessors = [*by_name[name].after, *_split_names(cell, by_name)]
        by_name[name] = replace(by_name[name], after=predecessors)
    return list(by_name.values())


def station_name(cell: str, known: Collection[str]) -> str:
    """The station that a cell means. A spreadsheet's 1.0 is 1, unless a station is called 1.0."""
    return cell if cell in known else strip_apostrophe(re.sub(r"^(\d+)[.,]0$", r"\1", cell))


def _split_names(cell: str, known: Collection[str]) -> list[str]:
    """The names that a cell lists. A known name is not split, whatever characters it holds."""
    if cell in known:
        return [cell]
    if all(name in known for name in cell.split()):
        return cell.split()
    names = []
    for part in map(str.strip, re.split(r"[,;|\n]", cell)):
        names += [part] if part in known else part.split()
    return [station_name(name, known) for name in names]
