"""The headings of a session table that give days, times and the ends of baselines."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import product

from hybridsched.readers.tables import headings
from hybridsched.readers.tables.headings import word_set, words
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.rule_columns import rule_of

_DATE = word_set("date datum fecha data dato")
_DAY = word_set("day weekday tag dia jour giorno dag")
_DAY_OF_YEAR = word_set("doy jd jday julian yday dayofyear")
_TIME = word_set("time times datetime timestamp zeit uhrzeit hora heure")
_START = word_set("start started starts begin began beginning from on inicio debut beginn von")
_END = word_set("end ended ends stop stopped finish finished until to off fin fim ende bis")
_FILLERS = word_set(
    "session obs observation observed occupation occupied survey field work working logging "
    "planned actual utc ut gps gpst gmt local of the and at de no nr number hh mm ss hhmm dd yyyy"
)
_CALENDAR = {
    "year": word_set("year yr jahr ano annee"),
    "month": word_set("month monat mes mois"),
    "week": word_set("week wk woche semana semaine"),
}
_SESSION = headings.SESSION - {"observation"} | word_set("sessione sessie sitzung")
_LETTER = word_set("letter ltr index seq sequence gnss gps obs observing daily of day")
_FROM = word_set("from origin start von de desde")
_TO = word_set("to destination end nach hasta")
_END_FILLERS = headings.STATION | word_set("id no name code number baseline vector")


@lru_cache(1024)
def time_role(heading: str) -> str | None:
    """What a column says of when a row was observed, such as "date", "start" or "end date"."""
    text = re.sub(r"\(.*\)|\[.*\]", "", heading)
    text = re.sub(r"(?i)(start|stop|end|obs)(?=time|date|zeit|datum)", r"\1 ", text)
    own = set(words(re.sub("(?i)doy", "doy", text))) - _FILLERS
    if not own or rule_of(heading):
        return None
    for role, spellings in _CALENDAR.items():
        if own <= spellings:
            return role
    if own == {"day", "year"} or (own & _DAY_OF_YEAR and own <= _DAY_OF_YEAR | _DAY | _DATE):
        return "day of year"
    if own - {"on"} and own - {"on"} <= _DATE:
        return "date"
    for side, spellings in (("start", _START), ("end", _END)):
        if own & spellings and own <= spellings | _TIME | _DATE | _DAY | _DAY_OF_YEAR:
            is_date = own & (_DATE | _DAY | _DAY_OF_YEAR) and not own & _TIME
            return f"{side} date" if is_date else side
    if own <= _DAY | _DATE:
        return "day"
    return "start" if own <= _TIME | _DATE else None


def time_columns(
    header: Sequence[str], taken: Collection[int | None] = (), sample: Sequence[Row] = ()
) -> dict[str, int]:
    """The first column of each role. A duration counts where a start has no end.

    If no heading says so, the only two columns of times in the `sample` are the start and the end.
    """
    found: dict[str, int] = {}
    for column, heading in enumerate(header):
        role = "duration" if rule_of(heading) == "minutes" else time_role(heading)
        if role and column not in taken:
            found.setdefault(role, column)
    if sample and not found.keys() & {"start", "end"}:
        others = (c for c, cell in enumerate(header) if c not in taken and not rule_of(cell))
        if len(clocks := [c for c in others if _holds_times(sample, c)]) == 2:
            found |= dict(zip(("start", "end"), clocks, strict=True))
    if "start date" in found:
        found["date"] = found.pop("start date")
    if "start" not in found or "end" in found:
        found.pop("duration", None)
    return found


def _holds_times(rows: Sequence[Row], column: int) -> bool:
    cells = [cell for row in rows for cell in row.cells[column : column + 1] if cell]
    return bool(cells) and all(re.search(r"\d:\d\d", cell) for cell in cells)


def mentions_day(heading: str) -> bool:
    return bool(set(words(heading)) & (_DATE | _DAY | _DAY_OF_YEAR))


def end_columns(header: Sequence[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are headed like From and To. They may hold stations or times."""
    titles = [set(words(heading)) - _END_FILLERS for heading in header]
    origins = [column for column, own in enumerate(titles) if own and own <= _FROM]
    destinations = [column for column, own in enumerate(titles) if own and own <= _TO]
    return list(product(origins[:3], destinations[:3]))


def is_baseline(heading: str) -> bool:
    """Whether a column may give both ends of a baseline in one cell."""
    return headings.is_one_of(heading, {"baseline", "vector", "line", "fromto"})


def is_list(heading: str) -> bool:
    """Whether a column lists all the stations of a session."""
    return bool(set(words(heading)[:1]) & headings.STATIONS)


def is_session(heading: str) -> bool:
    """Whether a column of names says that they are sessions', as "No." or "Name" does not."""
    return bool(set(words(heading)) & _SESSION)


def session_columns(header: Sequence[str]) -> list[int]:
    """The columns that could name the sessions, the likeliest first."""
    columns = headings.name_columns(header, headings.SESSION)
    for column, heading in enumerate(header):
        is_letter = is_session(heading) and set(words(heading)) <= _SESSION | _LETTER
        if is_letter and not time_role(heading):
            columns.append(column)
    return sorted(dict.fromkeys(columns), key=lambda column: not is_session(header[column]))
