"""What a run reports: progress while it lasts, and a result at its end."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.rules import Objective, Rules
from hybridsched.survey.timetable import dates_and_labels


class Sample(NamedTuple):
    """One point of a run's trace. `current` is None where it records a new best plan or bound."""

    iteration: int
    seconds: float
    current: float | None
    best: float
    bound: float
    temperature: float | None


def _gap(cost: float, lower_bound: float) -> float:
    return (cost - lower_bound) / cost if cost else 0.0


@dataclass(frozen=True)
class Progress:
    """The best cost and bound after `seconds`."""

    cost: float
    lower_bound: float
    seconds: float
    days: int | None = None

    @property
    def gap(self) -> float:
        return _gap(self.cost, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan. No plan under the same rules costs less than `lower_bound`.

    Where the objective is days, that holds for the plans of at most `days` days.
    """

    plan: Plan = field(repr=False)
    status: Literal["optimal", "feasible"]
    cost: float
    lower_bound: float
    listed_cost: float | None
    days: int | None = None
    days_lower_bound: int | None = None
    listed_days: int | None = None
    unit: str
    objective: Objective
    receivers: int
    base: str | None
    found_by: str
    bound_by: str
    seconds: float
    interrupted: bool
    # Before each step; then, with a base, home at the end of each day.
    changeovers: tuple[float, ...] = field(repr=False)
    changes: tuple[str, ...] = field(default=(), repr=False)  # What `replan` changed, in words.
    search: Mapping[str, float] = field(repr=False)
    _network: Network = field(repr=False, compare=False)
    _rules: Rules = field(repr=False, compare=False)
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
        members = {"format": 1, **{key: getattr(self, key) for key in keys}}
        if self.days is not None:
            members |= {
                key: getattr(self, key) for key in ("days", "days_lower_bound", "listed_days")
            }
        lists = {key: getattr(self.plan, key) for key in ("dropped_stations", "dropped_receivers")}
        members |= {
            key: list(items) for key, items in (lists | {"changes": self.changes}).items() if items
        }
        schedule = []
        for step, (date, label) in zip(
            self.plan.steps, dates_and_labels(self.plan, self._rules), strict=True
        ):
            entry: dict[str, object] = {"session": step.session, "receivers": dict(step.receivers)}
            entry |= {"day": step.day, "start": step.start, "end": step.end}
            entry |= {"status": step.status or None}
            entry |= {"date": date and date.isoformat(), "label": label or None}
            schedule.append({key: value for key, value in entry.items() if value is not None})
        return {**members, "schedule": schedule}
