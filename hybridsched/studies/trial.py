"""One run of a comparison, in a form that can travel to another process or machine."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from hybridsched.solver.solve import solve
from hybridsched.survey.network import Network

Outcome = dict[str, Any]


def fingerprint(network: Network) -> str:
    travel = network._travel
    names: list[Any] = [
        [(s.name, s.stations) for s in network.sessions],
        travel.stations,
        network.base,
    ]
    rules = [(s.minutes, s.earliest, s.latest, s.after, s._load) for s in network.sessions]
    own = [network.setup_minutes, network.walk_minutes, network._routes]
    if any(own) or any(map(any, rules)):  # Without any, journals keep the keys that they have.
        names += [rules, own]
    return hashlib.sha256(json.dumps(names).encode() + travel._essence()).hexdigest()


@dataclass(frozen=True)
class Trial:
    network: Network
    fingerprint: str
    options: dict[str, Any]  # For `solve`.

    @property
    def key(self) -> str:
        """The same for trials that do the same work, whatever their networks are called."""
        described = self.fingerprint + json.dumps(self.options, sort_keys=True, default=str)
        return hashlib.sha256(described.encode()).hexdigest()[:24]


def perform(trial: Trial) -> Outcome:
    # One thread each keeps runs repeatable, and their times comparable.
    result = solve(trial.network, threads=1, _bounded=False, **trial.options)
    if result.interrupted:
        raise KeyboardInterrupt
    figures = {key: getattr(result, key) for key in ("cost", "lower_bound", "seconds")}
    search = dict(result.search) | ({"days": result.days} if result.days else {})
    trace = [list(sample) for sample in result._trace if sample.current is not None]
    return {**figures, "search": search, "trace": trace}
