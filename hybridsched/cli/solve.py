"""`hybridsched solve`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import hybridsched
from hybridsched.cli import options, solve_and_replan
from hybridsched.cli.option_groups import READING, RULES, SEARCH, Options, with_option_groups
from hybridsched.cli.settings import with_settings_file


@with_settings_file
@with_option_groups(rules=RULES, search=SEARCH, reading=READING)
def solve(
    network: options.NetworkPath = None,
    start_from: Annotated[
        Path | None, Option(metavar="PLAN", help="A plan to improve. It never comes back worse.")
    ] = None,
    out: solve_and_replan.Out = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    search: Options,
    reading: Options,
) -> None:
    """Order a network's sessions and route its receivers; with --day, in working days."""

    def planner(given: "hybridsched.Network", **chosen: Any) -> "hybridsched.Result":
        plan = hybridsched.read_plan(start_from) if start_from else None
        return hybridsched.solve(given, start_from=plan, **chosen)

    solve_and_replan.solve_and_write(planner, network, out or [], as_json, reading, rules, search)
