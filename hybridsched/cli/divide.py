"""`hybridsched divide`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import (
    READING,
    REPEATS,
    RULES,
    SEARCH,
    Options,
    option,
    with_option_groups,
)
from hybridsched.cli.settings import with_rules_from_settings
from hybridsched.cli.solve_and_replan import seconds_to_write
from hybridsched.survey.errors import InputError, error_at

_SEARCH = {name: kind for name, kind in SEARCH.items() if name != "cluster"} | {
    "solver": option(
        options.SolverName, None, "The exact solver. [default: built-in branch and bound]"
    ),
    "time_limit": option(
        float, "SECONDS", "The time for the whole command. [default: 30; none with --iterations]"
    ),
}
_OF_PLANS = "objective", "day_rate", "travel_rate", *REPEATS
_RULES = {name: kind for name, kind in RULES.items() if name not in _OF_PLANS}
_OUT_HELP = "Write a .csv or a .json; for a network, also a .png, .svg, .pdf or .geojson map."


@with_rules_from_settings
@with_option_groups(rules=_RULES, search=_SEARCH, reading=READING)
def divide(
    network: Annotated[
        str | None, Argument(metavar="NETWORK", help="A network, or a .ccp or a .gap file.")
    ] = None,
    files: Annotated[list[Path] | None, Option("--out", metavar="FILE", help=_OUT_HELP)] = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    search: Options,
    reading: Options,
) -> None:
    """Share the sessions among parties, by capacitated clustering or generalised assignment."""
    stop, out = console.stop_on_ctrl_c(), files or []
    from hybridsched.readers.assignment_files import SUFFIXES
    from hybridsched.readers.parts import PARTS
    from hybridsched.writers.division import NEEDS_NETWORK, describe_division
    from hybridsched.writers.registry import require_output, require_output_possible

    for file in out:
        require_output(hybridsched.Division, file, [network, *(reading[part] for part in PARTS)])
    problem: hybridsched.Network | hybridsched.AssignmentProblem
    if network is not None and Path(network).suffix.lower() in SUFFIXES:
        for name in (name for name, value in reading.items() if value):
            raise InputError(
                f"--{name.replace('_', '-')} is for networks, not assignment problems."
            )
        for file in (file for file in out if file.suffix.lower() not in (".csv", ".json")):
            raise error_at(str(file), NEEDS_NETWORK)
        problem = hybridsched.read_assignment(network)
    else:
        problem = hybridsched.read(network, **reading)
        for file in out:
            require_output_possible(file, problem, rules["base"], has_dates=False)
    writing = seconds_to_write(out, len(getattr(problem, "sessions", ())), with_baselines=False)
    search = search | {"parameters": options.parse_parameters(search["parameters"])}
    with console.reporting_no_plan(as_json):
        given = {name: value for name, value in search.items() if value is not None}
        division = hybridsched.divide(
            problem, **rules, **given, stop=stop, _began=console.STARTED - writing
        )
    print(json.dumps(division.to_dict()) if as_json else describe_division(division))
    for file in out:
        hybridsched.write(division, file)
    if not as_json:
        console.name_written(out)
