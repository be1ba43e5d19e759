"""Each session's independent baselines, as a table with `session`, `from` and `to`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hybridsched.readers.options import Reading
from hybridsched.readers.sessions.session_rows import Group, Listing
from hybridsched.readers.sessions.station_cells import station_name
from hybridsched.readers.tables.headings import find_column, word_set, words
from hybridsched.readers.tables.rows import Row
from hybridsched.readers.tables.table import find_table
from hybridsched.readers.tables.table_files import row_sources
from hybridsched.readers.tables.wide_rows import read_rows
from hybridsched.survey.errors import (
    ErrorList,
    collecting_errors,
    error_at,
    quoted,
    quoted_list,
    warn,
)
from hybridsched.survey.limits import MAX_RECEIVERS, MAX_SESSIONS
from hybridsched.survey.name_checks import Suggestions
from hybridsched.survey.session import Session, require_tree
from hybridsched.survey.standard import Baseline, is_baseline, quoted_baseline

HEADER = "session", "from", "to"
_TRIVIAL = word_set("trivial dependent")
_YES, _NO = word_set("yes y true x 1 ✓"), word_set("no n false 0")


def add_baselines(sessions: Sequence[Session], path: Path, reading: Reading) -> list[Session]:
    """The sessions with their baselines. One that the table does not mention stays as it is."""
    hint = 'It needs "session", "from" and "to".'
    table = find_table(row_sources(path, reading, "baselines"), reading, _is_header, hint)
    columns = [find_column(heading, table.header.cells, table.place) for heading in HEADER]
    ends: dict[str, list[Row]] = {session.name: [] for session in sessions}
    suggest, found = Suggestions(ends), []
    with collecting_errors() as errors:
        limit = MAX_SESSIONS * MAX_RECEIVERS
        for place, cells in read_rows(table.without_apostrophes(), limit, "baselines", errors):
            name, start, end = (cells[column] for column in columns)
            if name in ends:
                ends[name].append(Row(place, [start, end]))
            else:
                errors.add(error_at(place, f"there is no session {quoted(name)}.{suggest(name)}"))
        for session in sessions:
            with errors:
                found.append(_with_baselines(session, ends[session.name]))
    return found


def _is_header(rows: list[Row]) -> bool:
    return set(HEADER) <= {cell.casefold() for cell in rows[0].cells}


def _with_baselines(session: Session, ends: list[Row]) -> Session:
    known = session.stations
    pairs = [(station_name(start, known), station_name(end, known)) for _, (start, end) in ends]
    require_tree(session, pairs, [row.place for row in ends])
    return replace(session, baselines=pairs) if pairs else session


def independent_baselines(
    listing: Listing, groups: list[Group], errors: ErrorList
) -> dict[str, list[Baseline]]:
    """By session name, the first spanning tree among the baselines of a table of sessions.

    Those that the table marks as trivial are taken last. A warning names what is left out.
    """
    from networkx.utils import UnionFind

    is_trivial = _marked_trivial(listing)
    trees, trivial, unjoined = {}, [], []
    for group in groups:
        joined: UnionFind[str] = UnionFind()
        tree = []
        for row in sorted(group.rows, key=is_trivial.__getitem__):
            ends, place = listing.stations[row], listing.rows[row].place
            if not is_baseline(ends):
                errors.add(error_at(place, "a baseline needs two different stations."))
            elif joined[ends[0]] == joined[ends[1]]:
                trivial.append(f"{quoted_baseline((ends[0], ends[1]))} in {quoted(group.name)}")
            else:
                joined.union(*ends)
                tree.append((ends[0], ends[1]))
        if len(tree) == len(listing.stations_of(group.rows)) - 1:
            trees[group.name] = tree
        else:
            unjoined.append(group.name)
    if trivial and not errors.messages:
        more = f" and {len(trivial) - 3:,} more" * (len(trivial) > 3)
        cause = (
            "trivial baselines, whose ends the others of their session already join, are left out"
        )
        way_out = "To keep others, list those first."
        warn(listing.table.place, f"{cause}: {', '.join(trivial[:3])}{more}. {way_out}")
    if unjoined and not errors.messages:
        cause = f"the baselines of {quoted_list(unjoined)} do not join all of a session's stations."
        warn(listing.table.place, f"{cause} The stations are kept, and the baselines are not.")
    return trees


def _marked_trivial(listing: Listing) -> list[bool]:
    """For each row, whether a cell says "trivial", or says so under a heading."""
    marks = {}
    for column, heading in enumerate(listing.table.header.cells):
        if column != listing.name_column and column not in listing.station_columns:
            own = set(words(heading))
            is_opposite = own & {"independent", "nontrivial", "non"}
            marks[column] = _TRIVIAL | (_NO if is_opposite else _YES if own & _TRIVIAL else set())
    return [any(row.cells[c].casefold() in own for c, own in marks.items()) for row in listing.rows]
