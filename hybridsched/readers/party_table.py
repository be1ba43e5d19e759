"""The parties: a row for each, with its receivers, its base and the most days that it works."""

import re
from collections.abc import Collection, Sequence

from hybridsched.readers.options import Reading
from hybridsched.readers.sessions.station_cells import station_name
from hybridsched.readers.tables.headings import role_of, word_set, words
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.readers.tables.rows import BLANK_CELLS, Row, RowSource
from hybridsched.readers.tables.table import Table, find_table, top_rows
from hybridsched.readers.tables.wide_rows import read_rows
from hybridsched.survey.errors import (
    InputError,
    collecting_errors,
    deferring_errors,
    error_at,
    quoted,
    quoted_list,
    suggestion,
    warn,
)
from hybridsched.survey.party import Party, check_party_names
from hybridsched.survey.plan_names import TOTAL

_FILLERS = word_set("of no nr number count name id station max maximum most available working")
# The headings of each column, with the fillers and the spaces left out.
_SPELLINGS = {
    "party": word_set("party parties team crew fieldparty"),
    "receivers": word_set("receivers receiver"),
    "base": word_set("base office homebase"),
    "days": word_set("days"),
}
_NOTES = word_set("note notes remark remarks comment comments description leader phone")
_COLUMNS = 'A table of parties has the columns "party", "receivers", "base" and, if needed, "days".'
_MAX_ROWS = 1000


def read_parties(
    sources: Sequence[RowSource], reading: Reading, known: Collection[str]
) -> list[Party]:
    """`known` has the network's stations.

    People keep other lists under the same name, and parties count only with working days. So the
    errors wait until then.
    """
    if not any(map(top_rows, sources)):
        return []
    try:
        table = find_table(sources, reading, _is_header, _COLUMNS).without_apostrophes()
    except InputError:
        warn(sources[0].name, f"it is not read, since no row has the headings. {_COLUMNS}")
        return []
    with deferring_errors(reading.found.deferred_errors):
        return _read_rows(table, known)
    return []


def _role(heading: str) -> str | None:
    return role_of(heading, _SPELLINGS, _FILLERS)


def _is_header(rows: list[Row]) -> bool:
    """Two of the headings will do, so that a misspelt or missing one gets its own error."""
    return len(set(map(_role, rows[0].cells)) - {None}) > 1


def _read_rows(table: Table, known: Collection[str]) -> list[Party]:
    parties = []
    with collecting_errors() as errors:
        rows = read_rows(table, _MAX_ROWS, "parties", errors)
        columns = _columns(table, rows)
        for row in rows:
            cells = {role: row.cells[column] for role, column in columns.items()}
            filled = {role: cell for role, cell in cells.items() if cell not in BLANK_CELLS}
            if _is_note(filled):
                warn(row.place, f"{quoted(filled['party'])} is taken as a note, and not a party.")
            elif filled:
                with errors:
                    parties.append(_party(filled, row.place, known))
        check_party_names(parties, errors)
    return parties


def _is_note(cells: dict[str, str]) -> bool:
    """Whether a row without a base is a total, or has no word or number for a name."""
    name = cells.get("party", "")
    return bool(name and "base" not in cells and (TOTAL.fullmatch(name) or not words(name)))


def _columns(table: Table, rows: Sequence[Row]) -> dict[str, int]:
    """The column of each heading that the table has. Any other that is filled gets a warning."""
    (place, header), found = table.header, dict[str, int]()
    for column, heading in enumerate(header):
        if (role := _role(heading)) is None:
            if not _NOTES & set(words(heading)) and any(row.cells[column] for row in rows):
                cause = f"the column {quoted(heading or column + 1)} is not read."
                warn(table.place, f"{cause}{suggestion(heading, _SPELLINGS) or ' ' + _COLUMNS}")
        elif found.setdefault(role, column) != column:
            titles = quoted_list([header[found[role]], heading])
            raise error_at(place, f"{titles} mean the same; keep one.")
    if "party" not in found:
        raise error_at(place, f'there is no column "party". {_COLUMNS}')
    return found


def _party(cells: dict[str, str], place: str, known: Collection[str]) -> Party:
    counts = dict[str, int]()
    base = station_name(cells["base"], known) if "base" in cells else None
    with collecting_errors() as errors:
        for role in (role for role in ("receivers", "days") if role in cells):
            with errors:
                what, text = f"the number of {role}", re.sub(rf"(?i)\s*{role}?$", "", cells[role])
                if not (number := parse_number(text, what, place)).is_integer():
                    raise error_at(place, f"{what} is {quoted(text)}; give a whole number.")
                counts[role] = int(number)
        if base is not None and base not in known:
            cause = f"the base {quoted(base)} is not one of the stations.{suggestion(base, known)}"
            errors.add(error_at(place, cause))
    name = re.sub(r"^([0-9]+)[.,]0$", r"\1", " ".join(cells.get("party", "").split()))
    return Party(name, counts.get("receivers"), base, days=counts.get("days"), _place=place)
