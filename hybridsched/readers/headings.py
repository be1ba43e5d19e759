"""What the headings of people's tables mean."""

import re
from collections.abc import Sequence
from unicodedata import normalize

LATITUDE = {"lat", "latdd", "latitude", "latitud", "latitudine", "breite", "phi"}
LONGITUDE = {
    "lon",
    "long",
    "londd",
    "longdd",
    "lng",
    "longitude",
    "longitud",
    "longitudine",
    "lange",
    "lambda",
}
EASTING = {"easting", "eastings", "east", "e", "x", "este", "est", "rechtswert", "ost"}
NORTHING = {"northing", "northings", "north", "n", "y", "norte", "nord", "hochwert"}
STATION = {
    *("station", "stn", "sta", "mark", "marker", "point", "pt", "pnt", "bm", "benchmark", "site"),
    *("pid", "waypoint", "monument", "punto", "ponto", "punkt", "estacion", "vertice", "bod"),
}
STATIONS = {"stations", "marks", "points", "sites"}
SESSION = {"session", "sess", "sesion", "sessao", "observation"}
RECEIVER = {
    "r",
    "rx",
    "rec",
    "receiver",
    "rover",
    "crew",
    "team",
    "unit",
    "gps",
    "gnss",
    "operator",
}
# Words that only say "this is what it is called".
_NUMBER = {"id", "no", "nr", "num", "number", "code", "ref", "numero", "nummer", "codigo"}
_NAME = {"name", "nombre", "nome", "nom", "label", "title", "designation"}
_AFFIXES = ("", "list", *_NUMBER, *_NAME)
_DESCRIPTION = {"description", "desc", "descr", "descripcion"}
# Words that make a column something other than the mark's own coordinate.
_ABOUT_A_COORDINATE = {
    *("rms", "sd", "std", "stdev", "sigma", "error", "err", "accuracy", "precision", "residual"),
    *("delta", "d", "diff", "offset", "velocity", "base", "ecef", "tilt", "name"),
}


def words(heading: str) -> list[str]:
    """`Lat (°)`, `BM No.` and `pointID` as plain lower-case words and numbers."""
    plain = normalize("NFKD", heading).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+|\d+", re.sub(r"([a-z])([A-Z])", r"\1 \2", plain).lower())


def calls(heading: str, things: set[str]) -> bool:
    """Whether a heading is one of these words, perhaps with ID, No. or Name."""
    glued = "".join(words(re.sub(r"\(.*\)", "", heading)))
    return any(glued.removesuffix(a) in things or glued.removeprefix(a) in things for a in _AFFIXES)


def name_rank(heading: str, things: set[str]) -> int | None:
    """How good a column is as the name: codes first, then names, then descriptions."""
    said = set(words(heading))
    if calls(heading, things):
        return 1 if said & _NAME else 0
    if said & things and said & (_NUMBER | _NAME):
        return 2
    ranked = ({"id"}, _NAME, _NUMBER | {"p"}, _DESCRIPTION)
    return next(
        (3 + rank for rank, kind in enumerate(ranked) if len(said) == 1 and said <= kind), None
    )


def coordinate_columns(header: Sequence[str], axis: set[str]) -> list[int]:
    """The columns that hold this coordinate, the plainest heading first."""

    def holds(said: list[str]) -> bool:
        # A lone letter counts only at the start: not in "Lat (N)", nor in "N/S".
        meant = {word for i, word in enumerate(said) if len(word) > 1 or i == 0 or word in "xy"}
        is_hemisphere = said in (["n", "s"], ["e", "w"])
        is_angle = axis not in (LATITUDE, LONGITUDE) and meant & (LATITUDE | LONGITUDE)
        return bool(meant & axis) and not (
            _ABOUT_A_COORDINATE & set(said) or is_hemisphere or is_angle
        )

    found = [column for column, heading in enumerate(header) if holds(words(heading))]
    return sorted(found, key=lambda column: len(words(header[column])))


def is_control(heading: str) -> bool:
    return "".join(words(heading)) in {"control", "iscontrol", "fixed", "known"}


def is_receiver(heading: str) -> bool:
    """`R1`, `Receiver B` or `Station 2`."""
    said = words(heading)
    numbered = len(said) >= 2 and (said[-1].isdigit() or len(said[-1]) == 1)
    return (numbered and said[0] in RECEIVER | STATION) or said in (["base"], ["rover"])


def is_remark(heading: str) -> bool:
    """Whether a column beside the receivers' holds no stations."""
    others = {"order", "planned", "move", "cost", "note", "notes", "remark", "remarks", "comment"}
    others |= {"comments", "date", "day", "time", "start", "end", "duration", "minutes", "status"}
    said = set(words(heading))
    # "Day crew" is a receiver, and "crew notes" is not.
    is_crew = bool(set(words(heading)[-1:]) & {"crew", "team", "receiver", "rover"})
    is_worded_so = bool(said & (others | _DESCRIPTION | {"no"})) and not is_crew
    return is_worded_so or heading in ("#", "dropped stations")
