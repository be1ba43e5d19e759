"""A trial is one run of `solve` or `divide`. Trials run here, in a pool or on a cluster."""

import hashlib
import json
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from hybridsched.runtime.cluster import ClusterLostError
from hybridsched.runtime.executors import cluster_client, local_processes
from hybridsched.solver.division.divide import divide
from hybridsched.solver.division.warm_up import compile_division_kernels
from hybridsched.solver.registry import PUBLISHED
from hybridsched.solver.solve import solve
from hybridsched.solver.warm_up import compile_kernels
from hybridsched.studies.comparison import Outcome
from hybridsched.studies.journal import Journal
from hybridsched.survey.assignment_problem import AssignmentProblem
from hybridsched.survey.day_options import repeat_rule
from hybridsched.survey.division import Division
from hybridsched.survey.network import Network
from hybridsched.survey.result import Result


def fingerprint(network: Network | AssignmentProblem) -> str:
    """A hash of a network's contents. Saved journals depend on it, so it must never change."""
    if isinstance(network, AssignmentProblem):
        tables = b"".join(t.tobytes() for t in (network.costs, network.loads, network.capacities))
        return hashlib.sha256(f"{network.agents} {network.clusters}".encode() + tables).hexdigest()
    sessions, travel = network.sessions, network._travel
    contents: list[Any] = [[(s.name, s.stations) for s in sessions], travel.stations, network.base]
    session_rules = [(s.minutes, s.earliest, s.latest, s.after, s._load) for s in sessions]
    network_rules = [network.setup_minutes, network.walk_minutes, network._route_limits]
    if any(network_rules) or any(map(any, session_rules)):  # Unused rules do not alter the hash.
        contents += [session_rules, network_rules]
    if any(field_rules := _field_rules(network)):
        contents.append(repr(field_rules))
    if network.parties:
        contents.append(repr(network.parties))
    return hashlib.sha256(json.dumps(contents).encode() + travel._cost_bytes()).hexdigest()


def _field_rules(network: Network) -> list[object]:
    sessions = network.sessions
    days = [(s.name, s.first_day, s.last_day) for s in sessions if s.first_day or s.last_day]
    repeats = repeat_rule(network.standard, {})
    return [network.permanent, network.availability, network.calendar, days, repeats]


@dataclass(frozen=True)
class Trial:
    network: Network | AssignmentProblem
    fingerprint: str
    is_plain: bool  # As Problem.is_plain. Other problems need the kernels for days.
    options: dict[str, Any]  # The keywords for `solve` or `divide`.

    @cached_property
    def key(self) -> str:
        """Identifies the trial in a journal, whatever its network is called."""
        description = self.fingerprint + json.dumps(self.options, sort_keys=True, default=str)
        return hashlib.sha256(description.encode()).hexdigest()[:24]


def run_trial(trial: Trial) -> Outcome:
    # One thread each keeps runs repeatable, and their times comparable.
    result: Result | Division
    if isinstance(trial.network, AssignmentProblem):
        result = divide(trial.network, threads=1, _bounded=False, **trial.options)
        days, fewest_days = None, None
    else:
        result = solve(trial.network, threads=1, _bounded=False, **trial.options)
        days, fewest_days = result.days, result.days_lower_bound
    if result.interrupted:
        raise KeyboardInterrupt
    return {
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "days_lower_bound": fewest_days,
        "seconds": result.seconds,
        "search": dict(result.search) | ({"days": days} if days else {}),
        "trace": [list(sample) for sample in result._trace if sample.current is not None],
    }


def run_trials(
    trials: Sequence[Trial],
    journal: Journal,
    workers: int,
    cluster: str | None,
    progress: Callable[[int, int], object],
) -> None:
    """Run each trial that the journal lacks, and add its outcome as soon as it ends."""
    waiting = {trial.key: trial for trial in trials if trial.key not in journal.outcomes}
    total = len({trial.key for trial in trials})

    def record(key: str, outcome: Outcome) -> None:
        journal.add(key, outcome)
        del waiting[key]
        progress(total - len(waiting), total)

    progress(total - len(waiting), total)
    if waiting and cluster is not None:
        calls = {key: partial(run_trial, trial) for key, trial in waiting.items()}
        try:
            with cluster_client(cluster) as remote:
                for key, outcome in remote.run_all(calls):
                    record(key, outcome)
        except ClusterLostError as error:
            going_on = f"Going on without the cluster, with {total - len(waiting)} of {total} runs"
            logging.getLogger("hybridsched").warning("%s %s done.", error, going_on)
    # Compiling here first saves each worker from doing it.
    if any(isinstance(trial.network, AssignmentProblem) for trial in waiting.values()):
        compile_division_kernels(published=True)
    elif waiting:
        compile_kernels(
            published=any(trial.options.get("method") in PUBLISHED for trial in waiting.values()),
            days=not all(trial.is_plain for trial in waiting.values()),
        )
    if workers == 1:
        for key, trial in list(waiting.items()):
            record(key, run_trial(trial))
    while before := len(waiting):
        try:
            with local_processes(min(workers, before)) as pool:
                keys = {pool.submit(run_trial, trial): key for key, trial in waiting.items()}
                for future in as_completed(keys):
                    record(keys[future], future.result())
        except BrokenExecutor:  # A worker was killed. Retry, unless this pool finished nothing.
            if len(waiting) == before:
                raise
