"""The stations' heights. Only the sky uses them, so one that cannot be read is no error."""

import math
import re
from collections.abc import Sequence

from hybridsched.readers.tables import headings
from hybridsched.readers.tables.numbers import parse_number
from hybridsched.survey.errors import InputError
from hybridsched.survey.sphere import EQUATORIAL_RADIUS, POLAR_RADIUS
from hybridsched.survey.station import HEIGHTS

_HEIGHT = headings.HEIGHT | {"ele"}
_FEET, _METRES_IN_A_FOOT = headings.word_set("ft feet foot usft ftus"), 0.3048
_NOT_OF_THE_MARK = headings.word_set(
    "antenna ant instrument pole rod target geoid mask cutoff datum order class method source"
)


def height_heading(titles: Sequence[str]) -> str | None:
    """The heading or the attribute that gives the height of a mark, if any does."""
    found = (titles[column] for column in headings.coordinate_columns(titles, _HEIGHT))
    return next((t for t in found if not _NOT_OF_THE_MARK & set(headings.words(t))), None)


def parse_height(text: str, heading: str = "", decimal_mark: str | None = None) -> float | None:
    """In metres, or None unless the text is a height on the Earth."""
    unit = re.search(r"(?i)\s*(m|ft)$", text)
    is_in_feet = unit[1].lower() == "ft" if unit else bool(_FEET & set(headings.words(heading)))
    try:
        number = parse_number(text[: unit.start()] if unit else text, "", "", decimal_mark)
    except InputError:
        return None
    metres = round(number * _METRES_IN_A_FOOT, 4) if is_in_feet else number
    return _if_on_earth(metres)


def height_of(x: float, y: float, z: float) -> float | None:
    """The height of a geocentric position, as its distance past the ellipsoid along its radius."""
    scale = math.hypot(x / EQUATORIAL_RADIUS, y / EQUATORIAL_RADIUS, z / POLAR_RADIUS)
    return _if_on_earth(round(math.hypot(x, y, z) * (1 - 1 / scale), 1)) if scale else None


def _if_on_earth(metres: float) -> float | None:
    return metres if HEIGHTS[0] <= metres <= HEIGHTS[1] else None
