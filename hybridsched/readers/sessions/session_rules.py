"""Gives sessions the lengths, windows, days and predecessors that their rows have."""

from collections.abc import Collection
from typing import Any

from hybridsched.readers.day_cells import day_limits
from hybridsched.readers.sessions.session_rows import Group, Listing
from hybridsched.readers.sessions.station_cells import split_names
from hybridsched.readers.tables.rule_columns import RuleColumns, rule_of
from hybridsched.survey.errors import ErrorList, error_at, quoted, quoted_list


def read_rules(
    listing: Listing, groups: list[Group], errors: ErrorList
) -> dict[str, dict[str, Any]]:
    """The keywords for `Session` by session name. Errors in times are deferred."""
    table = listing.table
    taken = {*listing.station_columns, listing.name_column}
    if not any(rule_of(cell) for c, cell in enumerate(table.header.cells) if c not in taken):
        return {}
    found: dict[str, dict[str, Any]] = {group.name: {} for group in groups}
    rows = [listing.rows[row] for group in groups for row in group.rows]
    rules = RuleColumns(table, rows, [group.name for group in groups for _ in group.rows], taken)
    if not any(group.minutes for group in groups):
        for name, minutes in rules.minutes_by_name("minutes").items():
            found[name]["minutes"] = minutes
    elif rules.columns("minutes"):  # In a log, each occupation has a duration of its own.
        for group in groups:
            found[group.name]["minutes"] = group.minutes
    for keywords in (rules.windows("session"), day_limits(rules, "session")):
        for name, own_keywords in keywords.items():
            found[name].update(own_keywords)
    with errors:
        namesakes: dict[str, list[Group]] = {}
        for group in groups:
            namesakes.setdefault(group.typed_name, []).append(group)
        by_name = {group.name: group for group in groups}
        names = {*by_name, *namesakes} - {""}
        for name, cell, place in rules.cells("after"):
            with errors:
                own = [
                    _predecessor(one, by_name[name], by_name, namesakes.get(one, []), place)
                    for one in split_names(cell, names)
                ]
                found[name].setdefault("after", []).extend(own)
    return found


def _predecessor(
    name: str, group: Group, names: Collection[str], namesakes: list[Group], place: str
) -> str:
    """The session that a name means. One that starts again each day means that of the same day."""
    if name in names or not namesakes:
        return name
    meant = [other for other in namesakes if other.day == group.day] or namesakes
    if len(meant) > 1:
        choices = quoted_list([other.name for other in meant])
        raise error_at(
            place, f"several sessions are called {quoted(name)}. Write one of {choices}."
        )
    return meant[0].name
