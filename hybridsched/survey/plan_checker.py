"""The plan checker: scores a plan and lists its violations. It shares no code with the solvers."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Unpack

from hybridsched.survey.amending import amend_network
from hybridsched.survey.day_options import DayOptions
from hybridsched.survey.errors import InputError, quoted
from hybridsched.survey.file_format import FORMAT
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.network import Network
from hybridsched.survey.party_checker import party_violations, with_parties
from hybridsched.survey.party_options import warn_of_overruled
from hybridsched.survey.plan import FAILED, Plan, Step
from hybridsched.survey.plan_dates import day_off_violations, require_true_dates, with_agreed_days
from hybridsched.survey.plan_names import matched_to_network
from hybridsched.survey.repeat_report import RepeatCounts, count_repeats
from hybridsched.survey.rules import Objective, Rules, receiver_count
from hybridsched.survey.timetable import timing_violations


@dataclass(frozen=True)
class Verdict:
    """What a plan costs and which rules it breaks.

    Only the library creates it, so it may gain attributes.

    Attributes:
        cost: The cost in the network's unit or in money, or None if a station is unknown.
        violations: A sentence for each rule that is broken.
        planned_cost: The cost in the original order, if the rows of the plan's file were reordered.
        days: The number of the last day with work, or None without working days.
        travel: If the objective is "money", the travel in the network's unit.
    """

    cost: float | None
    violations: tuple[str, ...]
    planned_cost: float | None = None
    days: int | None = None
    travel: float | None = None
    _repeats: RepeatCounts | None = field(default=None, compare=False, repr=False)
    # Whether the plan was edited so that `replan --keep-order` could time it again.
    _needs_retiming: bool = field(default=False, compare=False, repr=False)

    @property
    def valid(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        """The object that `check --json` prints."""
        return {
            "format": FORMAT,
            "status": "valid" if self.valid else "invalid",
            "cost": self.cost,
            "planned_cost": self.planned_cost,
            **({} if self.days is None else {"days": self.days}),
            **({} if self.travel is None else {"travel": self.travel}),
            **({} if self._repeats is None else {"repeats": self._repeats._asdict()}),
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
    """Score a plan and name each rule that it breaks.

    Args:
        network: The network that the plan is for.
        plan: The plan, from a result, from `read_plan` or made in code.
        receivers: How many there are; by default, as many as the largest session needs.
        objective: "travel", "elapsed", "days" or "money", as for `solve`.
        base: The station where every receiver starts and ends; by default, the network's.
        **days: The options of `solve` for working days.

    Raises:
        InputError: An option is not valid. A plan that breaks a rule raises nothing.
    """
    warn_of_overruled(network, receivers, base, days)
    receivers, plan = receiver_count(network, receivers, days), matched_to_network(plan, network)
    amended = amend_network(network, plan, receivers)
    network = amended if amended.sessions else network
    return check_plan(network, plan, Rules.of(network, receivers, objective, base, **days))


def check_plan(network: Network, plan: Plan, rules: Rules) -> Verdict:
    if rules.day is not None and plan._time_errors:
        raise InputError(*plan._time_errors)
    plan, rules = with_parties(plan, rules)
    calendar = rules.day.calendar if rules.day else None
    on_days_off = tuple(day_off_violations(plan, calendar))
    plan = with_agreed_days(plan, calendar, any(step.status for step in plan.steps))
    require_true_dates(plan, calendar)
    broken = (*on_days_off, *violations(network, plan, rules))
    days = plan._days if rules.day else None
    warn_of_stale_almanac(plan, rules)
    if not _has_known_stations(network, plan):
        return Verdict(None, broken, days=days)
    planned_cost, is_numbered = None, all(step._planned_position for step in plan.steps)
    if not broken and rules.day is None and plan._is_reordered and is_numbered:
        as_planned = replace(plan, steps=sorted(plan.steps, key=lambda s: s._planned_position))
        planned_cost = sum_costs(changeover_costs(network, as_planned, rules))
    is_edited = not on_days_off and (
        bool(broken) or plan._is_reordered or any(s._is_pinned for s in plan.steps if not s.status)
    )
    needs_retiming = is_edited and not any(violations(network, plan, replace(rules, day=None)))
    travel = sum_costs(changeover_costs(network, plan, rules))
    return Verdict(
        rules.cost(travel, plan._shifts_worked),
        broken,
        planned_cost,
        days,
        travel if rules.objective == "money" else None,
        count_repeats(plan, rules) if days else None,
        needs_retiming,
    )


def warn_of_stale_almanac(plan: Plan, rules: Rules) -> None:
    """Its age is judged on the first day that has a session still to come."""
    coming = [step.day for step in plan.steps if step.day and not step.status]
    if rules.day and rules.day.sky and coming:
        rules.day.sky.warn_if_stale(min(coming))


def _has_known_stations(network: Network, plan: Plan) -> bool:
    visited = {station for step in plan.steps for station in step.receivers.values()}
    return visited <= network._travel._index.keys()


def sum_costs(costs: list[float]) -> float:
    """A sum without floating-point noise, so that 0.1 + 0.2 is 0.3."""
    exact = math.fsum(costs)
    return float(f"{exact:.15g}") if exact < 1e9 else exact


def changeover_costs(network: Network, plan: Plan, rules: Rules) -> list[float]:
    """The cost of reaching each session and then of each return to a base, by day and party."""
    days = list(moves_by_day(plan, rules))
    arrivals = dict(pair for d in days for pair in zip(d.positions, d.arrivals, strict=True))
    groups = [arrivals[position] for position in range(len(plan.steps))]
    groups += [day.home for day in days if rules.has_base]
    changeovers = [[(a, b) for a, b in moves.values() if a is not None] for moves in groups]
    origins = [origin for moves in changeovers for origin, _ in moves]
    destinations = [destination for moves in changeovers for _, destination in moves]
    costs = iter(network._travel._between_names(origins, destinations).tolist())
    if rules.objective == "elapsed":
        return [max(islice(costs, len(moves)), default=0.0) for moves in changeovers]
    return [math.fsum(islice(costs, len(moves))) for moves in changeovers]


def violations(network: Network, plan: Plan, rules: Rules) -> Iterator[str]:
    """A sentence for each broken rule. A step that failed does not count as an observation."""
    wanted = {session.name: network._occupied(session) for session in network.sessions}
    counted = [step for step in plan.steps if step.status != FAILED]
    observations = Counter(step.session for step in counted)
    failed = {step.session for step in plan.steps if step.status == FAILED}
    for name in wanted:
        if observations[name] == 0:
            how = "failed, and is not planned again" if name in failed else "is missing"
            yield f"session {quoted(name)} {how}."
        elif observations[name] > 1:
            yield f"session {quoted(name)} is observed {observations[name]} times."
    for step in counted:
        if step.session not in wanted:
            yield f"session {quoted(step.session)} is not in the network."
        elif sorted(step.receivers.values()) != sorted(wanted[step.session]):
            occupied = Counter(step.receivers.values())
            for cause in _station_violations(occupied, wanted[step.session], network.permanent):
                yield f"session {quoted(step.session)}: {cause}."
        for receiver in plan.dropped_receivers:
            if receiver in step.receivers and not step.status:
                yield f"session {quoted(step.session)} uses {receiver}, which was dropped."
    if rules.parties:
        yield from party_violations(plan, rules)
    elif (used := len(plan._all_receivers)) > rules.receivers:
        yield f"the plan uses {used} receivers; there are {rules.receivers}."
    yield from _precedence_violations(network, counted, bool(rules.parties))
    if _has_known_stations(network, plan):
        yield from timing_violations(plan, rules)


def _precedence_violations(
    network: Network, steps: Sequence[Step], has_parties: bool
) -> Iterator[str]:
    """Sessions that are marked done are not checked. Between parties on one day, times decide."""
    position = {step.session: n for n, step in enumerate(steps)}
    for session in network.sessions:
        own = position.get(session.name)
        for name in session.after:
            if own is not None and position.get(name, -1) >= own and not steps[own].status:
                a, b = steps[position[name]], steps[own]
                if not (has_parties and a.day == b.day and a.party != b.party):
                    yield f"{session._display_name} must come after {quoted(name)}."


def _station_violations(
    occupied: Counter[str], wanted: Sequence[str], permanent: Sequence[str]
) -> Iterator[str]:
    for station in wanted:
        if station not in occupied:
            yield f"no receiver is on station {quoted(station)}"
    for station, receivers in occupied.items():
        if station in permanent:
            yield f"station {quoted(station)} is permanent, and takes no receiver"
        elif station not in wanted:
            yield f"station {quoted(station)} is not one of its stations"
        elif receivers > 1:
            yield f"{receivers} receivers are on station {quoted(station)}"
