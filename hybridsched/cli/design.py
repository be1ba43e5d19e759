"""`hybridsched design`."""

import json
import shlex
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

import hybridsched
from hybridsched.cli import options, solve_and_replan
from hybridsched.cli.option_groups import STANDARD, STATION_READING, Options, with_option_groups
from hybridsched.cli.standards import standard_from_options
from hybridsched.survey.errors import error_at, printable


@with_option_groups(standard=STANDARD, reading=STATION_READING)
def design(
    file: options.StationsPath,
    receivers: Annotated[int, Option(metavar="N", help="How many there are.")],
    out: Annotated[Path, Option(metavar="FOLDER", help="The network folder to write.")],
    keep: Annotated[
        str | None, Option(metavar="SESSIONS", help="A table, network or plan to keep.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Write into a folder that exists.")] = False,
    method: Annotated[
        Literal["auto", "anneal", "exact"], Option(help="exact is a MIP over candidate sessions.")
    ] = "auto",
    solver: Annotated[options.SolverName, Option(help="The MIP's solver.")] = "cpsat",
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For the whole command. [default: 30]")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Moves to try. [default: 20,000 for each station]")
    ] = None,
    seed: options.Seed = 0,
    threads: Annotated[int | None, Option(metavar="N", help="[default: all cores]")] = None,
    as_json: options.AsJson = False,
    *,
    standard: Options,
    reading: Options,
) -> None:
    """Choose the sessions for a list of stations, and write them as a network."""
    stop = options.stop_on_ctrl_c()
    from hybridsched.cli.kept_sessions import read_kept_sessions
    from hybridsched.readers.networks import STANDARD_FILE, parts_of, stations_at
    from hybridsched.readers.options import Reading
    from hybridsched.runtime.files import spare_copy
    from hybridsched.writers.assessment import describe_assessment
    from hybridsched.writers.design_folder import FILES, require_folder
    from hybridsched.writers.live import live_line

    require_folder(out, force)
    stations = stations_at(file, read := Reading(**reading))
    if not stations:
        raise error_at(file, "a design needs the stations' coordinates, and this network has none.")
    own = Path(file, STANDARD_FILE)
    usual = hybridsched.read_standard(own) if own.is_file() and not standard["standard"] else None
    kept, plan = read_kept_sessions(keep, file, stations, read) if keep else ((), None)
    if plan is not None:
        standard["skip"] = [*(standard["skip"] or ()), *plan.dropped_stations]
    files = [out / name for name in FILES]
    with solve_and_replan.reporting_no_plan(as_json), live_line() as show:
        result = hybridsched.design(
            stations,
            receivers=receivers,
            standard=standard_from_options(standard, stations, usual),
            control=standard["control"] or (),
            keep=kept,
            method=method,
            solver=solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            stop=stop,
            _progress=lambda sessions, bound: show(
                f"sessions {sessions or '...'}   bound {bound}   (Ctrl-C stops)"
            ),
            _began=options.STARTED
            - solve_and_replan.seconds_to_write(files, len(stations) // 2, False),
        )
    result.network.setup_minutes, result.network.walk_minutes = (
        read.setup_minutes,
        read.walk_minutes,
    )
    for cause in read.unread:
        options.say(f"Warning: that column is not copied. {cause}")
    travel = parts_of(Path(file)).get("travel") if Path(file).exists() else None
    if travel is not None and travel.parent.resolve() != out.resolve():
        options.say(f"The travel table is not copied. To use it, solve with --travel {travel}")
    inputs = {Path(given).resolve() for given in (file, keep, standard["standard"]) if given}
    for path in (path for path in files if path.suffix != ".html"):
        if path.is_file() and not inputs.isdisjoint((path.resolve(), out.resolve())):
            options.say(f"The {path.name} that you had is kept as {spare_copy(path)}.")
    hybridsched.write(result, out, force=force)
    if as_json:
        print(json.dumps(result.to_dict()))
        return
    print(describe_assessment(result.assessment, result))
    then = ["solve", out, "--out", "plan.html"] if plan is None else ["replan", out, keep]
    command = shlex.join(["hybridsched", *map(str, then)])
    print(f"\n{printable(f'Wrote {out}. Look at design.html in it, then run: {command}')}")
