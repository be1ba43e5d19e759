"""The columns that give a session or a station rules of its own: times, days and precedence."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from hybridsched.readers.tables.headings import word_set, words
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.readers.tables.rows import BLANK_CELLS, Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.clock import time_of_day
from hybridsched.survey.errors import (
    ErrorList,
    collecting_errors,
    deferring_errors,
    error_at,
    quoted,
    quoted_list,
    suggestion,
)
from hybridsched.survey.session import require_minutes

_HOURS = word_set("h hr hrs hour hours")
_UNITS = _HOURS | word_set("min mins minutes")
_FILLERS = _UNITS | word_set("session station time of day in must come comes")
# The headings of each rule, with the fillers and the spaces left out.
_SPELLINGS = {
    "minutes": word_set("length duration observing occupation"),
    "earliest": word_set("earliest earlieststart notbefore windowstart windowfrom opens"),
    "latest": word_set("latest latestend latestfinish notafter windowend windowto closes"),
    "latest start": {"lateststart"},
    "after": word_set("after aftersessions follows predecessors predecessor dependson"),
    "setup": {"setup"},
    "walk": word_set("walk walkin walking hike hikein"),
}
_DAY_LIMIT = re.compile(
    r"(?:session|station)?(?:(first|earliest)|last|latest)(?:allowed|possible|working)?"
    r"(?:day|date)(?:allowed|no|number)?"
)


@lru_cache(1024)
def rule_of(heading: str) -> str | None:
    """The rule that a column gives. A unit alone, such as "Minutes", heads a session's length."""
    if limit := _DAY_LIMIT.fullmatch("".join(words(re.sub(r"\(.*\)|\[.*\]", "", heading)))):
        return "first day" if limit[1] else "last day"
    text = "".join(word for word in words(heading) if word not in _FILLERS)
    if not text and _UNITS & set(words(heading)):
        return "minutes"
    return next((rule for rule, spellings in _SPELLINGS.items() if text in spellings), None)


def misspelt_day_limit(heading: str) -> str:
    """A suggestion for a heading such as "frist day". "Field day" is close, but not in letters."""
    hint, letters = suggestion(heading, ["first day", "last day"]), set("".join(words(heading)))
    meant = set("firstday" if "first" in hint else "lastday")
    return hint if len(letters ^ meant) <= 1 else ""


@dataclass(frozen=True)
class RuleColumns:
    table: Table
    rows: Sequence[Row]
    names: Sequence[str]  # The session or station of each row. One may have several rows.
    taken: Collection[int | None] = ()  # Columns that have another meaning, whatever their heading.

    def columns(self, rule: str) -> list[int]:
        header = enumerate(self.table.header.cells)
        return [c for c, heading in header if c not in self.taken and rule_of(heading) == rule]

    def column(self, rule: str) -> int | None:
        place, header = self.table.header
        columns = self.columns(rule)
        if len(columns) > 1:
            titles = quoted_list([header[column] for column in columns])
            raise error_at(place, f"{titles} mean the same; keep one.")
        return columns[0] if columns else None

    def cells(self, rule: str) -> Iterator[tuple[str, str, str]]:
        """The name, the cell and its place, for each row that gives this rule."""
        column = self.column(rule)
        for (place, cells), name in zip(self.rows, self.names, strict=True):
            if column is not None and cells[column] not in BLANK_CELLS:
                yield name, cells[column], place

    def cell_by_name(self, rule: str, errors: ErrorList) -> dict[str, tuple[str, str]]:
        """Each name's cell and its place. The rows of one name must agree."""
        found: dict[str, tuple[str, str]] = {}
        with errors:
            for name, cell, place in self.cells(rule):
                first, first_place = found.setdefault(name, (cell, place))
                if first != cell:
                    cause = f"{quoted(name)} has {rule} {quoted(cell)}, but {quoted(first)}"
                    errors.add(error_at(place, f"{cause} at {first_place}. Keep one of them."))
        return found

    def minutes_by_name(self, rule: str) -> dict[str, float]:
        """A column of durations. Errors are deferred, since only working days need them."""
        found, deferred = {}, self.table.reading.found.deferred_errors
        with deferring_errors(deferred), collecting_errors() as errors:
            if (column := self.column(rule)) is not None:
                heading, parse = self.table.header.cells[column], minutes_parser(self.table, column)
                for name, (cell, place) in self.cell_by_name(rule, errors).items():
                    with errors:
                        found[name] = parse(cell, f"{quoted(heading)} of {quoted(name)}", place)
        return found

    def windows(self, kind: str) -> dict[str, dict[str, str]]:
        """The keywords `earliest` and `latest` by name. Errors are deferred, as for durations."""
        found, deferred = dict[str, dict[str, str]](), self.table.reading.found.deferred_errors
        with deferring_errors(deferred), collecting_errors() as errors:
            if self.columns("latest start"):
                way_out = 'give the time by which a session must end, as "latest".'
                cause = f"a latest start is not supported; {way_out}"
                errors.add(error_at(self.table.header.place, cause))
            for rule in ("earliest", "latest"):
                for name, (cell, place) in self.cell_by_name(rule, errors).items():
                    with errors:
                        time_of_day(cell, f"the {rule} time of {kind} {quoted(name)}", place)
                        found.setdefault(name, {})[rule] = str(cell)
        return found


def minutes_parser(table: Table, column: int) -> Callable[[str, str, str], float]:
    """A function that gives the minutes in a cell of this column, given what and where it is."""
    in_hours = bool(_HOURS & set(words(table.header.cells[column])))
    mark = table.decimal_mark([column])

    def parse(cell: str, what: str, place: str) -> float:
        minutes = _parse_minutes(cell, in_hours, what, place, mark)
        require_minutes(minutes, what, place)
        return minutes

    return parse


def _parse_minutes(cell: str, in_hours: bool, what: str, place: str, mark: str | None) -> float:
    """Reads 90, 90 min, 1.5 h, 1h30 or 1:30. `in_hours` gives the unit of a bare number."""
    if clock := re.fullmatch(r"(\d+)\s*[:h]\s*([0-5]\d)(?::([0-5]\d)|\s*m[a-z]*)?", cell.lower()):
        return 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60
    with_unit = re.fullmatch(r"(.*\d)\s*([a-z]+)\.?", cell.lower())
    if with_unit and with_unit[2] in _UNITS:
        cell, in_hours = with_unit[1], with_unit[2] in _HOURS
    return parse_number(cell, what, place, mark) * (60 if in_hours else 1)
