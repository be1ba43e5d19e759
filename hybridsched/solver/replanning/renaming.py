"""Makes a new plan more like the old one at no cost, by exchanging its days and its receivers."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from hybridsched.solver.replanning.insertion import matched
from hybridsched.solver.reporting import finished_result
from hybridsched.solver.request import Past
from hybridsched.survey.days import WorkingDay
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.plan import Plan, Step
from hybridsched.survey.plan_checker import violations
from hybridsched.survey.result import Result
from hybridsched.survey.rules import Rules

_MAX_EXCHANGED_DAYS = 300


def like_old_plan(new: Result, old: Plan, past: Past) -> Result:
    """Only days that start from a base are changed, since nothing then ties one to the next."""
    rules = new._rules
    if rules.day is None or not rules.has_base:
        return new
    steps = _with_old_days(new.plan.steps, old, past, rules.day)
    plan = replace(new.plan, steps=steps)
    # Ordering rules and allowed days may forbid the exchange.
    if plan != new.plan and not any(violations(new._network, plan, rules)):
        exchanged = finished_result(new._network, rules, plan)
        new = replace(new, plan=exchanged.plan, changeovers=exchanged.changeovers)
    steps = _with_old_receivers(new.plan.steps, old, past, rules)
    return replace(new, plan=replace(new.plan, steps=steps))


def _with_old_days(new: Sequence[Step], old: Plan, past: Past, rules: WorkingDay) -> list[Step]:
    """Exchange the usual days to come, so that the most sessions stay on the day that they had."""
    first = past.next_day + (past.time is not None)
    days = sorted({s.day for s in new if s.day and s.day >= first} - rules.shifts.keys())
    if not 1 < len(days) <= _MAX_EXCHANGED_DAYS:
        return list(new)
    old_days = {step.session: step.day for step in old.steps if not step.status}
    kept = Counter((step.day, old_days.get(step.session)) for step in new)
    # Where it makes no difference, a day stays in its place.
    gains = np.array([[kept[a, b] + (a == b) / (len(days) + 1) for b in days] for a in days])
    heirs = matched(-gains, days, days)
    steps = [replace(s, day=heirs[s.day]) if s.day in heirs else s for s in new]
    return sorted(steps, key=lambda step: step.day or 0)


def _with_old_receivers(new: Sequence[Step], old: Plan, past: Past, rules: Rules) -> list[Step]:
    """Give each shift's routes to the receivers that had the most of their stations."""
    holders = {(s.session, at): r for s in old.steps for r, at in s.receivers.items()}
    steps = list(new)
    for shift in moves_by_day(Plan(new), rules):
        own, day, party = shift.steps, shift.steps[0].day, shift.steps[0].party
        if not own[0].status:
            present = (name for name in past.receivers if name not in rules.absent_on(day))
            names = [name for name in present if rules.party_of(name) == party]
            kept = Counter(
                (r, holders.get((s.session, at))) for s in own for r, at in s.receivers.items()
            )
            heirs = matched(-np.array([[kept[a, b] for b in names] for a in names]), names, names)
            for position, step in zip(shift.positions, own, strict=True):
                steps[position] = replace(step, receivers=_renamed(step, heirs, names))
    return steps


def _renamed(step: Step, heirs: Mapping[str, str], names: list[str]) -> dict[str, str]:
    stations = {heirs[receiver]: station for receiver, station in step.receivers.items()}
    return {name: stations[name] for name in names if name in stations}
