"""`compare`: networks × methods × parameter values × seeds, against each network's optimum."""

import itertools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from hybridsched.core.problem import Problem
from hybridsched.heuristics.published.parameters import Parameters, Value
from hybridsched.runtime.threads import usable_cores
from hybridsched.solver.division import registry as division
from hybridsched.solver.options import require_settings
from hybridsched.solver.registry import NAMES, method_for, parameters_of, suits
from hybridsched.studies.comparison import Comparison, measure, reference_for
from hybridsched.studies.journal import Journal
from hybridsched.studies.trial import Trial, fingerprint, run_trials
from hybridsched.survey.assignment_problem import AssignmentProblem
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.errors import InputError, quoted, suggestion
from hybridsched.survey.network import Network
from hybridsched.survey.result import Sample
from hybridsched.survey.rules import Objective, Rules

Grid = Mapping[str, Sequence[Value]]
_DEFAULT_TIME_LIMIT = 5.0
# The reference run, which seeks the optimum, has the others' limits but at least these.
_REFERENCE_SECONDS, _REFERENCE_ITERATIONS = 15.0, 200_000
_MAX_RUNS = 1_000_000


class Variant(NamedTuple):
    """A method with one setting of its parameters."""

    method: str
    parameters: dict[str, Value]


def compare(
    networks: Sequence[Network | AssignmentProblem],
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
    _variants: Sequence[Variant] = (),  # In place of `methods` and `grid`.
    _rules: Sequence[Mapping[str, Any]] = (),  # For each network, in place of the rules' keywords.
    **days: Unpack[DayOptions],
) -> Comparison:
    """Run each method on each network, and measure it against the optimum or the best bound.

    Args:
        networks: The networks to solve, or else assignment problems to divide.
        methods: Their names; by default, all the methods that can keep to the rules.
        grid: Values by parameter name. Each method runs with every combination of its own.
        seeds: The number of runs of each method and setting, with seeds from 0.
        receivers: As for `solve`.
        objective: As for `solve`. Under "days", a run with fewer days is better at any cost.
        base: As for `solve`.
        time_limit: Seconds for each run: 5, or none with `iterations`.
        iterations: Limits each run by work, which makes it repeatable.
        workers: Local processes; by default one for each core. With 1, runs stay in this process.
        cluster: The address of a Dask scheduler to use instead. If the cluster fails, the
            cause is logged and the remaining runs are made on this machine.
        journal: A file that saves each run as it ends. Runs found there are not repeated.
        progress: Called with the number of runs finished, and the number in all.
        **days: The options of a working day, as for `solve`.

    Raises:
        InputError: The request is not valid, or a method that was named cannot keep to the rules.
        NoPlanError: No plan keeps the rules, or a run found none in time.
    """
    is_assignment = [isinstance(network, AssignmentProblem) for network in networks]
    if any(is_assignment) and not all(is_assignment):
        cause = "networks and assignment problems have different methods"
        raise InputError(f"{cause}, so compare them separately.")
    skip_unsuited = methods is NAMES and not _variants
    if any(is_assignment):
        methods = division.NAMES if skip_unsuited else methods
        variants = _variants or variants_of(methods, grid or {}, division.parameters_of)
    else:
        variants = _variants or variants_of(methods, grid or {})
    require_settings(time_limit, iterations, threads=workers)
    if not 1 <= len(networks) * len(variants) * seeds <= _MAX_RUNS:
        raise InputError(f"networks × methods × seeds must make from 1 to {_MAX_RUNS:,} runs.")
    if time_limit is None and iterations is None:
        time_limit = _DEFAULT_TIME_LIMIT
    limits = {"time_limit": time_limit, "iterations": iterations}
    keywords = {"receivers": receivers, "objective": objective, "base": base, **days}
    rules = _rules or [keywords] * len(networks)
    references, trials = {}, {}
    for name, network, own in zip(_distinct_names(networks), networks, rules, strict=True):
        references[name], trials[name] = _plan(network, own, variants, seeds, limits, skip_unsuited)

    saved = Journal(None if journal is None else Path(journal))
    queue = [*references.values(), *itertools.chain(*trials.values())]
    run_trials(queue, saved, workers or usable_cores(), cluster, progress or (lambda *_: None))

    runs, traces = [], []
    for name, reference_trial in references.items():
        outcomes = [saved.outcomes[trial.key] for trial in (reference_trial, *trials[name])]
        reference = reference_for(outcomes, reference_trial.options.get("objective", "cost"))
        for trial in trials[name]:
            outcome = saved.outcomes[trial.key]
            unit = trial.network.unit if isinstance(trial.network, Network) else "cost"
            variant = {key: trial.options[key] for key in ("method", "parameters", "seed")}
            runs.append({"network": name, **variant, "unit": unit, **measure(outcome, reference)})
            traces.append([Sample(*row) for row in outcome["trace"]])
    return Comparison(runs, traces)


