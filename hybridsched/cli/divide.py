"""`hybridsched divide`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import SEARCH, Options, option, with_option_groups

_SEARCH = {name: kind for name, kind in SEARCH.items() if name != "cluster"} | {
    "solver": option(
        options.SolverName, None, "The exact solver. [default: built-in branch and bound]"
    ),
    "time_limit": option(
        float, "SECONDS", "The time for the whole command. [default: 30; none with --iterations]"
    ),
}


@with_option_groups(search=_SEARCH)
def divide(
    path: Annotated[Path, Argument(metavar="FILE", help="A .ccp or a .gap file.")],
    out: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Write a .csv or a .json. Repeatable.")
    ] = None,
    as_json: options.AsJson = False,
    *,
    search: Options,
) -> None:
    """Share out work by capacitated clustering or generalised assignment."""
    stop = console.stop_on_ctrl_c()
    from hybridsched.writers.division import describe_division
    from hybridsched.writers.registry import require_output

    for file in out or []:
        require_output(hybridsched.Division, file, [path])
    problem = hybridsched.read_assignment(path)
    search = search | {"parameters": options.parse_parameters(search["parameters"])}
    with console.reporting_no_plan(as_json):
        given = {name: value for name, value in search.items() if value is not None}
        division = hybridsched.divide(problem, **given, stop=stop, _began=console.STARTED)
    print(json.dumps(division.to_dict()) if as_json else describe_division(division))
    for file in out or []:
        hybridsched.write(division, file)
    if not as_json:
        console.name_written(out or [])
