"""Warns of the columns of a session table that are not read, but look meant to change the plan."""

import re
from collections.abc import Collection

from hybridsched.readers.sessions.session_headings import mentions_day, time_role
from hybridsched.readers.sessions.session_rows import Group, Listing
from hybridsched.readers.sessions.station_cells import split_names
from hybridsched.readers.tables import headings
from hybridsched.readers.tables.headings import word_set, words
from hybridsched.readers.tables.rows import BLANK_CELLS
from hybridsched.readers.tables.rule_columns import misspelt_day_limit, rule_of
from hybridsched.survey.errors import quoted, suggestion, warn

_RULES = "minutes", "duration", "length", "earliest", "latest", "after", "predecessors"
_RULE_WORDS = word_set(
    "minutes mins hours hrs duration durations dur length earliest latest window after before "
    "precedes follows requires prerequisite predecessor successor deadline due priority "
    "fixed locked skip include exclude enabled active use optional cancelled canceled "
    "party parties setup walk available availability dauer duree duracion"
)
# Rules that are given in another way, by a pattern for the words of their headings.
_ELSEWHERE = {
    "permanent|cors": 'Mark such stations "permanent" in their list, or give --permanent.',
    "repeats?": "Ask for repeats with --repeat-gap, --repeat-days or --repeat-offset.",
    "pack ?up": "Give the time to pack up as --packup-minutes.",
    "absent|holidays?|days? off": "Give it in a table called calendar, or as --days-off.",
    "pin|pinned|(fixed|locked) da(y|te)": 'To pin one, give equal "first day" and "last day".',
}
_DAY_RULE = re.compile(r"\b(first|last) (day|date)\b")
_NOT_TO_OBSERVE = re.compile(r"(?i)cancel|skip|fail|abort|reject|delete|drop|void|postpone")
_DONE = re.compile(r"(?i)done|complete|observed|finished")


def warn_of_unread_columns(
    listing: Listing, groups: list[Group], read: Collection[int | None], known: Collection[str]
) -> None:
    """`read` has the columns of names, stations and times."""
    for column, heading in enumerate(listing.table.header.cells):
        rule = rule_of(heading)
        is_read = column in read or (rule and rule not in ("setup", "walk"))
        if is_read or headings.plan_heading(heading) in headings.PLAN_LISTS:
            continue
        if not (cells := set(listing.cells(column)) - BLANK_CELLS):
            continue
        if rule:
            why = "Give it in the list of stations."
        else:
            why = (
                _other_stations(listing, groups, column, known)
                or _other_days(listing, groups, column)
                or _unread_status(listing, column, cells)
                or _unread_rule(heading, listing.kind == "baselines")
            )
        if why:
            warn(listing.table.place, f"the column {quoted(heading)} is not read. {why}")


def _other_stations(
    listing: Listing, groups: list[Group], column: int, known: Collection[str]
) -> str:
    """Stations that the column names, and that their sessions do not have."""
    cells = listing.cells(column)
    # Small numbers are more often counts or receivers than the stations of the same names.
    named = {
        cell: split_names(cell, known) for cell in set(cells) if not re.fullmatch(r"\d\d?", cell)
    }
    named = {cell: own for cell, own in named.items() if own and all(s in known for s in own)}
    for group in groups if named else ():
        stations = listing.stations_of(group.rows)
        for row in group.rows:
            if missing := [name for name in named.get(cells[row], ()) if name not in stations]:
                which = f"{quoted(missing[0])}, which is not in session {quoted(group.name)}"
                return f"It names station {which}. If it should be, list it with the others."
    return ""


def _other_days(listing: Listing, groups: list[Group], column: int) -> str:
    """A column that may be one of days, and would then split a session."""
    heading, cells = listing.table.header.cells[column], listing.cells(column)
    for group in groups if mentions_day(heading) and not time_role(heading) else ():
        if len({cells[row] for row in group.rows} - BLANK_CELLS) > 1:
            cause = f"It varies within session {quoted(group.name)}."
            return f'{cause} If it has the day of each row, head it "date" or "day".'
    return ""


def _unread_status(listing: Listing, column: int, cells: set[str]) -> str:
    """A status that would take only some of the rows out of the plan."""
    if not set(words(listing.table.header.cells[column])) & {"status", "state", "result", "done"}:
        return ""
    is_mixed = len(set(listing.cells(column))) > 1
    is_ticked = words(listing.table.header.cells[column]) == ["done"]
    for cell in sorted(cells):
        if _NOT_TO_OBSERVE.search(cell) or (is_mixed and (is_ticked or _DONE.match(cell))):
            return f"Rows marked {quoted(cell)} count like the rest. Delete any that should not."
    return ""


def _unread_rule(heading: str, of_baselines: bool) -> str:
    own = words(heading)
    if of_baselines and "length" in own:
        return ""
    for pattern, advice in _ELSEWHERE.items():
        if re.search(rf"\b({pattern})\b", " ".join(own)):
            return advice
    if hint := misspelt_day_limit(heading):
        return hint.strip()
    hint = suggestion(" ".join(own), _RULES) if len(heading) > 3 else ""
    # "Last" and "Test" are close to "latest", and "Water" to "after".
    is_misspelt = hint and own[0][:2] == hint.split('"')[1][:2] and len(own[0]) > 4
    if is_misspelt or _RULE_WORDS & set(own) or _DAY_RULE.search(" ".join(own)):
        rules = '"minutes", "earliest", "latest", "first day", "last day" and "after"'
        return f"A session's own rules are {rules}.{hint if is_misspelt else ''}"
    return ""
