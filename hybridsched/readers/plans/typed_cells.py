"""Tells the cells that people typed in a table from those that were written there."""

import re
from collections.abc import Callable, Mapping

from hybridsched.readers.plans.entries import Entries, Frame, RowKey, TypedRow, renamed
from hybridsched.readers.plans.plan_cells import Cell, Sheet
from hybridsched.readers.tables.headings import PLAN_LISTS
from hybridsched.survey.plan import Step

# The title of a crew's sheet or a day's. Its groups are the receiver, the day and the party.
FIELD_TITLE = re.compile(
    r".*: (?:receiver (.+)|(Day [0-9]{1,9})(?:, (?!party )\w+ [0-9-]+)?(?:, party (.+))?)", re.S
)
_OTHER_TITLE = re.compile(
    r"(Total (travel|driving)|Travel in all|Hours: [0-9].* Driving): [0-9.,]+( \S+)?"
    r"|.*: (repeats|repeated baselines)",
    re.S,
)


def read_table(
    entries: Entries,
    name: str,
    sheet: Sheet,
    header: int,
    own: Mapping[int, str],
    rows: Mapping[int, tuple[RowKey, Step | None]],
    is_written: Callable[[str, Cell, Step | None], bool],
) -> None:
    """`own` has the headings of the written columns, and `rows` the written rows by number."""
    headings, last_row = _headings(sheet, header, own), max(rows, default=header)
    added = [heading for column, heading in headings.items() if column not in own]
    entries.frames[name] = Frame(headings, added, last_row)
    above: RowKey | None = None
    for number, cells in sheet.rows.items():
        if number <= header:
            typed = {c: unless_written(cell, number == header) for c, cell in cells.items()}
            add_outside(entries, name, number, typed)
        elif number in rows:
            above, step = rows[number]
            row = TypedRow(name, above, {}, step)
            for column, cell in cells.items():
                if column not in own:
                    row.cells[headings[column]] = cell
                elif cell.text and not is_written(own[column], cell, step):
                    row.cells[renamed(own[column])] = cell
                elif cell.comment:
                    row.cells[own[column]] = Cell(None, comment=cell.comment)
            entries.on_rows.append(row)
        elif typed_cells := {
            headings[c]: x for c, x in cells.items() if own.get(c) not in PLAN_LISTS
        }:
            key = above if number < last_row else None
            entries.added_rows.append(TypedRow(name, key, typed_cells))


def _headings(sheet: Sheet, header: int, own: Mapping[int, str]) -> dict[int, str]:
    """A distinct heading for each column that holds anything."""
    headings, titles = dict(own), sheet.rows[header]
    filled = {column for n, cells in sheet.rows.items() if n >= header for column in cells}
    for column in sorted(filled - own.keys()):
        heading = (titles[column].text if column in titles else "") or f"column {column}"
        while heading in headings.values():
            heading = renamed(heading)
        headings[column] = heading
    return dict(sorted(headings.items()))


def unless_written(cell: Cell, is_header: bool) -> Cell:
    """Of a heading or a title that was written here, only a comment can have been typed."""
    is_written = is_header or FIELD_TITLE.fullmatch(cell.text) or _OTHER_TITLE.fullmatch(cell.text)
    return Cell(None, comment=cell.comment) if is_written else cell


def add_outside(entries: Entries, name: str, number: int, cells: Mapping[int, Cell]) -> None:
    typed = {(name, number, c): cell for c, cell in cells.items() if cell.text or cell.comment}
    entries.outside_tables |= typed
