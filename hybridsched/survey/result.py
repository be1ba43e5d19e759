"""What a run reports: progress while it lasts, and a result at its end."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.labels import dates_and_labels
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.network import Network
from hybridsched.survey.party import PartyWork
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.plan_checker import sum_costs
from hybridsched.survey.repeat_report import RepeatCounts, count_repeats
from hybridsched.survey.rules import Objective, Rules


class Sample(NamedTuple):
    """One point of a run's trace. `current` is None where it records a new best plan or bound."""

    iteration: int
    seconds: float
    current: float | None
    best: float
    bound: float
    temperature: float | None


def relative_gap(cost: float, lower_bound: float) -> float:
    return (cost - lower_bound) / cost if cost else 0.0


@dataclass(frozen=True)
class Progress:
    """The state of a run, as `solve` passes it to `progress`.

    Only the library creates it, so it may gain attributes.

    Attributes:
        cost: The cost of the best plan so far.
        lower_bound: The best lower bound so far.
        seconds: The time so far, without compilation.
        days: The number of the best plan's last day, or None without working days.
    """

    cost: float
    lower_bound: float
    seconds: float
    days: int | None = None

    @property
    def gap(self) -> float:
        """The share of the cost that a better plan could save, at most."""
        return relative_gap(self.cost, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan and its lower bound. Only the library creates it, so it may gain attributes.

    Attributes:
        plan: The best plan found.
        status: "optimal" with a proof, and otherwise "feasible".
        cost: The plan's cost, as the checker computes it: its travel, or else money.
        travel: If the objective is "money", the plan's travel. Otherwise it is None.
        lower_bound: No plan under the same rules costs less. If the objective is "days", this
            holds for the plans of at most `days` days.
        listed_cost: The cost of the sessions in their listed order, or None if that breaks a rule.
        days: The number of the last day with work. It and the next two are None without days.
        days_lower_bound: No plan under the same rules takes fewer days.
        listed_days: The number of days that the listed order takes.
        travel_by_days: The least travel found for each number of days near the least, where more
            days gave less travel. If the objective is "money", it counts the days worked.
        sky_days: If the sky forbids any start, the last day for which it was computed. Plans and
            bounds are then among those that end by that day. Otherwise it is None.
        unit: The unit of travel, and so of every cost that is not money.
        objective: What was minimised: "travel", "elapsed", "days" or "money".
        receivers: The number of receivers available, in all parties together.
        base: The station where the receivers start and end, if any. With parties, it is None.
        found_by: Which method found the plan, in words.
        bound_by: Which method proved the bound, in words.
        seconds: The time taken, without imports or compilation.
        interrupted: Whether Ctrl-C or `stop` ended the run.
        changeovers: The cost of reaching each step; then of each return, by day and by party.
        changes: What `replan` changed, in sentences.
        search: The search's `start_cost`, `iterations`, `seconds` and `seconds_to_best`, and any
            figures of the method's own.
    """

    plan: Plan = field(repr=False)
    status: Literal["optimal", "feasible"]
    cost: float
    travel: float | None = None
    lower_bound: float
    listed_cost: float | None
    days: int | None = None
    days_lower_bound: int | None = None
    listed_days: int | None = None
    travel_by_days: Mapping[int, float] = field(default_factory=dict, repr=False)
    sky_days: int | None = None
    unit: str
    objective: Objective
    receivers: int
    base: str | None
    found_by: str
    bound_by: str
    seconds: float
    interrupted: bool
    changeovers: tuple[float, ...] = field(repr=False)
    changes: tuple[str, ...] = field(default=(), repr=False)
    search: Mapping[str, float] = field(repr=False)
    _network: Network = field(repr=False, compare=False)
    _rules: Rules = field(repr=False, compare=False)
    _trace: tuple[Sample, ...] = field(repr=False)
    _has_free_bases: bool = field(default=False, repr=False)  # Whether the solver chose them.
    # The steps of the earlier plan whose sessions `replan` has split or dropped.
    _superseded: tuple[Step, ...] = field(default=(), repr=False, compare=False)

    @property
    def gap(self) -> float:
        """The share of the cost that a better plan could save, at most."""
        return relative_gap(self.cost, self.lower_bound)

    @cached_property
    def parties(self) -> tuple[PartyWork, ...]:
        """Each party's base, days and travel. It is empty for a plan without parties."""
        shifts = defaultdict[str, list[float]](list)  # The travel of each, by party.
        returns = self.changeovers[len(self.plan.steps) :] if self._rules.parties else ()
        for day, back in zip(moves_by_day(self.plan, self._rules), returns, strict=False):
            arrivals = (self.changeovers[position] for position in day.positions)
            shifts[day.steps[0].party].append(sum_costs([*arrivals, back]))
        return tuple(
            PartyWork(p.name, p.receivers or 0, p.base or "", len(own), sum_costs(own))
            for p in self._rules.parties
            for own in [shifts[p.name]]
        )

    @property
    def _travel(self) -> float:
        """The travel, whatever the objective."""
        return self.cost if self.travel is None else self.travel

    @cached_property
    def _repeats(self) -> RepeatCounts | None:
        return count_repeats(self.plan, self._rules)

    def to_dict(self) -> dict[str, Any]:
        """The object that `solve --json` prints."""
        keys = ["status", "objective", "unit", "cost", "lower_bound", "gap", "listed_cost"]
        keys += ["seconds", "found_by", "bound_by", "interrupted", "base", "search"]
        if self.days is not None:
            keys += ["days", "days_lower_bound", "listed_days"]
        keys += [key for key in ("travel", "sky_days") if getattr(self, key) is not None]
        lists = {
            "travel_by_days": [{"days": n, "travel": t} for n, t in self.travel_by_days.items()],
            "parties": [asdict(party) for party in self.parties],
            "dropped_stations": self.plan.dropped_stations,
            "dropped_receivers": self.plan.dropped_receivers,
            "changes": self.changes,
        }
        steps = zip(self.plan.steps, dates_and_labels(self.plan, self._rules), strict=True)
        return {
            "format": FORMAT,
            **{key: getattr(self, key) for key in keys},
            **{key: list(items) for key, items in lists.items() if items},
            **({"off_air_after": dict(done)} if (done := self.plan._off_air_after) else {}),
            **({} if self._repeats is None else {"repeats": self._repeats._asdict()}),
            "schedule": [_schedule_entry(step, date, label) for step, (date, label) in steps],
        }


def _schedule_entry(step: Step, date: datetime.date | None, label: str) -> dict[str, object]:
    entry: dict[str, object] = {"session": step.session, "party": step.party or None}
    entry |= {"receivers": dict(step.receivers)}
    entry |= {"day": step.day, "start": step.start, "end": step.end, "status": step.status or None}
    entry |= {"date": date and date.isoformat(), "label": label or None}
    return {key: value for key, value in entry.items() if value is not None}
