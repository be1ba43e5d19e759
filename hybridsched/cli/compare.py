"""`hybridsched compare`."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

import hybridsched
from hybridsched.cli import compare_and_study as shared
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import READING, RULES, Options, with_option_groups


@with_option_groups(rules=RULES, reading=READING)
def compare(
    context: Context,
    networks: shared.Networks,
    methods: Annotated[
        str | None, Option(metavar="A,B", help="The methods. [default: all that suit the rules]")
    ] = None,
    grid: Annotated[
        list[str] | None,
        Option("--grid", "--set", metavar="NAME=A,B", help="Values of a parameter. Repeatable."),
    ] = None,
    seeds: shared.Seeds = 3,
    time_limit: shared.TimeLimit = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Limit each run by work, not time, so it repeats.")
    ] = None,
    workers: shared.Workers = None,
    cluster: options.Cluster = None,
    journal: Annotated[
        Path | None, Option(metavar="FILE", help="Keep finished runs here, and reuse those in it.")
    ] = None,
    out: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A .csv, .json, .png or .svg. Repeatable.")
    ] = None,
    as_json: options.AsJson = False,
    settings: shared.Settings = None,
    *,
    rules: Options,
    reading: Options,
) -> None:
    """Measure methods against each other, and against the optimum."""
    from hybridsched.readers.assignment_files import is_assignment_file
    from hybridsched.solver.registry import NAMES
    from hybridsched.writers.comparison import describe_comparison
    from hybridsched.writers.registry import require_output

    inputs: shared.Inputs[Any]
    if any(map(is_assignment_file, networks)):
        inputs = shared.read_assignments(networks, rules, reading | {"settings": settings})
    else:
        inputs = shared.read_inputs(context, networks, settings, rules, reading)
    for path in out or []:
        require_output(hybridsched.Comparison, path, inputs.paths)
    # The unnamed journal is found by this list, so its items and their order must not change.
    receivers, objective, base, *days = (rules[name] for name in shared.FIRST_RULES)
    request = [networks, methods, grid, seeds, receivers, objective or "travel", base, time_limit]
    request += [iterations, *filter(None, [*days, reading.pop("unrounded")])]
    more = {"settings": settings, **reading, "rules": shared.later_rules(rules)}
    folder = out[0].parent if out else Path()
    with (
        console.reporting_no_plan(as_json),
        shared.resumable(journal, folder, request, **more) as (saved, show),
    ):
        comparison = hybridsched.compare(
            inputs.networks,
            methods=NAMES if methods is None else _split(methods),
            grid={name: _split(text) for name, text in options.parse_parameters(grid).items()},
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            workers=workers,
            cluster=cluster,
            journal=saved,
            progress=show,
            _rules=inputs.rules,
        )
        for path in out or []:
            hybridsched.write(comparison, path)
    print(json.dumps(comparison.to_dict()) if as_json else describe_comparison(comparison))


def _split(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]
