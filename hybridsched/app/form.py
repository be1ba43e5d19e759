"""The settings of a job as a form: each one's words, kind and default."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hybridsched.survey.errors import InputError, quoted, suggestion


class Field(NamedTuple):
    key: str  # As in settings.toml.
    label: str
    kind: str  # "number", "whole", "text", "date", "list", "switch" or "choice".
    hint: str = ""  # It stands in the field while that is empty.
    choices: Mapping[str, str] = {}  # The words for each value.

    def in_words(self, value: Any) -> str:
        if isinstance(value, bool):
            return "Yes" if value else "No"
        if isinstance(value, list):
            return ", ".join(value)
        text = f"{value:g}" if isinstance(value, float) else "" if value is None else str(value)
        return self.choices.get(text, text)


_OBJECTIVES = {
    "": "Fewest days, then driving",
    "money": "Least money",
    "travel": "Least driving, in any days",
    "elapsed": "Least time between sessions",
}
_LENGTHS = {
    "": "No",
    "dual": "Yes, for dual-frequency receivers",
    "single": "Yes, for single-frequency",
}
GROUPS: dict[str, Sequence[Field]] = {
    "common": [
        Field("receivers", "Receivers", "whole", "as needed"),
        Field("session_minutes", "Session length, minutes", "number", "as listed"),
        Field("day", "Working hours", "text", "08:00-12:00, 13:00-17:00"),
        Field("start", "First day, if known", "date"),
    ],
    "day": [
        Field("speed", "Driving speed, km/h", "number", "from the driving times"),
        Field("setup_minutes", "Setting up, minutes", "number", "0"),
        Field("packup_minutes", "Packing up, minutes", "number", "0"),
        Field("session_rule", "Lengthen sessions for long baselines", "choice", choices=_LENGTHS),
    ],
    "repeats": [
        Field("repeat_days", "Repeat on another day", "switch"),
        Field("repeat_offset", "Repeat at another hour: minutes apart", "number", "0"),
        Field("repeat_gap", "Gap between repeats, minutes", "number", "0"),
        Field(
            "repeat_of",
            "What is repeated",
            "choice",
            choices={"stations": "Marks", "baselines": "Baselines"},
        ),
    ],
    "calendar": [
        Field("weekdays", "Days of the week", "text", "mon-fri"),
        Field("days_off", "Days off", "list", "such as 2027-03-26"),
    ],
    "parties": [
        Field("parties", "Parties, each with that many receivers", "whole", "1, or as listed below")
    ],
    "sky": [
        Field("timezone", "Time zone", "text", "such as Europe/Paris"),
        Field("mask", "Elevation mask, degrees", "number", "15"),
        Field("min_satellites", "Fewest satellites", "whole", "5"),
        Field("max_pdop", "Worst PDOP", "number", "6"),
        Field("constellations", "Constellations", "list", "all in the almanac"),
        Field("exclude_satellite", "Satellites to leave out", "list", "such as G05, E14"),
        Field("sky_days", "Working days to look ahead", "whole", "60, or more"),
    ],
    "rates": [
        Field("objective", "Aim for", "choice", choices=_OBJECTIVES),
        Field("day_rate", "Price of a party's day", "number"),
        Field("travel_rate", "Price of a unit of driving", "number"),
    ],
    "search": [Field("time_limit", "Seconds to search", "number", "30")],
}
# The options for reading a list of stations. A drop asks for them where its file is ambiguous.
READING = [
    Field("crs", "Grid or datum, or “local”", "text", "such as EPSG:32719"),
    Field("name_column", "Names are in", "choice"),
    Field("columns", "Order of the columns", "text", "such as PNEZD"),
    Field("layer", "Layer", "text"),
    Field(
        "angles",
        "33.5830 means",
        "choice",
        choices={"": "As found", "decimal": "33.583°", "dms": "33° 58′ 30″"},
    ),
    Field(
        "decimal",
        "Decimal mark",
        "choice",
        choices={"": "As found", "point": "Point", "comma": "Comma"},
    ),
    Field("encoding", "Encoding", "text", "such as cp1250"),
]
FIELDS = {own.key: own for group in GROUPS.values() for own in group}
# The kind of every key of a settings file, with those that the form does not show.
KINDS = (
    {own.key: own.kind for own in (*FIELDS.values(), *READING)}
    | dict.fromkeys(("base", "sessions", "stations", "travel", "horizon"), "text")
    | dict.fromkeys(("method", "solver", "cluster"), "text")
    | dict.fromkeys(("almanac", "permanent", "set", "out"), "list")
    | dict.fromkeys(("iterations", "seed", "threads"), "whole")
    | {"gap": "number", "fill_gaps": "switch", "unrounded": "switch"}
)
DEFAULTS = {"day": "08:00-17:00", "session_minutes": 45, "setup_minutes": 10, "speed": 40}
DEFAULT_RECEIVERS, DEFAULT_SECONDS = 4, 15


def parse_setting(key: str, given: object, is_typed: bool = False) -> Any:
    """A value from a settings file, or as typed in the form. An empty one is None."""
    if key not in KINDS:
        raise InputError(f"{quoted(key)} is not a setting.{suggestion(key, KINDS)}")
    kind, what = KINDS[key], quoted(FIELDS[key].label) if key in FIELDS and is_typed else key
    if kind == "list":
        items = given if isinstance(given, list) else str(given).split(",") if is_typed else [given]
        return [text for item in items if (text := str(item).strip())] or None
    if isinstance(given, list | dict):
        raise InputError(f"{what} takes one value, and not a list or a table.")
    if not (text := str(given).strip()):
        return None
    if kind == "switch" and text.lower() not in ("true", "false"):
        raise InputError(f"{what} is {quoted(text)}; it must be true or false.")
    if kind not in ("number", "whole"):
        return text.lower() == "true" if kind == "switch" else text
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (kind == "whole" and not number.is_integer()):
        wanted = "a whole number" if kind == "whole" else "a number, with a point for any decimals"
        raise InputError(f"{what} is {quoted(text)}; give {wanted}.")
    return int(number) if number.is_integer() else number


def in_plain_words(message: str) -> str:
    """A message with the form's words in place of the command line's options."""
    labels = {own.key: own.label for own in (*FIELDS.values(), *READING)}
    labels |= {"base": "Office", "almanac": "Almanac", "resume": "Work goes on"}
    labels |= {"afresh": "Plan again"}

    def label(found: re.Match[str]) -> str:
        if found[1] is None or (key := found[1].replace("-", "_")) not in labels:
            return found[0]
        return f"“{re.split('[,:]', labels[key])[0]}”"

    # Text in quotes is the user's own, and stays as it is.
    return re.sub(r'"(?:[^"\\]|\\.)*"|(?<![\w-])--([a-z]+(?:-[a-z]+)*)', label, message)
