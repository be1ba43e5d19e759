"""The arguments and options that several commands share."""

import time
from typing import Annotated, Literal

from typer import Argument, Option

# A time limit covers the whole command, and this is as early as the clock can be read.
STARTED = time.monotonic()

NetworkPath = Annotated[
    str,
    Argument(
        metavar="NETWORK",
        help="A folder with sessions.csv, a .json, .tsp or .atsp file, or an example's name.",
    ),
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
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
SolverName = Literal["cpsat", "highs", "cbc"]
