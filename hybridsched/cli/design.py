"""`hybridsched design`."""

import json
import shlex
from pathlib import Path
from typing import Annotated, Literal

from typer import Context, Option

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import (
    RULES,
    STANDARD,
    STATION_READING,
    Options,
    with_option_groups,
)
from hybridsched.cli.settings import was_typed
from hybridsched.cli.solve_and_replan import seconds_to_write
from hybridsched.cli.standards import standard_from_options
from hybridsched.survey.errors import InputError, error_at, printable

_SECONDS_PER_COST = 1.5e-6  # To write a cell of the travel table.
_RULES = {name: kind for name, kind in RULES.items() if name not in ("receivers", "parties")}


@with_option_groups(standard=STANDARD, rules=_RULES, reading=STATION_READING)
def design(
    context: Context,
    file: options.StationsPath,
    receivers: Annotated[int, Option(metavar="N", help="The number of receivers.")],
    out: Annotated[Path, Option(metavar="FOLDER", help="The network folder to write.")],
    keep: Annotated[
        str | None,
        Option(metavar="SESSIONS", help="Keep those of a table, network or plan."),
    ] = None,
    travel: Annotated[
        Path | None, Option(metavar="FILE", help="The table of travel costs. [default: FILE's own]")
    ] = None,
    horizon: options.HorizonPath = None,
    fill_gaps: Annotated[
        bool, Option("--fill-gaps", help="Fill missing costs by shortest paths.")
    ] = False,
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
    rules: Options,
    reading: Options,
) -> None:
    """Choose the sessions for a list of stations, and write them as a network."""
    stop = console.stop_on_ctrl_c()
    from hybridsched.cli import design_job
    from hybridsched.cli.kept_sessions import read_kept_sessions
    from hybridsched.readers.networks import warn_if_encoding_is_unused
    from hybridsched.readers.options import Reading
    from hybridsched.readers.parts import STANDARD_FILE
    from hybridsched.readers.station_lists import load_station_list
    from hybridsched.solver.design.lost_marks import with_drops
    from hybridsched.writers.assessment import describe_assessment
    from hybridsched.writers.design_folder import FILES, require_folder
    from hybridsched.writers.live import live_line

    require_folder(out, force)
    reader = Reading(**reading, fill_gaps=fill_gaps)  # It also collects the unread columns.
    own_rules = load_station_list(file, reader, horizon)._asdict()
    if not (stations := own_rules.pop("stations")):
        raise error_at(file, "a design needs the stations' coordinates, and this network has none.")
    if rules["day"] is not None and reader.found.deferred_errors:
        raise InputError(*reader.found.deferred_errors)
    if reader.found.sky_errors and (horizon or rules.get("almanac")):
        raise InputError(*reader.found.sky_errors)
    stored, default = Path(file, STANDARD_FILE), None
    if stored.is_file() and not standard["standard"]:
        default = hybridsched.read_standard(stored)
    kept, plan = read_kept_sessions(keep, file, stations, reader) if keep else ((), None)
    applied = standard_from_options(standard, stations, default)
    if plan is not None:
        applied = with_drops(applied, stations, plan)
        if rules["day"] is not None:
            raise InputError("--day is for a new plan. After --keep PLAN, give it to `replan`.")
    needed = [s.name for s in stations if s.name not in {*applied.skip, *applied.lost}]
    table = design_job.read_travel(file, travel, needed, reader)
    if not keep:
        warn_if_encoding_is_unused(reader, file)
    files = [out / name for name in FILES]
    seconds_writing = seconds_to_write(files, len(stations) // 2, with_baselines=False)
    seconds_writing += 0 if table is None else table.costs.size * _SECONDS_PER_COST
    with console.reporting_no_plan(as_json), live_line() as show:
        result = hybridsched.design(
            stations,
            receivers=receivers,
            standard=applied,
            control=standard["control"] or (),
            keep=kept,
            travel=table,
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
            _own_rules=own_rules,
            **rules,
        )
    for cause in reader.found.deferred_errors:
        console.say(f"Warning: that column is not copied. {cause}")
    for cause in reader.found.sky_errors:
        console.say(f"Warning: the horizons are not copied. {cause}")
    _back_up_inputs(files, [file, keep, standard["standard"]])
    design_job.write_job(result, out, force, Path(file), travel, horizon, rules)
    if as_json:
        print(json.dumps(result.to_dict()))
        return
    print(describe_assessment(result.assessment, result))
    next_step = design_job.solve_command(result, out) if plan is None else ["replan", out, keep]
    command = shlex.join(["hybridsched", *map(str, next_step)])
    print("\n" + printable(f"Wrote {out}. Look at design.html in it, then run: {command}"))


def _back_up_inputs(outputs: list[Path], inputs: list[str | None]) -> None:
    """Copy each table that will be overwritten and is an input, or is in an input folder."""
    from hybridsched.runtime.files import spare_copy

    resolved = {Path(name).resolve() for name in inputs if name}
    for path in outputs:
        is_input = path.resolve() in resolved or path.parent.resolve() in resolved
        if is_input and path.is_file() and path.suffix != ".html":
            console.say(f"The {path.name} that you had is kept as {spare_copy(path)}.")
