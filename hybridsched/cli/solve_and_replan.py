"""What `solve` and `replan` share: read a network, search with live progress, write the plan."""

import json
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import Options
from hybridsched.cli.plan_standard import PLAN_SUFFIXES, warn_if_below_standard
from hybridsched.survey.errors import InputError
from hybridsched.survey.plan import Plan

_FORMATS = ".xlsx, .csv, .html, .ics, .pdf, .png, .svg, .gpx, .kml, .geojson or .json"
_SLOW_TO_WRITE = (".xlsx", ".html", ".ics", ".png", ".svg", ".pdf")
Out = Annotated[
    list[Path] | None, Option(metavar="FILE", help=f"Write the plan as {_FORMATS}. Repeatable.")
]


def solve_and_write(
    planner: Callable[..., "hybridsched.Result"],
    network_path: str | None,
    out: list[Path],
    as_json: bool,
    reading: Options,
    rules: Options,
    search: Options,
    old_plan: Path | None = None,
) -> None:
    """`planner` is called as `hybridsched.solve` is. `old_plan` is the one being re-planned."""
    stop = console.stop_on_ctrl_c()
    from hybridsched.readers.networks import read
    from hybridsched.readers.parts import PARTS
    from hybridsched.runtime.files import spare_copy
    from hybridsched.writers.live import describe_progress, live_line
    from hybridsched.writers.plan_text import describe_result
    from hybridsched.writers.registry import require_output, require_output_possible

    for path in out:
        require_output(hybridsched.Result, path, [network_path, *(reading[p] for p in PARTS)])
    began = time.monotonic()
    network = read(network_path, **reading)
    for path in out:
        require_output_possible(path, network, rules["base"], has_dates=rules["start"] is not None)
    seconds_reading = time.monotonic() - began
    seconds_writing = seconds_to_write(out, len(network.sessions), network._is_designed)
    search = search | {"parameters": options.parse_parameters(search["parameters"])}
    with console.reporting_no_plan(as_json), live_line() as show:
        result = planner(
            network,
            **rules,
            **{name: value for name, value in search.items() if value is not None},
            progress=lambda now: show(describe_progress(now, rules["objective"], network.unit)),
            stop=stop,
            _began=console.STARTED - seconds_writing,
        )
    result = replace(result, seconds=result.seconds + seconds_reading)
    written: list[Path] = []
    try:
        for path in out:
            if old_plan and path.is_file() and path.samefile(old_plan):
                console.say(f"The plan as you marked it is kept as {spare_copy(path)}.")
            hybridsched.write(result, path)
            written.append(path)
    finally:
        print(json.dumps(result.to_dict()) if as_json else describe_result(result))
        if not as_json:
            console.name_written(written)
    if result.plan._has_drops and network.standard is not None:
        from hybridsched.writers.assessment import assessment_of

        assessment = assessment_of(result)
        warn_if_below_standard(assessment, network_path, result.plan, out, result.receivers)


def try_read_plan(path: Path) -> Plan | None:
    """The plan in a file, or None if the file is something else."""
    if path.suffix.lower() in PLAN_SUFFIXES:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return hybridsched.read_plan(path)
    return None


def seconds_to_write(paths: list[Path], sessions: int, with_baselines: bool) -> float:
    """An estimate of the time to write these files, which the search must leave for them."""
    each = (0.4 + sessions / 2500) * (2 if with_baselines else 1)
    reading = sessions / 1000 * sum(p.suffix.lower() == ".xlsx" and p.is_file() for p in paths)
    return reading + each * sum(path.suffix.lower() in _SLOW_TO_WRITE for path in paths)
