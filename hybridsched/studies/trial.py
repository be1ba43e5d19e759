"""One run of a comparison, in a form that can travel to another process or machine."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from hybridsched.hybrid.solving import solve
from hybridsched.survey.network import Network

Outcome = dict[str, Any]


def fingerprint(network: Network) -> str:
    travel = network._travel
    names = [[(s.name, s.stations) for s in network.sessions], travel.stations, network.base]
    return hashlib.sha256(json.dumps(names).encode() + travel._essence()).hexdigest()


@dataclass(frozen=True)
class Trial:
    network: Network
    fingerprint: str
    options: dict[str, Any]  # For `solve`.

    @property
    def key(self) -> str:
        """The same for trials that do the same work, whatever their networks are called."""
        described = self.fingerprint + json.dumps(self.options, sort_keys=True)
        return hashlib.sha256(described.encode()).hexdigest()[:24]


def perform(trial: Trial) -> Outcome:
    # One thread each keeps runs repeatable, and their times comparable.
    result = solve(trial.network, threads=1, _bounded=False, **trial.options)
    if result.interrupted:
        raise KeyboardInterrupt
    figures = {key: getattr(result, key) for key in ("cost", "lower_bound", "seconds")}
    return {**figures, "search": dict(result.search), "trace": [*map(list, result._trace)]}
