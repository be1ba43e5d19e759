"""A division as text for the terminal, and as a table."""

from collections.abc import Sequence

from hybridsched.survey.division import Division
from hybridsched.survey.errors import InputError
from hybridsched.survey.network import Network
from hybridsched.writers.text import amount, columns, percent, time_row, unit_heading, with_unit

_MAX_NAMES = 6
NEEDS_NETWORK = "only the division of a network has a map."


def network_of(division: Division) -> Network:
    if division._network is None:
        raise InputError(NEEDS_NETWORK)
    return division._network


def describe_division(division: Division) -> str:
    has_bases = any(group.base for group in division.groups)
    unit = division._network.unit if division._network else "cost"
    load = f"Load ({division._load_unit})" if division._network else "Load"
    headings = [load, "Capacity", unit_heading("Cost", unit)]
    items = "Sessions" if division._network else "Items"
    rows = [["Party", *["Base"] * has_bases, *headings, items, ""]]
    for group in division.groups:
        names = " ".join(group.sessions[:_MAX_NAMES]) + " ..." * (len(group.sessions) > _MAX_NAMES)
        figures = map(amount, (group.load, group.capacity, group.cost, len(group.sessions)))
        rows.append([group.party, *[group.base or ""] * has_bases, *figures, names])
    status = "optimal: no division costs less"
    if division.status != "optimal":
        bound = f"{with_unit(division.lower_bound, unit)}, which is {percent(division.gap)} less"
        status = f"not proven best: no division costs less than {bound}"
    meaning = " (a round trip from the base to each mark of each session)" * bool(division._network)
    summary = [
        ["Cost", with_unit(division.cost, unit) + meaning],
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
