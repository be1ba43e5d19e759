"""A plan as CSV: a row for each session, and a column for each receiver."""

from pathlib import Path

from hybridsched.formats.table import as_name, read_table, write_table
from hybridsched.survey.errors import fault, quoted
from hybridsched.survey.plan import Plan, Step


def write_plan_csv(plan: Plan, path: Path) -> None:
    receivers = plan.receivers
    rows = [["session", *receivers]]
    rows += [[s.session, *(s.receivers.get(name, "") for name in receivers)] for s in plan.steps]
    write_table(rows, path)


def read_plan_csv(path: Path) -> Plan:
    table = read_table(path)
    session = table.column("session")
    if table.find("stations") is not None or table.find("station") is not None:
        raise fault(
            table.header.place, "this lists sessions; a plan has a column for each receiver."
        )
    lanes: dict[str, int] = {}
    for column, title in enumerate(table.header.cells):
        if column != session and (not title or lanes.setdefault(as_name(title), column) != column):
            raise fault(
                table.header.place, f"the receiver name {quoted(title)} is empty or repeated."
            )
    steps = []
    for place, cells in table.rows:
        if not cells[session]:
            raise fault(place, "the session has no name.")
        at_work = {name: as_name(cells[column]) for name, column in lanes.items() if cells[column]}
        steps.append(Step(as_name(cells[session]), at_work))
    return Plan(steps)
