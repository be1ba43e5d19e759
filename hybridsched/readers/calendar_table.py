"""The calendar: a row for each day with hours, a base or absent receivers of its own."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from hybridsched.readers.day_cells import DayParser
from hybridsched.readers.options import Reading
from hybridsched.readers.sessions.session_headings import is_session
from hybridsched.readers.sessions.station_cells import station_name
from hybridsched.readers.tables.headings import is_receiver, role_of, word_set, words
from hybridsched.readers.tables.rows import BLANK_CELLS, Row, RowSource
from hybridsched.readers.tables.table import Table, find_table, top_rows
from hybridsched.readers.tables.wide_rows import read_rows
from hybridsched.survey.availability import OFF, CalendarDay
from hybridsched.survey.clock import hours_of_work
from hybridsched.survey.errors import (
    ErrorList,
    InputError,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    suggestion,
    warn,
)
from hybridsched.survey.limits import MAX_DAY

CALENDAR_HEADER = ["day", "hours", "base", "absent"]
_FILLERS = word_set("work working of or no nr number station receiver receivers")
# The headings of each column, with the fillers and the spaces left out.
_SPELLINGS = {
    "day": word_set("day days date dates daydate dateday"),
    "hours": word_set("hours hour hrs"),
    "base": word_set("base office"),
    "absent": word_set("absent absence absences"),
}
_NOTES = word_set("note notes remark remarks comment comments reason why description weekday")
_COLUMNS = 'A calendar has the columns "day", "hours", "base" and "absent".'
_PERIOD = re.compile(r"\d\D*(?:[-–—]|\bto\b)\s*\d")
_RECEIVER = re.compile(r"(?i)(?:r|receiver)?0*([0-9]{1,2})(?:\.0)?")


def read_calendar(
    sources: Sequence[RowSource], reading: Reading, known: Collection[str], parties: Sequence[str]
) -> list[CalendarDay]:
    """The days that differ. `known` has the network's stations, and `parties` its parties.

    People keep other calendars under the same name. Such a table is left out, with a warning.
    """
    if not any(map(top_rows, sources)):
        return []
    try:
        table = find_table(sources, reading, _is_header, _COLUMNS).without_apostrophes()
    except InputError:
        warn(sources[0].name, f"it is not read, since no row has a calendar's headings. {_COLUMNS}")
        return []
    # A sheet with all four headings is certainly meant for this program, and so is a file.
    if table.source.delimiter or _SPELLINGS.keys() <= set(map(_role, table.header.cells)):
        return _read_days(table, known, parties)
    if _is_for_another_purpose(table, known, parties):
        cause = "it is not read, since no row has hours such as 08:00-12:00 or off"
        warn(table.place, f"{cause}, a station as its base, or an absent receiver such as R2.")
        return []
    try:
        return _read_days(table, known, parties)
    except InputError as error:
        if not any(map(_is_unknown, table.header.cells)):
            raise
        reading.found.deferred_errors += error.args
        cause = "it is not read, since some rows cannot be understood."
        warn(table.place, f"{cause} With --day, each is an error. If it is a diary, rename it.")
        return []


def _read_days(table: Table, known: Collection[str], parties: Sequence[str]) -> list[CalendarDay]:
    with collecting_errors() as errors:
        rows = read_rows(table, MAX_DAY, "days", errors)
        columns = _columns(table, rows)
        parse_day = DayParser(row.cells[columns["day"]] for row in rows)
        reader = _RowReader(columns, parse_day, known, parties)
        days: dict[object, CalendarDay] = {}
        for row in rows:
            with errors:
                own = reader.read(row)
                if own and (first := days.setdefault(own.day, own)) is not own:
                    which = f"day {own.day}" if isinstance(own.day, int) else str(own.day)
                    cause = f"{which} is listed twice (first at {first._place})."
                    raise error_at(row.place, f"{cause} Put all that it changes in one row.")
    return list(days.values())


def _role(heading: str) -> str | None:
    return role_of(heading, _SPELLINGS, _FILLERS)


def _is_unknown(heading: str) -> bool:
    return not (_role(heading) or _NOTES & set(words(heading)))


def _hint(heading: str) -> str:
    """A suggestion for a misspelt heading. Swapped letters count, as in "dya"."""
    swapped = [role for role in _SPELLINGS if sorted(role) == sorted(heading.lower())]
    return suggestion(swapped[0] if swapped else heading, _SPELLINGS)


def _is_header(rows: list[Row]) -> bool:
    """Two of the four headings will do, so that a misspelt or missing one gets its own error."""
    roles = set(map(_role, rows[0].cells)) - {None}
    others = [cell for cell in rows[0].cells if not _role(cell)]
    if any(is_session(cell) or is_receiver(cell) for cell in others):
        return False  # It is a table of sessions, or a plan.
    return bool(roles) and len(roles) + sum(bool(_hint(cell)) for cell in others) > 1


def _is_for_another_purpose(table: Table, known: Collection[str], parties: Sequence[str]) -> bool:
    """Whether a sheet is a diary or a time sheet, although some of its headings are a calendar's.

    It has other columns or counts of hours, and no cell that a calendar could use.
    """
    header, cells = table.header.cells, defaultdict[str | None, list[str]](list)
    roles = [_role(heading) for heading in header]
    for row in table.rows(ragged=True):
        for role, cell in zip(roles, row.cells, strict=False):
            cells[role] += [cell] if cell not in BLANK_CELLS else []
    hours = cells["hours" if "hours" in roles else None]  # Its heading may be misspelt.
    if (
        any(cell.lower() == OFF or _PERIOD.search(cell) for cell in hours)
        or any(station_name(cell, known) in known for cell in cells["base"])
        or any(re.search(r"(?i)\b[pr]\d", cell) for cell in cells["absent"])
        or any(name in parties for cell in cells["absent"] for name in _absent(cell, parties))
    ):
        return False
    are_counts = any(re.fullmatch(r"[\d.,:]+", cell) for cell in hours)
    return (are_counts or None in roles) and any(cells.values())


def _columns(table: Table, rows: Sequence[Row]) -> dict[str, int]:
    """The column of each heading that the table has. Any other that is filled gets a warning."""
    place, header = table.header
    found: dict[str, list[int]] = {}
    for column, heading in enumerate(header):
        if role := _role(heading):
            found.setdefault(role, []).append(column)
        elif _is_unknown(heading) and any(row.cells[column] for row in rows):
            cause = f"the column {quoted(heading or column + 1)} is not read."
            warn(table.place, f"{cause}{_hint(heading) or ' ' + _COLUMNS}")
    if len(days := found.get("day", [])) > 1:  # Beside dates, "day" often has their weekdays.
        numeric = [c for c in days if any(re.search(r"\d", row.cells[c]) for row in rows)]
        found["day"] = numeric or days[:1]
    for columns in found.values():
        if len(columns) > 1:
            titles = quoted_list([header[column] for column in columns])
            raise error_at(place, f"{titles} mean the same; keep one.")
    if "day" not in found or len(found) == 1:
        missing = '"hours", "base" or "absent"' if "day" in found else '"day"'
        raise error_at(place, f"there is no column {missing}. {_COLUMNS}")
    return {role: columns[0] for role, columns in found.items()}


@dataclass(frozen=True)
class _RowReader:
    columns: dict[str, int]
    parse_day: DayParser
    known: Collection[str]
    parties: Sequence[str]

    def read(self, row: Row) -> CalendarDay | None:
        """The row's day, or None if it changes nothing. Raises the errors of all its cells."""
        given = {role: row.cells[column] for role, column in self.columns.items()}
        given = {role: cell for role, cell in given.items() if cell not in BLANK_CELLS}
        if not given:
            return None
        errors, base = ErrorList(), None
        with errors:
            if "day" not in given:
                raise error_at(row.place, "the day is missing. Give its number or its date.")
            day = self.parse_day(given["day"], "the day", row.place)
        with errors:
            _require_hours(given.get("hours"), row.place)
        if "base" in given:
            with errors:
                base = self._base(given["base"], row.place)
        if errors.messages:
            raise InputError(*errors.messages)
        if len(given) == 1:
            if sum(cell not in BLANK_CELLS for cell in row.cells) > 1:  # Such as "Holiday".
                warn(row.place, 'it changes nothing. For a day without work, give the hours "off".')
            return None
        hours, absent = given.get("hours"), _absent(given.get("absent", ""), self.parties)
        return CalendarDay(day, hours=hours, base=base, absent=absent, _place=row.place)

    def _base(self, cell: str, place: str) -> str:
        if (name := station_name(cell, self.known)) in self.known:
            return str(name)
        hint = suggestion(name, self.known)
        if re.search(r"\d:\d\d", cell):
            hint = " Separate the periods of a day by a space, as in 08:00-12:00 13:00-17:00."
        raise error_at(place, f"the base {quoted(name)} is not one of the stations.{hint}")


