"""`hybridsched model`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import READING, Options, with_option_groups


@with_option_groups(reading=READING)
def model(
    out: Annotated[Path, Option(metavar="FILE", help="The .lp or .mps file to write.")],
    path: options.NetworkPath = None,
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
    *,
    reading: Options,
) -> None:
    """Write the exact model for another solver."""
    network = hybridsched.read(path, **reading)
    hybridsched.write_model(network, out, receivers=receivers, objective=objective, base=base)
    print(f"Wrote {out}.")
