"""`hybridsched model`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import READING, Options, with_option_groups


@with_option_groups(reading=READING)
def model(
    out: Annotated[Path, Option(metavar="FILE", help="A .lp or .mps file.")],
    network: options.NetworkPath = None,
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
    *,
    reading: Options,
) -> None:
    """Write the exact model for another solver."""
    given = hybridsched.read(network, **reading)
    hybridsched.write_model(given, out, receivers=receivers, objective=objective, base=base)
    print(f"Wrote {out}.")