def _require_hours(cell: str | None, place: str) -> None:
    if cell is None or cell.lower() == OFF:
        return
    if not _PERIOD.search(cell):
        forms = '08:00-12:00, or 08:00-12:00 13:00-17:00 with a break, or "off"'
        raise error_at(place, f"the hours are {quoted(cell)}; write them as {forms}.")
    hours_of_work(cell, place)


def _absent(cell: str, parties: Sequence[str]) -> list[str]:
    """The parties and the receivers in a list. A party's name may hold spaces, or be a number."""
    names = []
    for party in sorted(parties, key=len, reverse=True):
        pattern = re.compile(rf"(?i)(?<![\w-]){re.escape(party)}(-R[0-9]+)?(?![\w-])")
        names += [party + receiver.upper() for receiver in pattern.findall(cell)]
        cell = pattern.sub(" ", cell)
    return [*names, *_receivers(cell)]


def _receivers(cell: str) -> list[str]:
    """The names in a list. Receivers are named R1, R2, ..., so r2 and a bare 2 are both R2."""
    joined = re.sub(r"(?i)\b(r|receiver)\s+(?=\d)", r"\1", cell)
    names = [name for name in re.split(r"[\s,;|/&+]+", joined) if name not in ("", "and")]
    return [f"R{own[1]}" if (own := _RECEIVER.fullmatch(name)) else name for name in names]
