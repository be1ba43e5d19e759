"""What the user asked for, as a Problem for the solvers, and their schedules as plans again."""

from dataclasses import dataclass, replace
from functools import cached_property

from hybridsched.core.problem import Problem, Schedule
from hybridsched.survey.errors import InputError, quoted_list
from hybridsched.survey.moves import moves_by_day
from hybridsched.survey.network import Network
from hybridsched.survey.plan import DONE, Plan, Step
from hybridsched.survey.plan_checker import changeover_costs, check_plan, sum_costs
from hybridsched.survey.resumption import Resumption
from hybridsched.survey.rules import Rules
from hybridsched.survey.timetable import observations, with_times


@dataclass(frozen=True)
class Past:
    """The part of a campaign that `replan` must not change, and where the rest begins."""

    plan: Plan  # The steps that were done or failed.
    receivers: tuple[str, ...]  # Those that can still work, spares included.
    next_day: int
    # When work goes on, in minutes after the usual opening, if that is in the middle of `next_day`.
    time: float | None = None

    def places(self, rules: Rules) -> dict[str, str]:
        """Where each receiver is when work goes on, unless at the base or yet to be placed."""
        returns_daily = rules.day is not None and rules.base is not None
        steps = (s for s in self.plan.steps if not returns_daily or s.day == self.next_day)
        return {receiver: station for step in steps for receiver, station in step.receivers.items()}


@dataclass(frozen=True, eq=False)
class Request:
    """The solvers see only the sessions that are still to be observed."""

    network: Network
    rules: Rules
    past: Past | None = None

    @cached_property
    def problem(self) -> Problem:
        return Problem.of(self.network, self.rules, self._resumption)

    @cached_property
    def _resumption(self) -> Resumption | None:
        if (past := self.past) is None:
            return None
        plan, rules, day = with_times(past.plan, self.rules), self.rules, self.rules.day
        today = [step for step in plan.steps if day is not None and step.day == past.next_day]
        places, base = past.places(rules), rules.base_on(past.next_day)
        locations = {name: places.get(name, base) for name in past.receivers}
        ready: dict[str, float] = {}
        for step in today:
            assert day is not None
            packed_up = day.shift(step.day).after_work(step._minutes[1], day.packup)
            ready |= dict.fromkeys(step.receivers, packed_up)
        ends = [step._minutes[1] for step in today]
        return Resumption(
            day=past.next_day,
            locations=locations,
            time=None if past.time is None else max([past.time, *ends]),
            ready=ready,
            has_worked_today=bool(today),
            done={step.session for step in plan.steps if step.status == DONE},
            observed=observations(past.plan, rules),
            lost=plan.dropped_stations,
        )

    @cached_property
    def travel_spent(self) -> float:
        """The travel of the past, which no choice can change."""
        if self.past is None:
            return 0.0
        plan, rules = self.past.plan, self.rules
        costs = changeover_costs(self.network, plan, rules)
        if rules.day is None:
            return sum_costs(costs[: len(plan.steps)])
        if rules.base is not None and plan._days == self.past.next_day:
            # Today's return is still to come, except that of a receiver that has been dropped.
            home = list(moves_by_day(plan, rules))[-1].home
            gone = [move for name, move in home.items() if name in plan.dropped_receivers]
            origins, ends = [origin or to for origin, to in gone], [to for _, to in gone]
            returns = self.network._travel._between_names(origins, ends).sum()
            costs[-1] = 0.0 if rules.objective == "elapsed" else float(returns)
        return sum_costs(costs)

    @cached_property
    def spent(self) -> float:
        """The cost of the past, in the objective's unit."""
        return self.rules.cost(self.travel_spent, self.past.plan._days_worked if self.past else 0)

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
        if not set(plan.receivers) <= set(self.problem.receiver_names or plan.receivers):
            cause = "the calendar names receivers R1, R2 and so on, and the plan to start from"
            raise InputError(f"{cause} has {quoted_list(plan.receivers)}.")
        if self.rules.day is None:
            return Plan([Step(step.session, step.receivers) for step in plan.steps])
        return None if lacks_days else with_times(plan, rules)
