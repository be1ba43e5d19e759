"""`hybridsched check`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

import hybridsched
from hybridsched.cli import options


def check(
    network: options.NetworkPath,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A .csv or .json plan.")],
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
    as_json: options.AsJson = False,
) -> None:
    """Score a plan, and name each rule that it breaks."""
    from hybridsched.report.text import describe_verdict, printable

    given, steps = hybridsched.read(network), hybridsched.read_plan(plan)
    verdict = hybridsched.check(given, steps, receivers=receivers, objective=objective, base=base)
    print(
        json.dumps(verdict.to_dict()) if as_json else describe_verdict(verdict, given.unit),
        flush=True,
    )
    for violation in verdict.violations:
        print(printable(f"{plan}: {violation}"), file=sys.stderr)
    raise typer.Exit(0 if verdict.valid else 1)
