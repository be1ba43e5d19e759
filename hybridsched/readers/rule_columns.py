"""Columns of minutes, and the other columns that only working days and ordering rules need."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from hybridsched.readers import headings
from hybridsched.readers.numbers import number
from hybridsched.readers.table import BLANK_CELLS, Row, Table
from hybridsched.survey.errors import deferring_errors, error_at, quoted, quoted_list
from hybridsched.survey.network import Session, require_minutes

_HOURS, _MINUTES = {"h", "hr", "hrs", "hour", "hours"}, {"min", "mins", "minutes"}
_FILLERS = {"session", "station", "time", "of", "day", "in", "must", "come", "comes", *_HOURS}
# Each kind of column, by its headings with the fillers and the spaces left out.
_KINDS = {
    "minutes": {"", "length", "duration", "observing", "occupation"},
    "earliest": {"earliest", "earlieststart", "notbefore", "windowstart", "windowfrom", "opens"},
    "latest": {
        "latest",
        "latestend",
        "latestfinish",
        "notafter",
        "windowend",
        "windowto",
        "closes",
    },
    "latest start": {"lateststart"},
    "after": {"after", "aftersessions", "follows", "predecessors", "predecessor", "dependson"},
    "setup": {"setup"},
    "walk": {"walk", "walkin", "walking", "hike", "hikein"},
}


def kind_of(heading: str) -> str | None:
    said = headings.words(heading)
    glued = "".join(word for word in said if word not in _FILLERS | _MINUTES)
    if not glued and not set(said) & (_MINUTES | _HOURS):
        return None
    return next((kind for kind, spellings in _KINDS.items() if glued in spellings), None)


def _column(table: Table, kind: str) -> int | None:
    header = table.header.cells
    found = [column for column, heading in enumerate(header) if kind_of(heading) == kind]
    if len(found) > 1:
        raise error_at(
            table.header.place,
            f"{quoted_list([header[c] for c in found])} mean the same; keep one.",
        )
    return found[0] if found else None


def _filled(
    rows: Sequence[Row], names: Sequence[str], column: int | None
) -> Iterator[tuple[str, str, str]]:
    for (place, cells), name in zip(rows, names, strict=True):
        if column is not None and cells[column] not in BLANK_CELLS:
            yield name, cells[column], place


def _agreed(
    table: Table, kind: str, rows: Sequence[Row], names: Sequence[str]
) -> dict[str, tuple[str, str]]:
    """A column's cell and place for each name, which may have several rows."""
    found: dict[str, tuple[str, str]] = {}
    for name, cell, place in _filled(rows, names, _column(table, kind)):
        if (first := found.setdefault(name, (cell, place)))[0] != cell:
            raise error_at(
                place,
                f"{quoted(name)} has {kind} {quoted(cell)}, but {quoted(first[0])} at {first[1]}.",
            )
    return found


def minutes_by_name(
    table: Table, kind: str, rows: Sequence[Row], names: Sequence[str]
) -> dict[str, float]:
    found = {}
    with deferring_errors(table.reading.unread):
        if (column := _column(table, kind)) is not None:
            heading, mark = table.header.cells[column], table.decimal([column])
            in_hours = bool(set(headings.words(heading)) & _HOURS)
            for name, (cell, place) in _agreed(table, kind, rows, names).items():
                what = f"{quoted(heading)} of {quoted(name)}"
                minutes = _minutes(cell, in_hours, what, place, mark)
                require_minutes(minutes, what, place)
                found[name] = minutes
    return found


def _minutes(cell: str, in_hours: bool, what: str, place: str, mark: str | None) -> float:
    """90, 90 min, 1.5 h, 1h30 or 1:30."""
    if parts := re.fullmatch(r"(\d+)\s*[:h]\s*([0-5]\d)(?::([0-5]\d)|\s*m[a-z]*)?", cell.lower()):
        return 60 * int(parts[1]) + int(parts[2]) + int(parts[3] or 0) / 60
    if (parts := re.fullmatch(r"(.*\d)\s*([a-z]+)\.?", cell.lower())) and parts[
        2
    ] in _HOURS | _MINUTES:
        cell, in_hours = parts[1], parts[2] in _HOURS
    return number(cell, what, place, mark) * (60 if in_hours else 1)


def with_their_rules(
    sessions: list[Session],
    table: Table,
    rows: Sequence[Row],
    names: Sequence[str],
    listed: Callable[[str, Collection[str]], list[str]],
) -> list[Session]:
    """The sessions with their lengths, windows and predecessors. `names` has each row's session."""
    by_name = {session.name: session for session in sessions}
    if len(by_name) < len(sessions) or not any(map(kind_of, table.header.cells)):
        return sessions  # The network will name a repeated session.
    for name, minutes in minutes_by_name(table, "minutes", rows, names).items():
        by_name[name] = replace(by_name[name], minutes=minutes)
    with deferring_errors(table.reading.unread):
        if _column(table, "latest start") is not None:
            raise error_at(
                table.header.place, 'give the time by which a session must end, as "latest".'
            )
        for name, (cell, _) in _agreed(table, "earliest", rows, names).items():
            by_name[name] = replace(by_name[name], earliest=str(cell))
        for name, (cell, _) in _agreed(table, "latest", rows, names).items():
            by_name[name] = replace(by_name[name], latest=str(cell))
    for name, cell, _ in _filled(rows, names, _column(table, "after")):
        by_name[name] = replace(by_name[name], after=[*by_name[name].after, *listed(cell, by_name)])
    return list(by_name.values())
