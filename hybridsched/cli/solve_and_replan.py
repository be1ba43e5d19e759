"""What `solve` and `replan` share: reading, searching with live progress, and delivering."""

import json
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import hybridsched
from hybridsched.cli import options
from hybridsched.cli.option_groups import Options
from hybridsched.survey.errors import InputError, NoPlanError
from hybridsched.survey.plan import Plan

if TYPE_CHECKING:
    from hybridsched.survey.result import Result

Out = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE",
        help=".xlsx, .csv, .html, .ics, .pdf, .png, .svg, .gpx, .kml, .geojson or .json. "
        "Repeatable.",
    ),
]
_SLOW_TO_WRITE = (".xlsx", ".html", ".ics", ".png", ".svg", ".pdf")


def solve_and_write(
    planner: Callable[..., "Result"],
    network: str | None,
    out: list[Path],
    as_json: bool,
    reading: Options,
    rules: Options,
    search: Options,
    marked: Path | None = None,
) -> None:
    """`planner` takes a network and the options of `solve`. `marked` is a plan it continues."""
    stop = options.stop_on_ctrl_c()
    from hybridsched.readers.networks import PARTS
    from hybridsched.runtime.files import spare_copy
    from hybridsched.writers.live import describe_progress, live_line
    from hybridsched.writers.registry import require_output, require_output_possible
    from hybridsched.writers.text import describe_result

    for path in out:
        require_output(hybridsched.Result, path, [network, *(reading[part] for part in PARTS)])
    read, began = hybridsched.read, time.monotonic()  # The import is not on the clock.
    given = read(network, **reading)
    for path in out:
        require_output_possible(path, given, rules["base"], has_dates=rules["start"] is not None)
    seconds_reading = time.monotonic() - began
    chosen: dict[str, Any] = {name: value for name, value in search.items() if value is not None}
    with reporting_no_plan(as_json), live_line() as show:
        result = planner(
            given,
            **rules,
            **chosen | {"parameters": options.assignments(search["parameters"])},
            progress=lambda progress: show(describe_progress(progress)),
            stop=stop,
            _began=options.STARTED - seconds_to_write(out, len(given.sessions), given._is_designed),
        )
    result = replace(result, seconds=result.seconds + seconds_reading)
    try:
        for path in out:
            if path.is_file() and (_has_marks(path) or (marked and path.samefile(marked))):
                options.say(f"The plan as you marked it is kept as {spare_copy(path)}.")
            hybridsched.write(result, path)
    finally:
        print(json.dumps(result.to_dict()) if as_json else describe_result(result))
    if given.standard is not None and (
        result.plan.dropped_stations or result.plan.dropped_receivers
    ):
        from hybridsched.writers.assessment import assessment_of

        assessment = assessment_of(result)
        if assessment and assessment.violations:
            for violation in assessment.violations:
                options.say(f"Warning: what is left does not meet the standard. {violation}")
            options.say("For sessions that mend it, give this plan to `design` with --keep.")


@contextmanager
def reporting_no_plan(as_json: bool) -> Iterator[None]:
    try:
        yield
    except NoPlanError as error:
        if as_json:
            print(json.dumps(error.to_dict()), flush=True)
        if error.status == "infeasible":
            options.say("The rules cannot be met.")
        raise  # `main` gives the reasons and the exit status.


def network_and_plan(
    network: str | None, plan: str | None, reading: Options
) -> tuple[str | None, str]:
    """With --sessions, the only argument is the plan."""
    if plan is None and reading["sessions"] is not None:
        network, plan = None, network
    if plan is None:
        raise InputError("give a network, and then the plan.")
    return network, plan


def try_read_plan(path: Path) -> Plan | None:
    if path.suffix.lower() in (".csv", ".xlsx", ".json"):
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return hybridsched.read_plan(path)
    return None


def _has_marks(path: Path) -> bool:
    plan = try_read_plan(path)
    return plan is not None and bool(plan._unread_marks or any(s.status for s in plan.steps))


def seconds_to_write(paths: list[Path], sessions: int, with_baselines: bool) -> float:
    """Roughly what must be kept back from the time limit for the files."""
    each = (0.4 + sessions / 2500) * (2 if with_baselines else 1)
    return each * sum(path.suffix.lower() in _SLOW_TO_WRITE for path in paths)
