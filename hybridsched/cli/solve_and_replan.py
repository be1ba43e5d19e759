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
# To write a day's pages takes about as long as to write 40 occupations on them.
_SECONDS_PER_DAY = {".xlsx": 0.008, ".html": 0.008, ".pdf": 0.016, ".kml": 0.003, ".gpx": 0.002}
_SECONDS_PER_SATELLITE = 5e-5  # To find the closed hours of an occupation's day.
_BYTES_READ_PER_SECOND = 200_000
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
    resume: str | None = None,
) -> None:
    """`planner` is called as `hybridsched.solve` is. `old_plan` and `resume` are `replan`'s."""
    stop = console.stop_on_ctrl_c()
    from hybridsched.readers.networks import read
    from hybridsched.readers.parts import PARTS
    from hybridsched.runtime.files import spare_copy
    from hybridsched.writers.live import describe_progress, live_line
    from hybridsched.writers.plan_files import party_files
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
    seconds_writing += _seconds_for_hand_outs(out, network, rules, old_plan)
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
            written += [path, *party_files(result, path).values()]
    finally:
        print(json.dumps(result.to_dict()) if as_json else describe_result(result))
        if not as_json:
            console.name_written(written)
    if result.plan._has_drops and network.standard is not None:
        from hybridsched.writers.assessment import assessment_of

        assessment = assessment_of(result)
        warn_if_below_standard(
            assessment, network_path, result.plan, out, result._rules.receivers, resume
        )


def try_read_plan(path: Path) -> Plan | None:
    """The plan in a file, or None if the file is something else."""
    if path.suffix.lower() in PLAN_SUFFIXES:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return hybridsched.read_plan(path)
    return None


def seconds_to_write(paths: list[Path], sessions: int, with_baselines: bool) -> float:
    """An estimate of the time to write these files, which the search must leave for them."""
    each = (0.4 + sessions / 2500) * (2 if with_baselines else 1)
    return each * sum(path.suffix.lower() in _SLOW_TO_WRITE for path in paths)


def _seconds_for_hand_outs(
    paths: list[Path], network: "hybridsched.Network", rules: Options, old_plan: Path | None
) -> float:
    """The further time to write each day's pages, and to read what was typed in old workbooks."""
    suffixes, seconds = [path.suffix.lower() for path in paths], 0.0
    if rules["day"] is not None:
        lengths = (s.minutes or rules["session_minutes"] or 60 for s in network.sessions)
        days = sum(min(max(minutes, 0) + 30, 480) for minutes in lengths) / 480
        occupations = sum(len(network._occupied(session)) for session in network.sessions)
        seconds = sum(
            _SECONDS_PER_DAY.get(suffix, 0) * (days + occupations / 40) for suffix in suffixes
        )
        if rules["almanac"] is not None and {".xlsx", ".html"} & {*suffixes}:
            seconds += occupations * len(rules["almanac"].satellites) * _SECONDS_PER_SATELLITE
    for path in (path for path in paths if path.suffix.lower() in (".xlsx", ".csv")):
        earlier = {p.resolve() for p in (path, old_plan) if p and p.suffix.lower() == ".xlsx"}
        seconds += sum(p.stat().st_size for p in earlier if p.is_file()) / _BYTES_READ_PER_SECOND
    return seconds
