"""`hybridsched replan`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import hybridsched
from hybridsched.cli import options, solve_and_replan
from hybridsched.cli.option_groups import READING, RULES, SEARCH, Options, with_option_groups
from hybridsched.cli.settings import with_settings_file


def _names(metavar: str, meaning: str) -> Any:
    return Option(metavar=metavar, help=f"{meaning} Repeatable.")


@with_settings_file
@with_option_groups(rules=RULES, search=SEARCH, reading=READING)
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
    out: solve_and_replan.Out = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    search: Options,
    reading: Options,
) -> None:
    """Plan the rest of a campaign, from a plan whose status column says done or failed."""
    network, marked = solve_and_replan.network_and_plan(network, plan, reading)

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

    solve_and_replan.solve_and_write(
        planner, network, out or [], as_json, reading, rules, search, Path(marked)
    )
