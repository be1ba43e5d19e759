"""Sessions as a list in one cell, a row for each occupation, or a column for each receiver."""

import re
from collections.abc import Collection, Sequence

from hybridsched.readers import headings
from hybridsched.readers.options import Reading
from hybridsched.readers.rule_columns import kind_of, with_their_rules
from hybridsched.readers.table import BLANK_CELLS, Grid, Row, Table, as_name, find_table
from hybridsched.survey.errors import error_at, quoted, quoted_list, warn
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS
from hybridsched.survey.network import Session

_WANTED = 'It needs "session", and "stations", "station" or a column for each receiver.'


def session_column(header: Sequence[str]) -> int | None:
    ranks = [headings.name_rank(heading, headings.SESSION) for heading in header]
    return min(
        (c for c, rank in enumerate(ranks) if rank is not None),
        key=lambda c: ranks[c] or 0,
        default=None,
    )


def session_table(
    grids: Sequence[Grid], reading: Reading, wanted: str = _WANTED
) -> tuple[Table, int]:
    """A table with a column of session names, and that column."""

    def is_header(rows: list[Row]) -> bool:
        if len(rows[0].cells) < 2 or session_column(rows[0].cells) is None:
            return False
        # A title such as "Session list, 2026" has a better header below it.
        return _names_stations(rows[0].cells) or not any(_names_stations(r.cells) for r in rows[1:])

    table = find_table(grids, reading, is_header, wanted)
    return table, session_column(table.header.cells) or 0


def _names_stations(header: Sequence[str]) -> bool:
    things = headings.STATION | headings.STATIONS
    return session_column(header) is not None and any(
        headings.calls(cell, things) or headings.is_receiver(cell) for cell in header
    )


def read_sessions(grids: Sequence[Grid], reading: Reading, known: Collection[str]) -> list[Session]:
    """`known` is the network's stations, which tell names with spaces from lists."""
    table, name = session_table(grids, reading)
    table, header = table.unprotected(), table.header.cells
    lists = [
        c for c, cell in enumerate(header) if set(headings.words(cell)[:1]) & headings.STATIONS
    ]
    singles = [c for c, cell in enumerate(header) if headings.calls(cell, headings.STATION)]
    if len(singles) == 1 and not lists:
        return _by_occupation(table, name, singles[0], known)
    rows = table.at_most(
        MAX_SESSIONS, "sessions", ragged=bool(lists) and lists[0] == len(header) - 1
    )
    if lists:
        # An unquoted list with commas, or one name to a cell, runs on past its heading.
        last = lists[0] + 1 if any(header[lists[0] + 1 :]) else None
        cells = [
            [s for cell in row.cells[lists[0] : last] for s in _listed(cell, known)] for row in rows
        ]
    else:
        columns = _receiver_columns(table, rows, name, singles, known)
        cells = [
            [station_name(row.cells[c], known) for c in columns if _is_used(row.cells[c], known)]
            for row in rows
        ]
    sessions = [
        Session(row.cells[name], stations, _places=[row.place])
        for row, stations in zip(rows, cells, strict=True)
    ]
    return with_their_rules(sessions, table, rows, [s.name for s in sessions], _listed)


def station_name(cell: str, known: Collection[str]) -> str:
    """A station's name. A spreadsheet's 1.0 is 1, unless a station is called 1.0."""
    return cell if cell in known else as_name(re.sub(r"^(\d+)[.,]0$", r"\1", cell))


def _is_used(cell: str, known: Collection[str]) -> bool:
    return cell in known or cell not in BLANK_CELLS


def _listed(cell: str, known: Collection[str]) -> list[str]:
    if cell in known:
        return [cell]
    if all(name in known for name in cell.split()):
        return cell.split()
    parts = [part.strip() for part in re.split(r"[,;|\n]", cell)]
    return [
        station_name(n, known)
        for part in parts
        for n in ([part] if part in known else part.split())
    ]


def _by_occupation(table: Table, name: int, station: int, known: Collection[str]) -> list[Session]:
    occupations: dict[str, list[tuple[str, str]]] = {}
    session, carried = "", False
    rows, names = table.at_most(MAX_SESSIONS * MAX_RECEIVERS, "occupations"), []
    for place, cells in rows:
        carried |= not cells[name]
        session = cells[name] or session
        names.append(session)
        several = _listed(cells[station], known)
        if not several or not all(one in known for one in several):
            several = [station_name(cells[station], known)]
        occupations.setdefault(session, []).extend((one, place) for one in several)
        if len(occupations) > MAX_SESSIONS:
            raise error_at(place, f"this is past the limit of {MAX_SESSIONS:,} sessions.")
    if carried and "" not in occupations:
        warn(table.source, "rows without a session are taken to continue the one above.")
    sessions = [
        Session(session, [one for one, _ in own], _places=[place for _, place in own])
        for session, own in occupations.items()
    ]
    return with_their_rules(sessions, table, rows, names, _listed)


def _receiver_columns(
    table: Table, rows: list[Row], name: int, singles: list[int], known: Collection[str]
) -> list[int]:
    """Those headed like receivers, and those under any other heading that hold stations."""
    header = table.header.cells

    def holds_stations(column: int) -> bool:
        cells = [row.cells[column] for row in rows if _is_used(row.cells[column], known)]
        return 2 * sum(station_name(cell, known) in known for cell in cells) >= len(cells) > 0

    others = [c for c in range(len(header)) if c != name and not headings.is_remark(header[c])]
    others = [c for c in others if kind_of(header[c]) is None]
    headed = [c for c in others if c in singles or headings.is_receiver(header[c])]
    unheaded = [c for c in others if c not in headed and holds_stations(c)]
    if unheaded:
        titles = quoted_list([header[c] for c in unheaded])
        warn(table.source, f"taken as receivers, since they hold stations: {titles}.")
    if rows and not headed + unheaded:
        raise error_at(
            table.header.place, f"no column beside {quoted(header[name])} holds stations. {_WANTED}"
        )
    return sorted(headed + unheaded)
