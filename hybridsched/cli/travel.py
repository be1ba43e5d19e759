"""`hybridsched travel`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Context, Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.console import say
from hybridsched.cli.option_groups import STATION_READING, Options, with_option_groups
from hybridsched.cli.settings import was_typed
from hybridsched.survey.errors import error_at, printable, quoted_list, warn

_MAP_HELP = "An OpenStreetMap file, .osm.pbf or .osm. It is prepared once, and needs no server."
_SERVER_HELP = "An OSRM server, in place of a map. The stations' coordinates are sent to it."
_PROFILE_HELP = "With a map: car (or driving), tracks, bicycle or foot. A server has its own."
_WALK_HELP = "The speed of the walk between the road and each mark. 0 leaves the walk out."
_PAUSE_HELP = "The wait between requests to a server. [default: 1; 0 on a private network]"


@with_option_groups(reading=STATION_READING)
def travel(
    context: Context,
    file: options.StationsPath,
    out: Annotated[Path, Option(metavar="FILE", help="The .csv file to write.")],
    map_file: Annotated[Path | None, Option("--map", metavar="FILE", help=_MAP_HELP)] = None,
    server: Annotated[
        str | None, Option("--server", "--osrm", metavar="URL", help=_SERVER_HELP)
    ] = None,
    profile: Annotated[str, Option(metavar="NAME", help=_PROFILE_HELP)] = "driving",
    unit: Annotated[Literal["minutes", "km"], Option(help="Road times or distances.")] = "minutes",
    walk_speed: Annotated[float, Option(metavar="KMH", help=_WALK_HELP)] = 4,
    max_snap: Annotated[
        float, Option(metavar="METRES", help="How far a station may be from a road.")
    ] = 1000,
    block: Annotated[int, Option(metavar="N", help="Ask a server for N × N moves at once.")] = 100,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="The limit for each request to a server.")
    ] = 30,
    pause: Annotated[float | None, Option(metavar="SECONDS", help=_PAUSE_HELP)] = None,
    *,
    reading: Options,
) -> None:
    """Build a table of road times from a map, or from an OSRM server."""
    from hybridsched.readers.networks import warn_if_encoding_is_unused
    from hybridsched.readers.options import Reading
    from hybridsched.readers.osrm.preparation import Report
    from hybridsched.readers.osrm.table import warn_of_server_options
    from hybridsched.readers.parts import is_table_of
    from hybridsched.readers.station_lists import load_stations
    from hybridsched.runtime.files import replacing, require_writable
    from hybridsched.writers.live import live_line
    from hybridsched.writers.table import write_table

    if out.suffix.lower() != ".csv" or out.resolve() == Path(file).resolve():
        raise error_at(str(out), "the table is written to a file of its own, ending in .csv.")
    if out.stem.lower() != "travel" and is_table_of(Path(file).resolve(), out.resolve()):
        raise error_at(str(out), "this is the network's own file; write the table to travel.csv.")
    require_writable(out)
    for_server: Options = {"block": block, "timeout": timeout, "pause": pause}
    if map_file and not server:
        warn_of_server_options(name for name in for_server if was_typed(context, name))
        for_server = {}
    if unit == "km" and walk_speed and was_typed(context, "walk_speed"):
        warn("--walk-speed", "it has no effect with --unit km, which counts each walk's length.")

    reader = Reading(**reading)
    stations = load_stations(file, reader)
    warn_if_encoding_is_unused(reader, file)
    own_walks = reader.found.walk_minutes
    for cause in reader.found.deferred_errors if walk_speed else ():
        say(f"Warning: {cause} If it is a walk-in, correct it and build the table again.")
    with live_line() as show:
        table = hybridsched.road_table(
            stations,
            server,
            map=map_file,
            profile=profile,
            unit=unit,
            walk_speed=walk_speed,
            own_walks=own_walks,
            max_snap=max_snap,
            progress=lambda done, total: show(f"{done:,} of {total:,} moves"),
            _report=Report(step=say, detail=lambda text: show(printable(text))),
            **for_server,
        )
    rows = [[name, *row] for name, row in zip(table.stations, table.costs.tolist(), strict=True)]
    with replacing(out) as draft:
        write_table([[table.unit, *table.stations], *rows], draft)
    print(printable(f"Wrote {out}, with {unit} between {len(stations):,} stations."))
    print(printable(_describe_walks(unit, walk_speed, list(own_walks))))


def _describe_walks(unit: str, speed: float, own_walks: list[str]) -> str:
    if not speed:
        return "It leaves out the walks between the road and the marks."
    pace = f" at {speed:g} km/h" if unit == "minutes" else ""
    text = f"It includes the walk between the road and each mark, in a straight line{pace}."
    if own_walks:
        text += f" It leaves out that of {quoted_list(own_walks)}, whose own walk-in --day adds."
    return text
