"""The runs of a comparison, ranked by the objective, and the papers' measures of them.

Under the objective days, the bound on cost holds only for plans with no more days than the best
one. A plan with extra days may cost less than that bound, so it has no RPD and no reduction.
"""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hybridsched.survey.result import Sample

Outcome = dict[str, Any]  # What one run of `solve` gave, as a journal stores it.
Entry = dict[str, Any]  # A run or a row of the summary, as `compare --json` prints it.
_CSV_COLUMNS = (
    *("network", "method", "parameters", "seed", "cost", "start_cost", "reference", "proven"),
    *("rpd", "reduction", "iterations", "seconds", "search_seconds", "seconds_to_best"),
    *("days", "reference_days", "objective"),
)


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns. `write` saves it as a table, as JSON or as plots.

    Attributes:
        runs: A dictionary for each network, method, parameter setting and seed, as
            `compare --json` prints it. Its `days` is None without working days.
    """

    runs: Sequence[Entry]
    _traces: Sequence[Sequence[Sample]] = field(repr=False)  # One for each run.

    @property
    def summary(self) -> list[Entry]:
        """For each network, method and setting: means over the seeds, and the best and worst run.

        A network's rows are best first if it has working days, and otherwise in the order asked.
        """
        networks: dict[str, dict[str, list[Entry]]] = {}
        for run in self.runs:
            networks.setdefault(run["network"], {}).setdefault(variant_name(run), []).append(run)
        summary = []
        for variants in networks.values():
            rows = [_summarise(runs) for runs in variants.values()]
            summary += rows if rows[0]["days"] is None else sorted(rows, key=_rank)
        return summary

    def to_dict(self) -> Entry:
        """The object that `compare --json` prints."""
        return {"format": 1, "runs": list(self.runs), "summary": self.summary}

    def _rows(self) -> list[Sequence[object]]:
        flat = [run | {"parameters": label(run["parameters"])} for run in self.runs]
        return [_CSV_COLUMNS, *([run[column] for column in _CSV_COLUMNS] for run in flat)]


def relative_deviation(cost: float, reference: float) -> float | None:
    """The relative percentage deviation (RPD). It is undefined above a reference of zero."""
    if reference == 0:
        return 0.0 if cost == 0 else None
    return 100 * (cost - reference) / reference


def relative_reduction(start: float, cost: float) -> float:
    """The percentage saved on the starting plan, which the papers call RRM or RRC."""
    return 100 * (start - cost) / start if start else 0.0


def label(parameters: Mapping[str, object]) -> str:
    return " ".join(f"{name}={value}" for name, value in parameters.items())


def variant_name(entry: Entry) -> str:
    return f"{entry['method']} {label(entry['parameters'])}".strip()


def has_extra_days(entry: Entry) -> bool:
    """Whether days rank first, and this run, or any run of this row, has more than the best."""
    return entry["reference_days"] is not None and entry["days"] > entry["reference_days"]


def reference_for(outcomes: Sequence[Outcome], objective: str) -> Entry:
    """The keys that all runs on one network share: what they are measured against."""
    # Each bound holds up to its own run's days, so all of them hold for the fewest days.
    bound = max(outcome["lower_bound"] for outcome in outcomes)
    days, are_days_proven = None, True
    if objective == "days":
        days = min(outcome["search"]["days"] for outcome in outcomes)
        # An older journal has no bound on days.
        are_days_proven = any(outcome.get("days_lower_bound", 1) >= days for outcome in outcomes)
        outcomes = [outcome for outcome in outcomes if outcome["search"]["days"] == days]
    proven = are_days_proven and bound >= min(outcome["cost"] for outcome in outcomes)
    return {"objective": objective, "reference": bound, "reference_days": days, "proven": proven}


def measure(outcome: Outcome, reference: Entry) -> Entry:
    """The keys of a run that say how well it did."""
    details = dict(outcome["search"])
    cost, start_cost, days = outcome["cost"], details.pop("start_cost"), details.get("days")
    is_comparable = not has_extra_days(reference | {"days": days})
    return {
        "cost": cost,
        "days": days,
        "start_cost": start_cost,
        **reference,
        "rpd": relative_deviation(cost, reference["reference"]) if is_comparable else None,
        "reduction": relative_reduction(start_cost, cost) if is_comparable else None,
        "iterations": details.pop("iterations"),
        "seconds": outcome["seconds"],
        "search_seconds": details.pop("seconds"),
        "seconds_to_best": details.pop("seconds_to_best"),
        "details": details,
    }


def _rank(entry: Entry) -> tuple[float, float]:
    return entry["days"] if entry["objective"] == "days" else 0, entry["cost"]


def _summarise(runs: list[Entry]) -> Entry:
    first, best, worst = runs[0], min(runs, key=_rank), max(runs, key=_rank)
    costs = [run["cost"] for run in runs]
    rpd = relative_deviation(statistics.mean(costs), first["reference"])
    shared = ("network", "method", "parameters", "unit", "objective", "reference", "reference_days")
    averaged = ("cost", "days", "reduction", "iterations", "search_seconds", "seconds_to_best")
    return {
        **{key: first[key] for key in (*shared, "proven")},
        **{key: _mean([run[key] for run in runs]) for key in averaged},
        "rpd": None if has_extra_days(worst) else rpd,
        "seeds": len(runs),
        "best": best["cost"],
        "best_days": best["days"],
        "worst": worst["cost"],
        "worst_days": worst["days"],
        "deviation": statistics.stdev(costs) if len(costs) > 1 else 0.0,
    }


def _mean(values: list[Any]) -> float | None:
    return None if None in values else statistics.fmean(values)
