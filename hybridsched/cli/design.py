"""`hybridsched design`."""

import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Context, Option

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import STANDARD, STATION_READING, Options, with_option_groups
from hybridsched.cli.settings import was_typed
from hybridsched.cli.solve_and_replan import seconds_to_write
from hybridsched.cli.standards import standard_from_options
from hybridsched.survey.errors import error_at, printable

if TYPE_CHECKING:
    from hybridsched.readers.options import Reading


@with_option_groups(standard=STANDARD, reading=STATION_READING)
def design(
    context: Context,
    file: options.StationsPath,
    receivers: Annotated[int, Option(metavar="N", help="The number of receivers.")],
    out: Annotated[Path, Option(metavar="FOLDER", help="The network folder to write.")],
    keep: Annotated[
        str | None,
        Option(metavar="SESSIONS", help="Keep those of a table, network or plan."),
    ] = None,
    force: Annotated[bool, Option("--force", help="Write into a folder that exists.")] = False,
    method: Annotated[
        Literal["auto", "anneal", "exact"], Option(help="exact is a MIP over candidate sessions.")
    ] = "auto",
    solver: Annotated[options.SolverName, Option(help="The MIP's solver.")] = "cpsat",
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Time for the whole command. [default: 30]"),
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Moves to try. [default: 20,000 for each station]")
    ] = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    as_json: options.AsJson = False,
    *,
    standard: Options,
    reading: Options,
) -> None:
    """Choose the sessions for a list of stations, and write them as a network."""
    stop = console.stop_on_ctrl_c()
    from hybridsched.cli.kept_sessions import read_kept_sessions
    from hybridsched.readers.networks import load_stations, warn_if_encoding_is_unused
    from hybridsched.readers.options import Reading
    from hybridsched.readers.parts import STANDARD_FILE
    from hybridsched.writers.assessment import describe_assessment
    from hybridsched.writers.design_folder import FILES, require_folder
    from hybridsched.writers.live import live_line

    require_folder(out, force)
    reader = Reading(**reading)  # It also collects the stations' own times, and unread columns.
    stations = load_stations(file, reader)
    if not stations:
        raise error_at(file, "a design needs the stations' coordinates, and this network has none.")
    stored, default = Path(file, STANDARD_FILE), None
    if stored.is_file() and not standard["standard"]:
        default = hybridsched.read_standard(stored)
    kept, plan = read_kept_sessions(keep, file, stations, reader) if keep else ((), None)
    if not keep:
        warn_if_encoding_is_unused(reader, file)
    if plan is not None:
        standard["skip"] = [*(standard["skip"] or ()), *plan.dropped_stations]
    files = [out / name for name in FILES]
    seconds_writing = seconds_to_write(files, len(stations) // 2, with_baselines=False)
    with console.reporting_no_plan(as_json), live_line() as show:
        result = hybridsched.design(
            stations,
            receivers=receivers,
            standard=standard_from_options(standard, stations, default),
            control=standard["control"] or (),
            keep=kept,
            method=method,
            solver=solver if was_typed(context, "solver") else None,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            stop=stop,
            _progress=lambda sessions, bound: show(
                f"sessions {sessions or '...'}   bound {bound}   (Ctrl-C stops)"
            ),
            _began=console.STARTED - seconds_writing,
        )
    result.network.setup_minutes = reader.found.setup_minutes
    result.network.walk_minutes = reader.found.walk_minutes
    _say_what_is_not_copied(Path(file), out, reader)
    _back_up_inputs(files, [file, keep, standard["standard"]])
    hybridsched.write(result, out, force=force)
    if as_json:
        print(json.dumps(result.to_dict()))
        return
    print(describe_assessment(result.assessment, result))
    next_step = ["solve", out, "--out", "plan.html"] if plan is None else ["replan", out, keep]
    command = shlex.join(["hybridsched", *map(str, next_step)])
    print("\n" + printable(f"Wrote {out}. Look at design.html in it, then run: {command}"))


def _say_what_is_not_copied(source: Path, out: Path, reader: "Reading") -> None:
    from hybridsched.readers.parts import find_parts

    for cause in reader.found.deferred_errors:
        console.say(f"Warning: that column is not copied. {cause}")
    travel = find_parts(source, reader).get("travel") if source.exists() else None
    if travel is not None and travel.parent.resolve() != out.resolve():
        console.say(f"The travel table is not copied. To use it, solve with --travel {travel}")


def _back_up_inputs(outputs: list[Path], inputs: list[str | None]) -> None:
    """Copy each table that will be overwritten and is an input, or is in an input folder."""
    from hybridsched.runtime.files import spare_copy

    resolved = {Path(name).resolve() for name in inputs if name}
    for path in outputs:
        is_input = path.resolve() in resolved or path.parent.resolve() in resolved
        if is_input and path.is_file() and path.suffix != ".html":
            console.say(f"The {path.name} that you had is kept as {spare_copy(path)}.")
