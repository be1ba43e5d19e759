"""`hybridsched bound`."""

import json
from typing import Annotated, Literal

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import READING, Options, with_option_groups


@with_option_groups(reading=READING)
def bound(
    path: options.NetworkPath = None,
    relaxation: Annotated[
        Literal["assignment", "subtour"], Option(help="The linear relaxation to solve.")
    ] = "subtour",
    solver: Annotated[options.SolverName, Option(help="The LP solver; cpsat is GLOP.")] = "highs",
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", min=0, help="The time for adding cuts.")
    ] = 30,
    as_json: options.AsJson = False,
    *,
    reading: Options,
) -> None:
    """Give a relaxation's lower bound, without a plan."""
    from hybridsched.writers.text import with_unit

    network = hybridsched.read(path, **reading)
    value = hybridsched.lower_bound(
        network,
        relaxation,
        solver=solver,
        receivers=receivers,
        objective=objective,
        base=base,
        time_limit=time_limit,
    )
    report = {"format": 1, "relaxation": relaxation, "unit": network.unit, "lower_bound": value}
    text = f"No plan costs less than {with_unit(value, network.unit)}."
    print(json.dumps(report) if as_json else text)
