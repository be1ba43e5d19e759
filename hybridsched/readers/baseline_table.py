"""Each session's independent baselines, as a table with `session`, `from` and `to`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hybridsched.readers.headings import find_column
from hybridsched.readers.options import Reading
from hybridsched.readers.rows import Row
from hybridsched.readers.session_table import station_name
from hybridsched.readers.table import find_table
from hybridsched.readers.table_files import row_sources
from hybridsched.survey.errors import error_at, quoted, suggestion
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS
from hybridsched.survey.network import Session, require_tree

HEADER = "session", "from", "to"


def add_baselines(sessions: Sequence[Session], path: Path, reading: Reading) -> list[Session]:
    """The sessions with their baselines. One that the table does not mention gets none."""
    hint = 'It needs "session", "from" and "to".'
    table = find_table(row_sources(path, reading, "baselines"), reading, _is_header, hint)
    columns = [find_column(heading, table.header.cells, table.place) for heading in HEADER]
    rows = table.without_apostrophes().read_rows(MAX_SESSIONS * MAX_RECEIVERS, "baselines")
    ends: dict[str, list[Row]] = {session.name: [] for session in sessions}
    for place, cells in rows:
        name, start, end = (cells[column] for column in columns)
        if name not in ends:
            raise error_at(place, f"there is no session {quoted(name)}.{suggestion(name, ends)}")
        ends[name].append(Row(place, [start, end]))
    return [_with_baselines(session, ends[session.name]) for session in sessions]


def _is_header(rows: list[Row]) -> bool:
    return set(HEADER) <= {cell.casefold() for cell in rows[0].cells}


def _with_baselines(session: Session, ends: list[Row]) -> Session:
    known = session.stations
    pairs = [(station_name(start, known), station_name(end, known)) for _, (start, end) in ends]
    require_tree(session, pairs, [row.place for row in ends])
    return replace(session, baselines=pairs)
