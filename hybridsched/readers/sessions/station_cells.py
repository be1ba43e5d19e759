"""The stations that a cell names. `known` is always the network's station names.

They tell a name with a space from a list, and a column of stations from any other.
"""

import re
from collections.abc import Collection, Iterable

from hybridsched.readers.tables.rows import BLANK_CELLS
from hybridsched.readers.tables.table import strip_apostrophe

_BETWEEN_ENDS = re.compile(r"\s*(?:-+>|[-–—→>/_:]+|\bto\b)\s*")


def station_name(cell: str, known: Collection[str]) -> str:
    """The station that a cell means. A spreadsheet's 1.0 is 1, unless a station is called 1.0."""
    return cell if cell in known else strip_apostrophe(re.sub(r"^(\d+)[.,]0$", r"\1", cell))


def split_names(cell: str, known: Collection[str]) -> list[str]:
    """The names that a cell lists. A known name is not split, whatever characters it holds."""
    if cell in known:
        return [cell]
    if all(map(known.__contains__, names := cell.split())):
        return names
    names = []
    for part in map(str.strip, re.split(r"[,;|\n]", cell)):
        names += [part] if part in known else part.split()
    return [station_name(name, known) for name in names]


def split_baseline(cell: str, known: Collection[str]) -> list[str]:
    """The ends of a baseline such as `A-B` or `A to B`. The names may hold hyphens themselves."""
    gaps = _BETWEEN_ENDS.finditer(cell[:400])
    readings = [[cell[: gap.start()], cell[gap.end() :]] for gap in gaps]
    readings.append(split_names(cell, known))
    complete = {(*ends,) for ends in readings if len(ends) == 2 and all(e in known for e in ends)}
    if len(complete) > 1:
        return [cell]
    return max(readings, key=lambda ends: (len(ends) == 2, sum(end in known for end in ends)))


def stations_in(cells: Iterable[str], known: Collection[str]) -> list[str]:
    """The station of each cell that is not blank."""
    return [station_name(c, known) for c in cells if c in known or c not in BLANK_CELLS]


def holds_stations(cells: Iterable[str], known: Collection[str]) -> bool:
    """Whether at least half of the filled cells are known stations."""
    names = stations_in(cells, known)
    return bool(names) and 2 * sum(name in known for name in names) >= len(names)
