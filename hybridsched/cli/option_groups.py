"""Groups of options that several commands share. A command gets each group as one dictionary.

An option's name here is also its keyword in the Python API, and its key in a settings file.
"""

import functools
import inspect
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

import hybridsched
from hybridsched.cli import options

Group = dict[str, Any]  # By parameter name, the annotation that declares an option to Typer.
Options = dict[str, Any]  # By parameter name, an option's value.
Command = Callable[..., None]


def option(kind: Any, metavar: str | None, help_text: str, *flags: str) -> Any:
    return Annotated[kind | None, Option(*flags, metavar=metavar, help=help_text)]


def switch(flag: str, help_text: str) -> Any:
    return Annotated[bool, Option(flag, help=help_text)]


STATION_READING = {
    "crs": option(str, "CRS", "The stations' grid, such as EPSG:28355; or local, for metres."),
    "name_column": option(str, "NAME", "The column or property that names the stations."),
    "columns": option(
        str, "ORDER", "PNEZD, PENZ, ... for a headerless file; or NAME,EAST,NORTH headings."
    ),
    "layer": option(str, "NAME", "The layer of a GeoPackage, zip or DXF file that has the marks."),
    "encoding": option(str, "NAME", "The code page of text that is not Unicode, such as cp1250."),
    "decimal": option(Literal["point", "comma"], None, "The decimal mark, if 1,234 is ambiguous."),
    "angles": option(
        Literal["decimal", "dms"], None, "Whether 33.5830 is decimal degrees, or 33° 58′ 30″."
    ),
    "permanent": option(
        list[str], "STATION", "A station that always observes, and takes no receiver. Repeatable."
    ),
}
READING = {
    "sessions": option(Path, "FILE", "The sessions, if NETWORK does not hold them."),
    "stations": option(Path, "FILE", "The stations: a table, or a GIS, CAD or survey file."),
    "travel": option(Path, "FILE", "The table of travel costs."),
    "horizon": options.HorizonPath,
    **STATION_READING,
    "fill_gaps": switch("--fill-gaps", "Fill missing costs by shortest paths."),
    "unrounded": switch("--unrounded", "Do not round the distances of a TSPLIB or .vrp file."),
}
REPEATS = {
    "repeat_gap": option(
        float, "MINUTES", "Repeat each mark this long afterwards, or another day."
    ),
    "repeat_days": option(
        bool, None, "Repeat each mark on another day.", "--repeat-days/--no-repeat-days"
    ),
    "repeat_offset": option(float, "MINUTES", "Repeat each mark this far away in time of day."),
    "repeat_of": option(
        Literal["stations", "baselines"], None, "What is to be repeated. [default: stations]"
    ),
}
SKY = {
    "almanac": option(list[Path], "FILE", "YUMA, SEM, TLE or OMM files of the satellites' orbits."),
    "timezone": option(str, "ZONE", "The time zone of the local times, such as Europe/Paris."),
    "mask": option(float, "DEGREES", "The lowest elevation of a satellite in view. [default: 15]"),
    "min_satellites": option(int, "N", "The fewest satellites at a station. [default: 5]"),
    "max_pdop": option(float, "PDOP", "The worst PDOP at a station. [default: 6]"),
    "constellations": option(
        list[str], "NAMES", "Use only these, such as GPS,Galileo. [default: all]"
    ),
    "exclude_satellite": option(
        list[str], "NAME", "A satellite not to count, such as G05. Repeatable."
    ),
}
RULES = {
    "receivers": options.Receivers,
    "objective": option(
        Literal["travel", "elapsed", "days", "money"],
        None,
        f"{options.OBJECTIVE_HELP}; days takes the fewest days, then the least travel; "
        "money prices both, by --day-rate and --travel-rate. "
        "[default: days with --day, else travel]",
    ),
    "base": options.Base,
    "day": option(
        str,
        "08:00-17:00",
        "Plan working days with these hours. For a break: 08:00-12:00,13:00-17:00.",
    ),
    "session_minutes": option(float, "MINUTES", "The length of sessions that have none listed."),
    "session_rule": option(
        Literal["single", "dual"],
        None,
        "Lengthen each session by its longest baseline, for single- or dual-frequency receivers.",
    ),
    "setup_minutes": option(float, "MINUTES", "The time to set up on a station. [default: 0]"),
    "speed": option(float, "KMH", "The driving speed, where travel is a distance."),
    "start": option(str, "DATE", "The date of the first day, such as 2027-03-01."),
    "weekdays": option(str, "DAYS", "Days of work: mon-sat, tue,thu or all. [default: mon-fri]"),
    "days_off": option(list[str], "DATE", "A date without work, such as a holiday. Repeatable."),
    "packup_minutes": option(float, "MINUTES", "The time to pack up on a station. [default: 0]"),
    **REPEATS,
    "day_rate": option(float, "MONEY", "The price of a day's work, for --objective money."),
    "travel_rate": option(float, "MONEY", "The price of a unit of travel, for --objective money."),
    "parties": option(
        int, "N", "So many parties of --receivers each, from --base or from bases that are chosen."
    ),
    **SKY,
    "sky_days": option(
        int,
        "N",
        "The last day for which the sky is computed. [default: 60, or more if needed]",
    ),
}
RULES_WITHOUT_OBJECTIVE = {name: kind for name, kind in RULES.items() if name != "objective"}
STANDARD = {
    "standard": option(
        str, "NAME", "A name from `standards`, or a .toml file. [default: the network's, or double]"
    ),
    "control": option(list[str], "STATION", "A station whose position is known. Repeatable."),
    "require": option(list[str], "A,B", "A baseline that must be observed. Repeatable."),
    "forbid": option(list[str], "A,B", "A baseline that must not be observed. Repeatable."),
    "skip": option(list[str], "STATION", "A station not to occupy, such as a base. Repeatable."),
    "longest_km": option(float, "KM", "The longest baseline allowed."),
    "error_mm": option(float, "MM", "The constant part of a baseline's error. [default: 5]"),
    "error_ppm": option(float, "PPM", "The part of its error that grows with length. [default: 1]"),
}
SEARCH = {
    "method": option(str, "NAME", "auto, exact, tabu, anneal, or one that `methods` lists."),
    "parameters": option(list[str], "NAME=VALUE", "A method's parameter. Repeatable.", "--set"),
    "solver": option(
        options.SolverName, None, "The exact solver. [default: built-in branch and cut]"
    ),
    "time_limit": option(
        float,
        "SECONDS",
        "The time for the whole command. [default: 30; 10 to replan; none with --iterations]",
    ),
    "iterations": option(int, "N", "Limit each phase by work, not time: N moves for each search."),
    "gap": option(float, "FRACTION", "Stop once the plan is proven this near the optimum."),
    "seed": option(int, "N", "The seed of all random choices."),
    "threads": options.Threads,
    "cluster": options.Cluster,
}


def with_almanac_read(given: Options) -> Options:
    """The options with an Almanac in place of its paths, as the Python API takes them."""
    if "almanac" not in given:
        return given
    paths = given["almanac"]
    return given | {"almanac": hybridsched.read_almanac(*paths) if paths else None}


def with_option_groups(**groups: Group) -> Callable[[Command], Command]:
    """Add groups of options to a command, which must have a keyword parameter for each group."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**values: Any) -> None:
            for keyword, group in groups.items():
                values[keyword] = with_almanac_read({name: values.pop(name) for name in group})
            command(**values)

        added = {name: kind for group in groups.values() for name, kind in group.items()}
        return change_signature(wrapper, added, removed=groups)

    return decorate


def change_signature(wrapper: Command, added: Group, removed: Collection[str] = ()) -> Command:
    """Change the parameters that Typer sees. Added ones default to None, or a switch to False."""
    declared = inspect.signature(wrapper).parameters
    parameters = [declared[name] for name in declared if name not in removed]
    for name, annotation in added.items():
        default = False if getattr(annotation, "__origin__", None) is bool else None
        kind = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(name, kind, default=default, annotation=annotation))
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
