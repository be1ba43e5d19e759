"""`hybridsched bound`."""

import json
from typing import Annotated, Literal

from typer import Option

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import (
    READING,
    RULES_WITHOUT_OBJECTIVE,
    Options,
    with_option_groups,
)


@with_option_groups(rules=RULES_WITHOUT_OBJECTIVE, reading=READING)
def bound(
    path: options.NetworkPath = None,
    relaxation: Annotated[
        Literal["assignment", "subtour"], Option(help="The linear relaxation of a plain order.")
    ] = "subtour",
    solver: Annotated[options.SolverName, Option(help="The LP solver; cpsat is GLOP.")] = "highs",
    time_limit: Annotated[
        float, Option(metavar="SECONDS", min=0, help="The time for raising the bound.")
    ] = 30,
    as_json: options.AsJson = False,
    objective: options.ModelObjective = "travel",
    *,
    rules: Options,
    reading: Options,
) -> None:
    """Give a lower bound on the objective, without a plan."""
    from hybridsched.writers.text import count_of, objective_text

    network = hybridsched.read(path, **reading)
    with console.reporting_no_plan(as_json):
        value = hybridsched.lower_bound(
            network, relaxation, solver=solver, time_limit=time_limit, objective=objective, **rules
        )
    unit = {"days": "days", "money": ""}.get(objective, network.unit)
    has_days = rules["day"] or network._route_limits
    is_plain = not (has_days or any(session.after for session in network.sessions))
    used = relaxation if is_plain else None
    report = {"format": 1, "relaxation": used, "objective": objective, "unit": unit}
    text = f"No plan costs less than {objective_text(value, objective, unit)}."
    if objective == "days":
        text = f"No plan takes fewer than {count_of(int(value), 'day')}."
    print(json.dumps(report | {"lower_bound": value}) if as_json else text)
