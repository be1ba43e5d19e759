"""The arguments and options that several commands share, and the parsing of their values."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from hybridsched.survey.errors import InputError, quoted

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
    Argument(metavar="FILE", help="A table, a point, GIS, CAD or survey file, or a network."),
]
HorizonPath = Annotated[
    Path | None, Option(metavar="FILE", help="The stations' horizons. [default: horizon.csv]")
]
Receivers = Annotated[
    int | None,
    Option(metavar="N", help="The number of receivers. [default: the largest session's size]"),
]
OBJECTIVE_HELP = "travel sums all moves; elapsed sums the longest move of each changeover"
ModelObjective = Annotated[
    Literal["travel", "elapsed", "days", "money"],
    Option(help=f"{OBJECTIVE_HELP}; days and money need --day, and are as in solve."),
]
Base = Annotated[str | None, Option(metavar="STATION", help="Where receivers start and end.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all random choices.")]
Threads = Annotated[int | None, Option(metavar="N", help="Threads to use. [default: all cores]")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to run on.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
SolverName = Literal["cpsat", "highs", "cbc"]


def parse_parameters(texts: list[str] | None) -> dict[str, str]:
    """The values by name of a repeated option of the form NAME=VALUE."""
    values: dict[str, str] = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in values:
            raise InputError(f"{quoted(text)}: give each parameter once, as NAME=VALUE.")
        values[name] = value.strip()
    return values


def network_and_plan(
    first: str | None, second: str | None, has_sessions: bool
) -> tuple[str | None, str]:
    """Interpret the arguments NETWORK and PLAN. With --sessions, a lone argument is the plan."""
    if second is not None:
        return first, second
    if first is None or not has_sessions:
        raise InputError("give a network, and then the plan.")
    return None, first
