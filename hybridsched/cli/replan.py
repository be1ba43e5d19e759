"""`hybridsched replan`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import READING, RULES, SEARCH, Options, with_option_groups
from hybridsched.cli.settings import with_settings_file
from hybridsched.cli.solve_and_replan import Out, solve_and_write
from hybridsched.survey.errors import InputError, quoted

_MARK = 'a session, a label, or a whole day: "day 2" or a date.'
_RESUME = 'When work goes on: a day or a date, 11:30, or "day 2 11:30".'


def _repeatable(metavar: str, help_text: str) -> Any:
    return Option(metavar=metavar, help=f"{help_text} Repeatable.")


def _parse_places(pairs: list[str]) -> dict[str, str]:
    places: dict[str, str] = {}
    for pair in pairs:
        receiver, _, station = (part.strip() for part in pair.partition("="))
        if not (receiver and station):
            raise InputError(f"--at is {quoted(pair)}; give a receiver and a station, as in R2=B7.")
        if places.setdefault(receiver, station) != station:
            raise InputError(f"--at gives receiver {quoted(receiver)} two stations.")
    return places


@with_settings_file
@with_option_groups(rules=RULES, search=SEARCH, reading=READING)
def replan(
    network: options.NetworkPath = None,
    plan: options.PlanPath = None,
    done: Annotated[list[str] | None, _repeatable("SESSION", f"Mark as observed {_MARK}")] = None,
    failed: Annotated[list[str] | None, _repeatable("SESSION", f"Mark as failed {_MARK}")] = None,
    drop_station: Annotated[list[str] | None, _repeatable("NAME", "Drop this station.")] = None,
    drop_receiver: Annotated[list[str] | None, _repeatable("NAME", "Drop this receiver.")] = None,
    drop_party: Annotated[list[str] | None, _repeatable("NAME", "Drop this party.")] = None,
    resume: Annotated[
        str | None,
        Option(metavar="WHEN", help=f"{_RESUME} [default: the morning after the last mark]"),
    ] = None,
    at: Annotated[
        list[str] | None, _repeatable("R2=STATION", "Where a receiver has driven since.")
    ] = None,
    keep_order: Annotated[
        bool,
        Option("--keep-order", help="Keep the rows' order and receivers, and time them again."),
    ] = False,
    afresh: Annotated[
        bool, Option("--afresh", help="Take the best plan found, however much it changes.")
    ] = False,
    out: Out = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    search: Options,
    reading: Options,
) -> None:
    """Plan the rest of a campaign, from a plan whose status column says done or failed."""
    network, plan_path = options.network_and_plan(network, plan, reading["sessions"] is not None)
    places = _parse_places(at or [])

    def planner(campaign: "hybridsched.Network", **keywords: Any) -> "hybridsched.Result":
        return hybridsched.replan(
            campaign,
            hybridsched.read_plan(plan_path),
            done=done or (),
            failed=failed or (),
            drop_stations=drop_station or (),
            drop_receivers=drop_receiver or (),
            drop_parties=drop_party or (),
            resume=resume,
            at=places,
            keep_order=keep_order,
            afresh=afresh,
            **keywords,
        )

    solve_and_write(
        planner, network, out or [], as_json, reading, rules, search, Path(plan_path), resume
    )
