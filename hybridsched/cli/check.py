"""`hybridsched check`."""

import json
import sys
from typing import Annotated

import typer

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.reading import Options, reads_network
from hybridsched.survey.errors import InputError


@reads_network
def check(
    network: options.NetworkPath = None,
    plan: Annotated[
        str | None, typer.Argument(metavar="PLAN", help="A .csv, .xlsx or .json plan.")
    ] = None,
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
    as_json: options.AsJson = False,
    *,
    reading: Options,
) -> None:
    """Score a plan, and name each rule that it breaks."""
    from hybridsched.report.text import describe_verdict, printable

    if plan is None and reading["sessions"] is not None:
        network, plan = None, network
    if plan is None:
        raise InputError("give a network, and then the plan to check.")
    given, steps = hybridsched.read(network, **reading), hybridsched.read_plan(plan)
    verdict = hybridsched.check(given, steps, receivers=receivers, objective=objective, base=base)
    print(
        json.dumps(verdict.to_dict()) if as_json else describe_verdict(verdict, given.unit),
        flush=True,
    )
    for violation in verdict.violations:
        print(printable(f"{plan}: {violation}"), file=sys.stderr)
    raise typer.Exit(0 if verdict.valid else 1)
