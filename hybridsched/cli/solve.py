"""`hybridsched solve`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import READING, RULES, SEARCH, Options, with_option_groups
from hybridsched.cli.settings import with_settings_file
from hybridsched.cli.solve_and_replan import Out, solve_and_write


@with_settings_file
@with_option_groups(rules=RULES, search=SEARCH, reading=READING)
def solve(
    network: options.NetworkPath = None,
    start_from: Annotated[
        Path | None, Option(metavar="PLAN", help="A plan to improve. The result is never worse.")
    ] = None,
    out: Out = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    search: Options,
    reading: Options,
) -> None:
    """Order a network's sessions and route its receivers; with --day, in working days."""

    def planner(loaded: "hybridsched.Network", **keywords: Any) -> "hybridsched.Result":
        plan = hybridsched.read_plan(start_from) if start_from else None
        return hybridsched.solve(loaded, start_from=plan, **keywords)

    solve_and_write(planner, network, out or [], as_json, reading, rules, search)
