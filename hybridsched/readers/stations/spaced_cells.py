"""Joins the words of one heading or one angle, in a file whose cells are separated by spaces."""

import re
from collections.abc import Sequence

from hybridsched.readers.tables import headings
from hybridsched.readers.tables.headings import word_set

MAX_EXTRA_WORDS = 4  # In a name.
_UNITS = word_set("m ft usft metres meters feet d deg degrees dd dms coord coordinate")
_PARTS = word_set("m s min sec minutes seconds hem")
_SIDES = word_set("north south east west")
_AXES = headings.LATITUDE | headings.LONGITUDE | headings.EASTING | headings.NORTHING
_OWN_COLUMNS = _PARTS | word_set("sd std sigma rms err error acc hemi hemisphere dir")
_QUALIFIERS = word_set(
    "is grid utm mga ecef local geodetic decimal ell ellip ellipsoid ellipsoidal ortho "
    "orthometric antenna ant"
)
_DECIMAL = r"\d+(?:[.,]\d+)?"
_SPACED_FORMS = (
    r"-?\d{1,3}[°º]? -?[0-5]?\d['′]? -?[0-6]?\d(?:[.,]\d+)?[\"″]?",
    r"-?\d{1,3}[°º]? -?[0-5]?\d[.,]\d+['′]?",
)
_LETTERED_FORMS = (*_SPACED_FORMS, r"\d{1,3}[°º]? [0-5]?\d['′]?", rf"{_DECIMAL}[°º]?")
# A latitude and a longitude that are written in the same way, with spaces in them.
_ANGLE_PAIRS = [
    re.compile(rf"({angle}) ({angle})(?: |$)")
    for angle in (
        *(rf"{form} ?[NSEW]" for form in _LETTERED_FORMS),
        *(rf"[NSEW] ?{form}" for form in _LETTERED_FORMS),
        *_SPACED_FORMS,
    )
]


def join_headings(cells: Sequence[str]) -> list[str]:
    """The headings, with words such as `(m)` and `Ellipsoidal` joined to those they belong to."""
    joined: list[str] = []
    prefixes, suffixes = _shared_words(cells, -1), _shared_words(cells, 1)
    prefixes = prefixes - suffixes | _QUALIFIERS
    for cell in cells:
        last = joined[-1] if joined else ""
        is_open = last.count("(") > last.count(")") or last.count("[") > last.count("]")
        # "Lat Min Lat Sec" is two headings, but "Lat Min Sec" is three.
        is_part = cell.lower() in _PARTS and cells.count(last) > 1 and last.lower() not in _PARTS
        is_unit = " " not in last and len(cell + last) > 2 and (cell.lower() in _UNITS or is_part)
        is_side = cell.lower() in _SIDES and last.lower() in headings.LATITUDE | headings.LONGITUDE
        is_sequel = cell.startswith(("(", "[")) or cell == "#" or cell.lower() in suffixes
        if last and (is_open or is_unit or is_side or is_sequel or last.lower() in prefixes):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _shared_words(cells: Sequence[str], offset: int) -> set[str]:
    """The words that stand on this side of two axes, as in `GPS Lat GPS Lon`."""
    padded = ["", *(cell.lower() for cell in cells), ""]
    beside = [padded[c + offset] for c, word in enumerate(padded) if word in _AXES]
    return {word for word in beside if beside.count(word) > 1} - _OWN_COLUMNS - _UNITS - _AXES


def join_angles(cells: list[str], expected: range) -> list[str]:
    """Make one cell each of two angles such as 46 07 12.0 N, if it is clear where they begin.

    They are `expected` at one of these cells, but the words of a name may have moved them on.
    """
    found = {}
    for start in range(expected.start, min(expected.stop + MAX_EXTRA_WORDS, len(cells) - 3)):
        text = " ".join(cells[start:])
        if pair := next(filter(None, (pattern.match(text) for pattern in _ANGLE_PAIRS)), None):
            found[start] = pair
    # A run of whole numbers can begin anywhere, so it is the last resort.
    precise = {
        start: _digits(pair) for start, pair in found.items() if re.search(r"[^\d -]", pair[0])
    }
    starts = [start for start in precise if precise[start] == max(precise.values())]
    starts = starts or [start for start in found if start in expected]
    if len(starts) != 1:
        return cells
    start, pair = starts[0], found[starts[0]]
    return [*cells[:start], *pair.groups(), *cells[start + len(pair[0].split()) :]]


def _digits(pair: re.Match[str]) -> int:
    return min(sum(map(str.isdigit, angle)) for angle in pair.groups())
