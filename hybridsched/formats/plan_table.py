"""A plan as a table: a row for each session, and a column for each receiver."""

from pathlib import Path

from hybridsched.formats import headings
from hybridsched.formats.reading import Reading
from hybridsched.formats.session_table import session_table
from hybridsched.formats.table import as_name, grids
from hybridsched.survey.errors import fault, quoted
from hybridsched.survey.limits import MAX_SESSIONS
from hybridsched.survey.plan import Plan, Step

_ORDER = "planned order"


def plan_rows(plan: Plan) -> list[list[object]]:
    """The last column lets `check` say what a change of order costs."""
    receivers = plan.receivers
    return [
        ["session", *receivers, _ORDER],
        *(
            [s.session, *(s.receivers.get(r, "") for r in receivers), n]
            for n, s in enumerate(plan.steps, 1)
        ),
    ]


def read_plan_table(path: Path) -> Plan:
    reading, wanted = Reading(), 'A plan has "session", and a column for each receiver.'
    table, session = session_table(grids(path, reading, "plan"), reading, wanted)
    header = table.header.cells
    if any(headings.calls(cell, headings.STATION | headings.STATIONS) for cell in header):
        raise fault(table.header.place, f"this lists sessions. {wanted}")
    rows = table.at_most(2 * MAX_SESSIONS, "rows")
    lanes: dict[str, int] = {}
    for column, title in enumerate(header):
        if (
            column == session
            or headings.is_remark(title)
            or not any(row.cells[column] for row in rows)
        ):
            continue
        if not title or lanes.setdefault(as_name(title), column) != column:
            raise fault(
                table.header.place, f"the receiver name {quoted(title)} is empty or repeated."
            )
    # A workbook keeps text as text without an apostrophe.
    name = as_name if table.grid.delimiter else str
    steps = []
    for place, cells in rows:
        if not cells[session]:
            raise fault(place, "the session has no name.")
        at_work = {r: name(cells[c]) for r, c in lanes.items() if cells[c]}
        steps.append(Step(name(cells[session]), at_work))
    folded = [cell.casefold() for cell in header]
    numbers = [row.cells[folded.index(_ORDER)] for row in rows] if _ORDER in folded else [""]
    is_numbered = all(number.isdecimal() and len(number) < 10 for number in numbers)
    return Plan(steps, _planned=[int(number) for number in numbers] if is_numbered else ())