def _plan(
    network: Network | AssignmentProblem,
    keywords: Mapping[str, Any],
    variants: Sequence[Variant],
    seeds: int,
    limits: dict[str, Any],
    skip_unsuited: bool,
) -> tuple[Trial, list[Trial]]:
    """A network's reference trial, and its others. What `solve` would refuse is refused here."""
    # A trial's key is a hash of its options, so a new option must be left out unless it is used.
    options = {name: value for name, value in keywords.items() if value is not None}
    contents, is_plain = fingerprint(network), True
    if isinstance(network, AssignmentProblem):
        if given := [name.replace("_", "-") for name in options]:
            raise InputError(f"--{given[0]} is for networks, not assignment problems.")
        network._require_room()
        variants = [v for v in variants if not skip_unsuited or division.suits(v.method, network)]
        for variant in variants:
            division.method_for(*variant, network)
    else:
        rules = Rules.of(network, **keywords)
        is_plain = (problem := Problem.of(network, rules)).is_plain
        options["objective"] = rules.objective
        if not rules.parties:
            options |= {"receivers": rules.receivers, "base": rules.base}
        if rules.day is not None and rules.day.repeats.of == "baselines":
            contents += repr([session.baselines for session in network.sessions])
        if rules.day is not None and rules.day.sky is not None:
            contents += repr(
                [network.horizons, [(s, s.height) for s in rules.day.sky.stations.values()]]
            )
        variants = [v for v in variants if not skip_unsuited or suits(v.method, problem)]
        for variant in variants:
            method_for(*variant, problem)
    least = {"time_limit": _REFERENCE_SECONDS, "iterations": _REFERENCE_ITERATIONS}
    longer = {name: max(limit, least[name]) for name, limit in limits.items() if limit is not None}
    reference = Trial(network, contents, is_plain, options | limits | longer)
    return reference, [
        replace(reference, options=options | limits | variant._asdict() | {"seed": seed})
        for variant in variants
        for seed in range(seeds)
    ]


def variants_of(
    methods: Sequence[str],
    grid: Grid,
    parameters_of: Callable[[str], type[Parameters]] = parameters_of,
) -> list[Variant]:
    """Each method with every combination of the grid's values for the parameters that it has."""
    parameters = {method: parameters_of(method).names() for method in methods}
    known = {name for names in parameters.values() for name in names}
    for name in grid.keys() - known:
        cause = f"none of these methods has a parameter {quoted(name)}"
        raise InputError(f"{cause}; `hybridsched methods` lists them.{suggestion(name, known)}")
    variants = []
    for method, names in parameters.items():
        own = {name: values for name, values in grid.items() if name in names}
        for values in itertools.product(*own.values()):
            parsed = parameters_of(method).parse(method, dict(zip(own, values, strict=True)))
            variant = Variant(method, {name: getattr(parsed, name) for name in own})
            if variant not in variants:
                variants.append(variant)
    return variants


def _distinct_names(networks: Sequence[Network | AssignmentProblem]) -> Iterator[str]:
    """The networks' names, with a number after any that is already taken."""
    taken = set()
    for network in networks:
        name, number = network.name or "network", 1
        while name in taken:
            number += 1
            name = f"{network.name or 'network'} ({number})"
        taken.add(name)
        yield name
