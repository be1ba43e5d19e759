"""`hybridsched compare`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import compare_and_study, options
from hybridsched.cli.option_groups import RULES, Options, with_option_groups


@with_option_groups(rules=RULES)
def compare(
    networks: compare_and_study.Networks,
    methods: Annotated[str | None, Option(metavar="A,B", help="[default: all]")] = None,
    grid: Annotated[
        list[str] | None,
        Option("--grid", "--set", metavar="NAME=A,B", help="Values of a parameter. Repeatable."),
    ] = None,
    seeds: compare_and_study.Seeds = 3,
    time_limit: compare_and_study.TimeLimit = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Limit each run by work, which makes it repeatable.")
    ] = None,
    workers: compare_and_study.Workers = None,
    cluster: options.Cluster = None,
    journal: Annotated[
        Path | None, Option(metavar="FILE", help="Keep finished runs here, and reuse those in it.")
    ] = None,
    out: Annotated[
        list[Path] | None, Option(metavar="FILE", help=".csv, .json, .png or .svg. Repeatable.")
    ] = None,
    unrounded: Annotated[bool, Option("--unrounded", help="Do not round distances.")] = False,
    as_json: options.AsJson = False,
    *,
    rules: Options,
) -> None:
    """Measure methods against each other, and against the optimum."""
    from hybridsched.solver.registry import NAMES
    from hybridsched.writers.comparison import describe_comparison
    from hybridsched.writers.registry import require_output

    for path in out or []:
        require_output(hybridsched.Comparison, path, networks)
    receivers, objective, base, *days = rules.values()
    request = [networks, methods, grid, seeds, receivers, objective or "travel", base, time_limit]
    request += [iterations, *filter(None, [*days, unrounded])]
    with compare_and_study.resumable(journal, tuple(request), out[0].parent if out else Path()) as (
        saved,
        progress,
    ):
        comparison = hybridsched.compare(
            [hybridsched.read(network, unrounded=unrounded) for network in networks],
            methods=NAMES if methods is None else _listed(methods),
            grid={name: _listed(values) for name, values in options.parse_parameters(grid).items()},
            seeds=seeds,
            time_limit=time_limit,
            iterations=iterations,
            workers=workers,
            cluster=cluster,
            journal=saved,
            progress=progress,
            **rules,
        )
        for path in out or []:
            hybridsched.write(comparison, path)
    print(json.dumps(comparison.to_dict()) if as_json else describe_comparison(comparison))


def _listed(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]
