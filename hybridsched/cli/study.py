"""`hybridsched study`."""

import warnings
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Context, Option

import hybridsched
from hybridsched.cli import compare_and_study as shared
from hybridsched.cli import options
from hybridsched.cli.option_groups import READING, RULES, Options, with_option_groups
from hybridsched.survey.errors import InputWarning, error_at

# The objective is declared below, because here its default does not depend on --day.
_OTHER_RULES = {name: option for name, option in RULES.items() if name != "objective"}


@with_option_groups(rules=_OTHER_RULES, reading=READING)
def study(
    context: Context,
    networks: shared.Networks,
    out: Annotated[Path, Option(metavar="FOLDER", help="The folder for the tables and plots.")],
    seeds: shared.Seeds = 3,
    time_limit: shared.TimeLimit = None,
    workers: shared.Workers = None,
    cluster: options.Cluster = None,
    settings: shared.Settings = None,
    objective: Annotated[
        Literal["travel", "elapsed", "days"], Option(help=f"{options.OBJECTIVE_HELP}.")
    ] = "travel",
    *,
    rules: Options,
    reading: Options,
) -> None:
    """Repeat the Seychelles paper's studies of gps-sa's and gps-ts's parameters.

    These methods cannot keep to working days or ordering rules. For those, use `compare`.
    """
    from hybridsched.studies.seychelles import STUDIES, require_suited
    from hybridsched.writers.comparison import describe_comparison
    from hybridsched.writers.registry import require_output

    rules["objective"] = objective
    inputs = shared.read_inputs(context, networks, settings, rules, reading)
    for network, own_rules in zip(inputs.networks, inputs.rules, strict=True):
        require_suited(network, own_rules)
    warnings.simplefilter("ignore", InputWarning)  # Each study would repeat those given so far.
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise error_at(str(out), f"cannot be made a folder: {error.strerror}.") from None
    for name in STUDIES:
        require_output(hybridsched.Comparison, out / f"{name}.csv", inputs.paths)
    # The journal is found by this list, so its items and their order must not change.
    request = [networks, seeds, rules["receivers"], objective, rules["base"], time_limit]
    tables = []
    more = {"settings": settings, **reading, "rules": shared.later_rules(rules)}
    with shared.resumable(None, out, request, **more) as (journal, show):
        compare = partial(
            hybridsched.compare,
            inputs.networks,
            seeds=seeds,
            time_limit=time_limit,
            workers=workers,
            cluster=cluster,
            journal=journal,
            _rules=inputs.rules,
        )
        # All runs share one pool of workers. Each study then finds its own in the journal.
        compare(_variants=[v for variants in STUDIES.values() for v in variants], progress=show)
        for name, variants in STUDIES.items():
            comparison = compare(_variants=variants)
            for suffix in ("csv", "png"):
                hybridsched.write(comparison, out / f"{name}.{suffix}")
            tables.append(f"== {name} ==\n{describe_comparison(comparison)}")
    print(*tables, f"The tables and plots are in {out}.", sep="\n\n")
