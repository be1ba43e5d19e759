"""`hybridsched parties`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import hybridsched
from hybridsched.cli import console, options
from hybridsched.cli.option_groups import (
    READING,
    RULES,
    SEARCH,
    Options,
    option,
    with_option_groups,
)
from hybridsched.cli.settings import with_rules_from_settings
from hybridsched.survey.errors import error_at

_RULES = RULES | {
    "parties": option(int, "N", "Plan for 1 to N parties. [default: those that the network lists]")
}
_SEARCH = {name: SEARCH[name] for name in ("iterations", "seed", "threads")} | {
    "time_limit": option(float, "SECONDS", "The time for the whole command. [default: 15 a plan]")
}


@with_rules_from_settings
@with_option_groups(rules=_RULES, search=_SEARCH, reading=READING)
def parties(
    network: options.NetworkPath = None,
    table: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Write the table as .csv.")
    ] = None,
    as_json: options.AsJson = False,
    *,
    rules: Options,
    search: Options,
    reading: Options,
) -> None:
    """Compare the days, the driving and the money that 1 to N parties would take."""
    stop = console.stop_on_ctrl_c()
    from hybridsched.readers.parts import PARTS
    from hybridsched.runtime.files import replacing
    from hybridsched.studies.party_counts import plan_party_counts
    from hybridsched.writers.live import live_line
    from hybridsched.writers.party_counts import count_rows, counts_to_dict, describe_counts
    from hybridsched.writers.registry import require_output
    from hybridsched.writers.table import write_table

    if table is not None and table.suffix.lower() != ".csv":
        raise error_at(str(table), "this table is written as .csv.")
    if table is not None:
        require_output(hybridsched.Result, table, [network, *(reading[part] for part in PARTS)])
    loaded = hybridsched.read(network, **reading)
    given = {name: value for name, value in search.items() if value is not None}
    with live_line() as show:
        outcomes = [
            *plan_party_counts(
                loaded, rules, given, stop, console.STARTED, lambda n: show(f"Planning for {n}.")
            )
        ]
    unit = loaded.unit
    print(
        json.dumps(counts_to_dict(outcomes, unit)) if as_json else describe_counts(outcomes, unit)
    )
    if table is not None:
        with replacing(table) as temporary:
            write_table(count_rows(outcomes), temporary)
        console.name_written([] if as_json else [table])
    if not any(isinstance(outcome.result, hybridsched.Result) for outcome in outcomes):
        raise typer.Exit(1)
