"""What a run reports: progress while it lasts, and a result at its end."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from hybridsched.core.trace import Sample
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.rules import Objective


def _gap(cost: float, lower_bound: float) -> float:
    return (cost - lower_bound) / cost if cost else 0.0


@dataclass(frozen=True)
class Progress:
    """The best cost and bound after `seconds`."""

    cost: float
    lower_bound: float
    seconds: float

    @property
    def gap(self) -> float:
        return _gap(self.cost, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan. No plan under the same rules costs less than `lower_bound`."""

    plan: Plan = field(repr=False)
    status: Literal["optimal", "feasible"]
    cost: float
    lower_bound: float
    listed_cost: float | None
    unit: str
    objective: Objective
    receivers: int
    base: str | None
    found_by: str
    bound_by: str
    seconds: float
    interrupted: bool
    changeovers: tuple[float, ...] = field(repr=False)  # Before each step; then home, with a base.
    search: Mapping[str, float] = field(repr=False)
    _network: Network = field(repr=False, compare=False)
    _course: tuple[Progress, ...] = field(repr=False)
    _trace: tuple[Sample, ...] = field(repr=False)

    @property
    def gap(self) -> float:
        """The share of the cost that a better plan could save, at most."""
        return _gap(self.cost, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The object that `solve --json` prints."""
        keys = (
            *("status", "objective", "unit", "cost", "lower_bound", "gap", "listed_cost"),
            *("seconds", "found_by", "bound_by", "interrupted", "base", "search"),
        )
        schedule = [{"session": s.session, "receivers": dict(s.receivers)} for s in self.plan.steps]
        return {"format": 1, **{key: getattr(self, key) for key in keys}, "schedule": schedule}
