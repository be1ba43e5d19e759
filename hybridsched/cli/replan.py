"""`hybridsched replan`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import hybridsched
from hybridsched.cli import options, planning
from hybridsched.cli.groups import NETWORK, RULES, SEARCH, Options, takes
from hybridsched.cli.settings import remembers


def _names(metavar: str, meaning: str) -> Any:
    return Option(metavar=metavar, help=f"{meaning} Repeatable.")


@remembers
@takes(rules=RULES, search=SEARCH, reading=NETWORK)
def replan(
    network: options.NetworkPath = None,
    plan: options.PlanPath = None,
    done: Annotated[list[str] | None, _names("SESSION", "Mark a session as observed.")] = None,
    failed: Annotated[list[str] | None, _names("SESSION", "Mark a session as failed.")] = None,
    drop_station: Annotated[list[str] | None, _names("NAME", "Do without this station.")] = None,
    drop_receiver: Annotated[list[str] | None, _names("NAME", "Do without this receiver.")] = None,
    resume: Annotated[
        str | None,
        Option(metavar="DAY", help="The next day's number or date. [default: after the last mark]"),
    ] = None,
    out: planning.Out = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    search: Options,
    reading: Options,
) -> None:
    """Plan the rest of a campaign, from a plan whose status column says done or failed."""
    network, marked = planning.network_and_plan(network, plan, reading)

    def planner(given: "hybridsched.Network", **chosen: Any) -> "hybridsched.Result":
        return hybridsched.replan(
            given,
            hybridsched.read_plan(marked),
            done=done or (),
            failed=failed or (),
            drop_stations=drop_station or (),
            drop_receivers=drop_receiver or (),
            resume=resume,
            **chosen,
        )

    planning.plan_with(planner, network, out or [], as_json, reading, rules, search, Path(marked))
