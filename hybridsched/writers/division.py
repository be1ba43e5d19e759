"""A division as text for the terminal, and as a table."""

from collections.abc import Sequence

from hybridsched.survey.division import Division
from hybridsched.writers.text import amount, columns, percent, time_row

_MAX_NAMES = 12


def describe_division(division: Division) -> str:
    has_bases = any(group.base for group in division.groups)
    rows = [["Party", *["Base"] * has_bases, "Load", "Capacity", "Cost", "Items", ""]]
    for group in division.groups:
        names = " ".join(group.sessions[:_MAX_NAMES]) + " ..." * (len(group.sessions) > _MAX_NAMES)
        figures = map(amount, (group.load, group.capacity, group.cost, len(group.sessions)))
        rows.append([group.party, *[group.base or ""] * has_bases, *figures, names])
    status = "optimal: no division costs less"
    if division.status != "optimal":
        bound = f"{amount(division.lower_bound)}, which is {percent(division.gap)} less"
        status = f"not proven best: no division costs less than {bound}"
    summary = [
        ["Cost", amount(division.cost)],
        ["Status", status],
        time_row(division.seconds, division.interrupted),
    ]
    return f"{columns(rows, right=range(1 + has_bases, 5 + has_bases))}\n\n{columns(summary)}"


def division_rows(division: Division) -> list[Sequence[object]]:
    """A row for each item, with its party and that party's base."""
    rows = [
        (name, group.party, group.base or "")
        for group in division.groups
        for name in group.sessions
    ]
    return [("session", "party", "base"), *rows]
