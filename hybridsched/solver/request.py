"""A request as a problem for the solvers, and their schedules as whole plans again."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from hybridsched.core.problem import Problem, Schedule
from hybridsched.survey.checker import changeover_costs, total
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, Plan
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import timed


@dataclass(frozen=True)
class Past:
    """What a re-planned campaign has behind it, and how it goes on."""

    plan: Plan  # The steps that stay as they are.
    receivers: tuple[str, ...]  # Those that the earlier plan had and still has.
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
        standing = dict.fromkeys(names, rules.base)
        for step in plan.steps if rules.day is None or rules.base is None else ():
            standing |= {r: station for r, station in step.receivers.items() if r in standing}
        done = {step.session for step in plan.steps if step.status == DONE}
        rest = [session for session in self.network.sessions if session.name not in done]
        return Problem.of(self.network._with(rest), rules, standing)

    @cached_property
    def spent(self) -> float:
        """The cost of the past, which no choice can change."""
        if self.past is None:
            return 0.0
        costs = changeover_costs(self.network, self.past.plan, self.rules)
        return total(costs if self.rules.day else costs[: len(self.past.plan.steps)])

    @property
    def days_spent(self) -> int:
        return self.past.plan._days if self.past else 0

    def plan_of(self, schedule: Schedule) -> Plan:
        if self.past is None:
            return timed(self.problem.to_plan(schedule), self.rules)
        rest = self.problem.to_plan(schedule, self.past.next_day)
        return timed(
            replace(self.past.plan, steps=[*self.past.plan.steps, *rest.steps]), self.rules
        )
