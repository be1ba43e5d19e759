"""What the cells of a grid of stations and sessions say: a mark, a receiver's name, or nothing."""

import re
from collections.abc import Iterable, Sequence

from hybridsched.readers.tables.headings import word_set
from hybridsched.readers.tables.rows import BLANK_CELLS

_TICKS = word_set("✓ ✔ ☑ ✅ √ y yes true ü")  # In the Wingdings font, ü is a tick.
_CROSSES = word_set("x × ✗ ✘ ✕ ✖ ❌ ☒ \u0445")  # The last is the Cyrillic letter.
_PRESENT = _TICKS | _CROSSES | word_set("1 1.0 1,0 * + • ● ■ ja oui si sí sim wahr vrai")
_ABSENT = BLANK_CELLS | word_set("0 0.0 0,0 . · -- _ ☐ n no false n/a na none nein non falsch faux")
_DOUBTFUL = re.compile(r"\?|cancel|fail|skip|maybe|\bopt|\btb[cd]\b|\bnot\b|^\(.*\)$|^#")


def plain(cell: str) -> str:
    """A cell in lower case, without the selector that makes a tick an emoji."""
    return cell.casefold().replace("\ufe0f", "")


def filled(cells: Iterable[str]) -> list[str]:
    return [mark for mark in map(plain, filter(None, cells)) if mark not in _ABSENT]


def is_mark(cell: str) -> bool:
    return plain(cell) in _PRESENT


def are_marks(cells: Iterable[str]) -> bool:
    """Whether there are marks such as x, 1 or a tick, and nothing else."""
    marks = set(filled(cells))
    return bool(marks) and marks <= _PRESENT


def are_counts(cells: Iterable[str]) -> bool:
    """Whether there are whole numbers, some above 1, and nothing else."""
    numbers = set(filled(cells))
    return all(map(str.isdecimal, numbers)) and not numbers <= _PRESENT


def is_doubtful(cell: str) -> bool:
    return bool(_DOUBTFUL.search(plain(cell)))


def absent_cells(cells: set[str]) -> set[str]:
    """Those of a grid's cells that say no. If nothing else does, crosses beside ticks do."""
    absent = {cell for cell in cells if plain(cell) in _ABSENT}
    if not absent and _TICKS & set(map(plain, cells)):
        return {cell for cell in cells if plain(cell) in _CROSSES}
    return absent


def mixes_ticks_and_crosses(cells: Iterable[str]) -> bool:
    marks = set(map(plain, cells))
    return bool(marks & _TICKS and marks & _CROSSES)


def is_total(cells: Sequence[str], lines: Sequence[Sequence[str]]) -> bool:
    """Whether each cell counts the filled cells of the other lines at its position."""
    if not are_counts(cells):
        return False
    counts = [len(filled(line[i] for line in lines)) for i in range(len(cells))]
    return any(counts) and [cell or "0" for cell in cells] == list(map(str, counts))
