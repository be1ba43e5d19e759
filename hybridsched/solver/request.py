"""What the user asked for, as a Problem for the solvers, and their schedules as plans again."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from hybridsched.core.problem import Problem, Schedule
from hybridsched.survey.errors import InputError
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, Plan, Step
from hybridsched.survey.plan_checker import changeover_costs, check_plan, sum_costs
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import with_times


@dataclass(frozen=True)
class Past:
    """The part of a campaign that `replan` must not change, and where the rest begins."""

    plan: Plan  # The steps that were done or failed.
    receivers: tuple[str, ...]  # The earlier plan's receivers, without those that were dropped.
    next_day: int


@dataclass(frozen=True, eq=False)
class Request:
    """The solvers see only the sessions that are still to be observed."""

    network: Network
    rules: Rules
    past: Past | None = None

    @cached_property
    def problem(self) -> Problem:
        if self.past is None:
            return Problem.of(self.network, self.rules)
        plan, rules = self.past.plan, self.rules
        taken = {*plan.receivers, *plan.dropped_receivers, *self.past.receivers}
        spares = (name for number in count(1) if (name := f"R{number}") not in taken)
        names = [*self.past.receivers, *(next(spares) for _ in range(rules.receivers - len(taken)))]
        locations = dict.fromkeys(names, rules.base)
        for step in plan.steps if rules.day is None or rules.base is None else ():
            locations |= {r: station for r, station in step.receivers.items() if r in locations}
        done = {step.session for step in plan.steps if step.status == DONE}
        rest = [session for session in self.network.sessions if session.name not in done]
        return Problem.of(self.network._with_sessions(rest), rules, locations)

    @cached_property
    def spent(self) -> float:
        """The cost of the past, which no choice can change."""
        if self.past is None:
            return 0.0
        costs = changeover_costs(self.network, self.past.plan, self.rules)
        return sum_costs(costs if self.rules.day else costs[: len(self.past.plan.steps)])

    @property
    def days_spent(self) -> int:
        return self.past.next_day - 1 if self.past else 0

    def plan_of(self, schedule: Schedule) -> Plan:
        if self.past is None:
            return with_times(self.problem.to_plan(schedule), self.rules)
        rest = self.problem.to_plan(schedule, self.past.next_day)
        return with_times(
            replace(self.past.plan, steps=[*self.past.plan.steps, *rest.steps]), self.rules
        )

    def checked_start(self, plan: Plan) -> Plan | None:
        """A plan to start from, as it could be returned; or None if it is not yet in days."""
        if plan._has_drops:
            raise InputError(
                "the plan to start from has dropped stations or receivers; use `replan`."
            )
        lacks_days = self.rules.day is not None and plan._days == 0
        rules = replace(self.rules, day=None) if lacks_days else self.rules
        plan = replace(plan, steps=[replace(step, status="") for step in plan.steps])
        if broken := check_plan(self.network, plan, rules).violations:
            raise InputError(f"the plan to start from is not valid: {' '.join(broken[:3])}")
        if self.rules.day is None:
            return Plan([Step(step.session, step.receivers) for step in plan.steps])
        return None if lacks_days else with_times(plan, rules)
