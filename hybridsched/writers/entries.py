"""Gives each entry that was typed in an earlier plan its place in the tables of a new one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hybridsched.readers.plans.entries import (
    PLAN,
    Entries,
    Frame,
    RowKey,
    TypedRow,
    renamed,
    step_keys,
)
from hybridsched.readers.plans.plan_cells import Cell, Sheet
from hybridsched.survey.plan import FAILED, Plan
from hybridsched.writers.formulas import moved_formula

KEPT_HEADER = ["Sheet", "Label", "Session", "Station", "Column", "Entry"]


class Table(NamedTuple):
    """A table as it is written without any entries."""

    name: str  # PLAN, a crew's receiver, a day such as "Day 3", or a table of repeats.
    header: Sequence[str]
    rows: Sequence[tuple[RowKey | None, Sequence[object]]]
    title: Sequence[Sequence[object]] = ()  # The rows above the header.


class _Entry(NamedTuple):
    cell: Cell
    frame: Frame  # Of the table that it comes from.


_Row = dict[str, _Entry]  # By heading.


class Placement:
    """The entries of some files, in the given tables. Where two files differ, the first counts."""

    def __init__(self, plan: Plan, tables: Sequence[Table], files: Iterable[Entries]) -> None:
        self.kept: list[list[object]] = []  # The rows for entries that have no place.
        self.newly_kept: list[list[object]] = []
        self._kept_texts: set[tuple[str, ...]] = set()
        self.added_sheets: list[Sheet] = []
        self._steps = dict(zip(step_keys(plan.steps), plan.steps, strict=True))
        self._tables = {table.name: table for table in tables}
        self._table_of = {key: table.name for table in tables for key, _ in table.rows if key}
        self._headings = {table.name: dict.fromkeys(table.header) for table in tables}
        self._on_rows = defaultdict[RowKey | None, _Row](dict)
        self._added = defaultdict[tuple[str, RowKey | None], list[_Row]](list)
        self._in_titles = dict[tuple[str, int, int], Cell]()
        files = list(files)
        for entries in files:
            self._add_kept(
                [cells.get(c) for c in range(1, max(cells) + 1)] for cells in entries.kept
            )
        for entries in files:
            self._add_file(entries)

    def rows(self, table: Table) -> list[list[object]]:
        """The table's title, header and rows, with the entries in them."""
        headings, body = [*self._headings[table.name]], list[tuple[Sequence[object], _Row]]()
        for key, cells in table.rows:
            body.append((cells, self._on_rows.get(key, {})))
            body += [((), row) for row in self._added.get((table.name, key), ()) if key]
        first = len(table.title) + 2
        last = first + len(body) - 1
        body += [((), row) for row in self._added.get((table.name, None), ())]
        rows: list[list[object]] = [*map(list, table.title), [*headings]]
        for (name, number, column), cell in self._in_titles.items():
            if name == table.name:
                rows[number - 1] += [None] * (column - len(rows[number - 1]))
                rows[number - 1][column - 1] = cell
        for number, (cells, entries) in enumerate(body, first):
            row = dict.fromkeys(headings, "") | dict(zip(table.header, cells, strict=False))
            for heading, (cell, frame) in entries.items():
                if cell.is_formula:
                    cell = moved_formula(cell, frame, headings, number, last)
                row[heading] = cell._replace(value=row[heading]) if cell.value is None else cell
            rows.append([*row.values()])
        return rows

    def _add_file(self, entries: Entries) -> None:
        for name, frame in entries.frames.items():
            if name in self._tables:
                self._headings[name] |= dict.fromkeys(self._free(name, frame.added_headings))
        for row in entries.on_rows:
            self._add_entries(row, entries.frames[row.sheet])
        earlier = {place: [*map(_content, rows)] for place, rows in self._added.items()}
        for row in entries.added_rows:
            self._add_row(row, entries.frames[row.sheet], earlier)
        for place, cell in entries.outside_tables.items():
            self._add_outside(place, cell)
        for sheet in entries.added_sheets:
            if not any(_holds_all_of(other, sheet) for other in self.added_sheets):
                self.added_sheets.append(sheet)

    def _free(self, name: str, headings: Iterable[str]) -> list[str]:
        """Added columns' headings, changed where the new plan has a column of that name."""
        taken = self._tables[name].header if name == PLAN else ()
        return [renamed(heading) if heading in taken else heading for heading in headings]

    def _new_key(self, row: TypedRow) -> RowKey | None:
        """The key of the new row that is about the same occupation, if there is one."""
        if row.key is None or row.key.topic:
            return row.key if row.key in self._table_of else None
        step = self._steps.get(row.key.step)
        if row.step and row.step.status == FAILED:  # Its entries are not about the repeat.
            return row.key if step and step.status and row.key in self._table_of else None
        first = self._steps.get(RowKey(row.key.session))
        key = row.key._replace(attempt=0) if first and not first.status else row.key
        return key if key in self._table_of else None

    def _add_entries(self, row: TypedRow, frame: Frame) -> None:
        key = self._new_key(row)
        for heading, cell in row.cells.items():
            if key is not None:
                name = self._table_of[key]
                if heading in frame.added_headings:
                    [heading] = self._free(name, [heading])
                self._headings[name].setdefault(heading)
                held = self._on_rows[key].setdefault(heading, _Entry(cell, frame)).cell
                if _says(held) == _says(cell) or (_says(held)[0] == cell.text and not cell.comment):
                    continue
            self._keep(row, heading, cell)
        new = self._steps.get(key) if key else None
        if row.sheet == PLAN and row.step and row.step.status and not (new and new.status):
            when = f"{row.step._date} {row.step.start or ''}".strip()
            self._keep(row, "status", Cell(f"{row.step.status} {when}".strip()))

    def _add_row(
        self, row: TypedRow, frame: Frame, earlier: Mapping[tuple[str, RowKey | None], list[object]]
    ) -> None:
        key = self._new_key(row)
        name = self._table_of[key] if key else row.sheet
        if name not in self._tables or (row.key and not key):
            for heading, cell in row.cells.items():
                self._keep(row, heading, cell)
            return
        added = {h: self._free(name, [h])[0] for h in frame.added_headings}
        cells = {added.get(h, h): _Entry(cell, frame) for h, cell in row.cells.items()}
        if _content(cells) not in earlier.get((name, key), ()):
            self._headings[name] |= dict.fromkeys(cells)
            self._added[name, key].append(cells)

    def _add_outside(self, place: tuple[str, int, int], cell: Cell) -> None:
        name, number, column = place
        title = self._tables[name].title if name in self._tables else ()
        is_free = number <= len(title) and column > len(title[number - 1])
        if not is_free or _says(self._in_titles.setdefault(place, cell)) != _says(cell):
            self._keep(TypedRow(name, None, {}), f"row {number}, column {column}", cell)

    def _keep(self, row: TypedRow, heading: str, cell: Cell) -> None:
        key, label = row.key or RowKey(""), row.step._label if row.step else ""
        about = [row.sheet, label, key.session or key.topic, key.station, heading]
        # A formula would refer to other cells here, so it is kept as text.
        values = (
            [cell.text if cell.is_formula else cell._replace(comment=None)] if cell.text else []
        )
        values += [cell.comment.text] if cell.comment else []
        self.newly_kept += self._add_kept([*about, value] for value in values)

    def _add_kept(self, rows: Iterable[list[object]]) -> list[list[object]]:
        """Add those rows that are new, and return them."""
        before = len(self.kept)
        for row in rows:
            if (texts := tuple(map(text_of, row))) not in self._kept_texts:
                self._kept_texts.add(texts)
                self.kept.append(row)
        return self.kept[before:]


def text_of(cell: object) -> str:
    return (cell if isinstance(cell, Cell) else Cell(cell)).text


def _says(cell: Cell) -> tuple[str, str]:
    """A cell's text and comment. A formula changes as its row moves, so all count as the same."""
    return "=" if cell.is_formula else cell.text, cell.comment.text if cell.comment else ""


def _content(row: _Row) -> object:
    return {heading: _says(entry.cell) for heading, entry in row.items()}


def _holds_all_of(sheet: Sheet, other: Sheet) -> bool:
    def cells(of: Sheet) -> set[tuple[int, int, str]]:
        return {(n, c, cell.text) for n, row in of.rows.items() for c, cell in row.items()}

    return sheet.title.startswith(other.title) and cells(other) <= cells(sheet)
