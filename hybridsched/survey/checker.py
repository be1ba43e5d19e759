"""Scores a plan from the network's own names and costs. It shares no code with the solvers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from hybridsched.survey.errors import quoted
from hybridsched.survey.network import Network
from hybridsched.survey.plan import Plan
from hybridsched.survey.rules import Objective, Rules


@dataclass(frozen=True)
class Verdict:
    """What a plan costs and which rules it breaks. `cost` is None if it names unknown stations."""

    cost: float | None
    violations: tuple[str, ...]
    planned_cost: float | None = None  # Before its rows were reordered, if they were.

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
            "violations": list(self.violations),
        }


def check(
    network: Network,
    plan: Plan,
    *,
    receivers: int | None = None,
    objective: Objective = "travel",
    base: str | None = None,
) -> Verdict:
    """Score a plan and name each rule that it breaks. The options are those of `solve`."""
    return judge(network, plan, Rules.of(network, receivers, objective, base))


def judge(network: Network, plan: Plan, rules: Rules) -> Verdict:
    broken = tuple(violations(network, plan, rules))
    visited = {station for step in plan.steps for station in step.receivers.values()}
    if not visited <= network._travel._index.keys():
        return Verdict(None, broken)
    planned_cost = None
    if not broken and list(plan._planned) != sorted(plan._planned):
        places = sorted(range(len(plan.steps)), key=plan._planned.__getitem__)
        planned_cost = total(
            changeover_costs(network, Plan([plan.steps[i] for i in places]), rules)
        )
    return Verdict(total(changeover_costs(network, plan, rules)), broken, planned_cost)


def total(costs: list[float]) -> float:
    """A sum without the noise of binary fractions: 0.1 + 0.2 is 0.3."""
    exact = math.fsum(costs)
    return float(f"{exact:.15g}") if exact < 1e9 else exact


def changeover_costs(network: Network, plan: Plan, rules: Rules) -> list[float]:
    """The cost of reaching each session and then, with a base, of going home."""
    standing: dict[str, str] = {}
    changeovers: list[list[tuple[str, str]]] = []
    for step in plan.steps:
        moves = [(standing.get(name, rules.base), to) for name, to in step.receivers.items()]
        changeovers.append([(origin, to) for origin, to in moves if origin is not None])
        standing.update(step.receivers)
    if rules.base is not None:
        changeovers.append([(origin, rules.base) for origin in standing.values()])

    travel = network._travel
    origins = travel._numbers([origin for moves in changeovers for origin, _ in moves])
    destinations = travel._numbers([to for moves in changeovers for _, to in moves])
    costs = iter(travel._between(origins, destinations).tolist())
    if rules.objective == "elapsed":
        return [max(islice(costs, len(moves)), default=0.0) for moves in changeovers]
    return [math.fsum(islice(costs, len(moves))) for moves in changeovers]


def violations(network: Network, plan: Plan, rules: Rules) -> Iterator[str]:
    wanted = {session.name: session.stations for session in network.sessions}
    times = Counter(step.session for step in plan.steps)
    for name in wanted:
        if times[name] == 0:
            yield f"session {quoted(name)} is missing."
        elif times[name] > 1:
            yield f"session {quoted(name)} is observed {times[name]} times."
    for step in plan.steps:
        if step.session not in wanted:
            yield f"session {quoted(step.session)} is not in the network."
        elif sorted(step.receivers.values()) != sorted(wanted[step.session]):
            for cause in _wrong_stations(Counter(step.receivers.values()), wanted[step.session]):
                yield f"session {quoted(step.session)}: {cause}."
    if len(plan.receivers) > rules.receivers:
        yield f"the plan uses {len(plan.receivers)} receivers; there are {rules.receivers}."


def _wrong_stations(occupied: Counter[str], wanted: Sequence[str]) -> Iterator[str]:
    for station in wanted:
        if station not in occupied:
            yield f"no receiver is on station {quoted(station)}"
    for station, receivers in occupied.items():
        if station not in wanted:
            yield f"station {quoted(station)} is not one of its stations"
        elif receivers > 1:
            yield f"{receivers} receivers are on station {quoted(station)}"
