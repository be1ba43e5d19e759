"""`hybridsched generate`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.survey.errors import error_at


def generate(
    out: Annotated[Path, Option(metavar="FILE", help="The .json file to write.")],
    stations: Annotated[int, Option(metavar="N", help="The number of stations.")] = 30,
    sessions: Annotated[int, Option(metavar="N", help="The number of sessions.")] = 40,
    size: Annotated[
        list[int] | None,
        Option(metavar="N", help="Stations in a session. Repeatable. [default: 3]"),
    ] = None,
    aspect: Annotated[float, Option(help="The area's length over its width.")] = 1.0,
    travel: Annotated[
        Literal["geodesic", "roads", "hills"],
        Option(help="geodesic has no table; roads a symmetric one; hills an asymmetric one."),
    ] = "geodesic",
    seed: options.Seed = 0,
) -> None:
    """Make a synthetic network."""
    from hybridsched.runtime.files import replacing
    from hybridsched.writers.network_json import network_to_json

    if out.suffix.lower() != ".json":
        raise error_at(str(out), "a network is written as a file ending in .json.")
    network = hybridsched.generate(
        stations, sessions, sizes=size or [3], aspect=aspect, travel=travel, seed=seed
    )
    text = network_to_json(network, f"Synthetic, from seed {seed}.")
    with replacing(out) as draft:
        draft.write_text(text, encoding="utf-8")
    print(f"Wrote {out}.")
