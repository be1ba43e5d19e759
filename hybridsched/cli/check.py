"""`hybridsched check`."""

import json

import typer

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.groups import NETWORK, RULES, Options, takes
from hybridsched.cli.planning import network_and_plan
from hybridsched.cli.settings import remembers


@remembers
@takes(rules=RULES, reading=NETWORK)
def check(
    network: options.NetworkPath = None,
    plan: options.PlanPath = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    reading: Options,
) -> None:
    """Score a plan, and name each rule that it breaks."""
    from hybridsched.report.text import describe_verdict

    network, plan = network_and_plan(network, plan, reading)
    given, steps = hybridsched.read(network, **reading), hybridsched.read_plan(plan)
    verdict = hybridsched.check(given, steps, **rules)
    print(
        json.dumps(verdict.to_dict()) if as_json else describe_verdict(verdict, steps, given.unit),
        flush=True,
    )
    for violation in verdict.violations:
        options.say(f"{plan}: {violation}")
    if not verdict.valid:
        raise typer.Exit(1)
