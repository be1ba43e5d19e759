"""Recognises a grid of stations by sessions from its first rows, and the labels of its lines."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain

from hybridsched.readers.sessions import grid_marks as marks
from hybridsched.readers.sessions.session_headings import (
    is_list,
    is_session,
    session_columns,
    time_columns,
    time_role,
)
from hybridsched.readers.sessions.station_cells import holds_stations, station_name
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.headings import word_set, words
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.rule_columns import rule_of

_TOTALS = word_set("total totals sum summe gesamt somme suma totale")
_DETAILS = word_set(
    "count occupations visits times occupied receivers stations sessions of per no number "
    "lat latitude lon long longitude easting northing height elevation type description note "
    "notes remark remarks comment comments status name id code control fixed known existing new "
    "permanent done required"
)


def is_across(rows: Sequence[Row], known: Collection[str]) -> bool:
    """Whether the first row has stations, with marks or receivers below them."""
    header = rows[0].cells
    columns = [c for c, cell in enumerate(header) if c and station_name(cell, known) in known]
    if len(columns) < 2 or header[0] in known or header[0].isdigit():
        return False
    below = [row.cells for row in rows[1:] if not is_aside(row.cells[0])]
    cells = [own[c] for own in below for c in columns if c < len(own)]
    if marks.are_marks(cells):
        return True
    is_list_of_stations = holds_stations(chain(*(cell.split() or [""] for cell in cells)), known)
    # Without plain marks, only its corner tells a header from a row that lists stations.
    has_corner = is_aside(header[0]) or is_label(header[0]) or bool(session_columns(header))
    return has_corner and any(cells) and not is_list_of_stations


def station_column(rows: Sequence[Row], known: Collection[str]) -> int | None:
    """The column of stations, if the first row has sessions with marks or receivers below them."""
    header, width = rows[0].cells, max(len(row.cells) for row in rows)
    below = [row.cells + [""] * (width - len(row.cells)) for row in rows[1:]]
    candidates = headings.name_columns(header, headings.STATION)[:1] + list(range(3))
    for column in (c for c in candidates if c < len(header) - 1):
        body = [own for own in below if station_name(own[column], known) in known]
        if body and 2 * len(body) >= sum(not is_aside(own[column]) for own in below):
            is_grid = header[column] not in known and _heads_sessions(header, column, body, known)
            return column if is_grid else None
    return None


def _heads_sessions(
    header: list[str], column: int, body: list[list[str]], known: Collection[str]
) -> bool:
    corner, others = header[column], header[:column] + header[column + 1 :]
    names = session_columns(others)
    if time_columns(others) or any(is_session(others[c]) for c in names):
        return False
    if not is_label(corner) and len(header) < len(body[0]) - 1:
        return False  # It is a title.
    columns = [c for c in range(column + 1, len(header)) if not is_aside(header[c])]
    lines = [[own[c] for own in body] for c in columns]
    has_repeats = len({own[column] for own in body}) < len(body)
    if marks.are_marks(header[column + 1 :]) or (names and (has_repeats or len(lines) < 2)):
        return False
    is_headed = headings.is_one_of(corner, headings.STATION | headings.STATIONS)
    if session_columns([corner]) and any(
        headings.is_receiver(cell) or is_list(cell) for cell in others
    ):
        return False
    if not any(map(any, lines)):  # The first stations of a long list may be in no session.
        return is_headed and not names and len(lines) > 1
    if 2 * sum(map(marks.are_marks, lines)) >= sum(map(any, lines)):
        return True
    # Receivers come again in other sessions. A list of each station's sessions has no gaps.
    uses = Counter(cell for line in lines for cell in set(marks.filled(line)))
    has_gaps = any(own[c] and not own[c - 1] for own in body for c in columns[1:])
    are_lists = not has_gaps and any(len(own := marks.filled(x)) > len(set(own)) for x in lines)
    are_stations = holds_stations(chain(*(" ".join(line).split() for line in lines)), known)
    return max(uses.values(), default=0) > 1 and not are_lists and (is_headed or not are_stations)


def is_label(cell: str) -> bool:
    """Whether a cell could be the grid's corner."""
    nouns = headings.STATION | headings.STATIONS | headings.SESSION | {"sessions"}
    return not cell or headings.is_one_of(cell, nouns) or set(words(cell)) <= nouns


def is_rule(label: str) -> bool:
    """Whether a line gives days, times or a rule. A lone H is a session's letter, not hours."""
    return len(label) > 1 and bool(time_role(label) or rule_of(label))


def is_aside(label: str) -> bool:
    """Whether a line of the grid is neither a station nor a session."""
    own = set(words(label))
    if label in ("Σ", "∑", "#") or own & _TOTALS or is_rule(label):
        return True
    return bool(own) and (own <= _DETAILS | headings.STATION or is_label(label))
