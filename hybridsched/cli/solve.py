"""`hybridsched solve`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import hybridsched
from hybridsched.cli import options, planning
from hybridsched.cli.groups import NETWORK, RULES, SEARCH, Options, takes
from hybridsched.cli.settings import remembers


@remembers
@takes(rules=RULES, search=SEARCH, reading=NETWORK)
def solve(
    network: options.NetworkPath = None,
    start_from: Annotated[
        Path | None, Option(metavar="PLAN", help="A plan to improve. It never comes back worse.")
    ] = None,
    out: planning.Out = None,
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

    planning.plan_with(planner, network, out or [], as_json, reading, rules, search)
