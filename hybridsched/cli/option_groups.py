"""Groups of options that several commands share. A command gets each group as one dictionary."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from hybridsched.cli import options

Options = dict[str, Any]
Command = Callable[..., None]


def _option(kind: Any, metavar: str | None, meaning: str, *flags: str) -> Any:
    return Annotated[kind | None, Option(*flags, metavar=metavar, help=meaning)]


def _switch(flag: str, meaning: str) -> Any:
    return Annotated[bool, Option(flag, help=meaning)]


STATION_READING = {
    "crs": _option(str, "CRS", "The stations' grid, such as EPSG:28355; or local, for metres."),
    "name_column": _option(str, "NAME", "The column or property that names the stations."),
    "columns": _option(
        str, "ORDER", "PNEZD, PENZ, ... for a headerless file; or NAME,EAST,NORTH headings."
    ),
    "encoding": _option(str, "NAME", "The code page of text that is not Unicode, such as cp1250."),
    "decimal": _option(Literal["point", "comma"], None, "Settles 1,234 and 1.234."),
}
READING = {
    "sessions": _option(Path, "FILE", "The sessions, if NETWORK does not hold them."),
    "stations": _option(Path, "FILE", "The stations: a table, GeoJSON, KML, KMZ or GPX."),
    "travel": _option(Path, "FILE", "The travel costs."),
    **STATION_READING,
    "fill_gaps": _switch("--fill-gaps", "Fill missing costs by shortest paths."),
    "unrounded": options.Unrounded,
}
RULES = {
    "receivers": options.Receivers,
    "objective": _option(
        Literal["travel", "elapsed", "days"],
        None,
        "travel sums all moves; elapsed sums the longest move of each changeover; days takes the "
        "fewest days, then the least travel. [default: days with --day, else travel]",
    ),
    "base": options.Base,
    "day": _option(str, "08:00-17:00", "Plan working days with these hours."),
    "session_minutes": _option(
        float, "MINUTES", "The length of a session that has none of its own."
    ),
    "session_rule": _option(
        Literal["single", "dual"],
        None,
        "Lengthen sessions by their longest baseline, for so many frequencies.",
    ),
    "setup_minutes": _option(float, "MINUTES", "To set up on a station. [default: 0]"),
    "speed": _option(float, "KMH", "The driving speed, where travel is a distance."),
    "start": _option(str, "DATE", "The date of the first day, such as 2027-03-01."),
    "weekdays": _option(
        str, "DAYS", "The working week: mon-sat, tue,thu or all. [default: mon-fri]"
    ),
}
STANDARD = {
    "standard": _option(
        str,
        "NAME",
        "One that `standards` lists, or a .toml file. [default: the network's, or double]",
    ),
    "control": _option(list[str], "STATION", "A station whose place is known. Repeatable."),
    "require": _option(list[str], "A,B", "A baseline that must be observed. Repeatable."),
    "forbid": _option(list[str], "A,B", "A baseline that must not be. Repeatable."),
    "skip": _option(list[str], "STATION", "One that need not be occupied: a base. Repeatable."),
    "longest_km": _option(float, "KM", "The longest baseline."),
    "error_mm": _option(float, "MM", "A baseline's error: its constant part. [default: 5]"),
    "error_ppm": _option(float, "PPM", "A baseline's error: its part by length. [default: 1]"),
}
SEARCH = {
    "method": _option(str, "NAME", "auto, exact, tabu, anneal, or one that `methods` lists."),
    "parameters": _option(
        list[str], "NAME=VALUE", "A parameter of the method. Repeatable.", "--set"
    ),
    "solver": _option(
        options.SolverName,
        None,
        "The solver that closes the gap. [default: built-in branch and cut]",
    ),
    "time_limit": _option(
        float,
        "SECONDS",
        "For the whole command. [default: 30; 10 to replan; none with --iterations]",
    ),
    "iterations": _option(int, "N", "Limit each phase by work: N moves for each search."),
    "gap": _option(float, "FRACTION", "Stop once proven this near the optimum."),
    "seed": _option(int, "N", "The seed of all random choices."),
    "threads": _option(int, "N", "[default: all cores]"),
    "cluster": options.Cluster,
}


def with_option_groups(**groups: dict[str, Any]) -> Callable[[Command], Command]:
    """Offer these groups of options on a command, which has a keyword for each group."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def collecting(**given: Any) -> None:
            collected = {g: {name: given.pop(name) for name in own} for g, own in groups.items()}
            command(**given, **collected)

        shared = {name: kind for group in groups.values() for name, kind in group.items()}
        return with_parameters(collecting, command, shared, without=set(groups))

    return decorate


def with_parameters(
    wrapper: Command, command: Command, more: dict[str, Any], without: set[str]
) -> Command:
    """Show Typer a wrapper as having a command's parameters, and some more."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name not in without]
    for name, kind in more.items():
        default = False if getattr(kind, "__origin__", None) is bool else None
        own.append(
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind
            )
        )
    vars(wrapper)["__signature__"] = inspect.Signature(own)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return wrapper
