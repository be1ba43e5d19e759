"""A plan as CSV: a row for each session, and a column for each receiver."""

import csv
import re
from pathlib import Path

from hybridsched.formats.table import read_table
from hybridsched.survey.errors import fault, quoted
from hybridsched.survey.plan import Plan, Step

# What a spreadsheet would run as a formula, and whatever would lose its apostrophe on reading.
_NEEDS_APOSTROPHE = re.compile(r"'*[=+\-@\t\r]")


def write_plan_csv(plan: Plan, path: Path) -> None:
    receivers = plan.receivers
    rows = [["session", *receivers]]
    rows += [[s.session, *(s.receivers.get(name, "") for name in receivers)] for s in plan.steps]
    # Without the byte order mark, Excel reads UTF-8 as a Windows code page.
    plain = all(cell.isascii() for row in rows for cell in row)
    with path.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_as_text(cell) for cell in row] for row in rows)


def read_plan_csv(path: Path) -> Plan:
    table = read_table(path)
    session = table.column("session")
    if table.find("stations") is not None or table.find("station") is not None:
        raise fault(
            table.header.place, "this lists sessions; a plan has a column for each receiver."
        )
    lanes: dict[str, int] = {}
    for column, title in enumerate(table.header.cells):
        if column != session and (not title or lanes.setdefault(_as_name(title), column) != column):
            raise fault(
                table.header.place, f"the receiver name {quoted(title)} is empty or repeated."
            )
    steps = []
    for place, cells in table.rows:
        if not cells[session]:
            raise fault(place, "the session has no name.")
        at_work = {name: _as_name(cells[column]) for name, column in lanes.items() if cells[column]}
        steps.append(Step(_as_name(cells[session]), at_work))
    return Plan(steps)


def _as_text(name: str) -> str:
    return "'" + name if _NEEDS_APOSTROPHE.match(name) else name


def _as_name(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _NEEDS_APOSTROPHE.match(cell) else cell
