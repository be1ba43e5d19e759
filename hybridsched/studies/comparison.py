"""The runs of a comparison, and the papers' measures of them."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hybridsched.survey.result import Sample

Entry = dict[str, Any]
_COLUMNS = (
    *("network", "method", "parameters", "seed", "cost", "start_cost", "reference", "proven"),
    *("rpd", "reduction", "iterations", "seconds", "search_seconds", "seconds_to_best"),
)


def relative_deviation(cost: float, reference: float) -> float | None:
    """The RPD, in percent. From a reference of zero there is none."""
    if reference == 0:
        return 0.0 if cost == 0 else None
    return 100 * (cost - reference) / reference


def relative_reduction(start: float, cost: float) -> float:
    """The papers' RRM or RRC, in percent."""
    return 100 * (start - cost) / start if start else 0.0


def label(parameters: Mapping[str, object]) -> str:
    return " ".join(f"{name}={value}" for name, value in parameters.items())


def variant_name(entry: Entry) -> str:
    return f"{entry['method']} {label(entry['parameters'])}".strip()


@dataclass(frozen=True)
class Comparison:
    """`runs` and `summary` hold the dictionaries that `compare --json` prints."""

    runs: Sequence[Entry]
    _traces: Sequence[Sequence[Sample]] = field(repr=False)

    @property
    def summary(self) -> list[Entry]:
        """For each network, method and setting: means over the seeds, and the spread of cost."""
        groups: dict[tuple[str, str, str], list[Entry]] = {}
        for run in self.runs:
            groups.setdefault((run["network"], run["method"], label(run["parameters"])), []).append(
                run
            )
        return [_summarised(runs) for runs in groups.values()]

    def to_dict(self) -> Entry:
        return {"format": 1, "runs": list(self.runs), "summary": self.summary}

    def _rows(self) -> list[Sequence[object]]:
        flat = [run | {"parameters": label(run["parameters"])} for run in self.runs]
        return [_COLUMNS, *([run[column] for column in _COLUMNS] for run in flat)]


def _summarised(runs: list[Entry]) -> Entry:
    costs = [run["cost"] for run in runs]
    shared = ("network", "method", "parameters", "unit", "reference", "proven")
    averaged = ("cost", "reduction", "iterations", "search_seconds", "seconds_to_best")
    return {
        **{key: runs[0][key] for key in shared},
        **{key: statistics.fmean(run[key] for run in runs) for key in averaged},
        "rpd": relative_deviation(statistics.mean(costs), runs[0]["reference"]),
        "seeds": len(runs),
        "best": min(costs),
        "worst": max(costs),
        "deviation": statistics.stdev(costs) if len(costs) > 1 else 0.0,
    }
