"""Each session's independent baselines, as a table with `session`, `from` and `to`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hybridsched.readers.options import Reading
from hybridsched.readers.session_table import station_name
from hybridsched.readers.table import Row, find_table, grids
from hybridsched.survey.errors import error_at, quoted, suggestion
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS
from hybridsched.survey.network import Session, require_tree

HEADER = "session", "from", "to"


def with_baselines(sessions: Sequence[Session], path: Path, reading: Reading) -> list[Session]:
    """A session that the table does not mention is left without."""

    def is_header(rows: list[Row]) -> bool:
        return set(HEADER) <= {cell.casefold() for cell in rows[0].cells}

    wanted = 'It needs "session", "from" and "to".'
    table = find_table(grids(path, reading, "baselines"), reading, is_header, wanted)
    columns, names = [table.column(heading) for heading in HEADER], {s.name for s in sessions}
    rows = defaultdict(list)
    for place, cells in table.unprotected().at_most(MAX_SESSIONS * MAX_RECEIVERS, "baselines"):
        name, a, b = (cells[column] for column in columns)
        if name not in names:
            raise error_at(place, f"there is no session {quoted(name)}.{suggestion(name, names)}")
        rows[name].append((place, a, b))

    def tied(session: Session) -> Session:
        own, known = rows[session.name], session.stations
        pairs = [(station_name(a, known), station_name(b, known)) for _, a, b in own]
        require_tree(session, pairs, [place for place, _, _ in own])
        return replace(session, baselines=pairs)

    return [tied(session) for session in sessions]
