"""What the headings of users' tables mean. A new spelling is one more word in a set below."""

import re
from collections.abc import Mapping, Sequence
from unicodedata import normalize

from hybridsched.survey.errors import error_at, quoted, quoted_list, suggestion


def word_set(text: str) -> set[str]:
    return set(text.split())


LATITUDE = word_set("lat latdd latitude latitud latitudine breite phi")
LONGITUDE = word_set("lon long londd longdd lng longitude longitud longitudine lange lambda")
EASTING = word_set("easting eastings east e x este est rechtswert ost westing")
NORTHING = word_set("northing northings north n y norte nord hochwert southing")
HEIGHT = word_set("height heights ht hgt h z elevation elev altitude alt level rl hohe cota")
STATION = word_set(
    "station stn sta mark marker point pt pnt bm benchmark site pid waypoint monument "
    "punto ponto punkt estacion vertice bod"
)
STATIONS = word_set("stations marks points sites")
SESSION = word_set("session sess sesion sessao observation")
_RECEIVER = word_set("r rx rec receiver rover crew team unit gps gnss operator")
# Words that say only that a column identifies something, as in "Point No." or "Site name".
_CODE = word_set("id no nr num number code ref numero nummer codigo")
_NAME = word_set("name nombre nome nom label title designation")
_AFFIXES = ("", "list", *_CODE, *_NAME)
_DESCRIPTION = word_set("description desc descr descripcion")
# Words that make a column something other than the station's own coordinate.
_NOT_A_COORDINATE = word_set(
    "rms sd std stdev sigma error err accuracy precision residual delta diff offset velocity "
    "base tilt name"
)
_REMARK = _DESCRIPTION | word_set(
    "no order planned move cost note notes remark remarks comment comments date day time start "
    "end duration minutes status"
)
_CONTROL = re.compile(
    r"(is|isa|held|hold)?(control|ctrl|fixed|known|held|hold|constrained|festpunkt|fijo)"
    r"(point|pt|station|stn|mark)?(flag|yn|yesno|tf|01|10)?"
)
# "Permanent mark" is left out: it is a kind of monument, which needs a receiver like any other.
_PERMANENT = re.compile(r"(is|isa)?permanent(station|stn|gnss|receiver)?(flag|yn|yesno|tf|01|10)?")
# Columns in the table of a plan that are lists of their own, and say nothing about their rows.
PLAN_LISTS = ("dropped stations", "dropped receivers", "party bases")


def words(heading: str) -> list[str]:
    """`Lat (°)`, `BM No.` and `pointID` as plain lower-case words and numbers."""
    plain = normalize("NFKD", heading).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+|\d+", re.sub(r"([a-z])([A-Z])", r"\1 \2", plain).lower())


def plan_heading(heading: str) -> str:
    """A heading as a plan's table spells it: `Dropped_Stations:` is `dropped stations`."""
    return " ".join(re.findall(r"[\w()]+", heading.casefold().replace("_", " ")))


def role_of(heading: str, spellings: Mapping[str, set[str]], fillers: set[str]) -> str | None:
    """The key of `spellings` that has a heading, without its brackets, fillers and spaces."""
    own = words(re.sub(r"\(.*\)|\[.*\]", "", heading))
    text = "".join(word for word in own if word not in fillers)
    return next((role for role, known in spellings.items() if text in known), None)


def find_column(heading: str, header: Sequence[str], place: str) -> int:
    """The column with the heading that the user named, in any case."""
    wanted, folded = heading.strip().casefold(), [cell.casefold() for cell in header]
    if wanted not in folded:
        hint = suggestion(wanted, header) or f" There are {quoted_list(header, 12)}."
        raise error_at(place, f"there is no column {quoted(heading)}.{hint}")
    return folded.index(wanted)


def is_one_of(heading: str, nouns: set[str]) -> bool:
    """Whether a heading is one of these nouns, alone or with a word such as ID, No. or Name."""
    text = "".join(words(re.sub(r"\(.*\)", "", heading)))
    return any(text.removesuffix(a) in nouns or text.removeprefix(a) in nouns for a in _AFFIXES)


def name_columns(header: Sequence[str], nouns: set[str]) -> list[int]:
    """The columns that could name such things: codes first, then names, then descriptions."""
    ranks = [(_name_rank(heading, nouns), column) for column, heading in enumerate(header)]
    return [column for _, column in sorted(pair for pair in ranks if pair[0] is not None)]


def _name_rank(heading: str, nouns: set[str]) -> int | None:
    own_words = set(words(heading))
    if is_one_of(heading, nouns):
        return 1 if own_words & _NAME else 0
    if own_words & nouns and own_words & (_CODE | _NAME):
        return 2
    for rank, generic in enumerate(({"id"}, _NAME, _CODE | {"p"}, _DESCRIPTION), 3):
        if len(own_words) == 1 and own_words <= generic:
            return rank
    return None


def coordinate_columns(header: Sequence[str], axis: set[str]) -> list[int]:
    """The columns of an axis such as LATITUDE, those with the fewest words first."""
    columns = [column for column, heading in enumerate(header) if _is_axis(words(heading), axis)]
    return sorted(columns, key=lambda column: len(words(header[column])))


def _is_axis(own_words: list[str], axis: set[str]) -> bool:
    if _NOT_A_COORDINATE & set(own_words) or own_words in (["n", "s"], ["e", "w"]):
        return False
    if own_words[:1] == ["d"]:  # "dX" is a difference, but "Lat D" has the degrees.
        return False
    # A lone N or E counts only as the first word, so that "Lat (N)" is not a northing.
    telling = {*own_words[:1], *(word for word in own_words if len(word) > 1 or word in "xyz")}
    if axis in (EASTING, NORTHING) and telling & (LATITUDE | LONGITUDE):
        return False
    return bool(telling & axis)


def is_control(heading: str) -> bool:
    """Whether a heading is like `Control`, `Is fixed`, `Known point?` or `Held (Y/N)`."""
    return bool(_CONTROL.fullmatch("".join(words(heading))))


def is_permanent(heading: str) -> bool:
    """Whether a heading is like `Permanent`, `Is permanent` or `Permanent station (Y/N)`."""
    return bool(_PERMANENT.fullmatch("".join(words(heading))))


def is_flag(heading: str) -> bool:
    return is_control(heading) or is_permanent(heading)


def is_identifier(heading: str) -> bool:
    """Whether a heading is only a word such as ID, No. or Name."""
    return "".join(words(heading)) in _CODE | _NAME


def is_receiver(heading: str) -> bool:
    """Whether a heading is like `R1`, `Receiver B`, `Station 2` or `Rover`."""
    own_words = words(heading)
    if own_words in (["base"], ["rover"]):
        return True
    is_numbered = len(own_words) >= 2 and (own_words[-1].isdigit() or len(own_words[-1]) == 1)
    return is_numbered and own_words[0] in _RECEIVER | STATION


def is_remark(heading: str) -> bool:
    """Whether a column beside those of the receivers is not a receiver's."""
    if heading == "#" or plan_heading(heading) in PLAN_LISTS:
        return True
    own_words = words(heading)
    # "Day crew" is a receiver, and "crew notes" is not.
    is_crew = set(own_words[-1:]) & {"crew", "team", "receiver", "rover"}
    return bool(_REMARK & set(own_words)) and not is_crew
