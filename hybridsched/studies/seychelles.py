"""The parameter studies of Saleh and Dare's Seychelles paper, sections 4.3 and 4.4."""

from collections.abc import Mapping
from typing import Any

from hybridsched.core.problem import Problem
from hybridsched.studies.compare import Variant, variants_of
from hybridsched.survey.errors import error_at
from hybridsched.survey.network import Network
from hybridsched.survey.rules import Rules

_ANNEALING, _TABU = ["gps-sa"], ["gps-ts"]

STUDIES: dict[str, list[Variant]] = {
    "first-temperature": variants_of(_ANNEALING, {"temperature": [12, 50, 100, 198, 1196]}),
    "temperature-rule": variants_of(["gps-sa", "sa-opt"], {"rule": ["acceptance", "largest"]}),
    "cooling-factor": variants_of(_ANNEALING, {"cooling": [0.7, 0.75, 0.8, 0.85, 0.9, 0.95]}),
    "chain-length": variants_of(
        _ANNEALING, {"chain": [10, 20, 40, 80, 300, 1242, 2415], "cooling": [0.7, 0.95]}
    ),
    "frozen-chains": variants_of(_ANNEALING, {"frozen": [10, 25, 50, 100]}),
    "tabu-iterations": variants_of(_TABU, {"iterations": [10, 20, 40, 80, 160]}),
    "tabu-stall": variants_of(_TABU, {"stall": [10, 25, 50, 100], "iterations": [10_000]}),
    "tenure": variants_of(_TABU, {"tenure": range(3, 13)}),
    "candidate-list": variants_of(_TABU, {"candidates": range(3, 13)}),
    "changing-tenure": variants_of(
        _TABU, {"tenure_end": [3, 6, 12], "candidates_end": [10, 14], "iterations": [160]}
    ),
}


def require_suited(network: Network, rules: Mapping[str, Any]) -> None:
    """Refuse the rules that the paper's methods cannot keep. `rules` has keywords of `solve`."""
    # Days come first, so that the user is not asked to complete a day that will be refused.
    has_days = rules.get("day") is not None or rules.get("objective") == "days"
    if has_days or not Problem.of(network, Rules.of(network, **rules)).is_plain:
        cause = "the studies' methods cannot keep to working days or ordering rules."
        hint = "To tune methods that can, use `compare` with --grid."
        raise error_at(network.name, f"{cause} {hint}")
