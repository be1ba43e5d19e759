"""Scores a plan from the network's own names and costs. It shares no code with the solvers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Unpack

from hybridsched.survey.amending import amend_network
from hybridsched.survey.days import DayOptions
from hybridsched.survey.errors import InputError, quoted
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.network import Network
from hybridsched.survey.plan import FAILED, Plan, Step
from hybridsched.survey.rules import Objective, Rules, receiver_count
from hybridsched.survey.timetable import timing_violations


@dataclass(frozen=True)
class Verdict:
    """What a plan costs and which rules it breaks. `cost` is None if it names unknown stations."""

    cost: float | None
    violations: tuple[str, ...]
    planned_cost: float | None = None  # Before its rows were reordered, if they were.
    days: int | None = None

    @property
    def valid(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        """The object that `check --json` prints."""
        return {
            "format": 1,
            "status": "valid" if self.valid else "invalid",
            "cost": self.cost,
            "planned_cost": self.planned_cost,
            **({} if self.days is None else {"days": self.days}),
            "violations": list(self.violations),
        }


def check(
    network: Network,
    plan: Plan,
    *,
    receivers: int | None = None,
    objective: Objective | None = None,
    base: str | None = None,
    **days: Unpack[DayOptions],
) -> Verdict:
    """Score a plan and name each rule that it breaks. The options are those of `solve`."""
    receivers = receiver_count(network, receivers)
    remaining = amend_network(network, plan, receivers)
    network = remaining if remaining.sessions else network
    return check_plan(network, plan, Rules.of(network, receivers, objective, base, **days))


def check_plan(network: Network, plan: Plan, rules: Rules) -> Verdict:
    if rules.day is not None and plan._unread_times:
        raise InputError(plan._unread_times[0])
    broken, days = tuple(violations(network, plan, rules)), plan._days if rules.day else None
    if not _is_on_known_ground(network, plan):
        return Verdict(None, broken, days=days)
    planned_cost = None
    if not broken and rules.day is None and list(plan._planned) != sorted(plan._planned):
        places = sorted(range(len(plan.steps)), key=plan._planned.__getitem__)
        as_planned = replace(plan, steps=[plan.steps[i] for i in places])
        planned_cost = total(changeover_costs(network, as_planned, rules))
    return Verdict(total(changeover_costs(network, plan, rules)), broken, planned_cost, days)


def _is_on_known_ground(network: Network, plan: Plan) -> bool:
    visited = {station for step in plan.steps for station in step.receivers.values()}
    return visited <= network._travel._index.keys()


def total(costs: list[float]) -> float:
    """A sum without the noise of binary fractions: 0.1 + 0.2 is 0.3."""
    exact = math.fsum(costs)
    return float(f"{exact:.15g}") if exact < 1e9 else exact


def changeover_costs(network: Network, plan: Plan, rules: Rules) -> list[float]:
    """The cost of reaching each session and then, with a base, of going home on each day."""
    days = list(moves_by_day(plan, rules))
    groups = [moves for day in days for moves in day.arrivals]
    groups += [day.home for day in days if rules.base is not None]
    changeovers = [[(a, b) for a, b in moves.values() if a is not None] for moves in groups]

    travel = network._travel
    origins = travel._numbers([origin for moves in changeovers for origin, _ in moves])
    destinations = travel._numbers([to for moves in changeovers for _, to in moves])
    costs = iter(travel._between(origins, destinations).tolist())
    if rules.objective == "elapsed":
        return [max(islice(costs, len(moves)), default=0.0) for moves in changeovers]
    return [math.fsum(islice(costs, len(moves))) for moves in changeovers]


def violations(network: Network, plan: Plan, rules: Rules) -> Iterator[str]:
    wanted = {session.name: session.stations for session in network.sessions}
    counted = [step for step in plan.steps if step.status != FAILED]
    times = Counter(step.session for step in counted)
    failed = {step.session for step in plan.steps if step.status == FAILED}
    for name in wanted:
        if times[name] == 0:
            how = "failed, and is not planned again" if name in failed else "is missing"
            yield f"session {quoted(name)} {how}."
        elif times[name] > 1:
            yield f"session {quoted(name)} is observed {times[name]} times."
    for step in counted:
        if step.session not in wanted:
            yield f"session {quoted(step.session)} is not in the network."
        elif sorted(step.receivers.values()) != sorted(wanted[step.session]):
            for cause in _wrong_stations(Counter(step.receivers.values()), wanted[step.session]):
                yield f"session {quoted(step.session)}: {cause}."
        for receiver in plan.dropped_receivers:
            if receiver in step.receivers and not step.status:
                yield f"session {quoted(step.session)} uses {receiver}, which was dropped."
    if (used := len(plan._all_receivers)) > rules.receivers:
        yield f"the plan uses {used} receivers; there are {rules.receivers}."
    yield from _out_of_order(network, counted)
    if _is_on_known_ground(network, plan):
        yield from timing_violations(plan, rules)


def _out_of_order(network: Network, steps: Sequence[Step]) -> Iterator[str]:
    """A session that is done is past judging."""
    place = {step.session: count for count, step in enumerate(steps)}
    for session in network.sessions:
        for name in session.after:
            own = place.get(session.name)
            if own is not None and place.get(name, -1) >= own and not steps[own].status:
                yield f"{session._display_name} must come after {quoted(name)}."


def _wrong_stations(occupied: Counter[str], wanted: Sequence[str]) -> Iterator[str]:
    for station in wanted:
        if station not in occupied:
            yield f"no receiver is on station {quoted(station)}"
    for station, receivers in occupied.items():
        if station not in wanted:
            yield f"station {quoted(station)} is not one of its stations"
        elif receivers > 1:
            yield f"{receivers} receivers are on station {quoted(station)}"


judge = check_plan  # ALIAS
