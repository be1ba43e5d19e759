"""`hybridsched model`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import (
    READING,
    RULES_WITHOUT_OBJECTIVE,
    Options,
    with_option_groups,
)


@with_option_groups(rules=RULES_WITHOUT_OBJECTIVE, reading=READING)
def model(
    out: Annotated[Path, Option(metavar="FILE", help="The .lp or .mps file to write.")],
    path: options.NetworkPath = None,
    objective: options.ModelObjective = "travel",
    *,
    rules: Options,
    reading: Options,
) -> None:
    """Write the exact model for another solver."""
    network = hybridsched.read(path, **reading)
    hybridsched.write_model(network, out, objective=objective, **rules)
    print(f"Wrote {out}.")
