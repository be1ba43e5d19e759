"""The cells that name a working day, by its number or by its date in any usual form."""

import datetime
import re
from collections.abc import Iterable

from hybridsched.readers.sessions.session_days import date_readings
from hybridsched.readers.tables.rule_columns import RuleColumns
from hybridsched.survey.availability import Day, parse_day
from hybridsched.survey.errors import ErrorList, error_at, quoted, warn

_NUMBER = re.compile(r"(?i)(?:day|d)?\s*([0-9]{1,9}(?:[.,][0-9]+)?(?:e\+?0?[0-9])?)")
_MIDNIGHT = re.compile(r"(?i)[ T](?:0?0:00(?::00(?:\.0+)?)?Z?|12:00(?::00)? ?am)$")
_LIMITS = {"first day": "first_day", "last day": "last_day"}


class DayParser:
    """Reads the days of one table. Its other dates may show whether 01/03/2027 is in March."""

    def __init__(self, cells: Iterable[str]) -> None:
        self._dates = {cell: date_readings(_MIDNIGHT.sub("", cell)) for cell in set(cells)}
        orders = [set(own) for own in self._dates.values() if own]
        self._orders = set.intersection(*orders) if orders else set()  # Those that fit every date.

    def __call__(self, cell: str, what: str, place: str) -> Day:
        if readings := self._dates[cell]:
            dates = {readings[order] for order in self._orders or readings}
            return _only_date(sorted(dates), f"{what} is {quoted(cell)}", place)
        if re.fullmatch(r"0[0-9]{2}", cell):
            cause = f"{what} is {quoted(cell)}, which looks like a day of the year."
            way_out = f"Write its year too, as in 2027-{cell}, or a working day's number."
            raise error_at(place, f"{cause} {way_out}")
        if parts := _NUMBER.fullmatch(cell):
            number = float(parts[1].replace(",", "."))
            return parse_day(int(number) if number.is_integer() else cell, what, place)
        return parse_day(cell, what, place)


def _only_date(dates: list[datetime.date], subject: str, place: str) -> datetime.date:
    if len(dates) > 1:
        either = " or ".join(map(str, dates))
        raise error_at(place, f"{subject}, which is ambiguous. Write {either}.")
    if dates[0].year <= 1904:  # Spreadsheets count their dates from 1900 or 1904.
        cause = f"{subject}, as a day's number looks in a cell that is formatted for dates."
        raise error_at(place, f"{cause} Format the cell as a number.")
    return dates[0]


def day_limits(rules: RuleColumns, kind: str) -> dict[str, dict[str, Day]]:
    """The keywords `first_day` and `last_day` for each session or station that has either.

    Errors are deferred, since the columns may hold notes. No day of such columns is then read.
    """
    errors, found = ErrorList(), dict[str, dict[str, Day]]()
    columns = [column for rule in _LIMITS for column in rules.columns(rule)]
    parse = DayParser(row.cells[column] for row in rules.rows for column in columns)
    for rule, keyword in _LIMITS.items():
        for name, (cell, place) in rules.cell_by_name(rule, errors).items():
            with errors:
                day = parse(cell, f"the {rule} of {kind} {quoted(name)}", place)
                found.setdefault(name, {})[keyword] = day
    if not errors.messages:
        return found
    rules.table.reading.found.deferred_errors += errors.messages
    cause = "its first and last days are not read, since some cannot be understood."
    warn(rules.table.place, f"{cause} With --day, each of those is an error.")
    return {}
