"""`compare`: networks × methods × parameter values × seeds, against each network's optimum."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from hybridsched.core.problem import Problem
from hybridsched.heuristics.published.parameters import Value
from hybridsched.runtime.executors import cluster_client, local_processes
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.options import require_settings
from hybridsched.solver.registry import NAMES, PUBLISHED, method_for, settings_of, suits
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.studies.comparison import Comparison, Entry, relative_deviation, relative_reduction
from hybridsched.studies.journal import Journal
from hybridsched.studies.trial import Outcome, Trial, fingerprint, perform
from hybridsched.survey.days import DayOptions
from hybridsched.survey.errors import InputError, quoted, suggestion
from hybridsched.survey.network import Network
from hybridsched.survey.result import Sample
from hybridsched.survey.rules import Objective, Rules

DEFAULT_TIME_LIMIT = 5.0
Grid = Mapping[str, Sequence[Value]]
# The search for the optimum is limited as the runs are, but gets at least this much.
_REFERENCE_SECONDS, _REFERENCE_ITERATIONS = 15.0, 200_000
_MAX_RUNS = 1_000_000


class Variant(NamedTuple):
    method: str
    parameters: dict[str, Value]


def compare(
    networks: Sequence[Network],
    *,
    methods: Sequence[str] = NAMES,
    grid: Grid | None = None,
    seeds: int = 3,
    receivers: int | None = None,
    objective: Objective | None = None,
    base: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    journal: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
    _variants: Sequence[Variant] = (),
    **days: Unpack[DayOptions],
) -> Comparison:
    """Run each method on each network, and measure it against the optimum or the best bound.

    Args:
        methods: By default, all that can keep to the rules.
        grid: Values by parameter. Each method takes every combination of those that it has.
        seeds: How many, from 0.
        time_limit: Seconds for each run: 5, or none with `iterations`.
        workers: Local processes; by default one for each core. With 1, runs stay in this process.
        cluster: The address of a Dask scheduler to use instead.
        journal: A file that saves each run as it ends. Runs found there are not repeated.
        progress: Called with the number of runs finished, and the number in all.
    """
    variants = _variants or variants_of(methods, grid or {})
    require_settings(time_limit, iterations, threads=workers)
    if not 1 <= len(networks) * len(variants) * seeds <= _MAX_RUNS:
        raise InputError(f"networks × methods × seeds must make from 1 to {_MAX_RUNS:,} runs.")
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    planned, references = [], {}
    for name, network in zip(_distinct_names(networks), networks, strict=True):
        rules = Rules.of(network, receivers, objective, base, **days)
        problem = Problem.of(network, rules)  # Refuses an overflow here, rather than in every run.
        mark, shared = fingerprint(network), {k: v for k, v in days.items() if v is not None}
        shared |= {key: getattr(rules, key) for key in ("receivers", "objective", "base")}
        shared["time_limit"] = time_limit
        work = None if iterations is None else max(iterations, _REFERENCE_ITERATIONS)
        seconds = None if time_limit is None else max(time_limit, _REFERENCE_SECONDS)
        references[name] = Trial(
            network, mark, shared | {"iterations": work, "time_limit": seconds}
        )
        for variant, seed in itertools.product(variants, range(seeds)):
            if methods is NAMES and not suits(variant.method, problem):
                continue
            method_for(*variant, problem)  # Likewise.
            options = shared | variant._asdict() | {"iterations": iterations, "seed": seed}
            planned.append((name, Trial(network, mark, options)))

    saved = Journal(None if journal is None else Path(journal))
    trials = {trial.key: trial for trial in (*references.values(), *(t for _, t in planned))}
    _carry_out(
        trials, saved, workers or usable_cores(), cluster, progress or (lambda done, total: None)
    )
    found = {name: [saved.outcomes[trial.key]] for name, trial in references.items()}
    for name, trial in planned:
        found[name].append(saved.outcomes[trial.key])
    limits = {
        name: _limits(outcomes, references[name].options["objective"] == "days")
        for name, outcomes in found.items()
    }
    return Comparison(
        [_entry(name, trial, saved.outcomes[trial.key], *limits[name]) for name, trial in planned],
        [[Sample(*row) for row in saved.outcomes[trial.key]["trace"]] for _, trial in planned],
    )


def _limits(outcomes: list[Outcome], fewest_days: bool) -> tuple[float, float]:
    """The best bound, and the best cost: where days come first, among the fewest days."""
    best = min(outcomes, key=lambda o: (fewest_days and o["search"]["days"], o["cost"]))
    return max(outcome["lower_bound"] for outcome in outcomes), best["cost"]


def variants_of(methods: Sequence[str], grid: Grid) -> list[Variant]:
    taken = {method: settings_of(method).names() for method in methods}
    known = {name for names in taken.values() for name in names}
    for name in grid.keys() - known:
        cause = f"none of these methods has a parameter {quoted(name)}"
        raise InputError(f"{cause}; `hybridsched methods` lists them.{suggestion(name, known)}")
    variants = []
    for method, names in taken.items():
        own = {name: values for name, values in grid.items() if name in names}
        for values in itertools.product(*own.values()):
            parsed = settings_of(method).parse(method, dict(zip(own, values, strict=True)))
            variant = Variant(method, {name: getattr(parsed, name) for name in own})
            if variant not in variants:
                variants.append(variant)
    return variants


def _distinct_names(networks: Sequence[Network]) -> Iterator[str]:
    seen = Counter[str]()
    for network in networks:
        name = network.name or "network"
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _carry_out(
    trials: dict[str, Trial],
    saved: Journal,
    workers: int,
    cluster: str | None,
    progress: Callable[[int, int], object],
) -> None:
    waiting = {key: trial for key, trial in trials.items() if key not in saved.outcomes}

    def finish(key: str, outcome: Outcome) -> None:
        saved.add(key, outcome)
        del waiting[key]
        progress(len(trials) - len(waiting), len(trials))

    def spread(executor: Executor) -> None:
        keys = {executor.submit(perform, trial): key for key, trial in waiting.items()}
        for future in as_completed(keys):
            finish(keys[future], future.result())

    progress(len(trials) - len(waiting), len(trials))
    if waiting and cluster is not None:
        with cluster_client(cluster) as client:
            spread(client.get_executor(pure=False))
    while waiting:
        # Compiling here first saves each worker from doing it.
        compile_kernels(
            published=any(t.options.get("method") in PUBLISHED for t in waiting.values()),
            days=any("day" in t.options or t.network._routes for t in waiting.values()),
        )
        if workers == 1:
            key = next(iter(waiting))
            finish(key, perform(waiting[key]))
            continue
        before = len(waiting)
        try:
            with local_processes(min(workers, before)) as pool:
                spread(pool)
        except BrokenExecutor:
            if len(waiting) == before:  # Otherwise a worker was killed: go on with new ones.
                raise


def _entry(name: str, trial: Trial, outcome: Outcome, bound: float, best: float) -> Entry:
    details: dict[str, Any] = dict(outcome["search"])
    cost, start = outcome["cost"], details.pop("start_cost")
    return {
        "network": name,
        **{key: trial.options[key] for key in ("method", "parameters", "seed")},
        "cost": cost,
        "unit": trial.network.unit,
        "start_cost": start,
        "reference": bound,
        "proven": bound >= best,
        "rpd": relative_deviation(cost, bound),
        "reduction": relative_reduction(start, cost),
        "iterations": details.pop("iterations"),
        "seconds": outcome["seconds"],
        "search_seconds": details.pop("seconds"),
        "seconds_to_best": details.pop("seconds_to_best"),
        "details": details,
    }
