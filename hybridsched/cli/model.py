"""`hybridsched model`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import options


def model(
    network: options.NetworkPath,
    out: Annotated[Path, Option(metavar="FILE", help="A .lp or .mps file.")],
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
) -> None:
    """Write the exact model for another solver."""
    given = hybridsched.read(network)
    hybridsched.write_model(given, out, receivers=receivers, objective=objective, base=base)
    print(f"Wrote {out}.")
