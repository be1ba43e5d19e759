"""The headings of a travel table: from, to, the cost and its unit."""

from hybridsched.readers.tables.headings import word_set, words
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import Table
from hybridsched.survey.errors import (
    error_at,
    quoted,
    quoted_list,
    warn,
)

FROM = word_set("from origin source start")
TO = word_set("to destination dest target end")
_COST = word_set("cost time duration distance travel length")
_CHANGES_COST = word_set(
    "unit units way oneway twoway both direction directed symmetric return back reverse closed "
    "blocked open status mode speed factor toll delay wait walk extra penalty"
)
_UNITS = {
    "minutes": word_set("min mins minutes"),
    "seconds": word_set("s sec secs seconds"),
    "hours": word_set("h hr hrs hours"),
    "km": word_set("km kilometres kilometers"),
    "m": word_set("m metres meters"),
    "miles": word_set("mi miles"),
}


def from_and_to_columns(header: Row) -> tuple[int, int] | None:
    if not 3 <= len(header.cells) <= 12:  # In a wider header, such words are names of stations.
        return None
    titles = [set(words(cell)) for cell in header.cells]
    origins = [c for c, title in enumerate(titles) if title & FROM and not title & TO]
    destinations = [c for c, title in enumerate(titles) if title & TO and not title & FROM]
    return (origins[0], destinations[0]) if origins and destinations else None


def unit_in(heading: str) -> str | None:
    title = set(words(heading))
    return next((unit for unit, spellings in _UNITS.items() if title & spellings), None)


def find_cost_column(table: Table, ends: tuple[int, int]) -> tuple[int, str]:
    """The column and its unit. If only one column is left, any heading will do as the unit."""
    place, header = table.header
    others = [c for c, heading in enumerate(header) if heading and c not in ends]
    columns = [c for c in others if unit_in(header[c]) or _COST & set(words(header[c]))]
    if not columns:
        if len(others) != 1:
            raise error_at(place, f'none of {quoted_list(header)} is headed "cost", or by a unit.')
        return others[0], header[others[0]]
    chosen, *unused = (header[column] for column in columns)
    unused += [
        header[c] for c in others if c not in columns and _CHANGES_COST & {*words(header[c])}
    ]
    if unused:
        warn(table.place, f"costs come from {quoted(chosen)}, not {quoted_list(unused)}.")
    return columns[0], unit_in(chosen) or "cost"
