"""`hybridsched travel`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import STATION_READING, Options, with_option_groups
from hybridsched.survey.errors import error_at

_SERVER_HELP = "An OSRM server. The stations' coordinates are sent to it."


@with_option_groups(reading=STATION_READING)
def travel(
    file: options.StationsPath,
    server: Annotated[str, Option("--server", "--osrm", metavar="URL", help=_SERVER_HELP)],
    out: Annotated[Path, Option(metavar="FILE", help="The .csv file to write.")],
    profile: Annotated[
        str, Option(metavar="NAME", help="The server's routing profile.")
    ] = "driving",
    unit: Annotated[Literal["minutes", "km"], Option(help="Road times or distances.")] = "minutes",
    block: Annotated[int, Option(metavar="N", help="Ask for at most N × N moves at a time.")] = 100,
    max_snap: Annotated[
        float, Option(metavar="METRES", help="How far a station may be from a road.")
    ] = 1000,
    timeout: Annotated[float, Option(metavar="SECONDS", help="The limit for each request.")] = 30,
    *,
    reading: Options,
) -> None:
    """Build a table of road times from an OSRM server."""
    from hybridsched.runtime.files import replacing, require_writable
    from hybridsched.writers.live import live_line
    from hybridsched.writers.table import write_table

    if out.suffix.lower() != ".csv" or out.resolve() == Path(file).resolve():
        raise error_at(str(out), "the table is written to a file of its own, ending in .csv.")
    require_writable(out)
    with live_line() as show:
        table = hybridsched.road_table(
            hybridsched.read_stations(file, **reading),
            server,
            profile=profile,
            unit=unit,
            block=block,
            max_snap=max_snap,
            timeout=timeout,
            progress=lambda done, total: show(f"{done:,} of {total:,} moves"),
        )
    rows = [[name, *row] for name, row in zip(table.stations, table.costs.tolist(), strict=True)]
    with replacing(out) as draft:
        write_table([[table.unit, *table.stations], *rows], draft)
    print(f"Wrote {out}, with {unit} between {len(rows):,} stations.")
