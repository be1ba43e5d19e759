"""The arguments and options that several commands share."""

import signal
import sys
import threading
import time
from typing import Annotated, Literal

from typer import Argument, Option

from hybridsched.survey.errors import InputError, printable, quoted

# A time limit covers the whole command, and this is as early as the clock can be read.
STARTED = time.monotonic()

NetworkPath = Annotated[
    str | None,
    Argument(
        metavar="NETWORK",
        help="A folder, a workbook, a .json, TSPLIB or .vrp file, or an example's name.",
    ),
]
PlanPath = Annotated[str | None, Argument(metavar="PLAN", help="A .csv, .xlsx or .json plan.")]
StationsPath = Annotated[
    str,
    Argument(metavar="FILE", help="A table, a point file, GeoJSON, KML, KMZ or GPX; or a network."),
]
Receivers = Annotated[
    int | None, Option(metavar="N", help="How many there are. [default: the largest session]")
]
Objective = Annotated[
    Literal["travel", "elapsed"],
    Option(help="travel sums all moves; elapsed sums the longest move of each changeover."),
]
Base = Annotated[str | None, Option(metavar="STATION", help="Where receivers start and end.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random choices.")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run on.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Unrounded = Annotated[
    bool, Option("--unrounded", help="Keep the distances of a TSPLIB or .vrp file as real numbers.")
]
SolverName = Literal["cpsat", "highs", "cbc"]


def assignments(given: list[str] | None) -> dict[str, str]:
    """Options of the form NAME=VALUE."""
    values: dict[str, str] = {}
    for text in given or []:
        name, equals, value = text.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in values:
            raise InputError(f"{quoted(text)}: give each parameter once, as NAME=VALUE.")
        values[name] = value.strip()
    return values


def say(message: str) -> None:
    """A line on standard error, which may hold users' text."""
    print(printable(message), file=sys.stderr)


def stop_on_ctrl_c() -> threading.Event:
    stop = threading.Event()
    signal.signal(signal.SIGINT, lambda number, frame: stop.set())
    return stop
