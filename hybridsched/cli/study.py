"""`hybridsched study`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import hybridsched
from hybridsched.cli import compare_and_study, options
from hybridsched.survey.errors import error_at


def study(
    networks: compare_and_study.Networks,
    out: Annotated[Path, Option(metavar="FOLDER", help="Gets a table and a plot of each study.")],
    seeds: compare_and_study.Seeds = 3,
    receivers: options.Receivers = None,
    objective: options.Objective = "travel",
    base: options.Base = None,
    time_limit: compare_and_study.TimeLimit = None,
    workers: compare_and_study.Workers = None,
    cluster: options.Cluster = None,
) -> None:
    """Repeat the Seychelles paper's studies of gps-sa's and gps-ts's parameters."""
    from hybridsched.studies.seychelles import STUDIES
    from hybridsched.writers.comparison import describe_comparison

    given = [hybridsched.read(network) for network in networks]
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise error_at(str(out), f"cannot be made a folder: {error.strerror}.") from None
    request = networks, seeds, receivers, objective, base, time_limit
    tables = []
    with compare_and_study.resumable(None, request, out) as (saved, progress):
        compare = partial(
            hybridsched.compare,
            given,
            seeds=seeds,
            receivers=receivers,
            objective=objective,
            base=base,
            time_limit=time_limit,
            workers=workers,
            cluster=cluster,
            journal=saved,
        )
        # All runs share one pool of workers. Each study then finds its own in the journal.
        compare(_variants=[v for variants in STUDIES.values() for v in variants], progress=progress)
        for name, variants in STUDIES.items():
            comparison = compare(_variants=variants)
            for suffix in ("csv", "png"):
                hybridsched.write(comparison, out / f"{name}.{suffix}")
            tables.append(f"== {name} ==\n{describe_comparison(comparison)}")
    print(*tables, f"The tables and plots are in {out}.", sep="\n\n")
