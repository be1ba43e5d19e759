"""`hybridsched solve`."""

import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.reading import Options, reads_network

_SLOW_TO_WRITE = (".xlsx", ".html", ".png", ".svg", ".pdf")


@reads_network
def solve(
    network: options.NetworkPath = None,
    method: Annotated[
        str, Option(metavar="NAME", help="auto, exact, tabu, anneal, or one that `methods` lists.")
    ] = "auto",
    parameters: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A parameter of the method. Repeatable."),
    ] = None,
    solver: Annotated[
        options.SolverName | None,
        Option(help="The solver that closes the gap. [default: built-in branch and cut]"),
    ] = None,
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
    start_from: Annotated[
        Path | None, Option(metavar="PLAN", help="A plan to improve. It never comes back worse.")
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(
            metavar="SECONDS", help="For the whole command. [default: 30; none with --iterations]"
        ),
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Limit each phase by work: N moves for each search.")
    ] = None,
    gap: Annotated[
        float, Option(metavar="FRACTION", help="Stop once proven this near the optimum.")
    ] = 0.0,
    seed: options.Seed = 0,
    threads: Annotated[int | None, Option(metavar="N", help="[default: all cores]")] = None,
    cluster: options.Cluster = None,
    out: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help=".xlsx, .csv, .html, .pdf, .png, .svg, .gpx, .kml, .geojson or .json. Repeatable.",
        ),
    ] = None,
    as_json: options.AsJson = False,
    *,
    reading: Options,
) -> None:
    """Order a network's sessions and route its receivers."""
    stop = options.stop_on_ctrl_c()
    from hybridsched.formats.choosing import MAP_SUFFIXES, require_output
    from hybridsched.formats.networks import PARTS
    from hybridsched.formats.plan_maps import placed_stations
    from hybridsched.report.live import describe_progress, live_line
    from hybridsched.report.text import describe_result

    for path in out or []:
        require_output(hybridsched.Result, path, [network, *(reading[part] for part in PARTS)])
    read, began = hybridsched.read, time.monotonic()  # The import is not on the clock.
    given = read(network, **reading)
    plan = hybridsched.read_plan(start_from) if start_from else None
    if any(path.suffix.lower() in MAP_SUFFIXES for path in out or []):
        placed_stations(given, base or given.base)
    seconds_reading = time.monotonic() - began
    with live_line() as show:
        result = hybridsched.solve(
            given,
            method=method,
            parameters=options.assignments(parameters),
            solver=solver,
            receivers=receivers,
            objective=objective,
            base=base,
            start_from=plan,
            time_limit=time_limit,
            iterations=iterations,
            gap=gap,
            seed=seed,
            threads=threads,
            cluster=cluster,
            progress=lambda progress: show(describe_progress(progress)),
            stop=stop,
            _began=options.STARTED - _seconds_to_write(out or [], len(given.sessions)),
        )
    result = replace(result, seconds=result.seconds + seconds_reading)
    try:
        for path in out or []:
            hybridsched.write(result, path)
    finally:
        print(json.dumps(result.to_dict()) if as_json else describe_result(result))


def _seconds_to_write(paths: list[Path], sessions: int) -> float:
    """Roughly what must be kept back from the time limit for the files."""
    return sum(0.4 + sessions / 2500 for path in paths if path.suffix.lower() in _SLOW_TO_WRITE)
